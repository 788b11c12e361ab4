package storage

import (
	"math"

	"github.com/plaitdb/plait/value"
)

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
	// Label, Type and Key return a name's handle, and whether it has one.
	Label(name string) (LabelID, bool)
	Type(name string) (TypeID, bool)
	Key(name string) (KeyID, bool)
	// LabelNames, TypeNames and KeyNames list the names in the order of their handles. The results must not be changed.
	LabelNames() []string
	TypeNames() []string
	KeyNames() []string
}

// NewSchema returns the schema in which a name's handle is its position. No
// list may have a name twice, or change afterwards.
func NewSchema(labels, types, keys []string) Schema {
	return &fixedSchema{numbered[LabelID](labels), numbered[TypeID](types), numbered[KeyID](keys)}
}

type numbering[T ~uint32] struct {
	names   []string
	handles map[string]T
}

func numbered[T ~uint32](names []string) numbering[T] {
	handles := make(map[string]T, len(names))
	for i, name := range names {
		handles[name] = T(i)
	}
	return numbering[T]{names, handles}
}

func (n numbering[T]) find(name string) (T, bool) {
	handle, found := n.handles[name]
	return handle, found
}

type fixedSchema struct {
	labels numbering[LabelID]
	types  numbering[TypeID]
	keys   numbering[KeyID]
}

func (s *fixedSchema) Label(name string) (LabelID, bool) { return s.labels.find(name) }
func (s *fixedSchema) Type(name string) (TypeID, bool)   { return s.types.find(name) }
func (s *fixedSchema) Key(name string) (KeyID, bool)     { return s.keys.find(name) }
func (s *fixedSchema) LabelNames() []string              { return s.labels.names }
func (s *fixedSchema) TypeNames() []string               { return s.types.names }
func (s *fixedSchema) KeyNames() []string                { return s.keys.names }

// Owner is a label or an edge type: what an index, a constraint or a statistic is about.
type Owner struct {
	// Edges says which of Label and Type applies.
	Edges bool
	Label LabelID
	Type  TypeID
}

// Property is a property as it is bound to one label or edge type.
type Property struct {
	Owner Owner
	Key   KeyID
	// Kinds has the kinds that its values may have, beside null.
	Kinds []value.Kind
	// Identifies is set if elements are usually looked up by it, as by a table's key.
	Identifies bool
}

// DeclaredProperties is the trait of a Graph whose labels and edge types have
// fixed properties. An element has a property only if each of its labels, or its type, declares it.
type DeclaredProperties interface {
	// Properties finds those with one name, across labels and types. The result must not be changed.
	Properties(key KeyID) []Property
}
