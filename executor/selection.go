package executor

import (
	"github.com/plaitdb/plait/executor/batch"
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
func (s *selection) of(condition evaluator, source *logical.Expr, n int) []int32 {
	selected := false
	if direct, ok := condition.(selector); ok {
		s.rows, selected = direct.selectRows(n, s.rows)
	}
	if !selected {
		s.rows = batch.Select(s.rows, isTrue(condition.eval(n), &s.pass, source))
	}
	return s.rows
}

// conjunction is AND. As a selector, it need not tell false from unknown.
type conjunction struct {
	*connective
	selection
}

func (c *conjunction) selectRows(n int, rows []int32) ([]int32, bool) {
	rows = allRows(rows, n)
	for i := 0; i < len(c.parts) && len(rows) > 0; i++ {
		part := &c.parts[i]
		part.free.w.poll()
		if part.free.capture(); len(rows) < n {
			part.free.emitColumns(rows)
		}
		rows = batch.Pick(rows, rows, c.of(part.evaluator, c.source.Args[i], len(rows)))
		part.free.restore()
	}
	return rows, true
}
