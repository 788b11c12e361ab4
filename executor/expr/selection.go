package expr

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/logical"
)

// selector is a condition that may be able to list the rows for which it is true, with no column of truths between.
type selector interface {
	// selectRows returns rows holding those of the n in the frame, or else false.
	selectRows(n int, rows []int32) ([]int32, bool)
}

// selection finds the rows for which conditions are true.
type selection struct {
	rows []int32
	pass []bool
}

// of returns those of the n rows in the frame, valid until the next call.
func (s *selection) of(condition Evaluator, source *logical.Expr, n int) []int32 {
	selected := false
	if direct, ok := condition.(selector); ok {
		s.rows, selected = direct.selectRows(n, s.rows)
	}
	if !selected {
		s.rows = batch.Select(s.rows, IsTrue(condition.Eval(n), &s.pass, source))
	}
	return s.rows
}

// conjunction is AND. As a selector, it need not tell false from unknown.
type conjunction struct {
	*connective
	selection
}

func (c *conjunction) selectRows(n int, rows []int32) ([]int32, bool) {
	rows = batch.AllRows(rows, n)
	for i := 0; i < len(c.parts) && len(rows) > 0; i++ {
		part := &c.parts[i]
		part.free.Worker.Poll()
		if part.free.Capture(); len(rows) < n {
			part.free.EmitColumns(rows)
		}
		rows = batch.Pick(rows, rows, c.of(part.Evaluator, c.source.Args[i], len(rows)))
		part.free.Restore()
	}
	return rows, true
}

// Condition is the test of a Filter.
type Condition struct {
	source *logical.Expr
	whole  Evaluator
	bounds []boundsTest
	// operands narrows the frame to one row, for finding those that fail.
	operands run.Passthrough
	selected selection
	factors  []int64
}

// NewCondition returns the test for one of the step's expressions.
func NewCondition(b run.Builder, e *logical.Expr) *Condition {
	return &Condition{source: e, whole: withCodes(b, e, Compile(b, e)), bounds: appendBoundsTests(nil, b, e), operands: b.PassthroughOf(b.FreeVars(e))}
}

// Rows returns those of the n in the frame that pass. It reports false if the condition fails on any.
func (c *Condition) Rows(n int) (rows []int32, ok bool) {
	c.operands.Capture()
	err := run.CatchDataError(func() {
		for i := 0; i < len(c.bounds) && n >= leastBoundedRows && c.operands.Worker.Flat != nil; i++ {
			if c.bounds[i].excludesAll(n) {
				return
			}
		}
		rows = c.selected.of(c.whole, c.source, n)
	})
	return rows, err == nil
}

// OneByOne follows a call of rows that failed. It returns, for each row, 1 if it passes, 0 if it does not, or else its pending error.
func (c *Condition) OneByOne(n int) []int64 {
	c.factors = batch.Resize(c.factors, n)
	for row := range c.factors {
		c.factors[row] = c.testRow(int32(row), c.whole, c.source)
	}
	return c.factors
}

// testRow tests each part of an AND by itself. They may have been reordered, so any of them can drop a row on which another fails.
func (c *Condition) testRow(row int32, part Evaluator, source *logical.Expr) (factor int64) {
	c.operands.Worker.Poll()
	if joined, ok := part.(*rangeTest); ok {
		part = joined.general
	}
	if and, ok := part.(*conjunction); ok {
		factor = 1
		for i := 0; i < len(and.parts) && factor != 0; i++ {
			factor = batch.Multiply(factor, c.testRow(row, and.parts[i].Evaluator, source.Args[i]))
		}
		return factor
	}
	c.operands.Emit([]int32{row})
	if err := run.CatchDataError(func() { factor = int64(len(c.selected.of(part, source, 1))) }); err != nil {
		return c.operands.Worker.Pending.Hold(err)
	}
	return factor
}
