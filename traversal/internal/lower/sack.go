package lower

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

// operator returns the function of an argument that must be one of Gremlin's operators.
func (s *step) operator(a arg) *catalog.Function {
	f := builtin.Operator(a.Name)
	s.need(f != nil)
	return f
}

// resultOf returns the type of what an operator makes of two types.
func resultOf(operator string, a, b catalog.Type) catalog.Type {
	switch operator {
	case "assign":
		return b
	case "min", "max", "and", "or", "addAll":
		return a | b
	}
	if (a|b)&nullType != 0 {
		return a | b | intType | floatType
	}
	return intType | (a|b)&floatType
}

// startSack gives a new traverser its sack.
func (t *traverser) startSack() {
	if !t.uses.needsLabel(sackLabel, 0) {
		return
	}
	first := constant(value.Null())
	if s := t.settings.sack; s != nil {
		first = given(s.args[0].Arg)
	}
	t.setLabel(sackLabel, binding{last: first})
	if t.settings.sackMerger() != "" {
		t.setLabel(countsLabel, binding{last: constant(value.Bool(true))})
	}
}

func (t *traverser) sack(s *step) {
	held := t.labels[sackLabel].last
	if len(s.args) == 0 {
		s.need(len(s.mods) == 0)
		t.advance(held)
		return
	}
	s.need(len(s.args) == 1)
	operator := s.operator(s.args[0])
	changed := t.take(t.child(s.modulator("by").by()))
	if operator.Name != "assign" {
		changed = typed(t.call(operator, held.expr, changed.expr), resultOf(operator.Name, held.t, changed.t))
	}
	t.setLabel(sackLabel, binding{last: t.bind(changed)})
}

// normalizeSacks divides each sack by the sum of all.
func (t *traverser) normalizeSacks(s *step) {
	var y layout
	y.widen(t, t.uses, s.first-1)
	a := &aggregation{lowerer: t.lowerer}
	members := a.members(t, y)
	total := a.add(t.builtIn("sum"), intType|floatType, t.call(builtin.Operand("sack"), t.labels[sackLabel].last.expr))
	t.gather(a)
	t.eachMember(members, y)
	share := logical.NewExpr(logical.Divide, t.labels[sackLabel].last.expr, t.call(builtin.Divisor, total.expr))
	t.setLabel(sackLabel, binding{last: t.bind(typed(share, floatType))})
}

// mergeTraversers makes one traverser of those that differ only in their sacks, if withSack() says how to merge
// those. Its bulk is that of them all, unless withBulk(false) makes it 1.
//
// A plan may split a bulk at any time. So one row of each merged traverser is marked as the one whose sack counts at the next merge.
func (t *traverser) mergeTraversers(s *step, mergesSacks bool) {
	y := t.layoutAfter(s, t)
	a := &aggregation{lowerer: t.lowerer}
	var sacks, bulk object
	if mergesSacks {
		sacks = a.fold(maybe{object: typed(whenTrue(t.labels[countsLabel].last.expr, t.labels[sackLabel].last.expr), anyType)})
		y.labels = slices.DeleteFunc(y.labels, func(s slot) bool { return s.name == sackLabel || s.name == countsLabel })
	}
	if !t.settings.withoutBulk {
		bulk = a.count(surely(t.at))
	}
	columns := t.bindAll(y, t.pack(y))
	t.gather(a, logical.Unique(slices.Clone(columns))...)
	t.unpack(y, columns)
	if !mergesSacks {
		return
	}
	t.setLabel(sackLabel, binding{last: t.bind(typed(t.call(builtin.Reduce(t.settings.sackMerger()), null(), sacks.expr), anyType))})
	counts := constant(value.Bool(true))
	if !t.settings.withoutBulk {
		others := logical.NewExpr(logical.Subtract, bulk.expr, integer(1))
		counts = t.unwind(object{expr: cases(isPositive(others), list(boolean(true), boolean(false)), list(boolean(true))), t: listType, items: boolType})
		t.op = &logical.Scale{From: t.from(), Factor: cases(counts.expr, integer(1), others)}
	}
	t.setLabel(countsLabel, binding{last: counts})
}
