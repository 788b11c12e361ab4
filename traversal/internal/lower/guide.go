package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/logical"
)

// A loop's logical.Guide is made from its own steps, without the filters that look at more than the current object.

var (
	// plainSteps depend only on the current object, unless their arguments name a label.
	plainSteps = collect.WordSet(`out in both outE inE bothE outV inV bothV otherV identity values id label
		has hasLabel hasId hasNot is where filter and or not`)
	// filters leave the current object as it is, or drop it.
	filters = collect.WordSet("has hasLabel hasId hasNot is where filter and or not simplePath cyclicPath")
)

func (s *step) isPlain() bool {
	return !anyStep([]*step{s}, (*step).children, func(s *step) bool { return !plainSteps[s.name] || len(s.keysRead()) > 0 })
}

// relaxed returns plain steps that reach all that some of steps do, and perhaps more. It reports whether they stand for all of steps.
func relaxed(steps []*step) (plain []*step, isWhole bool) {
	for _, s := range steps {
		switch {
		case s.isPlain():
			plain = append(plain, s.made(s.name, s.args...))
		case s.name == "and" || s.name == "or":
			either := s.made(s.name)
			for _, child := range s.children() {
				start, _ := relaxed(child)
				either.args = append(either.args, traversalArg(start))
			}
			plain = append(plain, either)
		case !filters[s.name] && (s.name != "sack" || len(s.args) == 0):
			return linked(plain), false
		}
	}
	return linked(plain), true
}

// guide returns the Guide of a loop, or nil if it can have none. t is at the start of a round.
func (t *traverser) guide(l loop) *logical.Guide {
	body, isWhole := relaxed(l.body)
	if t.at.t != nodeType || !isWhole {
		return nil
	}
	mayPass := func(steps []*step) *expr {
		start, _ := relaxed(steps)
		return t.yields(t.childAt(t.at, start))
	}
	var exits []*expr
	for _, mod := range l.mods {
		if len(mod.args) == 1 && mod.args[0].isTraversal() {
			exits = append(exits, mayPass(mod.args[0].steps))
		} else {
			exits = append(exits, boolean(true))
		}
	}
	var after []*step
	for s := l.next; s != nil && filters[s.name] && s.isPlain(); s = s.next {
		after = append(after, s)
	}
	if slices.ContainsFunc(exits, func(e *expr) bool { return isConstant(e, true) }) {
		exits = []*expr{boolean(true)}
	}
	goal, next := allOf(anyOf(exits...), mayPass(after)), t.childAt(t.at, body)
	if goal.Op == logical.Constant || next.at.t != nodeType {
		return nil
	}
	reached := next.variable(next.at)
	return &logical.Guide{Next: &expr{Op: logical.AllValues, Subquery: next.op, Var: reached}, Goal: goal}
}
