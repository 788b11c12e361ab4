// Package paths holds the algorithms that search for paths. It is not offered to users.
//
// A Chain is a single quantified edge, such as -[:KNOWS]->{1,3}. It has three searches of its own:
//
//   - Enumerator lists every path.
//   - WalkCounter counts walks without listing them.
//   - BreadthFirst finds the reachable nodes, or the shortest paths.
//
// Any other pattern is compiled to an Automaton. Two searches run on the product of that and the graph:
//
//   - DepthFirst lists every match.
//   - Selector finds the shortest or cheapest matches.
//
// BreadthFirst and Selector each have a worked example. docs/paths.md says which search is used when.
//
// The searches read the graph and evaluate conditions through Reader and Host, which
// the executor implements. Those stop a search by panicking.
package paths

import (
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Search finds the paths of a batch of rows, a little at a time.
type Search interface {
	// Start begins on a row, and perhaps on some after it. It returns the first row that it has not taken.
	Start(rows *Rows, row int) int
	// Step does some work, and reports whether there may be more to do for those rows.
	Step(out *Found) bool
	// Bytes returns how much memory the search is using.
	Bytes() int64
}

// Rows is what a batch of rows asks for.
type Rows struct {
	// Starts has each row's first node, and Ends its last. Ends is empty if paths may end anywhere.
	Starts, Ends []storage.NodeID
	// Count is the k of a selector such as SHORTEST k. It is at least 1.
	Count int64
}

// IsNull reports whether a row lacks a node, and so has no path.
func (r *Rows) IsNull(row int) bool {
	return r.Starts[row] == storage.NoNode || len(r.Ends) > 0 && r.Ends[row] == storage.NoNode
}

// pair returns a row's first and last nodes. The last is NoNode if paths may end anywhere.
func (r *Rows) pair(row int) (start, end storage.NodeID) {
	if len(r.Ends) == 0 {
		return r.Starts[row], storage.NoNode
	}
	return r.Starts[row], r.Ends[row]
}

// Reader reads the edges that a part of a pattern may cross.
type Reader interface {
	// Read returns the neighbour lists of a prefix of nodes: at least one list, and about
	// budget edges in all. rows has the input row of each node, or one row for them all.
	// The lists are valid until the next Read.
	Read(nodes []storage.NodeID, rows []int32, budget int, wantEdges bool) *storage.Adjacency
	// Open returns positions holding those of the nodes that may have an edge.
	Open(positions []int32, nodes []storage.NodeID) []int32
}

// readBudget is how many edges to read at once when a search needs those of a whole frontier.
const readBudget = 1 << 14

// Mode says what a path may not repeat.
type Mode struct {
	// Edges forbids a repeated edge, and Nodes a repeated node. Closed still lets the last node be the first.
	Edges, Nodes, Closed bool
}

// ModeOf returns the Mode for a path mode. trail is set if the match mode also forbids repeated edges.
func ModeOf(mode logical.PathMode, trail bool) Mode {
	if mode == logical.Acyclic {
		return Mode{Nodes: true}
	}
	return Mode{Edges: trail || mode == logical.Trail, Nodes: mode == logical.Simple, Closed: mode == logical.Simple}
}

func (m Mode) isAcyclic() bool { return m.Nodes && !m.Closed }

// unbounded stands for no limit on a number of edges or repetitions.
const unbounded = math.MaxInt

// Bound turns the Max of a logical.Repeat into a number to compare with.
func Bound(most int) int {
	if most == logical.Unbounded {
		return unbounded
	}
	return most
}

// Chain is one edge pattern, repeated from Min to Max times.
type Chain struct {
	// Forward reads its edges from the start's side, and Backward from the end's.
	Forward, Backward Reader
	Min, Max          int
	Mode              Mode
	// Undirected is set if an edge may be crossed either way. Plain is set if the edges have no condition.
	Undirected, Plain bool
}

// Found collects matches.
type Found struct {
	// These say what is needed of a match. WantLengths and WantPaths exclude each other.
	// If none is set, matches are only counted.
	WantEnds, WantLengths, WantPaths bool
	// Accept, if set, stores in pass which of some nodes a path may end at.
	Accept func(nodes []storage.NodeID, pass []bool)

	// Rows has the row of each match. Counts, unless it is empty, has how many each stands for.
	Rows    []int32
	Counts  []int64
	Ends    []storage.NodeID
	Lengths []int32
	// Paths has each path's node and edge ids, as value.PathRef takes them. The caller may keep the slices.
	Paths [][]uint32
	// Values has the values of an Automaton's Outputs, for one match after another.
	Values []value.Value

	// room is how many more matches fit. ids is the total length of Paths.
	room, ids int
	slab      []uint32
	pass      []bool
	one       [1]storage.NodeID
}

// maxIDs ends a batch early if its paths are long, to bound its memory.
const maxIDs = 1 << 17

// Begin empties f, to take about limit matches.
func (f *Found) Begin(limit int) {
	clear(f.Paths)
	clear(f.Values)
	f.Rows, f.Counts, f.Ends, f.Paths, f.Values = f.Rows[:0], f.Counts[:0], f.Ends[:0], f.Paths[:0], f.Values[:0]
	f.Lengths, f.room, f.ids = f.Lengths[:0], limit, 0
}

// IsFull reports whether the matches should be passed on.
func (f *Found) IsFull() bool { return f.room <= 0 || f.ids >= maxIDs }

// Bytes returns about how much memory the paths take.
func (f *Found) Bytes() int64 { return 4 * int64(f.ids) }

func (f *Found) onlyCounts() bool { return !f.WantEnds && !f.WantLengths && !f.WantPaths }

// add adds count matches that are alike. The caller adds their path if that is wanted.
func (f *Found) add(row int32, end storage.NodeID, length int, count int64) {
	f.room--
	if last := len(f.Rows) - 1; last >= 0 && f.Rows[last] == row && f.onlyCounts() {
		f.padCounts()
		f.Counts[last] = batch.Add(f.Counts[last], count)
		return
	}
	if count != 1 || len(f.Counts) > 0 {
		f.padCounts()
		f.Counts = append(f.Counts, count)
	}
	f.Rows, f.Ends = append(f.Rows, row), append(f.Ends, end)
	f.padLengths(length)
}

func (f *Found) padLengths(length int) {
	for f.WantLengths && len(f.Lengths) < len(f.Rows) {
		f.Lengths = append(f.Lengths, int32(length))
	}
}

func (f *Found) padCounts() {
	for len(f.Counts) < len(f.Rows) {
		f.Counts = append(f.Counts, 1)
	}
}

// addEnds adds a match, without a path, for each of ends that passes. A nil pass lets all pass.
// rows has the input row of each end, or one row for them all.
func (f *Found) addEnds(rows []int32, ends []storage.NodeID, length int, pass []bool) {
	had := len(f.Rows)
	if f.onlyCounts() {
		f.padCounts()
	}
	f.Rows, f.Ends = grown(f.Rows, len(ends)), append(f.Ends, ends...)
	outRows, outEnds, n := f.Rows[had:], f.Ends[had:], len(ends)
	switch {
	case pass != nil:
		each := -batch.Bit(len(rows) > 1) // A mask for positions in rows.
		n = 0
		for i, ok := range pass {
			outRows[n], outEnds[n] = rows[i&each], ends[i]
			n += batch.Bit(ok)
		}
	case len(rows) == len(ends):
		copy(outRows, rows)
	default:
		batch.Repeated(outRows, n, rows[0])
	}
	if f.room -= n; f.onlyCounts() {
		f.Counts = grown(f.Counts, n)
		n = countRuns(outRows[:n], f.Counts[had:])
		f.Counts = f.Counts[:had+n]
	}
	f.Rows, f.Ends = f.Rows[:had+n], f.Ends[:had+n]
	if f.padLengths(length); len(f.Counts) > 0 {
		f.padCounts()
	}
}

// countRuns run-length encodes rows in place, with the lengths in counts. It returns the number of runs.
func countRuns(rows []int32, counts []int64) int {
	last, previous, count := -1, int32(-1), int64(0)
	for _, row := range rows {
		isNew := batch.Bit(row != previous)
		last, previous, count = last+isNew, row, count&int64(isNew-1)+1
		rows[last], counts[last] = row, count
	}
	return last + 1
}

// accepted returns which nodes a path may end at, or nil for all.
func (f *Found) accepted(nodes []storage.NodeID) []bool {
	if f.Accept == nil {
		return nil
	}
	f.pass = batch.Resize(f.pass, len(nodes))
	f.Accept(nodes, f.pass)
	return f.pass
}

func (f *Found) accepts(node storage.NodeID) bool {
	f.one[0] = node
	return f.Accept == nil || f.accepted(f.one[:])[0]
}

// addPath adds a match, and returns the ids of its path for the caller to fill.
func (f *Found) addPath(row int32, end storage.NodeID, edges int) []uint32 {
	const slabSize = 256
	size := 2*edges + 1
	if len(f.slab) < size {
		f.slab = make([]uint32, max(size, slabSize))
	}
	ids := f.slab[:size:size]
	f.slab, f.ids, f.Paths = f.slab[size:], f.ids+size, append(f.Paths, ids)
	f.add(row, end, edges, 1)
	return ids
}

// grown returns s with n more items, whose contents are stale.
func grown[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		s = append(make([]T, 0, max(len(s)+n, 2*cap(s))), s...)
	}
	return s[:len(s)+n]
}

// total returns the length of all the lists together.
func total(lists [][]storage.NodeID) int {
	n := 0
	for _, list := range lists {
		n += len(list)
	}
	return n
}
