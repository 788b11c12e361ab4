package rewrite

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer/facts"
)

// dropRequiredTests removes each IS NOT NULL of a property that the graph's type requires.
// A statement may break the type on its way to meeting it, so one that writes is left alone.
func (r *Rewriter) dropRequiredTests(stages []*Stage) []*Stage {
	type element struct {
		isEdge bool
		labels *logical.Labels
	}
	matched := map[logical.Var]element{}
	for _, s := range stages {
		if r.Query.Plan.Writes || s.Match() == nil {
			continue
		}
		for _, n := range s.Match().Nodes {
			matched[n.Var] = element{false, logical.AllLabels(matched[n.Var].labels, n.Labels)}
		}
		for _, e := range s.Match().Edges {
			matched[e.Var] = element{true, e.Types}
		}
		var kept []*logical.Expr
		for _, condition := range s.Conditions {
			if condition.Op == logical.Not && condition.Args[0].Op == logical.IsNull {
				v, key, _ := condition.Args[0].Args[0].AsProperty()
				e, isMatched := matched[v]
				if fact := facts.Required(e.isEdge, e.labels, key); isMatched && r.Data.Holds(fact) {
					r.changed(fact)
					continue
				}
			}
			kept = append(kept, condition)
		}
		s.Conditions = kept
	}
	return stages
}
