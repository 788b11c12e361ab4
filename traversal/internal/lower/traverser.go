package lower

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// traverser is the operators made so far, and where their rows hold each part of a traverser.
type traverser struct {
	*lowerer
	op logical.Op
	// at is the current object: a variable, once the traversal has begun.
	at     object
	begun  bool
	labels map[string]binding
	path   pathParts
	// loops has the counter of each loop around it, the innermost last.
	loops []counter
	// moves counts the objects that it has been at.
	moves int
	// far is the vertex that otherV() leads to, if the last move found it.
	far *expr
	// noted is what a where() must reach.
	noted object
	// isOpen says that the current object is a map that has not been made: each row is one of its entries.
	isOpen bool

	// apart is set if the operators are a subquery, and fed if they are a branch or a loop's body.
	apart, fed bool
	// lasting is set if the rows are a loop's, met round after round.
	lasting bool
}

// binding is what a label stands for.
type binding struct {
	last object
	// history lists every object with the label. If it is nil, last is the only one, or no step asks for others.
	history *expr
	// optional says that some rows lack the label. Then history is empty, or without one last is null.
	optional bool
	move     int
}

func (b binding) all() *expr {
	switch {
	case b.history != nil:
		return b.history
	case b.optional:
		return cases(notNull(b.last.expr), list(b.last.expr), list())
	}
	return list(b.last.expr)
}

type counter struct {
	name string
	*expr
}

// run lowers steps.
func (t *traverser) run(steps []*step) {
	outer := t.step
	for _, s := range steps {
		t.enter(s)
		if t.isOpen && !worksOnEntries(s) {
			t.closeMap()
		}
		t.rowByRowBefore(s)
		s.lower(t, s)
		if t.step = s; t.isOpen && len(s.labels) > 0 {
			t.closeMap()
		}
		for _, name := range s.labels {
			t.mark(name)
		}
	}
	if t.isOpen {
		t.closeMap()
	}
	if outer != nil {
		t.step = outer
	}
}

// branch returns a copy that starts from source, to lower a child traversal with.
func (t *traverser) branch(source logical.Op) *traverser {
	c := *t
	c.op, c.labels, c.loops = source, maps.Clone(t.labels), slices.Clone(t.loops)
	c.path.hops, c.path.late = slices.Clone(t.path.hops), slices.Clip(t.path.late)
	_, c.apart = source.(*logical.Start)
	c.fed, c.lasting, c.isOpen = !c.apart, t.lasting && !c.apart, false
	return &c
}

// become takes on the state of a child whose operators are now under t's.
func (t *traverser) become(c *traverser) {
	t.at, t.begun, t.labels, t.path, t.loops, t.moves, t.far = c.at, c.begun, c.labels, c.path, c.loops, c.moves, c.far
}

func (t *traverser) from() logical.From { return logical.From{Input: t.op} }

// filter keeps the rows for which a condition, if there is one, is true.
func (t *traverser) filter(condition *expr) {
	if condition != nil && !isConstant(condition, true) {
		t.op = &logical.Filter{From: t.from(), Condition: condition}
	}
}

// bind returns o as a variable, so that it is computed once, and before any later write.
func (t *traverser) bind(o object) object {
	if o.Op != logical.Ref {
		v := t.declare(o.t)
		t.op = &logical.Project{From: t.from(), Items: []logical.Item{{Var: v.Var, Expr: o.expr}}}
		o.expr = v.expr
	}
	return o
}

func (t *traverser) variable(o object) logical.Var { return t.bind(o).Var }

// unwind yields a row for each item of a list.
func (t *traverser) unwind(of object) object {
	each := t.declare(of.itemType())
	t.op = &logical.Unwind{From: t.from(), List: of.expr, Var: each.Var}
	return each
}

// advance moves to another object.
func (t *traverser) advance(to object) {
	if t.begun && t.at.canBe(nodeType) && t.uses.needsLabel(previousVertex, 0) {
		t.rememberVertex()
	}
	t.at, t.begun, t.far = t.bind(to), true, nil
	if t.moves++; t.uses.path > 0 {
		t.path.hops = append(t.path.hops, hop{object: t.at})
	}
}

func (t *traverser) rememberVertex() {
	latest := binding{last: t.at}
	if t.at.t != nodeType {
		earlier := null()
		if b, ok := t.labels[previousVertex]; ok {
			earlier = b.last.expr
		}
		latest = binding{last: t.bind(typed(cases(t.call(builtin.IsVertex, t.at.expr), t.at.expr, earlier), nodeType|nullType)), optional: true}
		latest.last.t = nodeType
	}
	t.setLabel(previousVertex, latest)
}

// restart makes o the object of a new traverser, as a step that reduces many does.
func (t *traverser) restart(o object) {
	t.begun, t.labels, t.path = false, nil, pathParts{}
	for i := range t.loops {
		t.loops[i].expr = integer(0)
	}
	t.startSack()
	t.advance(o)
}

func (t *traverser) setLabel(name string, b binding) {
	if t.labels == nil {
		t.labels = map[string]binding{}
	}
	t.labels[name] = b
}

// mark gives the current object a label.
func (t *traverser) mark(name string) {
	if t.at.Op == logical.Ref && t.plan.Vars[t.at.Var].Name == "" {
		t.plan.Vars[t.at.Var].Name = name
	}
	t.path.mark(name)
	earlier, isBound := t.labels[name]
	if isBound && earlier.move == t.moves || !t.uses.needsLabel(name, 0) {
		return
	}
	b := binding{last: t.at, move: t.moves}
	if isBound && t.keepsHistory(name) {
		b.history = t.bind(typed(t.call(builtin.Append, earlier.all(), t.at.expr), listType)).expr
	}
	t.setLabel(name, b)
}

func (l *lowerer) keepsHistory(name string) bool {
	return !isHiddenLabel(name) && (l.uses.histories[name] || l.uses.anyHistory)
}

// rowByRowBefore lets traversers reach a step one at a time, if it is about a side effect that they add to one at a time.
func (t *traverser) rowByRowBefore(s *step) {
	if _, isFirst := t.op.(*logical.Start); len(t.uses.lazy) == 0 || isFirst || s.isBarrier() || len(s.globalChildren()) > 0 {
		return
	}
	if anyStep([]*step{s}, (*step).children, t.uses.touchesLazyEffect) {
		t.op = &logical.RowByRow{From: t.from(), Watched: t.uses.isWatched()}
	}
}
