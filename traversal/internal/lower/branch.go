package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
)

// needsWhole reports whether one of some traversals must meet all its traversers together.
func needsWhole(branches ...[]*step) bool {
	return slices.ContainsFunc(branches, func(steps []*step) bool { return anyStep(steps, (*step).globalChildren, (*step).isBarrier) })
}

func (s *step) isWrite() bool {
	return slices.Contains([]string{"addV", "addE", "mergeV", "mergeE", "property", "drop"}, s.name)
}

// oneByOne lowers a step for each traverser by itself if it writes, so that each sees what those before it did.
func (t *traverser) oneByOne(s *step, lower func(*traverser)) {
	if !t.begun || needsWhole(s.globalChildren()...) || !anyStep([]*step{s}, (*step).children, (*step).isWrite) {
		lower(t)
		return
	}
	c := t.childBy(lower)
	t.join(c)
	t.become(c.traverser)
}

// alignBranches returns the branches that some traversers have become, and the columns that they fill. t becomes the traverser in those.
func (t *traverser) alignBranches(s *step, ends []*traverser) (branches []logical.Branch, columns []logical.Var) {
	y := t.layoutAfter(s, ends...)
	for _, end := range ends {
		if !end.begun {
			end.filter(boolean(false))
		}
		own := end.bindAll(y, end.pack(y))
		branches = append(branches, logical.Branch{Op: end.op, Columns: own})
	}
	columns = t.declareAll(y)
	t.unpack(y, columns)
	return branches, columns
}

// fork sends each traverser down all of branches, or down the one that choice numbers.
func (t *traverser) fork(s *step, choice logical.Var, branches [][]*step) {
	var ends []*traverser
	for _, steps := range branches {
		end := t.branch(&logical.Incoming{})
		end.run(steps)
		ends = append(ends, end)
	}
	op := &logical.Fork{From: t.from(), Choice: choice, Whole: needsWhole(branches...)}
	op.Branches, op.Columns = t.alignBranches(s, ends)
	t.op = op
}

func (t *traverser) union(s *step) {
	if len(s.args) == 0 {
		t.filter(boolean(false))
		t.advance(typed(null(), 0))
		return
	}
	t.oneByOne(s, func(t *traverser) { t.fork(s, 0, s.traversals()) })
}

func (t *traverser) choose(s *step) {
	s.need(len(s.args) > 0 && len(s.args) <= 3 && (len(s.args) == 1) == (len(s.mods) > 0))
	t.oneByOne(s, func(t *traverser) {
		if len(s.mods) > 0 {
			t.chooseOption(s)
			return
		}
		branches := make([][]*step, 2)
		for i, a := range s.args[1:] {
			s.need(a.isTraversal())
			branches[i] = a.steps
		}
		t.fork(s, t.variable(typed(cases(t.holds(s, s.args[0], false), integer(0), integer(1)), intType)), branches)
	})
}

// chooseOption takes the first option that matches. A traverser for which there is none goes on as it is.
func (t *traverser) chooseOption(s *step) {
	key := t.hold(t.first(t.child(s.byFirst())))
	// The first two branches are for the tokens.
	branches, picks := make([][]*step, 2), []string{"unproductive", "none"}
	var pairs []*expr
	if !key.sure {
		pairs = []*expr{negated(key.present()), integer(0)}
	}
	for _, option := range s.mods {
		option.need(len(option.args) == 2 && option.args[1].isTraversal())
		switch pick, steps := option.args[0], option.args[1].steps; {
		case pick.isTraversal():
			abort.At(option.pos, status.InvalidArgument, "a traversal is not allowed as a Pick token for choose().option()")
		case pick.Kind != gremlin.Token:
			pairs = append(pairs, t.test(option, pick, key.value()), integer(int64(len(branches))))
			branches = append(branches, steps)
		default:
			option.need(pick.isToken("unproductive", "none"))
			if at := slices.Index(picks, pick.Name); at >= 0 {
				branches[at], picks[at] = steps, ""
			}
		}
	}
	t.fork(s, t.variable(typed(cases(append(pairs, integer(1))...), intType)), branches)
}

