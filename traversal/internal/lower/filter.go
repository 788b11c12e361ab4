package lower

import (
	"math"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// only returns the one traversal that a step takes.
func (s *step) only() []*step {
	s.need(len(s.args) == 1)
	return s.traversals()[0]
}

func (t *traverser) is(s *step) {
	s.need(len(s.args) == 1)
	t.filter(t.test(s, s.args[0], t.at))
}

func (t *traverser) filterBy(s *step) {
	s.need(len(s.args) == 1)
	t.filter(t.holds(s, s.args[0], false))
}

// holds is the condition that a predicate is true of the current object, or that a traversal has a result.
func (t *traverser) holds(s *step, a arg, onlyReads bool) *expr {
	if a.isPredicate() {
		return t.test(s, a, t.at)
	}
	s.need(a.isTraversal())
	c := t.child(a.steps)
	if onlyReads {
		t.reading(c)
	}
	return t.yields(c)
}

func (t *traverser) and(s *step) {
	for _, steps := range s.traversals() {
		t.filter(t.yields(t.child(steps)))
	}
}

func (t *traverser) or(s *step) {
	conditions := collect.Map(s.traversals(), func(steps []*step) *expr { return t.yields(t.reading(t.child(steps))) })
	t.filter(anyOf(conditions...))
}

func (t *traverser) not(s *step) { t.filter(negated(t.yields(t.child(s.only())))) }

func (t *traverser) discard(s *step) {
	s.need(len(s.args) == 0)
	t.filter(boolean(false))
}

func (t *traverser) failWith(s *step) {
	message := "fail() step triggered"
	if s.need(len(s.args) <= 1); len(s.args) == 1 {
		s.need(s.args[0].isString())
		message += ": " + s.args[0].Value.Str()
	}
	t.op = &logical.Process{From: t.from(), Name: "Fail", Start: builtin.Fail(message), Bulked: true, Effects: true, Pos: s.pos}
}

func (t *traverser) timeLimit(s *step) {
	s.need(len(s.args) == 1)
	start := builtin.TimeLimit(s.integer(s.args[0]))
	t.op = &logical.Process{From: t.from(), Name: "TimeLimit", Start: start, Bulked: true, Effects: true, Lasting: t.lasting, Pos: s.pos}
}

func (t *traverser) coin(s *step) {
	s.need(len(s.args) == 1 && s.args[0].Value.Kind().IsNumber())
	t.filter(logical.NewExpr(logical.Less, t.call(t.builtIn("rand")), given(s.args[0].Arg).expr))
}

// sample gives each traverser a random key, and keeps those with the least.
func (t *traverser) sample(s *step) {
	local, args := s.scoped()
	by := s.modulator("by")
	s.need(len(args) == 1 && s.integer(args[0]) >= 0 && (by == nil || !local))
	count := integer(s.integer(args[0]))
	if local {
		t.advance(object{expr: t.call(builtin.Sample, t.at.expr, count), t: t.at.t, items: t.at.items})
		return
	}
	weight := integer(1)
	if by != nil {
		weight = t.take(t.child(by.by())).expr
	}
	key := t.bind(typed(t.call(builtin.SampleKey, weight), floatType))
	t.op = &logical.Sort{From: t.from(), Keys: []logical.SortKey{{Expr: key.expr}}}
	t.op = &logical.Slice{From: t.from(), Limit: count}
}

func (t *traverser) where(s *step) {
	s.need(len(s.args) == 1 || len(s.args) == 2 && s.args[0].isString())
	test, ring := s.args[len(s.args)-1], s.ring()
	if !test.isPredicate() {
		s.need(len(s.mods) == 0)
		t.filter(t.yields(t.child(s.only())))
		return
	}
	p := predicates{traverser: t}
	p.operand = func(a gremlin.Arg) object {
		s.need((arg{Arg: a}).isString())
		return t.take(t.childAt(t.require(a.Value.Str()), ring.next()))
	}
	if len(s.args) == 2 {
		p.subject = p.operand(s.args[0].Arg)
	} else {
		p.subject = t.take(t.child(ring.next()))
	}
	p.members = func(args []gremlin.Arg) (*expr, bool) {
		if len(args) != 1 || len(s.mods) > 0 || t.at.canBe(mapType) || !t.isAggregate(args[0].Value.Str()) || t.settings.seeds[args[0].Value.Str()] != nil {
			return nil, false
		}
		return t.call(builtin.WasAggregated, text(args[0].Value.Str()), p.subject.expr), true
	}
	t.filter(p.lower(test.Steps))
}

func (t *traverser) fromLabel(s *step) { t.advance(t.require(s.args[0].Value.Str())) }

// note adds no variable, since a step that reduces would lose it.
func (t *traverser) note(s *step) {
	found, present := t.mustLookUp(s.args[0].Value.Str())
	t.filter(present)
	t.noted = found
}

func (t *traverser) same(*step) {
	t.filter(predicates{traverser: t, subject: t.at}.compare("eq", t.noted))
}

func (t *traverser) dedup(s *step) {
	local, args := s.scoped()
	labels, by := s.strings(args), s.modulator("by")
	if local {
		if by != nil {
			abort.At(by.pos, status.InvalidSyntax, "dedup(local) takes no by()")
		}
		t.advance(object{expr: t.call(builtin.Distinct, t.at.expr), t: listType, items: t.at.itemType()})
		return
	}
	var keys []object
	if len(labels) == 0 {
		keys = append(keys, t.take(t.child(by.by())))
	}
	for _, name := range labels {
		keys = append(keys, t.take(t.childAt(t.require(name), by.by())))
	}
	op := &logical.Dedup{Lasting: t.lasting}
	for _, key := range keys {
		if key.canBe(listType) && key.t != storedType || t.canBeProperty(key) {
			key = typed(t.call(builtin.DedupKey, key.expr), key.t)
		}
		op.Keys = append(op.Keys, t.variable(key))
	}
	op.From, op.Keys = t.from(), logical.Unique(op.Keys)
	t.op = op
}

// bounds returns the first position that limit(), skip() or range() keeps, and the first after those.
func (s *step) bounds() (from, to int64) {
	const toTheEnd = -1
	_, args := s.scoped()
	switch {
	case s.name == "range" && len(args) == 2:
		from, to = s.integer(args[0]), s.integer(args[1])
	case s.name == "limit" && len(args) == 1:
		to = s.integer(args[0])
	case s.name == "skip" && len(args) == 1:
		from, to = s.integer(args[0]), toTheEnd
	default:
		s.misused()
	}
	if from < toTheEnd || to != toTheEnd && from > to {
		abort.At(s.pos, status.InvalidArgument, "not a legal range: [%d, %d]", from, to)
	}
	if to == toTheEnd {
		to = math.MaxInt64
	}
	return max(from, 0), to
}

func (t *traverser) slice(s *step) {
	from, to := s.bounds()
	if s.isLocal() && !t.isOpen {
		t.advance(object{expr: t.call(builtin.Range, t.at.expr, integer(from), integer(to)), t: t.at.t, items: t.at.items})
		return
	}
	op := &logical.Slice{From: t.from()}
	if to == 0 && t.uses.hasState {
		// The steps before must still be asked for a traverser, since their side effects can be seen.
		op.Limit, t.op = integer(1), op
		t.filter(boolean(false))
		return
	}
	if from > 0 {
		op.Offset = integer(from)
	}
	if to != math.MaxInt64 {
		op.Limit = integer(to - from)
	}
	if op.Offset != nil || op.Limit != nil {
		t.op = op
	}
}

func (t *traverser) tail(s *step) {
	local, args := s.scoped()
	s.need(len(args) <= 1)
	count := int64(1)
	if len(args) == 1 {
		count = s.integer(args[0])
	}
	if count < 0 {
		t.fail(status.InvalidArgument, "tail() cannot keep %d", count)
	}
	if local {
		t.advance(object{expr: t.call(builtin.Tail, t.at.expr, integer(count)), t: t.at.t, items: t.at.items})
		return
	}
	t.op = &logical.Tail{From: t.from(), Count: count}
}
