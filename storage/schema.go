package storage

import "math"

// Handles for names. Each kind is numbered densely from 0, and a name keeps its
// number for as long as the Store is open, even if the write that made it is rolled back.
type (
	// LabelID is a node label.
	LabelID uint32
	// TypeID is an edge type.
	TypeID uint32
	// KeyID is a property name, on whichever labels and types it occurs.
	KeyID uint32
)

// AnyLabel stands for every node, labelled or not.
const AnyLabel LabelID = math.MaxUint32

// Schema translates between names and handles. It may know names that nothing uses.
type Schema interface {
	Label(name string) (LabelID, bool)
	Type(name string) (TypeID, bool)
	Key(name string) (KeyID, bool)
	// LabelNames, TypeNames and KeyNames list the names in the order of their handles.
	LabelNames() []string
	TypeNames() []string
	KeyNames() []string
}

// Owner is a label or an edge type: what an index, a constraint or a statistic is about.
type Owner struct {
	// Edges says which of Label and Type applies.
	Edges bool
	Label LabelID
	Type  TypeID
}
