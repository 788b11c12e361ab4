package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
)

// loop is a repeat() and its modulators; times, until and emit may be nil.
type loop struct {
	*step
	name               string
	body               []*step
	times, until, emit *step
}

func newLoop(s *step) loop {
	l := loop{step: s, times: s.modulator("times"), until: s.modulator("until"), emit: s.modulator("emit")}
	args := s.args
	if len(args) == 2 && args[0].isString() {
		l.name, args = args[0].Value.Str(), args[1:]
	}
	s.need(len(args) == 1 && args[0].isTraversal())
	if l.times != nil && l.until != nil {
		abort.At(l.until.pos, status.InvalidSyntax, "the repeat()-step already has its until()-modulator declared: times() is one too")
	}
	l.body = args[0].steps
	for _, inner := range l.body {
		switch {
		case inner.name == "inject":
			abort.At(inner.pos, status.InvalidSyntax, "the parent of inject()-step can not be repeat()-step")
		case inner.name == "cap":
			abort.At(inner.pos, status.InvalidSyntax, "the parent of a supplying barrier can not be repeat()-step: cap()")
		case inner.isReducer():
			abort.At(inner.pos, status.InvalidSyntax, "the parent of a reducing barrier can not be repeat()-step: %s()", inner.name)
		}
	}
	return l
}

// rounds returns the number that times() gives. After its repeat(), the body runs at least once.
func (l loop) rounds() int64 {
	l.times.need(len(l.times.args) == 1)
	if count := l.times.integer(l.times.args[0]); l.times.early || count > 0 {
		return max(count, 0)
	}
	return 1
}

// mostUnrolled is the most steps that an unrolled loop may have.
const mostUnrolled = 48

// unrolls reports whether the loop is better written out, so that its moves are planned with those around it.
func (l loop) unrolls() bool {
	if l.times == nil || l.emit != nil || l.rounds() > mostUnrolled || l.rounds()*int64(l.last-l.first)/2 > mostUnrolled {
		return false
	}
	// These remember traversers from one round to the next.
	lasts := func(s *step) bool {
		return s.name == StatefulCode || s.name == "timeLimit" || s.name == "dedup" && !s.isLocal()
	}
	return !anyStep(l.body, (*step).globalChildren, lasts) && !anyStep(l.body, (*step).children, func(s *step) bool { return s.name == "repeat" })
}

func (t *traverser) repeat(s *step) {
	l := newLoop(s)
	if l.unrolls() {
		for round := range l.rounds() {
			t.loops = append(t.loops, counter{l.name, integer(round)})
			t.run(l.body)
			t.loops = t.loops[:len(t.loops)-1]
		}
		return
	}
	// The body may change the types and the labels that it starts from, so it is lowered until it does not.
	op := &logical.Loop{Whole: needsWhole(l.body), Lasting: t.lasting}
	s.layout.widen(t, t.uses, s.first)
	var end *traverser
	for changed := true; changed; changed = s.layout.widen(end, t.uses, s.first) {
		op.Entry = &logical.Entry{Vars: t.declareAll(s.layout), Round: t.declare(intType).Var}
		end = t.inLoop(l, op.Entry)
		end.run(l.body)
		end.loops = end.loops[:len(t.loops)]
	}
	op.Next = end.bindAll(s.layout, end.pack(s.layout))
	op.Initial = t.bindAll(s.layout, t.pack(s.layout))
	op.From, op.Body = t.from(), end.op
	t.inLoop(l, op.Entry).addTests(l, op)
	if s.layout.path {
		op.Guide = t.inLoop(l, op.Entry).guide(l)
	}
	t.op = op
	t.unpack(s.layout, op.Entry.Vars)
}

// inLoop returns the traverser at the start of a round.
func (t *traverser) inLoop(l loop, entry *logical.Entry) *traverser {
	inner := t.branch(entry)
	inner.unpack(l.layout, entry.Vars)
	inner.loops, inner.lasting = append(inner.loops, counter{l.name, logical.NewRef(entry.Round)}), true
	return inner
}

func (t *traverser) addTests(l loop, op *logical.Loop) {
	test := func(mod *step) *expr {
		mod.need(len(mod.args) == 1)
		return t.holds(mod, mod.args[0], true)
	}
	if l.times != nil {
		op.Until, op.UntilFirst = logical.NewExpr(logical.GreaterOrEqual, logical.NewRef(op.Entry.Round), integer(l.rounds())), l.times.early
	} else if l.until != nil {
		op.Until, op.UntilFirst = test(l.until), l.until.early
	}
	if l.emit == nil {
		return
	}
	if op.Emit, op.EmitFirst = boolean(true), l.emit.early; len(l.emit.args) > 0 {
		op.Emit = test(l.emit)
	}
}

func (t *traverser) loopCount(s *step) {
	s.need(len(s.args) <= 1)
	names := s.strings(s.args)
	for _, c := range slices.Backward(t.loops) {
		if len(names) == 0 || c.name == names[0] {
			t.advance(typed(c.expr, intType))
			return
		}
	}
	if len(names) > 0 {
		t.fail(status.InvalidReference, "loop name not defined: %s", names[0])
	}
	t.advance(typed(integer(0), intType))
}
