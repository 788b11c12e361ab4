package paths

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// Enumerator finds all the paths of a Chain. It goes depth first, but a batch
// of paths at a time, so it is lazy and holds little more than a batch for each length.
type Enumerator struct {
	Chain
	// InOrder makes it finish one row before it begins the next.
	InOrder bool
	// Budget is about how many paths are extended at once.
	Budget int

	ends []storage.NodeID
	tree
	rows []int32
	// levels has, for each length, the part of the tree that is being worked on.
	levels []level

	// marked has the entries of one long path, whose nodes and edges have a number above 0 in onNodes and onEdges.
	marked           []int32
	onNodes, onEdges table

	pass      []bool
	ancestors []int32
}

// level is the entries from from to to. Those before shown have been output, and those before extended extended.
type level struct{ from, to, shown, extended int }

// longPath is the length from which paths are extended one at a time, and checked for repeats by marks.
const longPath = 24

// Start implements Search.
func (e *Enumerator) Start(rows *Rows, row int) int {
	until := len(rows.Starts)
	if e.InOrder {
		until = row + 1
	}
	e.truncate(0)
	e.extend(until - row)
	e.rows = batch.Resize(e.rows, until-row)
	n := 0
	for ; row < until; row++ {
		e.nodes[n], e.rows[n] = rows.Starts[row], int32(row)
		n += batch.Bit(!rows.IsNull(row))
	}
	e.cut(n)
	e.ends, e.levels, e.marked = rows.Ends, append(e.levels[:0], level{to: n}), e.marked[:0]
	e.onNodes.empty()
	e.onEdges.empty()
	return until
}

func (e *Enumerator) cut(n int) {
	e.truncate(n)
	e.rows = e.rows[:n]
}

// Bytes implements Search.
func (e *Enumerator) Bytes() int64 {
	return (treeEntryBytes+4)*int64(len(e.nodes)) + 32*int64(len(e.levels)) + e.onNodes.bytes() + e.onEdges.bytes()
}

// Step implements Search.
func (e *Enumerator) Step(out *Found) bool {
	for length := len(e.levels) - 1; length >= 0; length-- {
		top := &e.levels[length]
		switch {
		case top.shown < top.to && length >= e.Min:
			e.show(top, length, out)
			return true
		case top.extended < top.to && length < e.Max:
			e.lengthen(top, length, out)
			return true
		}
		e.unmark(length)
		e.cut(top.from)
		e.levels = e.levels[:length]
	}
	return false
}

func (e *Enumerator) show(l *level, length int, out *Found) {
	from, to := l.shown, min(l.to, l.shown+max(out.room, e.Budget))
	nodes, rows := e.nodes[from:to], e.rows[from:to]
	pass := out.accepted(nodes)
	if len(e.ends) > 0 {
		e.pass = batch.Resize(e.pass, len(nodes))
		for i, node := range nodes {
			e.pass[i] = node == e.ends[rows[i]] && (pass == nil || pass[i])
		}
		pass = e.pass
	}
	if !out.WantPaths {
		out.addEnds(rows, nodes, length, pass)
		l.shown = to
		return
	}
	for i := 0; i < len(nodes) && !out.IsFull(); i++ {
		if pass == nil || pass[i] {
			e.write(out.addPath(rows[i], nodes[i], length), int32(from+i))
		}
		l.shown++
	}
}

// lengthen extends some of a level's paths by an edge, making the next level.
func (e *Enumerator) lengthen(l *level, length int, out *Found) {
	first, until := l.extended, l.to
	byMarks := length >= longPath && e.Mode != Mode{}
	if byMarks {
		until = first + 1
	}
	if length+1 == e.Max && !byMarks && e.onlyCounts(out) {
		lists := e.Forward.Read(e.nodes[first:until], e.rows[first:until], readBudget, false)
		l.extended += len(lists.Nodes)
		e.count(lists.Nodes, first, length, out)
		return
	}
	lists := e.Forward.Read(e.nodes[first:until], e.rows[first:until], e.Budget, e.Mode.Edges || out.WantPaths)
	l.extended += len(lists.Nodes)
	from := len(e.nodes)
	e.flatten(lists, first)
	switch {
	case from == len(e.nodes):
		return
	case byMarks:
		e.mark(int32(first), length)
		e.keep(from, e.unmarked(from))
	case e.Mode != Mode{}:
		e.keep(from, e.unrepeated(from, length))
	}
	e.levels = append(e.levels, level{from, len(e.nodes), from, from})
}

// overrun is how many items are copied of a short list: a copy of fixed length needs no branch on the real one.
const overrun = 4

// flatten adds an entry for each item of the lists, which belong to the entries from first on.
func (e *Enumerator) flatten(lists *storage.Lists, first int) {
	at, size := len(e.nodes), total(lists.Nodes)
	e.extend(size + overrun)
	e.rows = grown(e.rows, size+overrun)
	if lists.WantEdges {
		concatenate(e.edges[at:], lists.Edges)
	}
	concatenate(e.nodes[at:], lists.Nodes)
	parents, n := e.parents[at:], 0
	for i, list := range lists.Nodes {
		parent := int32(first + i)
		*(*[overrun]int32)(parents[n:]) = [overrun]int32{parent, parent, parent, parent}
		for j := overrun; j < len(list); j += overrun {
			*(*[overrun]int32)(parents[n+j:]) = [overrun]int32{parent, parent, parent, parent}
		}
		n += len(list)
	}
	batch.Pick(e.rows[at:], e.rows, parents[:size])
	e.cut(at + size)
}

