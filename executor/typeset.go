package executor

import (
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// typeSet is the edge types for which a label expression holds.
type typeSet struct {
	w       *worker
	labels  *logical.Labels
	version uint64
	// known is how many types the schema had when types was made.
	known int
	types []storage.TypeID
}

func (b builder) typeSet(labels *logical.Labels) typeSet {
	return typeSet{w: b.w, labels: labels, known: -1}
}

func (s *typeSet) list() []storage.TypeID {
	if s.version != s.w.version {
		s.version = s.w.version
		if schema := s.w.Graph.Schema(); len(schema.TypeNames()) != s.known {
			s.known, s.types = len(schema.TypeNames()), s.labels.EdgeTypes(schema)
		}
	}
	return s.types
}

func (s *typeSet) has(edgeType storage.TypeID) bool {
	_, found := slices.BinarySearch(s.list(), edgeType)
	return found
}
