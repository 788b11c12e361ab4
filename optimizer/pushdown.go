package optimizer

import (
	"cmp"
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// Each stage and condition is offered with all before it, so only so many are.
const (
	mostPushedStages     = 64
	mostPushedConditions = 256
)

// split is a place to cut a pipeline: the back end runs clauses, which mean what pushed does, and the engine runs rest.
type split struct {
	clauses []storage.Clause
	pushed  []*stage
	// arguments is how many of the translator's the clauses use.
	arguments int
	// rest begins with a Start, which has the conditions that were left over.
	rest []*stage
}

// splitter finds the splits that a back end accepts.
type splitter struct {
	translator
	backEnd storage.Pushdown
	current split
}

// pushDown hands the longest start of a pipeline that the back end accepts over
// to it. It returns the stages that are left, and the rows that they start from.
func (p *planner) pushDown(stages []*stage, start stream, last demand) ([]*stage, stream) {
	backEnd, able := p.data.graph.(storage.Pushdown)
	if _, fromUnit := start.step.(*physical.Unit); !able || !fromUnit || p.plan.Writes || !p.allows(rulePushdown) {
		return stages, start
	}
	s := splitter{translator: translator{planner: p}, backEnd: backEnd}
	for _, at := range slices.Backward(s.splits(stages, last)) {
		d := p.demands(at.rest, last)[0]
		d.live, d.top = d.live.With(p.freeVars(at.rest[0].conditions...)...), nil
		var bound logical.VarSet
		for _, pushed := range at.pushed {
			bound = bound.With(pushed.defines...)
		}
		outputs := bound.Among(d.live.List())
		query := &storage.Query{Clauses: at.clauses, Outputs: storageVars(outputs)}
		description, accepted := backEnd.Accepts(query)
		if !accepted {
			continue
		}
		out := p.planFallback(at.pushed, start, d)
		step := &physical.Pushdown{Query: query, Description: description, Arguments: s.arguments[:at.arguments], Outputs: outputs, Fallback: out.step}
		work := out.cost
		out.step, out.cost = start.step, start.cost
		p.fire(rulePushdown)
		return at.rest, p.then(out, step, out.rows, work)
	}
	return stages, start
}

// planFallback plans pushed stages as the engine would run them, which also gives their estimates.
func (p *planner) planFallback(pushed []*stage, start stream, d demand) stream {
	fired, notes := p.fired, p.notes
	start.step = &physical.Unit{Base: *start.step.Common()}
	out := p.planStages(pushed, start, d)
	p.fired, p.notes = fired, notes
	return out
}

// splits returns the places to cut after a pattern has been matched, from the first to the last.
func (s *splitter) splits(stages []*stage, last demand) (found []split) {
	matched := false
	for at, d := range s.demands(stages, last)[:min(len(stages), mostPushedStages)] {
		stage, before := stages[at], s.current
		clauses, ok := s.clauses(stage, d.live.With(s.freeVars(stage.conditions...)...))
		var left []*logical.Expr
		if ok = ok && s.offer(clauses); ok {
			left = s.push(*stage)
		}
		// A condition that is left over may be all that keeps a pattern's parts from being a cross product.
		if match := matchOf(stage); match != nil && (!ok || len(left) > 0 && len(components(match)) > 1) {
			if s.current = before; s.pushAnchors(stages[at:], match) || s.pushAnchors(stages[at:], &logical.Match{Nodes: match.Nodes}) {
				found = append(found, s.current)
			}
			return found
		}
		if matched = matched || matchOf(stage) != nil; ok && matched {
			s.current.rest = restOf(left, stages[at+1:]...)
			found = append(found, s.current)
		}
		if !ok || len(left) > 0 {
			break
		}
	}
	return found
}

func restOf(conditions []*logical.Expr, stages ...*stage) []*stage {
	return append([]*stage{{op: &logical.Start{}, conditions: conditions}}, stages...)
}

// offer adds clauses to the current split if the back end accepts them.
func (s *splitter) offer(clauses []storage.Clause) bool {
	longer := slices.Concat(s.current.clauses, clauses)
	_, accepted := s.backEnd.Accepts(&storage.Query{Clauses: longer})
	if accepted {
		s.current.clauses, s.current.arguments = longer, len(s.arguments)
	}
	return accepted
}

// push adds a stage whose operator was accepted, with the conditions that are too, and returns the others.
func (s *splitter) push(pushed stage) (left []*logical.Expr) {
	conditions := pushed.conditions
	pushed.conditions = nil
	for i, condition := range conditions {
		s.arguments = s.arguments[:s.current.arguments]
		if filter, ok := s.filters(condition); ok && i < mostPushedConditions && s.offer(filter) {
			pushed.conditions = append(pushed.conditions, condition)
		} else {
			left = append(left, condition)
		}
	}
	s.current.pushed = append(slices.Clip(s.current.pushed), &pushed)
	return left
}

// anchorRows is how few rows a second part of a pattern must have, to be paired with the first by the back end.
const anchorRows = 2

// pushAnchors is for a pattern that cannot be pushed whole. Of some of it, it pushes the
// parts that its conditions narrow most, and leaves the engine to match the rest from there.
func (s *splitter) pushAnchors(stages []*stage, some *logical.Match) bool {
	whole := *stages[0]
	if whole.volatile || len(matchOf(&whole).Nodes) > mostPieceNodes {
		return false
	}
	var bound logical.VarSet
	for _, pushed := range s.current.pushed {
		bound = bound.With(pushed.defines...)
	}
	parts := s.narrowedParts(some, whole.conditions, bound)
	taken := 0
	for _, part := range parts {
		before := s.current
		if taken > 0 && part.rows > anchorRows || !s.offer([]storage.Clause{patternOf(matchOf(&part.stage))}) {
			break
		}
		left := s.push(part.stage)
		if len(left) == len(part.conditions) {
			s.current = before
			continue
		}
		taken++
		whole.conditions = slices.DeleteFunc(slices.Clone(whole.conditions), func(e *logical.Expr) bool {
			return slices.Contains(part.conditions, e) && !slices.Contains(left, e)
		})
		whole.defines = slices.DeleteFunc(slices.Clone(whole.defines), part.isDefined)
	}
	s.current.rest = append(restOf(nil, &whole), stages[1:]...)
	return taken > 0
}

// narrowedPart is a connected part of a pattern, with the conditions that need no other part.
type narrowedPart struct {
	stage
	// rows estimates the candidates for its most selective node.
	rows float64
}

// narrowedParts returns the parts of a pattern that have conditions, those with the fewest rows first.
func (s *splitter) narrowedParts(whole *logical.Match, conditions []*logical.Expr, bound logical.VarSet) (parts []narrowedPart) {
	for _, match := range components(whole) {
		part := narrowedPart{stage: *s.newStage(match, bound)}
		known := bound.With(part.defines...)
		part.conditions = slices.DeleteFunc(slices.Clone(conditions), func(e *logical.Expr) bool { return !known.HasAll(s.freeVars(e)) })
		if len(part.conditions) == 0 {
			continue
		}
		pat := s.newPattern(match, part.conditions, stream{bound: bound})
		part.rows = slices.Min(mapped(pat.nodes, func(v logical.Var) float64 { return s.candidatesFor(v, pat) }))
		parts = append(parts, part)
	}
	slices.SortStableFunc(parts, func(a, b narrowedPart) int { return cmp.Compare(a.rows, b.rows) })
	return parts
}

// components returns the parts of a pattern that its plain edges connect.
func components(match *logical.Match) (parts []*logical.Match) {
	ties := mapped(match.Edges, func(e logical.EdgePattern) []logical.Var { return []logical.Var{e.Left, e.Right, e.Var} })
	var seen logical.VarSet
	for _, first := range match.Nodes {
		if seen.Has(first.Var) {
			continue
		}
		vars := tiedTo(first.Var, ties)
		seen = seen.With(vars.List()...)
		parts = append(parts, &logical.Match{
			Nodes:    slices.DeleteFunc(slices.Clone(match.Nodes), func(n logical.NodePattern) bool { return !vars.Has(n.Var) }),
			Edges:    slices.DeleteFunc(slices.Clone(match.Edges), func(e logical.EdgePattern) bool { return !vars.Has(e.Var) }),
			Disjoint: slices.DeleteFunc(mapped(match.Disjoint, vars.Among), func(group []logical.Var) bool { return len(group) < 2 }),
		})
	}
	return parts
}
