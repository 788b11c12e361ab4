package parser

import (
	"slices"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

var setOps = map[int32]ast.SetOp{
	g.GQLUNION: ast.Union, g.GQLEXCEPT: ast.Except, g.GQLINTERSECT: ast.Intersect, g.GQLOTHERWISE: ast.Otherwise,
}

func (b *builder) query(ctx g.IQueryContext) ast.Query {
	if !first(ctx).is(g.GQLVALUE) {
		return b.combined(ctx)
	}
	return &ast.Definitions{At: at(ctx), Bindings: each(ctx.AllDefinition(), b.definition), Query: b.combined(ctx)}
}

func (b *builder) definition(ctx g.IDefinitionContext) ast.Entry {
	name, value := b.name(ctx.Variable()), b.expr(ctx.Expr())
	if declared := ctx.DeclaredType(); declared != nil {
		value = &ast.Cast{At: name.At, Subject: value, Type: b.declaredType(declared), Variable: name.Text}
	}
	return ast.Entry{Key: name, Value: value}
}

func (b *builder) binding(ctx g.IBindingContext) ast.Entry {
	if definition := ctx.Definition(); definition != nil {
		return b.definition(definition)
	}
	return ast.Entry{Key: b.name(ctx.Variable()), Value: b.expr(ctx.Expr())}
}

// combined builds the parts of a query, joined by set operators and NEXT.
func (b *builder) combined(ctx g.IQueryContext) ast.Query {
	operands := each(ctx.AllQueryPart(), b.queryPart)
	parts := []ast.Query{operands[0]}
	// open is the last of parts, if a set operator made that and can add to it.
	var open *ast.Composite
	for i, conjunction := range ctx.AllConjunction() {
		if conjunction.NEXT() == nil {
			if open == nil {
				open = newComposite(parts[len(parts)-1], conjunction)
				parts[len(parts)-1] = open
			}
			addBranch(open, conjunction, operands[i+1])
			continue
		}
		if yield := conjunction.Yield(); yield != nil && yield.STAR() == nil {
			parts = append(parts, b.nextYield(yield))
		}
		parts, open = append(parts, operands[i+1]), nil
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return &ast.Next{At: at(ctx), Parts: parts}
}

func (b *builder) queryPart(ctx g.IQueryPartContext) (query ast.Query) {
	switch {
	case ctx.Clauses() != nil:
		return &ast.Linear{At: at(ctx), Clauses: b.clauses(ctx.Clauses())}
	case ctx.Selection() != nil:
		query = b.selection(ctx.Selection())
	default:
		query = b.query(ctx.Query())
	}
	if use := ctx.Use(); use != nil {
		startWith(b.use(use), query)
	}
	return query
}

// startWith puts a USE at the start of a query, or of each of its operands.
func startWith(use *ast.Use, query ast.Query) {
	switch q := query.(type) {
	case *ast.Linear:
		q.Clauses = slices.Insert(q.Clauses, 0, ast.Clause(use))
	case *ast.Definitions:
		q.Uses = slices.Insert(q.Uses, 0, use)
	case *ast.Next:
		startWith(use, q.Parts[0])
	case *ast.Composite:
		for _, branch := range q.Branches {
			startWith(use, branch)
		}
	}
}

func newComposite(left ast.Query, conjunction g.IConjunctionContext) *ast.Composite {
	return &ast.Composite{
		At: at(conjunction), Op: setOps[first(conjunction).kind], All: conjunction.ALL() != nil, Branches: []ast.Query{left},
	}
}

func addBranch(composite *ast.Composite, conjunction g.IConjunctionContext, right ast.Query) {
	if composite.Op != setOps[first(conjunction).kind] || composite.All != (conjunction.ALL() != nil) {
		fail(at(conjunction), "one query cannot mix different set operators, or ALL with DISTINCT: put one part in braces")
	}
	composite.Branches = append(composite.Branches, right)
}

// nextYield spells NEXT YIELD a AS b as NEXT RETURN a AS b NEXT.
func (b *builder) nextYield(ctx g.IYieldContext) *ast.Linear {
	return &ast.Linear{At: at(ctx), Clauses: []ast.Clause{&ast.Return{Projection: b.yieldProjection(ctx)}}}
}

func (b *builder) yieldProjection(ctx g.IYieldContext) ast.Projection {
	projection := ast.Projection{At: at(ctx), Star: ctx.STAR() != nil}
	for _, item := range each(ctx.AllYieldItem(), b.yieldItem) {
		column := &ast.Variable{At: item.Column.At, Name: item.Column.Text}
		projection.Items = append(projection.Items, ast.Item{Expr: column, Alias: item.Alias, Text: column.Name})
	}
	return projection
}

func (b *builder) clauses(ctx g.IClausesContext) []ast.Clause { return b.appendClauses(nil, ctx) }

// appendClauses adds to clauses, the last of which may take in a WHERE, ORDER BY, OFFSET or LIMIT.
func (b *builder) appendClauses(clauses []ast.Clause, ctx g.IClausesContext) []ast.Clause {
	var previous ast.Clause
	if len(clauses) > 0 {
		previous = clauses[len(clauses)-1]
	}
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
			b.addHeight(at(child))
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
			fail(at(ctx), "unexpected WHERE: it comes once, after a pattern, WITH or a procedure's YIELD; use FILTER elsewhere")
		}
		*slot = operand
		return nil
	case g.GQLLIMIT:
		return joinPage(previous, ast.Page{At: at(ctx), Limit: operand})
	}
	return joinPage(previous, ast.Page{At: at(ctx), Offset: operand})
}

// patternYield makes a YIELD part of the MATCH before it.
func (b *builder) patternYield(ctx *g.PatternYieldContext, previous ast.Clause) {
	match, ok := previous.(*ast.Match)
	if !ok || match.Yield != nil {
		fail(at(ctx), "unexpected YIELD: it comes once, after MATCH, NEXT or a procedure's call")
	}
	match.Yield = each(ctx.AllVariable(), b.variable)
}

func whereSlot(clause ast.Clause) *ast.Expr {
	switch c := clause.(type) {
	case *ast.Match:
		if c.Yield == nil {
			return &c.Where
		}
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
