package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// child is a traversal that has been lowered to run for each traverser by itself.
type child struct {
	*traverser
	writes bool
}

// child lowers steps that start from the current traverser.
func (t *traverser) child(steps []*step) child {
	return t.childBy(func(c *traverser) { c.run(steps) })
}

func (t *traverser) childBy(lower func(*traverser)) child {
	c, writes := t.branch(&logical.Start{}), t.writes
	lower(c)
	return child{c, t.writes > writes}
}

// childAt lowers steps that start from an object, with no labels or path behind it.
func (t *traverser) childAt(o object, steps []*step) child {
	return t.childBy(func(c *traverser) {
		c.restart(o)
		c.run(steps)
	})
}

// plainOps returns the child's operators, if they only compute and test.
func (c child) plainOps() ([]logical.Op, bool) {
	ops := logical.Pipeline(c.op)
	if _, isWhole := ops[0].(*logical.Start); !isWhole {
		return nil, false
	}
	return ops[1:], !slices.ContainsFunc(ops[1:], func(op logical.Op) bool {
		_, isFilter := op.(*logical.Filter)
		_, isProject := op.(*logical.Project)
		return !isFilter && !isProject
	})
}

// splice takes over the operators of a child that yields at most one row, and reports whether it could.
func (t *traverser) splice(c child) bool {
	ops, ok := c.plainOps()
	if !ok {
		return false
	}
	for _, op := range ops {
		switch op := op.(type) {
		case *logical.Filter:
			op.Input = t.op
		case *logical.Project:
			op.Input = t.op
		}
		t.op = op
	}
	return true
}

// join yields the rows of a child.
func (t *traverser) join(c child) {
	if !t.splice(c) {
		t.op = &logical.Apply{From: t.from(), Kind: logical.ApplyEach, Subquery: c.op}
	}
}

// mostInlined bounds how deep an expression that stands for a child may be.
const mostInlined = 32

// inline returns the expression that computes result after a child's operators. guard puts one of its conditions before the rest.
func (c child) inline(result *expr, guard func(condition, rest *expr) *expr) (*expr, bool) {
	ops, ok := c.plainOps()
	if !ok || len(ops) > mostInlined {
		return nil, false
	}
	for _, op := range slices.Backward(ops) {
		switch op := op.(type) {
		case *logical.Filter:
			result = guard(op.Condition, result)
		case *logical.Project:
			result = let(op.Items[0], result)
		}
	}
	return result, true
}

// let binds a variable for an expression. A property goes in its place, where an index can serve it.
func let(definition logical.Item, body *expr) *expr {
	e := definition.Expr
	isCheap := e.Op == logical.Constant || e.Op == logical.Parameter || e.Op == logical.Property && e.Args[0].Op == logical.Ref
	if isItself := body.Op == logical.Ref && body.Var == definition.Var; isItself || isCheap && !body.Has(func(part *expr) bool { return part.Subquery != nil }) {
		return substitute(body, definition)
	}
	return &expr{Op: logical.Let, Var: definition.Var, Args: []*expr{e, body}}
}

func substitute(e *expr, definition logical.Item) *expr {
	if e.Op == logical.Ref && e.Var == definition.Var {
		return definition.Expr
	}
	changed := *e
	changed.Args = collect.Map(e.Args, func(operand *expr) *expr { return substitute(operand, definition) })
	return &changed
}

// maybe is the first result of a child, or null if it has none.
type maybe struct {
	// object has the type of the result.
	object
	// sure says that there always is one; boxed, that it comes as a list of itself, since it may be null.
	sure, boxed bool
}

func surely(o object) maybe { return maybe{object: o, sure: true} }

// present is the condition that there is a result, or nil if there always is.
func (m maybe) present() *expr {
	if m.sure {
		return nil
	}
	return notNull(m.expr)
}

// value is the result, or null.
func (m maybe) value() object {
	if m.boxed {
		m.expr = item(m.expr, 0)
	}
	return m.object
}

// hold returns m as a variable.
func (t *traverser) hold(m maybe) maybe {
	held := m.object
	if m.boxed {
		held.t = listType
	}
	if !m.sure {
		held.t |= nullType
	}
	m.expr = t.bind(held).expr
	return m
}

// keep drops the rows that have no result, and returns it.
func (t *traverser) keep(m maybe) object {
	m = t.hold(m)
	t.filter(m.present())
	return m.value()
}

