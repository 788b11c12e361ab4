package logical

import "github.com/plaitdb/plait/internal/base/status"

// SearchIndex joins each row with the Limit elements of a vector index that are most similar to Query, of those
// for which Condition is true. The best comes first. If Query is null there are none.
type SearchIndex struct {
	From
	Index      string
	Var, Score Var
	// Condition may be nil, and may mention Var. Limit mentions no variable.
	Query, Condition, Limit *Expr
	Pos                     status.Position

	// The optimizer may add Candidates, which lists the indexed elements that meet Condition, or more than MostCandidates of them.
	Candidates     *Expr
	MostCandidates int
}

// Parts implements Extension.
func (s *SearchIndex) Parts() Parts {
	return Parts{Defines: []Var{s.Var, s.Score}, Exprs: []*Expr{s.Query, s.Condition, s.Limit, s.Candidates}}
}

// Describe implements Extension.
func (s *SearchIndex) Describe(vars Vars) (name, detail string) {
	detail = vars.Name(s.Var) + " IN " + s.Index + " FOR " + vars.Format(s.Query)
	if s.Condition != nil {
		detail += " WHERE " + vars.Format(s.Condition)
	}
	return "SearchIndex", detail + " LIMIT " + vars.Format(s.Limit)
}
