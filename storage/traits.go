package storage

import (
	"context"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/value"
)

// SortedNeighbors is the trait of a Graph whose Neighbors lists are in
// ascending order of NodeID. Without it the engine sorts those it intersects.
type SortedNeighbors interface {
	// NeighborsAreSorted only marks the trait. It is never called.
	NeighborsAreSorted()
}

// Degrees is the trait of a Graph that knows how long an adjacency list is without reading it.
type Degrees interface {
	// Degrees stores the length of each node's Neighbors list in out, which is as long as nodes.
	Degrees(ctx context.Context, set EdgeSet, nodes []NodeID, out []uint32) error
}

// LabelBitmaps is the trait of a Graph that indexes labels by bitmaps.
type LabelBitmaps interface {
	// LabelBitmap returns the nodes with a label, or all for AnyLabel. The
	// bitmap never changes, so the engine may keep what it derives from it for
	// as long as the same pointer is returned.
	LabelBitmap(ctx context.Context, label LabelID) (*roaring.Bitmap, error)
}

// Counts is the trait of a Graph that counts exactly and at once. The optimizer
// draws proofs from these figures; a back end that only estimates has Statistics alone.
type Counts interface {
	// CountNodes counts the nodes with a label, or all for AnyLabel.
	CountNodes(label LabelID) int64
	// CountEdges counts the edges of a type between two labels, either of which may be AnyLabel.
	CountEdges(from LabelID, edgeType TypeID, to LabelID) int64
	// CountSelfLoops counts the edges of a type that end where they start.
	CountSelfLoops(edgeType TypeID) int64
}

// Statistics is the trait of a Graph that can describe its data. The figures
// steer the optimizer and may be approximate or stale.
type Statistics interface {
	// PlanVersion changes when plans should be made anew: the figures have
	// drifted, or an index has come or gone.
	PlanVersion() uint64
	// EstimateNodes and EstimateEdges are as in Counts.
	EstimateNodes(label LabelID) float64
	EstimateEdges(from LabelID, edgeType TypeID, to LabelID) float64
	// DegreeStatistics describes the Out or In edges of one type at the nodes with a label.
	DegreeStatistics(label LabelID, edgeType TypeID, direction Direction) (DegreeStatistics, bool)
	// PropertyStatistics describes one property of an owner's elements.
	PropertyStatistics(owner Owner, key KeyID) (PropertyStatistics, bool)
}

// DegreeStatistics gives the shape of a degree distribution, as ratios that hold while a graph grows.
type DegreeStatistics struct {
	// Connected is the share of the nodes that have at least one such edge.
	Connected float64
	// Skew is the mean of the squared degree over the square of the mean degree: 1 when all are equal.
	Skew float64
}

// PropertyStatistics gives the shape of a property's values.
type PropertyStatistics struct {
	// Present is the share of the elements that have the property.
	Present float64
	// Distinct is the number of different values.
	Distinct float64
	// Quantiles are values at evenly spaced ranks, ascending. They are the
	// histogram, a common value fills several, and predicates are tried on them.
	Quantiles []value.Value
}

// Indexes is the trait of a Graph with property indexes.
type Indexes interface {
	// Indexes lists them. The result must not be changed.
	Indexes() []Index
	// IndexSize counts the entries of the named index.
	IndexSize(name string) int64
	// Lookup appends to into the handles of the elements whose leading keys are
	// the same as values, by value.Same.
	Lookup(ctx context.Context, name string, values []value.Value, into []uint32) ([]uint32, error)
	// Range iterates over part of an index, in value.Compare's order of its keys.
	Range(name string, r Range) Iterator[uint32]
}

// Index orders the elements of an owner that have the first of its keys.
type Index struct {
	// Name is not that of another index of the graph.
	Name  string
	Owner Owner
	// Keys is not empty. A later key that an element lacks is null in its entry.
	Keys []KeyID
	// Unique says that no two elements that have all the keys agree on them all.
	Unique bool
}

// Range is part of an index: the entries whose leading keys are Equal, and
// whose next key lies between Low and High, both included. A null bound is open.
type Range struct {
	Equal     []value.Value
	Low, High value.Value
	// Descending asks for the entries from last to first.
	Descending bool
}