// first returns a child's first result. It adds an operator only if the child writes.
func (t *traverser) first(c child) maybe {
	ops, isPlain := c.plainOps()
	if isPlain && len(ops) == 0 {
		return surely(c.at)
	}
	m := maybe{object: object{expr: c.at.expr, t: c.at.t, items: c.at.items}}
	m.sure = isPlain && !slices.ContainsFunc(ops, func(op logical.Op) bool { return len(logical.PartsOf(op).Defines) == 0 })
	result := c.at
	if m.boxed = !m.sure && m.canBe(nullType); m.boxed {
		result = typed(list(result.expr), listType)
	}
	var ok bool
	if m.expr, ok = c.inline(result.expr, whenTrue); ok {
		return m
	}
	if !c.writes {
		v := c.variable(result)
		m.expr = &expr{Op: logical.FirstValue, Subquery: c.op, Var: v}
		return m
	}
	own := t.declare(result.t | nullType)
	c.op = &logical.Project{From: c.from(), Items: []logical.Item{{Var: own.Var, Expr: result.expr}}}
	t.op = &logical.Apply{From: t.from(), Kind: logical.ApplyOptional, Subquery: &logical.Slice{From: c.from(), Limit: integer(1)}}
	m.expr = own.expr
	return m
}

// whenTrue is rest where a condition holds, and otherwise null.
func whenTrue(condition, rest *expr) *expr {
	if condition.Op == logical.Not && condition.Args[0].Op == logical.IsNull && sameVariable(condition.Args[0].Args[0], rest) {
		return rest
	}
	return cases(condition, rest, null())
}

// take returns a child's first result, and drops the rows that have none.
func (t *traverser) take(c child) object {
	if t.splice(c) {
		return c.at
	}
	return t.keep(t.first(c))
}

// firstOrFail returns a child's first result, and fails for a row that has none.
func (t *traverser) firstOrFail(c child, what string) object {
	m := t.first(c)
	if !m.sure {
		m.expr = t.call(builtin.Required("the provided traverser does not map to a value: the traversal for "+what+" yields nothing"), m.expr)
	}
	return m.value()
}

// yields is the condition that a child has a result.
func (t *traverser) yields(c child) *expr {
	if condition, ok := c.inline(boolean(true), func(condition, rest *expr) *expr { return allOf(condition, rest) }); ok {
		return condition
	}
	if c.writes {
		return allOf(t.first(c).present())
	}
	// How many rows there are does not matter.
	for scale, ok := c.op.(*logical.Scale); ok; scale, ok = c.op.(*logical.Scale) {
		c.op = scale.Input
	}
	return &expr{Op: logical.Exists, Subquery: c.op}
}

// reading refuses a child that writes, in a place where it is not run for every traverser.
func (t *traverser) reading(c child) child {
	if c.writes {
		t.fail(status.NotSupported, "a write is not supported in this part of %s()", t.step.name)
	}
	return c
}

// eachItem lists, for each item of a list, what lower makes of it. index numbers the items from 0.
func (t *traverser) eachItem(of object, lower func(c *traverser, each object, index *expr) object) *expr {
	var result logical.Var
	c := t.reading(t.childBy(func(c *traverser) {
		each, index := c.declare(of.itemType()), c.declare(intType)
		c.op = &logical.Unwind{From: c.from(), List: of.expr, Var: each.Var, Index: index.Var}
		result = c.variable(lower(c, each, index.expr))
	}))
	return &expr{Op: logical.AllValues, Subquery: c.op, Var: result}
}

// by returns the steps that a by() stands for; nil stands for none.
func (s *step) by() []*step {
	if s == nil {
		return nil
	}
	s.need(len(s.args) <= 1)
	return s.byFirst()
}

// byFirst is by for a modulator that may have more arguments.
func (s *step) byFirst() []*step {
	if len(s.args) == 0 {
		return nil
	}
	switch a := s.args[0]; {
	case a.isTraversal():
		return a.steps
	case a.isString():
		return []*step{s.made(byKeyStep, a)}
	case a.isToken("id", "label", "key", "value"):
		return []*step{s.made(a.Name)}
	case a.isToken("keys", "values"):
		return []*step{s.made("select", a)}
	}
	s.misused()
	return nil
}

// ring hands out a step's by() modulators in turn, starting again after the last.
type ring struct {
	mods []*step
	at   int
}

func (s *step) ring() *ring { return &ring{mods: s.modulators("by")} }

func (r *ring) next() []*step {
	if len(r.mods) == 0 {
		return nil
	}
	r.at++
	return r.mods[(r.at-1)%len(r.mods)].by()
}
