// Package page has the immutable pages of a graph and their encodings. It is not offered to users.
//
// A page covers a range of ids, and calls an id's place in that range its row.
// It may stop short of the range's end; the missing rows are empty. Encode
// returns nil for a page that holds nothing. Decoders refuse any bytes that
// would make a page unsafe to read, and keep no reference to them.
package page

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// Padding is the capacity that every adjacency list has past its end.
const Padding = 8

// overhead is a guess at what a cached page costs beyond its arrays.
const overhead = 256

// List is one node's edges, ordered by far end and then by id. Edges is nil when they were not asked for.
type List struct {
	Nodes []storage.NodeID
	Edges []storage.EdgeID
}

// NoList is the empty list.
var NoList = MakeList(0, true)

// MakeList returns an empty list with room for n entries.
func MakeList(n int, withEdges bool) List {
	l := List{Nodes: hugepage.Make[storage.NodeID](n + Padding)[:0]}
	if withEdges {
		l.Edges = hugepage.Make[storage.EdgeID](n + Padding)[:0]
	}
	return l
}

// Slice returns entries from up to to.
func (l List) Slice(from, to int) List {
	if l.Edges == nil {
		return List{Nodes: l.Nodes[from:to]}
	}
	return List{l.Nodes[from:to], l.Edges[from:to]}
}

// Append adds the entries of more.
func (l *List) Append(more List) {
	l.Nodes = append(l.Nodes, more.Nodes...)
	if l.Edges != nil {
		l.Edges = append(l.Edges, more.Edges...)
	}
}

// Key returns entry i as a number that orders as the list does.
func (l List) Key(i int) uint64 { return uint64(l.Nodes[i])<<32 | uint64(l.Edges[i]) }

