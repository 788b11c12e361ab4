package physical

import "github.com/plaitdb/plait/logical"

// SearchIndex walks a vector index for each row, and tests its condition on the elements that it comes upon.
// If the operator has candidates, it scores just those instead, unless they turn out to be too many.
type SearchIndex struct {
	Base
	Op *logical.SearchIndex
	// Invariant is set if every row has the same hits.
	Invariant bool
}

// Describe implements Step.
func (s *SearchIndex) Describe(vars logical.Vars) (string, string) {
	name, detail := s.Op.Describe(vars)
	if s.Op.Candidates != nil {
		return name, detail + " by an exact scan of the candidates"
	}
	return name, detail + " by a walk of the index"
}

// Flow implements Step.
func (s *SearchIndex) Flow() Flow { return Flow{RowWise: true, Bulk: KeepsBulk}.with(s.Op.Parts()) }
