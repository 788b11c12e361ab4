package match

import (
	"cmp"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/read"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// hop reads the adjacency lists of a physical.Hop.
type hop struct {
	physical.Hop
	w     *run.Worker
	types read.TypeSet
	// sorted asks for ascending lists, whatever the back end gives.
	sorted bool

	from  []storage.NodeID
	space []storage.NodeID
	storage.Adjacency
	// outside has, for each list, whether it starts below a range and whether it ends above it, as bits.
	outside []uint8
}

func newHop(b run.Builder, h physical.Hop, wantEdges, sorted bool) hop {
	return hop{Hop: h, w: b.Worker, types: read.NewTypeSet(b, h.Types), sorted: sorted, Adjacency: storage.Adjacency{WantEdges: wantEdges}}
}

func (h *hop) set() storage.EdgeSet {
	return storage.EdgeSet{Types: h.types.List(), Direction: h.Direction}
}

// load reads the lists of the batch in the frame.
func (h *hop) load() { h.read(h.sources()) }

// sources returns the nodes of the batch in the frame.
func (h *hop) sources() []storage.NodeID { return h.w.Nodes(h.From, &h.space) }

// read reads the lists of the given nodes.
func (h *hop) read(from []storage.NodeID) {
	h.from = from
	run.Check(h.w.Reader.Neighbors(h.w.Ctx, h.set(), from, &h.Adjacency))
	if !h.sorted {
		return
	}
	if _, already := h.w.Graph.(storage.SortedNeighbors); !already {
		for i := range h.Nodes {
			h.sort(i)
		}
	}
}

// sort replaces a list with an ascending copy.
func (h *hop) sort(row int) {
	nodes := h.Nodes[row]
	if slices.IsSorted(nodes) {
		return
	}
	h.w.Poll()
	order := make([]int32, len(nodes))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(nodes[a], nodes[b]) })
	h.Nodes[row] = batch.Pick(nil, nodes, order)
	if h.WantEdges {
		h.Edges[row] = batch.Pick(nil, h.Edges[row], order)
	}
}

// size returns the total length of the lists.
func (h *hop) size() int {
	total := 0
	for _, list := range h.Nodes {
		total += len(list)
	}
	return total
}

// cut shortens a list to some of its positions.
func (h *hop) cut(row, from, to int) {
	h.Nodes[row] = h.Nodes[row][from:to]
	if h.WantEdges {
		h.Edges[row] = h.Edges[row][from:to]
	}
}

// cutToRange shortens the sorted lists to the span nodes from low.
func (h *hop) cutToRange(low, span storage.NodeID) {
	// With no branch on them, the reads of all the lists' ends overlap.
	h.outside = batch.Resize(h.outside, len(h.Nodes))
	for row, list := range h.Nodes {
		if h.outside[row] = 0; len(list) > 0 {
			h.outside[row] = uint8(batch.Bit(list[0] < low) | batch.Bit(list[len(list)-1] >= low+span)<<1)
		}
	}
	for row, outside := range h.outside {
		if outside == 0 {
			continue
		}
		list := h.Nodes[row]
		from, to := 0, len(list)
		if outside&1 != 0 {
			from = batch.Gallop(list, low)
		}
		if outside&2 != 0 {
			to = from + batch.LowerBound(list[from:], low+span)
		}
		h.cut(row, from, to)
	}
}
