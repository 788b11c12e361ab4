package binder

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// let binds the variables of a LET, or the definitions at the start of a query.
func (b *binder) let(bindings []ast.Entry, areDefinitions bool) {
	var items []logical.Item
	for _, binding := range bindings {
		e := b.expr(binding.Value)
		sym := b.define(&items, binding.Key.Text, e)
		b.scope.declare(binding.Key, sym)
		if areDefinitions {
			b.noteIfConstant(sym.v, e.Expr, binding.Value)
		}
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
	b.let(q.Bindings, true)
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

// noteIfConstant adds a definition to b.constants if it is made of constants and parameters.
func (b *binder) noteIfConstant(v logical.Var, e *logical.Expr, written ast.Expr) {
	// Definitions that each use the one before twice would grow without bound.
	const mostParts = 100
	computed := e
	if cast, ok := written.(*ast.Cast); ok && cast.Variable != "" {
		computed = e.Args[0] // The check of a declared type is volatile only so that it is kept.
	}
	varies := computed.Has(func(part *logical.Expr) bool {
		return part.Op == logical.Ref && b.constants[part.Var] == nil || part.Subquery != nil || part.Function != nil && part.Function.Volatile
	})
	if e = b.withConstants(e); varies || e.HasMoreParts(mostParts) {
		return
	}
	if b.constants == nil {
		b.constants = map[logical.Var]*logical.Expr{}
	}
	b.constants[v] = e
}

// withConstants replaces the variables that are in b.constants.
func (b *binder) withConstants(e *logical.Expr) *logical.Expr {
	walker := logical.Walker{Poll: b.poll}
	return walker.Transform(e, func(part *logical.Expr) *logical.Expr {
		if constant := b.constants[part.Var]; constant != nil && part.Op == logical.Ref {
			return constant
		}
		return part
	})
}
