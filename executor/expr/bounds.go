package expr

import (
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// leastBoundedRows is the least batch for which looking at bounds may pay.
const leastBoundedRows = 16

// boundsTest is a comparison of a property with a value that is the same for all rows. It can rule
// out a scan's batch from the least and greatest values of its pages, which are then never read.
type boundsTest struct {
	subject  logical.Var
	property property
	accepts  logical.Outcomes
	limit    *invariant
}

// appendBoundsTests appends a test for each such comparison that a condition requires.
func appendBoundsTests(tests []boundsTest, b run.Builder, e *logical.Expr) []boundsTest {
	if e.Op == logical.And {
		for _, part := range e.Args {
			tests = appendBoundsTests(tests, b, part)
		}
		return tests
	}
	accepts := e.Op.Info().Accepts
	if accepts == 0 || e.Op == logical.NotEqual {
		return tests
	}
	for side, arg := range e.Args {
		if subject, _, isProperty := arg.AsProperty(); isProperty && isMadeOfConstants(e.Args[1-side]) {
			if limit, ok := Compile(b, e.Args[1-side]).(*invariant); ok {
				tests = append(tests, boundsTest{subject, property{w: b.Worker, source: arg}, accepts, limit})
			}
		}
		accepts = accepts.Mirrored()
	}
	return tests
}

// isMadeOfConstants reports whether e is a constant, a parameter, or a call such as date($day).
func isMadeOfConstants(e *logical.Expr) bool {
	isPlain := func(e *logical.Expr) bool { return e.Op == logical.Constant || e.Op == logical.Parameter }
	return isPlain(e) || e.Function != nil && len(e.Args) == 1 && isPlain(e.Args[0])
}

// excludesAll reports whether the comparison is known to be true for none of the n rows in the frame.
func (t *boundsTest) excludesAll(n int) bool {
	w := t.property.w
	ids, areEdges := elementIDs(w.Frame[t.subject], n)
	if ids == nil {
		return false
	}
	if last := ids[n-1]; last-ids[0] != uint32(n-1) || last < ids[0] || !t.property.resolve() {
		return false
	}
	for id := ids[0]; id <= ids[n-1]; {
		low, high, next, err := w.Flat.Bounds(areEdges, t.property.key, id)
		if run.Check(err); low.IsNull() || !t.excludes(low, high) || next == 0 {
			return false
		}
		id = next
	}
	return simd.Consecutive(ids) == n
}

// excludes reports whether the comparison is false or null for every value from low to high.
func (t *boundsTest) excludes(low, high value.Value) bool {
	isFalse := func(op logical.ExprOp, v value.Value) bool {
		result, _ := op.Info().Apply(v, t.limit.value())
		return !result.IsNull() && !result.Bool()
	}
	below, above := logical.Less, logical.Greater
	if t.accepts&logical.Same != 0 {
		below, above = logical.LessOrEqual, logical.GreaterOrEqual
	}
	return t.accepts&logical.Above == 0 && isFalse(below, low) || t.accepts&logical.Below == 0 && isFalse(above, high)
}
