package physical

import "github.com/plaitdb/plait/logical"

// SearchIndex walks a vector index for each row, and tests its condition on the elements that it comes upon.
type SearchIndex struct {
	Base
	Op *logical.SearchIndex
	// Invariant is set if every row has the same hits.
	Invariant bool
}

// Describe implements Step.
func (s *SearchIndex) Describe(vars logical.Vars) (string, string) { return s.Op.Describe(vars) }

// Flow implements Step.
func (s *SearchIndex) Flow() Flow { return Flow{RowWise: true, Bulk: KeepsBulk}.with(s.Op.Parts()) }
