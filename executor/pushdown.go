package executor

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// pushdown reads the rows of a query that the back end runs.
type pushdown struct {
	b         builder
	step      *physical.Pushdown
	arguments []evaluator
	pace      pace
	out       []batch.Column

	started bool
	// Once started, rows is nil only if fallback runs in their place.
	rows     storage.Rows
	fallback iterator
}

func newPushdown(b builder, step *physical.Pushdown) iterator {
	p := &pushdown{b: b, step: step, pace: b.pace(), out: make([]batch.Column, len(step.Outputs))}
	for _, argument := range step.Arguments {
		p.arguments = append(p.arguments, b.expression(argument))
	}
	return p
}

func (p *pushdown) next() int {
	w := p.b.w
	if !p.started {
		p.start()
	}
	if p.rows == nil {
		return p.fallback.next()
	}
	w.poll()
	n, err := p.rows.Next(w.ctx, p.pace.next(w), p.out)
	check(err)
	for i, v := range p.step.Outputs {
		w.frame[v] = &p.out[i]
	}
	w.bulk = nil
	return n
}

func (p *pushdown) start() {
	p.started, p.b.w.bulk = true, nil
	values := make([]value.Value, len(p.arguments))
	// An argument's error counts only if a row reaches it, which the fallback finds out.
	failed := attempt(func() {
		for i, argument := range p.arguments {
			values[i] = argument.eval(1).Value(0)
		}
	})
	if backEnd, able := p.b.w.Graph.(storage.Pushdown); able && failed == nil {
		if rows, accepted := backEnd.Run(p.step.Query, values); accepted {
			p.rows = rows
			return
		}
	}
	if p.fallback == nil {
		p.b.preparations = nil
		p.fallback = p.b.build(p.step.Fallback)
	}
}

func (p *pushdown) reset() {
	if p.rows != nil {
		p.rows.Close()
	}
	if p.fallback != nil {
		p.fallback.reset()
	}
	p.started, p.rows = false, nil
	p.pace.reset()
}
