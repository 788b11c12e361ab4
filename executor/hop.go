package executor

import (
	"cmp"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// hop reads the adjacency lists of a physical.Hop.
type hop struct {
	physical.Hop
	w     *worker
	types typeSet
	// sorted asks for ascending lists, whatever the back end gives.
	sorted bool

	from  []storage.NodeID
	space []storage.NodeID
	storage.Lists
}

func (b builder) hop(h physical.Hop, wantEdges, sorted bool) hop {
	return hop{Hop: h, w: b.w, types: b.typeSet(h.Types), sorted: sorted, Lists: storage.Lists{WantEdges: wantEdges}}
}

func (h *hop) set() storage.EdgeSet {
	return storage.EdgeSet{Types: h.types.list(), Direction: h.Direction}
}

// load reads the lists of the batch in the frame.
func (h *hop) load() { h.read(h.w.nodes(h.From, &h.space)) }

// read reads the lists of the given nodes.
func (h *hop) read(from []storage.NodeID) {
	h.from = from
	check(h.w.Graph.Neighbors(h.w.ctx, h.set(), from, &h.Lists))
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
	h.w.poll()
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
	for row, list := range h.Nodes {
		if len(list) > 0 && (list[0]-low >= span || list[len(list)-1]-low >= span) {
			h.cut(row, batch.LowerBound(list, low), batch.LowerBound(list, low+span))
		}
	}
}

// link narrows an Expand's lists by the lists of another bound node.
type link struct {
	hop
	kind  physical.LinkKind
	marks batch.Marks
	// marked is the node whose list is in marks, or NoNode.
	marked storage.NodeID
	// repeats is set once a list of this batch may have had parallel edges to a match.
	repeats bool
}

// markRatio is how much longer than the other a list may be, and still be read whole.
const markRatio = 16

func (l *link) load() {
	l.hop.load()
	l.marked, l.repeats = storage.NoNode, false
}

// isMarked reports whether a row's list is in marks, and should be used on a list of some length.
// Marking a list pays when the next rows have the same one, as they do once a later node varies.
func (l *link) isMarked(row, length int) bool {
	other, from := l.Nodes[row], l.from[row]
	if len(other) == 0 || l.kind != physical.None && length >= markRatio*len(other) {
		return false
	}
	if from != l.marked && row+1 < len(l.from) && l.from[row+1] == from && len(other) < markRatio*(length+markRatio) && l.marks.Set(other) {
		l.marked = from
	}
	return from == l.marked
}

// narrow returns the items of list that the link allows for a row, in out or in list itself.
func (l *link) narrow(row int, list, out []storage.NodeID) []storage.NodeID {
	other, wanted := l.Nodes[row], l.kind != physical.None
	if len(other) == 0 {
		return list[:len(list)*batch.Bit(!wanted)]
	}
	var n int
	var repeats bool
	switch {
	case l.isMarked(row, len(list)):
		n, repeats = l.marks.Keep(out, list, wanted), l.marks.Repeats
	case wanted:
		n, repeats = batch.Intersect(out, list, other)
	default:
		n = batch.Subtract(out, list, other)
	}
	l.repeats = l.repeats || repeats && l.kind == physical.Each
	return out[:n]
}
