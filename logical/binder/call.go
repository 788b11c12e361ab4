package binder

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// callSubquery binds CALL { }, and reports whether it returns nothing.
func (b *binder) callSubquery(c *ast.CallSubquery) bool {
	first := b.nextVar()
	var columns []column
	subquery := b.nested(b.importedScope(c), func() { columns = b.ownColumns(b.query(c.Query, mustFinish), first) })
	apply := &logical.Apply{From: b.from(), Subquery: subquery}
	switch {
	case len(columns) == 0:
		apply.Kind = logical.ApplyEffects
	case c.Optional:
		apply.Kind = logical.ApplyOptional
		b.allowNull(first)
	}
	b.op = apply
	for _, result := range columns {
		b.scope.declare(result.name, result.symbol)
	}
	return len(columns) == 0
}

// importedScope returns the scope that a subquery starts with. With no list of
// variables it sees all, as in GQL; but a leading WITH imports, as in openCypher.
func (b *binder) importedScope(c *ast.CallSubquery) *scope {
	if c.ImportAll {
		return b.scope.child()
	}
	if !c.Scoped {
		return &scope{outer: &scope{outer: b.scope, unlisted: true}, importing: startsWithWith(c.Query)}
	}
	imports := &scope{lost: b.scope, whyLost: "is not among those that CALL passes in", csv: b.scope.nearestCSV()}
	for _, name := range c.Imports {
		imports.declare(name, b.scope.resolve(name))
	}
	return imports.child()
}

func startsWithWith(query ast.Query) bool {
	switch q := query.(type) {
	case *ast.Next:
		return startsWithWith(q.Parts[0])
	case *ast.Composite:
		return slices.ContainsFunc(q.Branches, startsWithWith)
	case *ast.Linear:
		_, ok := afterUse(q.Clauses)[0].(*ast.With)
		return ok
	}
	return false
}

// standaloneCall returns the procedure call that is the whole query, or nil.
func standaloneCall(query ast.Query) *ast.CallProcedure {
	if linear, ok := query.(*ast.Linear); ok && len(afterUse(linear.Clauses)) == 1 {
		call, _ := afterUse(linear.Clauses)[0].(*ast.CallProcedure)
		return call
	}
	return nil
}

// callProcedure binds CALL name(), and returns what it yields. Only a
// standalone call may leave its arguments to parameters, or yield everything.
func (b *binder) callProcedure(c *ast.CallProcedure, standalone bool) []column {
	procedure, ok := b.registry.Procedures.Find(c.Name)
	if !ok {
		fail(status.UnknownProcedure, c, "there is no procedure %s%s", c.Name, b.registry.Procedures.Hint(c.Name))
	}
	if c.YieldAll && !standalone {
		failSyntax(c, "YIELD * is only for a CALL that is the whole query: name the outputs")
	}
	yield := c.Yield
	if standalone && yield == nil {
		for _, output := range procedure.Outputs {
			yield = append(yield, ast.YieldItem{Column: ast.Name{At: c.At, Text: output.Name}})
		}
	}
	b.calls = true
	if procedure.Writes {
		b.noteWrite(c)
		b.names.anyName = true
	}
	args := b.procedureArgs(c, procedure, standalone)
	var columns []column
	b.optionally(c.Optional, func() {
		call := &logical.CallProcedure{From: b.from(), Procedure: procedure, Args: args, Outputs: make([]logical.Var, len(procedure.Outputs)), Pos: c.Pos()}
		b.op = call
		for _, item := range yield {
			columns = append(columns, b.yield(call, item))
		}
		b.filter(b.condition(c.Where, "WHERE"))
	})
	return columns
}

func (b *binder) procedureArgs(c *ast.CallProcedure, procedure *catalog.Procedure, standalone bool) []*logical.Expr {
	written := c.Args
	required := slices.IndexFunc(procedure.Params, func(param catalog.Field) bool { return param.Default != nil })
	if required < 0 {
		required = len(procedure.Params)
	}
	if c.Implicit && standalone {
		for _, param := range procedure.Params[:required] {
			written = append(written, &ast.Parameter{At: c.At, Name: param.Name})
		}
	}
	checkArity(c, procedure.Name, len(written), required, len(procedure.Params))
	args := make([]*logical.Expr, len(procedure.Params))
	var items []logical.Item
	for i, param := range procedure.Params {
		if i >= len(written) {
			args[i] = constant(*param.Default, c).Expr
			continue
		}
		wanted := param.Type
		if wanted&floatType != 0 {
			wanted |= intType
		}
		arg := b.operand(written[i], wanted, "the argument "+param.Name+" of "+procedure.Name)
		args[i] = arg.Expr
		if procedure.Writes {
			// An argument must not see the clause's own writes, so a projection computes it first.
			args[i] = logical.NewRef(b.define(&items, param.Name, arg).v)
		}
	}
	b.project(items)
	return args
}

func (b *binder) yield(call *logical.CallProcedure, item ast.YieldItem) column {
	outputs := call.Procedure.Outputs
	i := slices.IndexFunc(outputs, func(output catalog.Field) bool { return output.Name == item.Column.Text })
	if i < 0 {
		var names []string
		for _, output := range outputs {
			names = append(names, output.Name)
		}
		fail(status.InvalidReference, item.Column, "%s has no output %s%s",
			call.Procedure.Name, ast.Quote(item.Column.Text), suggest.Hint(item.Column.Text, names))
	}
	name := item.Column
	if item.Alias.Text != "" {
		name = item.Alias
	}
	if call.Outputs[i] == 0 {
		call.Outputs[i] = b.vars.New(name.Text, outputs[i].Type|nullType)
	}
	sym := symbol{v: call.Outputs[i]}
	b.scope.declare(name, sym)
	return column{symbol: sym, name: name}
}
