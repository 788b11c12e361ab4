package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/logical"
)

// mergeMatches makes one pattern of consecutive ones, so that the way a query
// is cut into clauses does not decide its join order. A projection between
// them moves after both, unless the second needs it.
func (p *planner) mergeMatches(stages []*stage) []*stage {
	merged := stages[:0]
	// owned has the stages whose Match is a copy, which may grow in place.
	owned := map[*stage]bool{}
	for _, s := range stages {
		at := p.mergeTarget(merged, s)
		if at < 0 {
			merged = append(merged, s)
			continue
		}
		p.fire(ruleMergeMatches)
		target := merged[at]
		lower, upper := matchOf(target), matchOf(s)
		if !owned[target] {
			lower = &logical.Match{Nodes: slices.Clone(lower.Nodes), Edges: slices.Clone(lower.Edges), Paths: slices.Clone(lower.Paths), Disjoint: slices.Clone(lower.Disjoint)}
			target.op, owned[target] = lower, true
		}
		lower.Nodes, lower.Edges = append(lower.Nodes, upper.Nodes...), append(lower.Edges, upper.Edges...)
		lower.Paths, lower.Disjoint = append(lower.Paths, upper.Paths...), append(lower.Disjoint, upper.Disjoint...)
		target.defines = logical.Unique(append(target.defines, s.defines...))
		p.spreadConditions(merged[at:], s.conditions)
	}
	return merged
}

func matchOf(s *stage) *logical.Match {
	match, _ := s.op.(*logical.Match)
	return match
}

// mergeTarget returns the position of the Match that s can join, or -1.
func (p *planner) mergeTarget(stages []*stage, s *stage) int {
	upper := matchOf(s)
	if upper == nil || s.volatile {
		return -1
	}
	p.poll()
	equalities := slices.DeleteFunc(slices.Clone(s.conditions), func(e *logical.Expr) bool { return e.Op != logical.Equal && e.Op != logical.In })
	reads, tested := p.reads(s), p.freeVars(equalities...)
	for at := len(stages) - 1; at > 0 && !stages[at].volatile; at-- {
		switch lower := stages[at].op.(type) {
		case *logical.Project:
			// An equality that had to wait for the projection could be the key of no join or seek.
			if slices.ContainsFunc(reads, stages[at].isDefined) || slices.ContainsFunc(tested, stages[at].isDefined) {
				return -1
			}
		case *logical.Match:
			// Edges of one pattern have different variables, and only a pattern's own nodes can be shared.
			isTaken := func(v logical.Var) bool {
				return slices.ContainsFunc(lower.Edges, func(e logical.EdgePattern) bool { return e.Var == v }) ||
					stages[at].isDefined(v) && !slices.ContainsFunc(lower.Nodes, func(n logical.NodePattern) bool { return n.Var == v })
			}
			if slices.ContainsFunc(reads, isTaken) {
				return -1
			}
			return at
		default:
			return -1
		}
	}
	return -1
}

// spreadConditions gives each condition to the last of stages that binds one of its variables, or else to the first.
func (p *planner) spreadConditions(stages []*stage, conditions []*logical.Expr) {
	for _, condition := range conditions {
		at, free := len(stages)-1, p.freeVars(condition)
		for at > 0 && !slices.ContainsFunc(free, stages[at].isDefined) {
			at--
		}
		stages[at].conditions = append(stages[at].conditions, condition)
	}
}