// Search returns the position of the first entry that is not below key.
func (l List) Search(key uint64) int {
	low, high := 0, len(l.Nodes)
	for low < high {
		if middle := (low + high) / 2; l.Key(middle) < key {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// MergeTail merges more into the entries from start on, leaving out those of
// more that lead to skip. The list must have the capacity.
func (l *List) MergeTail(start int, more List, skip storage.NodeID) {
	if skip == storage.NoNode && len(l.Nodes) == start {
		l.Append(more)
		return
	}
	kept := len(more.Nodes)
	if skip != storage.NoNode {
		for _, node := range more.Nodes {
			if node == skip {
				kept--
			}
		}
	}
	old := len(l.Nodes) - 1
	*l = l.Slice(0, len(l.Nodes)+kept)
	nodes, edges, at := l.Nodes, l.Edges, len(l.Nodes)-1
	for i := len(more.Nodes) - 1; i >= 0; i-- {
		node := more.Nodes[i]
		if node == skip {
			continue
		}
		for ; old >= start && (nodes[old] > node || nodes[old] == node && edges != nil && edges[old] > more.Edges[i]); old, at = old-1, at-1 {
			nodes[at] = nodes[old]
			if edges != nil {
				edges[at] = edges[old]
			}
		}
		nodes[at] = node
		if edges != nil {
			edges[at] = more.Edges[i]
		}
		at--
	}
}

// Adjacency holds the lists of a range of nodes, end to end.
type Adjacency struct {
	// Offsets has where each row starts, and then where the last one ends.
	Offsets []uint32
	List
	// Sole has, in a decoded page, the first of Nodes, for as long as they belong to consecutive rows from SoleRow on, one to each.
	Sole    []storage.NodeID
	SoleRow uint32
	// Numbered is set in a decoded page whose edge ids count up, as those of an import's outgoing edges do.
	Numbered bool
}

// NoAdjacency is the empty page.
var NoAdjacency = NewAdjacency(0, 0, true)

// NewAdjacency returns an empty page with room. Append to it, calling EndRow after each row.
func NewAdjacency(rows, entries int, withEdges bool) *Adjacency {
	return &Adjacency{Offsets: make([]uint32, 1, rows+1), List: MakeList(entries, withEdges)}
}

// EndRow makes a row of the entries appended since the last one.
func (p *Adjacency) EndRow() { p.Offsets = append(p.Offsets, uint32(len(p.Nodes))) }

// Rows returns the number of rows.
func (p *Adjacency) Rows() int { return len(p.Offsets) - 1 }

// CopyRows adds rows until there are so many, taking them from the same rows of another page.
func (p *Adjacency) CopyRows(from *Adjacency, rows int) {
	if start, end := p.Rows(), min(rows, from.Rows()); start < end {
		moved := uint32(len(p.Nodes)) - from.Offsets[start]
		for _, offset := range from.Offsets[start+1 : end+1] {
			p.Offsets = append(p.Offsets, offset+moved)
		}
		p.Append(from.Slice(int(from.Offsets[start]), int(from.Offsets[end])))
	}
	for p.Rows() < rows {
		p.EndRow()
	}
}

// Span returns where one node's list starts and ends.
func (p *Adjacency) Span(row uint32) (from, to uint32) {
	if offsets, next := p.Offsets, uint(row)+1; next < uint(len(offsets)) {
		return offsets[next-1], offsets[next]
	}
	return 0, 0
}

// Row returns one node's list.
func (p *Adjacency) Row(row uint32) List {
	from, to := p.Span(row)
	return p.Slice(int(from), int(to))
}

// Size returns the bytes of memory that the page takes.
func (p *Adjacency) Size() int {
	size := overhead + 4*(cap(p.Nodes)+cap(p.Edges))
	if &p.Offsets[0] != &soleOffsets[0] {
		size += 4 * cap(p.Offsets)
	}
	return size
}

// Encode writes the degrees, the far ends and the edge ids.
func (p *Adjacency) Encode() []byte {
	if len(p.Nodes) == 0 {
		return nil
	}
	degrees := make([]uint32, p.Rows())
	for row := range degrees {
		degrees[row] = p.Offsets[row+1] - p.Offsets[row]
	}
	w := make(wire.Writer, 0, 64+len(degrees)/2+4*len(p.Nodes))
	wire.AppendInts(&w, degrees)
	wire.AppendInts(&w, p.Nodes)
	wire.AppendInts(&w, p.Edges)
	return w
}

// Detail is how much of an adjacency page has been decoded. Each level includes those before it.
type Detail uint8

// The levels of detail.
const (
	WithDegrees Detail = iota
	WithNodes
	WithEdges
)

// Has reports whether the page, which may be nil, has so much detail.
func (p *Adjacency) Has(detail Detail) bool {
	return p != nil && (detail == WithDegrees || p.Edges != nil || detail == WithNodes && p.Nodes != nil)
}

// Entries returns the total length of the lists.
func (p *Adjacency) Entries() int { return int(p.Offsets[p.Rows()]) }

// MaxShift is the logarithm of the most rows that a page can have.
const MaxShift = 16

// usualRows is the size of a page unless a test has chosen another.
const usualRows = 1 << 12

// soleOffsets is shared by the pages whose rows all have one entry.
var soleOffsets = func() (offsets [usualRows + 1]uint32) {
	simd.Number(offsets[:], 0)
	return offsets
}()

// DecodeAdjacency reads a page up to some detail. If known is not nil, it is the same page with less, and its arrays are shared.
func DecodeAdjacency(r *wire.Reader, detail Detail, known *Adjacency, arena *hugepage.Arena) (*Adjacency, error) {
	p := new(Adjacency)
	if known != nil {
		*p = *known
		r.SkipInts()
	} else {
		p.Offsets = readOffsets(r, arena)
	}
	if detail == WithDegrees {
		return p, r.Err()
	}
	if p.Nodes != nil {
		r.SkipInts()
	} else {
		p.Nodes = readEntries[storage.NodeID](r, p.Entries(), arena)
	}
	if second, _ := slices.BinarySearch(p.Offsets, 1); r.Err() == nil {
		p.Sole, p.SoleRow = p.Nodes[:simd.Consecutive(p.Offsets[second-1:])-1], uint32(second-1)
	}
	if detail == WithNodes {
		return p, r.Err()
	}
	p.Edges = readEntries[storage.EdgeID](r, p.Entries(), arena)
	p.Numbered = simd.Consecutive(p.Edges) == len(p.Edges)
	return p, r.End()
}

// readEntries checks the length first, because a stream's checksum is known only at its end.
func readEntries[ID ~uint32](r *wire.Reader, n int, arena *hugepage.Arena) []ID {
	if !r.Require(r.IntsLength() == n, "degrees") {
		return nil
	}
	entries := hugepage.From[ID](arena, n+Padding)[:n]
	wire.FillInts(r, entries)
	return entries
}

// soleDegrees is how the degrees of a full page of those are encoded.
var soleDegrees = func() (w wire.Writer) {
	wire.AppendInts(&w, slices.Repeat([]uint32{1}, usualRows))
	return w
}()

func readOffsets(r *wire.Reader, arena *hugepage.Arena) []uint32 {
	if r.Skip(soleDegrees) {
		return soleOffsets[:]
	}
	rows := r.IntsLength()
	if !r.Require(rows <= 1<<MaxShift, "number of rows") {
		rows = 0
	}
	offsets := hugepage.From[uint32](arena, rows+1)
	wire.FillInts(r, offsets[1:])
	_, most := simd.Extremes(offsets)
	mayOverflow := uint64(most)*uint64(rows) > math.MaxUint32
	simd.RunningSum(offsets[1:], 0)
	r.Require(!mayOverflow || slices.IsSorted(offsets), "degrees")
	if rows <= usualRows && simd.Consecutive(offsets) == len(offsets) {
		return soleOffsets[: rows+1 : rows+1]
	}
	return offsets
}
