package paths

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/internal/base/simd"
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
	// Radius, if above 0, makes it first search that many edges back from a row's bound end.
	// It can then drop the paths that cannot reach the end in time.
	Radius int
	// Follows, if set, says of some pairs of an edge and the next, each with its row, which may stand so in a path.
	Follows func(earlier, later []storage.EdgeID, rows []int32) []bool

	ends []storage.NodeID
	tree
	rows []int32
	// levels has, for each length, the part of the tree that is being worked on.
	levels []level

	// marked has the entries of one long path. lastMark maps each node to its last position there, plus one.
	marked   []mark
	lastMark idMap

	used            []usedEdge
	nearEnd         endNeighborhood
	pass            []bool
	ancestors, open []int32
	earlier         []storage.EdgeID
}

// level is the range of entries, from from up to to, whose paths have one length.
// Those before emitted have been output, and those before extended have been extended.
type level struct{ from, to, emitted, extended int }

// longPath is the length from which paths are extended one at a time, and checked for repeats with a hash table.
var longPath = 24

// Start implements Search.
func (e *Enumerator) Start(rows *Rows, row int) int {
	until := len(rows.Starts)
	if e.InOrder || e.Radius > 0 {
		until = row + 1
	}
	if e.Radius > 0 {
		e.nearEnd.start(rows.Ends[row], int32(row), e.Radius)
	}
	e.truncate(0)
	e.extend(until - row)
	e.rows = batch.Resize(e.rows, until-row)
	n := copy(e.nodes, rows.Starts[row:until])
	if simd.Number(e.rows, int32(row)); len(rows.Ends) > 0 || slices.Contains(e.nodes, storage.NoNode) {
		for n = 0; row < until; row++ {
			e.nodes[n], e.rows[n] = rows.Starts[row], int32(row)
			n += batch.Bit(!rows.IsNull(row))
		}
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
	return (treeEntryBytes+4)*int64(len(e.nodes)) + 40*int64(len(e.levels)) + e.lastMark.bytes() + e.nearEnd.bytes()
}

// Step implements Search.
func (e *Enumerator) Step(out *Found) bool {
	if e.nearEnd.explore(e.Backward) {
		return true
	}
	for length := len(e.levels) - 1; length >= 0; length-- {
		top := &e.levels[length]
		switch {
		case top.emitted < top.to && length >= e.Min:
			e.emit(top, length, out)
			return true
		case top.extended < top.to && length < e.Max:
			if top.extended == top.from {
				e.dropDeadEnds(top)
			}
			if top.extended < top.to {
				e.lengthen(top, length, out)
			}
			return true
		}
		e.unmark(length)
		e.cut(top.from)
		e.levels = e.levels[:length]
	}
	return false
}

func (e *Enumerator) emit(l *level, length int, out *Found) {
	from, to := l.emitted, min(l.to, l.emitted+max(out.room, e.Budget))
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
		l.emitted = to
		return
	}
	for i := 0; i < len(nodes) && !out.IsFull(); i++ {
		if pass == nil || pass[i] {
			e.write(out.addPath(rows[i], nodes[i], length), int32(from+i))
		}
		l.emitted++
	}
}

// dropDeadEnds removes from the last level, which has been output, the paths that no edge can extend.
func (e *Enumerator) dropDeadEnds(l *level) {
	const leastPaths = 16
	if l.to-l.from < leastPaths {
		return
	}
	if e.open = e.Forward.Open(e.open, e.nodes[l.from:l.to]); len(e.open) < l.to-l.from {
		keepAt(e.nodes[l.from:], e.open)
		keepAt(e.edges[l.from:], e.open)
		keepAt(e.parents[l.from:], e.open)
		keepAt(e.rows[l.from:], e.open)
		l.to = l.from + len(e.open)
		e.cut(l.to)
	}
}

func keepAt[T any](items []T, positions []int32) { simd.Pick(items, items, positions) }

// lengthen extends some of a level's paths by an edge, making the next level.
func (e *Enumerator) lengthen(l *level, length int, out *Found) {
	first, until := l.extended, l.to
	if length >= longPath && e.Mode != (Mode{}) {
		until = first + 1
		e.mark(int32(first), length)
	}
	// Where no condition tells parallel edges apart, it does not matter which of them a trail has used.
	wantEdges, budget := out.WantPaths || e.Follows != nil || e.Mode.Edges && !e.Plain, e.Budget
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
	if left := e.Max - length - 1; left < len(e.nearEnd.within) {
		lists = e.nearEnd.prune(lists, left)
	}
	from := len(e.nodes)
	if e.flatten(lists, first); len(e.nodes) > from {
		if e.dropRepeats(lists, from, length); e.Follows != nil && length > 0 {
			e.dropUnfollowed(from)
		}
		e.levels = append(e.levels, level{from, len(e.nodes), from, from})
	}
}

// dropUnfollowed removes the entries from a position on whose edges may not follow those of their parents.
func (e *Enumerator) dropUnfollowed(from int) {
	kept := from
	for ; from < len(e.nodes); from += e.Budget {
		to := min(from+e.Budget, len(e.nodes))
		e.earlier = batch.Pick(e.earlier, e.edges, e.parents[from:to])
		for i, follows := range e.Follows(e.earlier, e.edges[from:to], e.rows[from:to]) {
			e.nodes[kept], e.edges[kept] = e.nodes[from+i], e.edges[from+i]
			e.parents[kept], e.rows[kept] = e.parents[from+i], e.rows[from+i]
			kept += batch.Bit(follows)
		}
	}
	e.cut(kept)
}

// count adds the extensions of the entries from first on, from the lengths of their lists.
func (e *Enumerator) count(lists [][]storage.NodeID, first int, out *Found) {
	used, rows, count := e.used, e.rows[first:first+len(lists)], 0
	for i, list := range lists {
		count += len(list)
		for ; len(used) > 0 && used[0].list == int32(i); used = used[1:] {
			count--
		}
		if count > 0 && (i+1 == len(rows) || rows[i+1] != rows[i]) {
			out.add(rows[i], storage.NoNode, e.Max, int64(count))
			count = 0
		}
	}
}

// flatten adds an entry for each item of the lists, which belong to the entries from first on.
func (e *Enumerator) flatten(lists *storage.Adjacency, first int) {
	at, size := len(e.nodes), total(lists.Nodes)
	e.extend(size + batch.Overrun)
	e.rows = grown(e.rows, size+batch.Overrun)
	batch.Concatenate(e.nodes[at:], e.parents[at:], lists.Nodes, int32(first))
	if lists.WantEdges {
		batch.Concatenate(e.edges[at:], e.parents[at:], lists.Edges, int32(first))
	}
	batch.Pick(e.rows[at:], e.rows, e.parents[at:at+size])
	e.cut(at + size)
}