func concatenate[T ~uint32](to []T, lists [][]T) {
	at := 0
	for _, list := range lists {
		if len(list) <= overrun && cap(list) >= overrun {
			items := [overrun]T(list[:overrun])
			*(*[overrun]T)(to[at:]) = items
		} else if len(list) > 0 {
			copy(to[at:], list)
		}
		at += len(list)
	}
}

// unrepeated returns which of the entries from from on keep to the mode, or nil if all do. Their parents have so many edges.
func (e *Enumerator) unrepeated(from, length int) []bool {
	n, repeats := len(e.nodes)-from, 0
	if length == 0 && !e.Mode.isAcyclic() {
		return nil
	}
	e.pass, e.ancestors = batch.Repeated(e.pass, n, true), append(e.ancestors[:0], e.parents[from:]...)
	for back := range length {
		if back > 0 {
			batch.Pick(e.ancestors, e.parents, e.ancestors)
		}
		if e.Mode.Edges {
			repeats += differ(e.pass, e.edges[from:], e.edges, e.ancestors)
		}
		if e.Mode.Nodes {
			repeats += differ(e.pass, e.nodes[from:], e.nodes, e.ancestors)
		}
	}
	if e.Mode.Nodes {
		if length > 0 {
			batch.Pick(e.ancestors, e.parents, e.ancestors)
		}
		for i, root := range e.ancestors {
			// A closed path may come back to its first node, but not go on from there.
			last := int32(from + i)
			if e.Mode.Closed {
				last = e.parents[last]
			}
			if e.nodes[last] == e.nodes[root] {
				e.pass[i], repeats = false, 1
			}
		}
	}
	if repeats == 0 {
		return nil
	}
	return e.pass
}

// differ clears pass where an id is that of the matching entry, and returns how often.
func differ[T ~uint32](pass []bool, ids, all []T, entries []int32) (same int) {
	for i, entry := range entries {
		if ids[i] == all[entry] {
			pass[i] = false
			same++
		}
	}
	return same
}

// keep drops the entries from from on that do not pass; nil pass is all.
func (e *Enumerator) keep(from int, pass []bool) {
	if pass == nil {
		return
	}
	nodes, edges, parents, rows, n := e.nodes[from:], e.edges[from:], e.parents[from:], e.rows[from:], 0
	for i, ok := range pass {
		nodes[n], edges[n], parents[n], rows[n] = nodes[i], edges[i], parents[i], rows[i]
		n += batch.Bit(ok)
	}
	e.cut(from + n)
}

// mark makes an entry's path the marked one, changing only the part in which they differ.
func (e *Enumerator) mark(entry int32, length int) {
	e.ancestors = e.ancestors[:0]
	for ; length >= 0 && (length >= len(e.marked) || e.marked[length] != entry); length-- {
		e.ancestors, entry = append(e.ancestors, entry), e.parents[entry]
	}
	e.unmark(length + 1)
	for _, entry := range slices.Backward(e.ancestors) {
		e.marked = append(e.marked, entry)
		e.markLast(1)
	}
}

// unmark shortens the marked path to so many entries.
func (e *Enumerator) unmark(entries int) {
	for len(e.marked) > entries {
		e.markLast(-1)
		e.marked = e.marked[:len(e.marked)-1]
	}
}

func (e *Enumerator) markLast(change int32) {
	length := len(e.marked) - 1
	if e.Mode.Edges && length > 0 {
		*e.onEdges.at(uint32(e.edges[e.marked[length]])) += change
	}
	if e.Mode.Nodes && (length > 0 || !e.Mode.Closed) {
		*e.onNodes.at(uint32(e.nodes[e.marked[length]])) += change
	}
}

// unmarked is unrepeated for extensions of the marked path.
func (e *Enumerator) unmarked(from int) []bool {
	closed := e.Mode.Closed && e.nodes[e.marked[0]] == e.nodes[e.marked[len(e.marked)-1]]
	e.pass = batch.Resize(e.pass, len(e.nodes)-from)
	for i := range e.pass {
		e.pass[i] = !closed && e.onEdges.get(uint32(e.edges[from+i])) == 0 && e.onNodes.get(uint32(e.nodes[from+i])) == 0
	}
	return e.pass
}

// onlyCounts reports whether the last edges of paths can be counted from the lengths of their lists.
func (e *Enumerator) onlyCounts(out *Found) bool {
	return !out.WantEnds && !out.WantPaths && out.Accept == nil && len(e.ends) == 0 && !e.Mode.Nodes && (e.Plain || !e.Mode.Edges)
}

// count adds the extensions of the entries from first on. A trail has used those of its edges that can be crossed from its last node.
func (e *Enumerator) count(lists [][]storage.NodeID, first, length int, out *Found) {
	for i, list := range lists {
		entry, count := int32(first+i), len(list)
		node := e.nodes[entry]
		for back := 0; back < length && e.Mode.Edges; back++ {
			parent := e.parents[entry]
			count -= batch.Bit(e.nodes[parent] == node || e.Undirected && e.nodes[entry] == node)
			entry = parent
		}
		if count > 0 {
			out.add(e.rows[first+i], storage.NoNode, length+1, int64(count))
		}
	}
}
