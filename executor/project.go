package executor

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// project adds columns to its input's batches.
type project struct {
	iterator
	w      *worker
	items  []logical.Item
	values []evaluator
}

func newProject(b builder, step *physical.Project) iterator {
	p := &project{iterator: b.input(), w: b.w, items: step.Items}
	for _, item := range step.Items {
		p.values = append(p.values, b.expression(item.Expr))
	}
	return p
}

func (p *project) next() int {
	n := p.iterator.next()
	if n > 0 {
		for i, value := range p.values {
			p.w.walker.Tick()
			p.w.frame[p.items[i].Var] = value.eval(n)
		}
	}
	return n
}
