package lower

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
)

// The patterns of a match() are put in an order in which each starts from a variable that is bound, and are
// then lowered one after another as plain steps. The optimizer joins their moves into one pattern, and orders it by cost.

// asPattern rewrites an argument of match(). The result is one of these:
//
//   - a variableStep, further steps, and perhaps a bindStep
//   - a where(), which only filters
//   - a conjunctionStep or a union(), of patterns
func asPattern(match *step, steps []*step) []*step {
	match.need(len(steps) > 0)
	switch first := steps[0]; {
	case len(steps) == 1 && (first.name == "and" || first.name == "or"):
		joined := first.made(map[string]string{"and": conjunctionStep, "or": "union"}[first.name])
		for _, child := range first.traversals() {
			joined.args = append(joined.args, traversalArg(asPattern(match, child)))
		}
		return []*step{joined}
	case len(steps) == 1 && first.name == "not":
		return []*step{first.made("where", traversalArg(withVariables(steps)))}
	case len(steps) == 1 && first.name == "where":
		return steps
	case first.name != startStep || len(first.labels) != 1:
		abort.At(first.pos, status.InvalidSyntax, "all match()-traversals must have a start label, and only one: begin with as()")
	}
	start, rest := steps[0].made(variableStep, stringArg(steps[0].labels[0])), steps[1:]
	var end []*step
	if last := lastOf(rest); last != nil && len(last.labels) > 0 {
		if len(last.labels) > 1 {
			abort.At(last.pos, status.InvalidSyntax, "the end step of a match()-traversal can only have one label")
		}
		end, last.labels = []*step{last.made(bindStep, stringArg(last.labels[0]))}, nil
	}
	if needsWhole(rest) {
		rest = []*step{start.made("flatMap", traversalArg(rest))}
	}
	return linked(slices.Concat([]*step{start}, rest, end))
}

// variablesOf lists the labels at the starts and at the ends of some patterns, in their order.
func variablesOf(patterns [][]*step) (starts, ends []string) {
	for _, pattern := range patterns {
		switch first := pattern[0]; first.name {
		case variableStep:
			starts = append(starts, first.args[0].Value.Str())
			if last := lastOf(pattern); last.name == bindStep {
				ends = append(ends, last.args[0].Value.Str())
			}
		case "where":
			anyStep(pattern, (*step).children, func(s *step) bool {
				if s.name == fromLabelStep || s == first && len(s.args) == 2 {
					starts = append(starts, s.args[0].Value.Str())
				}
				return false
			})
		default:
			innerStarts, innerEnds := variablesOf(first.children())
			starts, ends = append(starts, innerStarts...), append(ends, innerEnds...)
		}
	}
	return starts, ends
}

// solver orders patterns.
type solver struct {
	*lowerer
	bound map[string]bool
}

// solver starts from the labels that some rows have.
func (t *traverser) solver() solver {
	bound := map[string]bool{}
	for name := range t.labels {
		bound[name] = true
	}
	return solver{t.lowerer, bound}
}

// order returns the patterns in an order in which they can run, and whether there is one. Their variables are then bound.
func (v solver) order(patterns [][]*step) (ordered [][]*step, ok bool) {
	for left := slices.Clone(patterns); len(left) > 0; {
		v.enter(v.step)
		_, toBind := variablesOf(left)
		at := slices.IndexFunc(left, func(pattern []*step) bool { return !v.waits(pattern, toBind) && v.canStart(pattern) })
		if at < 0 {
			at = slices.IndexFunc(left, v.canStart)
		}
		if at < 0 {
			return nil, false
		}
		_, ends := variablesOf(left[at : at+1])
		for _, name := range ends {
			v.bound[name] = true
		}
		ordered = append(ordered, left[at])
		left = slices.Delete(left, at, at+1)
	}
	return ordered, true
}

// waits reports whether a pattern reads a variable that another has yet to bind.
func (v solver) waits(pattern []*step, toBind []string) bool {
	_, own := variablesOf([][]*step{pattern})
	isAwaited := func(name string) bool {
		return !v.bound[name] && slices.Contains(toBind, name) && !slices.Contains(own, name)
	}
	return anyStep(pattern, (*step).children, func(s *step) bool { return slices.ContainsFunc(s.keysRead(), isAwaited) })
}

func (v solver) canStart(pattern []*step) bool {
	switch first := pattern[0]; first.name {
	case conjunctionStep:
		_, ok := solver{v.lowerer, maps.Clone(v.bound)}.order(first.children())
		return ok
	case "union":
		return !slices.ContainsFunc(first.children(), func(branch []*step) bool { return !v.canStart(branch) })
	}
	starts, _ := variablesOf([][]*step{pattern})
	return !slices.ContainsFunc(starts, func(name string) bool { return !v.bound[name] })
}

func (t *traverser) matchPatterns(s *step) {
	patterns := s.traversals()
	s.need(len(patterns) > 0)
	starts, ends := variablesOf(patterns)
	isSure := func(name string) bool {
		b, isBound := t.labels[name]
		return isBound && !b.optional
	}
	if !slices.ContainsFunc(starts, isSure) {
		t.bindStart(patterns, starts)
	}
	t.conjunction(s)
	var keys []string
	var results []maybe
	for _, name := range slices.Concat(starts, ends) {
		if b, isBound := t.labels[name]; isBound && !slices.Contains(keys, name) {
			keys, results = append(keys, name), append(results, maybe{object: b.last, sure: !b.optional})
		}
	}
	t.advance(t.mapOfResults(keys, results))
}

// bindStart gives the current object the first variable from which all the patterns can be reached.
func (t *traverser) bindStart(patterns [][]*step, starts []string) {
	for _, name := range starts {
		v := t.solver()
		v.bound[name] = true
		if _, ok := v.order(patterns); !ok {
			continue
		}
		if found := t.labelled(name, "last"); len(found) > 0 {
			t.at = t.bind(typed(cases(found[0].present, found[0].expr, t.at.expr), found[0].t|t.at.t))
		}
		t.mark(name)
		return
	}
}

func (t *traverser) conjunction(s *step) {
	ordered, ok := t.solver().order(s.children())
	if !ok {
		t.fail(status.InvalidArgument, "the provided match pattern is unsolvable: no variable leads to the starts of all its traversals")
	}
	for _, pattern := range ordered {
		t.run(pattern)
	}
}

// fromVariable moves to a variable, which adds nothing to the path if the traverser is there already.
func (t *traverser) fromVariable(s *step) {
	found, present := firstFound(t.labelled(s.args[0].Value.Str(), "last"))
	if t.filter(present); !sameVariable(found.expr, t.at.expr) {
		t.advance(found)
	}
}

// bindVariable gives the current object a label, and keeps only the rows in which that label had no other object.
func (t *traverser) bindVariable(s *step) {
	name := s.args[0].Value.Str()
	for _, found := range t.labelled(name, "last") {
		isSame := predicates{traverser: t, subject: t.at}.compare("eq", found.object)
		if found.present == nil {
			t.filter(isSame)
			return
		}
		t.filter(anyOf(logical.NewExpr(logical.Not, found.present), isSame))
	}
	t.mark(name)
}
