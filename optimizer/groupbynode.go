package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/logical"
)

// inlineKeys has an Aggregate compute its keys itself, in place of the
// projection before it. It can then compute them once for each node.
func (p *planner) inlineKeys(stages []*stage) []*stage {
	for at := 1; at < len(stages); at++ {
		s, below := stages[at], stages[at-1]
		project, ok := below.op.(*logical.Project)
		if !ok || len(s.keys) == 0 || below.volatile || len(below.conditions) > 0 {
			continue
		}
		mentioned := logical.VarSet{}.With(p.freeVars(slices.Concat(logical.PartsOf(s.op).Exprs, logical.PartsOf(project).Exprs)...)...)
		computed := map[logical.Var]logical.Item{}
		for _, item := range project.Items {
			computed[item.Var] = item
		}
		for i, key := range s.keys {
			if item, ok := computed[key.Var]; ok && !mentioned.Has(key.Var) {
				s.keys[i] = item
			}
		}
	}
	return stages
}
