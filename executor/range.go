package executor

import (
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// rangeTest is an AND of bounds on one property. When those are integers, it reads the property once and compares once.
type rangeTest struct {
	general evaluator
	subject evaluator
	ops     []logical.ExprOp
	bounds  []*invariant
	out     batch.Column
}

// withRangeTest returns a faster evaluator than general for an AND of that shape, and otherwise general.
func withRangeTest(e *logical.Expr, parts []evaluator, general evaluator) evaluator {
	t := &rangeTest{general: general}
	for i, part := range parts {
		compared, ok := part.(*comparison)
		if !ok || compared.op == logical.Equal || compared.op == logical.NotEqual {
			return general
		}
		bound, isInvariant := compared.args.evaluators[1].(*invariant)
		if !isInvariant || bound.inner != nil || !isSameProperty(e.Args[i].Args[0], e.Args[0].Args[0]) {
			return general
		}
		t.subject, t.ops, t.bounds = compared.args.evaluators[0], append(t.ops, compared.op), append(t.bounds, bound)
	}
	return t
}

// limits returns the least and the greatest integer that pass, if the bounds are plain and leave any.
func (t *rangeTest) limits() (low, high int64, ok bool) {
	low, high = math.MinInt64, math.MaxInt64
	for i, op := range t.ops {
		bound := t.bounds[i].value()
		if bound.Kind() != value.KindInt || bound.Int() == math.MinInt64 || bound.Int() == math.MaxInt64 {
			return 0, 0, false
		}
		if op == logical.Less || op == logical.LessOrEqual {
			high = min(high, bound.Int()-int64(batch.Bit(op == logical.Less)))
		} else {
			low = max(low, bound.Int()+int64(batch.Bit(op == logical.Greater)))
		}
	}
	return low, high, low <= high
}

func (t *rangeTest) eval(n int) *batch.Column {
	low, high, ok := t.limits()
	if !ok {
		return t.general.eval(n)
	}
	c := t.subject.eval(n)
	if c.Layout != storage.Ints {
		return t.general.eval(n)
	}
	t.out.Reset(storage.Bools, n)
	out, span := t.out.Bools[:len(c.Ints)], uint64(high-low)
	for i, v := range c.Ints {
		out[i] = uint64(v-low) <= span
	}
	copyNulls(&t.out, c)
	return &t.out
}
