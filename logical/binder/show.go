package binder

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// BindShow is Bind for a SHOW, whose rows a procedure yields. columns are those that it gives unless YIELD names them. use may be nil.
func BindShow(ctx context.Context, use *ast.Use, show *ast.Show, procedure *catalog.Procedure, columns []string, registry *catalog.Registry) (*logical.Plan, error) {
	return bindPlan(ctx, registry, func(b *binder) []column {
		if use != nil {
			b.use(use)
		}
		call := &logical.CallProcedure{From: b.from(), Procedure: procedure, Outputs: make([]logical.Var, len(procedure.Outputs)), Pos: show.Pos()}
		b.op = call
		b.calls = true
		for _, output := range procedure.Outputs {
			b.yield(call, ast.YieldItem{Column: ast.Name{At: show.At, Text: output.Name}})
		}
		clauses := slices.Clone(show.Clauses)
		yield := ast.With{Projection: ast.Projection{At: show.At, Star: true}, Where: show.Where}
		if len(clauses) > 0 {
			written, _ := clauses[0].(*ast.With)
			yield, clauses = *written, clauses[1:]
		}
		if yield.Star {
			yield.Star = false
			for _, name := range columns {
				yield.Items = append(yield.Items, ast.Item{Expr: &ast.Variable{At: yield.At, Name: name}})
			}
		}
		yielded := b.projection(&yield.Projection, yield.Where, false)
		if len(clauses) == 0 {
			return yielded
		}
		// Here RETURN * keeps the order of the YIELD.
		if result, ok := clauses[0].(*ast.Return); ok && result.Star && len(result.Items) == 0 {
			spelled := *result
			spelled.Star = false
			for _, c := range yielded {
				spelled.Items = append(spelled.Items, ast.Item{Expr: &ast.Variable{At: result.At, Name: c.name.Text}})
			}
			clauses[0] = &spelled
		}
		return b.linear(&ast.Linear{At: show.At, Clauses: clauses}, mustFinish)
	})
}
