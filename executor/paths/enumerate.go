package paths

import (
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

	// marked has the entries of one long path. lastMark has the place in it where each node last is, plus one.
	marked   []mark
	lastMark table

	used      []use
	pass      []bool
	ancestors []int32
}

// level is the entries from from to to. Those before shown have been output, and those before extended extended.
type level struct{ from, to, shown, extended int }

// longPath is the length from which paths are extended one at a time, and checked for repeats by marks.
var longPath = 24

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
	e.lastMark.empty()
	return until
}

func (e *Enumerator) cut(n int) {
	e.truncate(n)
	e.rows = e.rows[:n]
}

// Bytes implements Search.
func (e *Enumerator) Bytes() int64 {
	return (treeEntryBytes+4)*int64(len(e.nodes)) + 40*int64(len(e.levels)) + e.lastMark.bytes()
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
	if length >= longPath && e.Mode != (Mode{}) {
		until = first + 1
		e.mark(int32(first), length)
	}
	// Where no condition tells parallel edges apart, it does not matter which of them a trail has used.
	wantEdges, budget := out.WantPaths || e.Mode.Edges && !e.Plain, e.Budget
	onlyCounts := length+1 == e.Max && !wantEdges && !e.Mode.Nodes && out.onlyCounts() && out.Accept == nil && len(e.ends) == 0
	if onlyCounts {
		budget = readBudget
	}
	lists := e.Forward.Read(e.nodes[first:until], e.rows[first:until], budget, wantEdges)
	l.extended += len(lists.Nodes)
	if e.findUsed(first, l.extended, length); onlyCounts {
		e.count(lists.Nodes, first, out)
		return
	}
	from := len(e.nodes)
	if e.flatten(lists, first); len(e.nodes) > from {
		e.dropRepeats(lists, from, length)
		e.levels = append(e.levels, level{from, len(e.nodes), from, from})
	}
}

// count adds the extensions of the entries from first on, from the lengths of their lists.
func (e *Enumerator) count(lists [][]storage.NodeID, first int, out *Found) {
	used := e.used
	for i, list := range lists {
		count := len(list)
		for ; len(used) > 0 && used[0].list == int32(i); used = used[1:] {
			count--
		}
		if count > 0 {
			out.add(e.rows[first+i], storage.NoNode, e.Max, int64(count))
		}
	}
}

// overrun is how many items are copied of a short list: a copy of fixed length needs no branch on the real one.
const overrun = 8

// flatten adds an entry for each item of the lists, which belong to the entries from first on.
func (e *Enumerator) flatten(lists *storage.Lists, first int) {
	at, size := len(e.nodes), total(lists.Nodes)
	e.extend(size + overrun)
	e.rows = grown(e.rows, size+overrun)
	concatenate(e.nodes[at:], e.parents[at:], lists.Nodes, int32(first))
	if lists.WantEdges {
		concatenate(e.edges[at:], e.parents[at:], lists.Edges, int32(first))
	}
	batch.Pick(e.rows[at:], e.rows, e.parents[at:at+size])
	e.cut(at + size)
}

// concatenate copies the lists to items, and stores in owners the number of each item's list, counting from owner.
func concatenate[T ~uint32](items []T, owners []int32, lists [][]T, owner int32) {
	at := 0
	for _, list := range lists {
		if len(list) <= overrun && cap(list) >= overrun {
			some := [overrun]T(list[:overrun])
			*(*[overrun]T)(items[at:]) = some
			o := (*[overrun]int32)(owners[at:])
			o[0], o[1], o[2], o[3], o[4], o[5], o[6], o[7] = owner, owner, owner, owner, owner, owner, owner, owner
		} else if len(list) > 0 {
			copy(items[at:], list)
			batch.Repeated(owners[at:], len(list), owner)
		}
		at, owner = at+len(list), owner+1
	}
}
