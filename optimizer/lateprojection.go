package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/logical"
)

// projectLate moves the items that a sort does not need to after the limit above it.
func (p *planner) projectLate(stages []*stage) []*stage {
	var out []*stage
	for _, s := range stages {
		out = append(out, s)
		if slice, ok := s.op.(*logical.Slice); !ok || slice.Limit == nil {
			continue
		}
		if late := p.takeUnneeded(out[:len(out)-1]); len(late) > 0 {
			p.fire(ruleLateProjection)
			moved := p.newStage(&logical.Project{Items: late}, logical.VarSet{})
			moved.conditions, s.conditions = s.conditions, nil
			out = append(out, moved)
		}
	}
	return out
}

// takeUnneeded removes, from the projections and sorts that end stages, the items that none of those stages needs.
func (p *planner) takeUnneeded(stages []*stage) []logical.Item {
	var late []logical.Item
	var needed logical.VarSet
	for _, s := range slices.Backward(stages) {
		needed = needed.With(p.freeVars(s.conditions...)...)
		if _, isSort := s.op.(*logical.Sort); isSort {
			needed = needed.With(p.reads(s)...)
			continue
		}
		project, ok := s.op.(*logical.Project)
		if !ok || s.volatile {
			break
		}
		var kept []logical.Item
		for _, item := range slices.Backward(project.Items) {
			if needed.Has(item.Var) {
				kept, needed = append(kept, item), needed.With(p.freeVars(item.Expr)...)
			} else {
				late = append(late, item)
			}
		}
		slices.Reverse(kept)
		s.op = &logical.Project{Items: kept}
		s.defines = needed.Among(s.defines)
	}
	slices.Reverse(late)
	return late
}
