package parser

import (
	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

var setOps = map[int32]ast.SetOp{
	g.GQLUNION: ast.Union, g.GQLEXCEPT: ast.Except, g.GQLINTERSECT: ast.Intersect, g.GQLOTHERWISE: ast.Otherwise,
}

func (b *builder) query(ctx g.IQueryContext) ast.Query {
	linears := each(ctx.AllClauses(), func(c g.IClausesContext) *ast.Linear {
		return &ast.Linear{At: at(c), Clauses: b.clauses(c)}
	})
	parts := []ast.Query{linears[0]}
	for i, conjunction := range ctx.AllConjunction() {
		if conjunction.NEXT() == nil {
			parts[len(parts)-1] = combine(parts[len(parts)-1], conjunction, linears[i+1])
			continue
		}
		if yield := conjunction.Yield(); yield != nil && yield.STAR() == nil {
			parts = append(parts, b.nextYield(yield))
		}
		parts = append(parts, linears[i+1])
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return &ast.Next{At: at(ctx), Parts: parts}
}

func combine(left ast.Query, conjunction g.IConjunctionContext, right *ast.Linear) *ast.Composite {
	op, all := setOps[first(conjunction).kind], conjunction.ALL() != nil
	composite, ok := left.(*ast.Composite)
	if !ok {
		linear, _ := left.(*ast.Linear)
		composite = &ast.Composite{At: at(conjunction), Op: op, All: all, Branches: []*ast.Linear{linear}}
	}
	if composite.Op != op || composite.All != all {
		fail(at(conjunction), "one query cannot mix different set operators, or ALL with DISTINCT: put one part in CALL { }")
	}
	composite.Branches = append(composite.Branches, right)
	return composite
}

// nextYield spells NEXT YIELD a AS b as NEXT RETURN a AS b NEXT.
func (b *builder) nextYield(ctx g.IYieldContext) *ast.Linear {
	projection := ast.Projection{At: at(ctx)}
	for _, item := range each(ctx.AllYieldItem(), b.yieldItem) {
		column := &ast.Variable{At: item.Column.At, Name: item.Column.Text}
		projection.Items = append(projection.Items, ast.Item{Expr: column, Alias: item.Alias, Text: column.Name})
	}
	return &ast.Linear{At: at(ctx), Clauses: []ast.Clause{&ast.Return{Projection: projection}}}
}

func (b *builder) clauses(ctx g.IClausesContext) []ast.Clause {
	var clauses []ast.Clause
	var previous ast.Clause
	for _, child := range ctx.AllClause() {
		clause := b.clause(child, previous)
		if clause == nil {
			continue
		}
		switch previous.(type) {
		case *ast.Return, *ast.Finish:
			fail(at(child), "unexpected %s: RETURN and FINISH end a query, which only NEXT or a set operator can continue",
				b.word(first(child)))
		}
		if !isInsert(clause) || !isInsert(previous) {
			b.heighten(at(child))
		}
		clauses, previous = append(clauses, clause), clause
	}
	return clauses
}

func isInsert(clause ast.Clause) bool {
	_, ok := clause.(*ast.Insert)
	return ok
}

// restriction builds FILTER, WHERE, OFFSET or LIMIT. It returns nil if that became part of the previous clause.
func (b *builder) restriction(ctx *g.RestrictionContext, previous ast.Clause) ast.Clause {
	operand := b.expr(ctx.Expr())
	switch first(ctx).kind {
	case g.GQLFILTER:
		return &ast.Filter{At: at(ctx), Condition: operand}
	case g.GQLWHERE:
		slot := whereSlot(previous)
		if slot == nil || *slot != nil {
			fail(at(ctx), "unexpected WHERE: it comes once, after MATCH, WITH or YIELD; use FILTER elsewhere")
		}
		*slot = operand
		return nil
	case g.GQLLIMIT:
		return joinPage(previous, ast.Page{At: at(ctx), Limit: operand})
	}
	return joinPage(previous, ast.Page{At: at(ctx), Offset: operand})
}

func whereSlot(clause ast.Clause) *ast.Expr {
	switch c := clause.(type) {
	case *ast.Match:
		return &c.Where
	case *ast.With:
		return &c.Where
	case *ast.CallProcedure:
		if c.YieldAll || c.Yield != nil {
			return &c.Where
		}
	}
	return nil
}

// joinPage adds the one part of page to the previous clause if it may come
// next there, and returns nil. Otherwise page is a clause of its own.
func joinPage(previous ast.Clause, page ast.Page) ast.Clause {
	var open *ast.Page
	switch c := previous.(type) {
	case *ast.Page:
		open = c
	case *ast.Return:
		open = &c.Page
	case *ast.With:
		if c.Where == nil {
			open = &c.Page
		}
	}
	switch {
	case open != nil && open.Limit == nil && page.Limit != nil:
		open.Limit = page.Limit
	case open != nil && open.Limit == nil && open.Offset == nil && page.Offset != nil:
		open.Offset = page.Offset
	case open != nil && open.Limit == nil && open.Offset == nil && open.OrderBy == nil:
		open.OrderBy = page.OrderBy
	default:
		if _, ends := previous.(*ast.Return); ends {
			fail(page.At, "after RETURN come ORDER BY, OFFSET and LIMIT, once each and in that order")
		}
		return &page
	}
	return nil
}