// branchOut sends each traverser down every option that matches, those for any, and those for none if no other does.
func (t *traverser) branchOut(s *step) {
	s.need(len(s.args) == 1 && len(s.mods) > 0)
	for _, option := range s.mods {
		option.need(len(option.args) == 2 && option.args[1].isTraversal())
	}
	t.oneByOne(s, func(t *traverser) {
		key := t.hold(t.first(t.child(s.byFirst())))
		conditions := make([]*expr, len(s.mods))
		for i, option := range s.mods {
			if pick := option.args[0]; !pick.isToken("any", "none") {
				conditions[i] = t.bind(typed(t.picks(option, key), boolType|nullType)).expr
			}
		}
		isUnmatched := negated(anyOf(conditions...))
		var choices []*expr
		for i, option := range s.mods {
			if option.args[0].isToken("none") {
				conditions[i] = isUnmatched
			}
			choices = append(choices, whenTrue(allOf(conditions[i]), integer(int64(i))))
		}
		choice := t.unwind(object{expr: list(choices...), t: listType, items: intType | nullType})
		t.filter(notNull(choice.expr))
		t.fork(s, choice.Var, s.globalChildren())
	})
}

// picks is the condition that an option of branch() matches a key.
func (t *traverser) picks(option *step, key maybe) *expr {
	switch pick := option.args[0]; {
	case pick.isToken("unproductive"):
		return negated(allOf(key.present()))
	case pick.isTraversal():
		return whenTrue(allOf(key.present()), t.yields(t.reading(t.childAt(key.value(), pick.steps))))
	default:
		return whenTrue(allOf(key.present()), t.test(option, pick, key.value()))
	}
}

func (t *traverser) inject(s *step) {
	s.need(len(s.args) == 1 && s.args[0].isValue())
	injected := given(s.args[0].Arg)
	if !t.begun {
		t.restart(t.unwind(injected))
		return
	}
	// The injected objects come first. Where it can, the union then pulls the other traversers lazily.
	op := &logical.Combine{Kind: logical.Union}
	first, rest := t.branch(&logical.Start{}), t.branch(t.op)
	if t.fed {
		op.From = t.from()
		first, rest = t.branch(&logical.Incoming{}), t.branch(&logical.Incoming{})
		first.gather(&aggregation{})
	}
	first.restart(first.unwind(injected))
	ends := []*traverser{first, rest}
	if _, startsChild := t.op.(*logical.Start); startsChild {
		// In TinkerPop, the traverser that a child is given waits at its first step already.
		slices.Reverse(ends)
	}
	op.Branches, op.Columns = t.alignBranches(s, ends)
	t.op = op
}

func (t *traverser) coalesce(s *step) {
	var children []child
	var result slot
	isPlain := true
	for _, steps := range s.traversals() {
		c := t.child(steps)
		_, ok := c.plainOps()
		children, isPlain = append(children, c), isPlain && ok && !c.at.canBe(nullType)
		result.widen(c.at)
	}
	if isPlain {
		found := logical.NewExpr(logical.Coalesce)
		isSure := false
		for _, c := range children {
			m := t.first(c)
			found.Args, isSure = append(found.Args, m.expr), isSure || m.sure
		}
		found.Args = append(found.Args, null())
		t.advance(t.keep(maybe{object: object{expr: found, t: result.t, items: result.items}, sure: isSure}))
		return
	}
	t.advance(t.otherwise(children))
}

// otherwise yields the results of the first of children that has any.
func (t *traverser) otherwise(children []child) object {
	var result slot
	for _, c := range children {
		result.widen(c.at)
	}
	found := t.declare(result.t)
	op := &logical.Combine{Kind: logical.Otherwise, Columns: []logical.Var{found.Var}}
	for _, c := range children {
		column := c.variable(c.at)
		op.Branches = append(op.Branches, logical.Branch{Op: c.op, Columns: []logical.Var{column}})
	}
	t.op, found.items = &logical.Apply{From: t.from(), Kind: logical.ApplyEach, Subquery: op}, result.items
	return found
}

func (t *traverser) optional(s *step) {
	c := t.child(s.only())
	y := t.layoutAfter(s, t, c.traverser)
	own, inner := t.pack(y), c.bindAll(y, c.pack(y))
	matched := c.bind(typed(boolean(true), boolType|nullType))
	t.op = &logical.Apply{From: t.from(), Kind: logical.ApplyOptional, Subquery: c.op}
	for i, v := range inner {
		if !sameVariable(own[i], logical.NewRef(v)) {
			own[i] = cases(matched.expr, logical.NewRef(v), own[i])
		}
	}
	t.unpack(y, t.bindAll(y, own))
}

func (t *traverser) locally(s *step) {
	if steps := s.only(); len(steps) == 1 && steps[0].effectName() != "" && len(steps[0].labels) == 0 {
		t.record(steps[0], false)
	} else {
		t.runLocally(steps)
	}
}

// runLocally runs steps for each traverser by itself.
func (t *traverser) runLocally(steps []*step) {
	c := t.child(steps)
	t.join(c)
	t.become(c.traverser)
}
