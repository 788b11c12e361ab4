package binder

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

func (b *binder) let(bindings []ast.Entry) {
	var items []logical.Item
	for _, binding := range bindings {
		b.scope.declare(binding.Key, b.define(&items, binding.Key.Text, b.expr(binding.Value)))
	}
	b.project(items)
}

// definitions computes the values once, in one row. The query is a subquery of that row, so they stay visible whatever it drops.
func (b *binder) definitions(q *ast.Definitions, end ending) (columns []column) {
	query := q.Query
	if _, fresh := b.op.(*logical.Start); !fresh || len(b.scope.symbols) > 0 {
		query = &ast.Next{At: q.At, Parts: []ast.Query{b.collectRows(q.At), query}}
	}
	for _, use := range q.Uses {
		b.use(use)
	}
	b.let(q.Bindings)
	defined := b.progress()
	last := b.apart(b.scope.child(), func() { columns = b.ownColumns(b.query(query, end), defined.variable) })
	// The result stays in the graph where the query ends, as it would with no definitions.
	b.end = defined
	b.moveTo(last.workingGraph, &b.place)
	apply := &logical.Apply{From: b.from(), Subquery: last.op}
	if len(columns) == 0 && end == mustFinish {
		apply.Kind = logical.ApplyEffects
	}
	b.op = apply
	return columns
}
