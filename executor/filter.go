package executor

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// filter keeps the rows for which a condition is true.
//
// The optimizer moves conditions as early as it can, so they meet rows that the
// query as written would have dropped first, and an error on such a row must
// not count. The row is therefore kept, with a bulk of TooMany, which survives
// every sum and product. If it gets as far as a settled iterator, the error is raised.
type filter struct {
	*narrowing
	source    *logical.Expr
	condition evaluator
	// operands narrows the frame to one row, for finding those that fail.
	operands carrier
	selected selection
	factors  []int64
}

func newFilter(b builder, step *physical.Filter) iterator {
	f := &filter{narrowing: b.narrowing(), source: step.Condition, condition: b.expression(step.Condition)}
	f.operands = b.carrierOf(b.freeVars(step.Condition))
	f.apply = f.test
	return f
}

func (f *filter) test(n int) int {
	f.operands.capture()
	if rows, failed := f.try(n); failed == nil {
		return f.keepRows(rows, n)
	}
	f.factors = batch.Resize(f.factors, n)
	for row := range f.factors {
		f.w.poll()
		f.operands.emit([]int32{int32(row)})
		if rows, failed := f.try(1); failed == nil {
			f.factors[row] = int64(len(rows))
		} else {
			f.factors[row] = batch.TooMany
			f.w.heldBack.Store(failed)
		}
	}
	return scale(&f.carrier, f.factors, 0)
}

// try returns the rows that pass, catching the errors that a row's data can cause.
func (f *filter) try(n int) (rows []int32, failed *failure) {
	failed = attempt(func() { rows = f.selected.of(f.condition, f.source, n) })
	const dataException = "22"
	if failed != nil && !strings.HasPrefix(failed.err.Status, dataException) {
		panic(failed)
	}
	return rows, failed
}

// settled raises the error that a filter held back, if its row is still there.
type settled struct {
	iterator
	w *worker
}

func (s settled) next() int {
	n := s.iterator.next()
	if failed := s.w.heldBack.Load(); failed != nil && n > 0 && slices.Contains(s.w.bulk, batch.TooMany) {
		panic(failed)
	}
	return n
}
