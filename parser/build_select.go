package parser

import (
	"cmp"
	"slices"

	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

// selection spells SELECT items FROM g MATCH pattern WHERE c as USE g MATCH pattern FILTER c RETURN items,
// and SELECT items FROM g { query } as USE g { query } NEXT RETURN items.
func (b *builder) selection(ctx g.ISelectionContext) ast.Query {
	linear := &ast.Linear{At: at(ctx), Clauses: b.sources(ctx)}
	result := &ast.Return{Projection: ast.Projection{
		At: at(ctx), Distinct: ctx.DISTINCT() != nil, Star: ctx.STAR() != nil, Items: each(ctx.AllItem(), b.item),
		Grouped: ctx.GROUP() != nil, GroupBy: b.exprList(ctx.Exprs()), Page: ast.Page{OrderBy: each(ctx.AllSortKey(), b.sortKey)},
	}}
	for i, child := range ctx.GetChildren() {
		operand, ok := child.(*g.ExprContext)
		if !ok {
			continue
		}
		switch keyword := leaf(ctx.GetChild(i - 1)); keyword.kind {
		case g.GQLWHERE:
			linear.Clauses = append(linear.Clauses, &ast.Filter{At: keyword.at(), Condition: b.expr(operand)})
		case g.GQLHAVING:
			result.Having = b.expr(operand)
		case g.GQLLIMIT:
			result.Page.Limit = b.expr(operand)
		default:
			result.Page.Offset = b.expr(operand)
		}
	}
	linear.Clauses = append(linear.Clauses, result)
	if ctx.Query() == nil {
		return linear
	}
	source := b.query(ctx.Query())
	if graph := ctx.CatalogName(); graph != nil {
		startWith(&ast.Use{At: at(graph), Graph: b.graphName(graph)}, source)
	}
	return &ast.Next{At: at(ctx), Parts: []ast.Query{source, linear}}
}

func (b *builder) sources(ctx g.ISelectionContext) (clauses []ast.Clause) {
	// The clauses from start on work in the graph that is written as current.
	current, start := "", 0
	for _, source := range ctx.AllSource() {
		if graph := source.CatalogName(); graph != nil {
			use := &ast.Use{At: at(graph), Graph: b.graphName(graph)}
			if name := ast.Format(use); name != current {
				if with := b.carryProperties(clauses[start:], ctx, source); with != nil {
					clauses = append(clauses, with)
				}
				current, start = name, len(clauses)
				clauses = append(clauses, use)
			}
		}
		clauses = append(clauses, each(source.AllSourceMatch(), b.sourceMatch)...)
	}
	return clauses
}

func (b *builder) sourceMatch(ctx g.ISourceMatchContext) ast.Clause {
	b.addHeight(at(ctx))
	if block := ctx.Clauses(); block != nil {
		return &ast.OptionalBlock{At: at(ctx), Clauses: b.clauses(block)}
	}
	match := b.match(ctx)
	match.Optional = ctx.OPTIONAL() != nil
	match.Hints = each(ctx.AllHint(), b.hint)
	match.Where = b.expr(ctx.Expr())
	match.Yield = each(ctx.AllVariable(), b.variable)
	return match
}

// carryProperties lets SELECT a.x, b.y FROM g MATCH (a), h MATCH (b) read a.x, although a cannot leave its graph.
// It returns WITH *, a {.x} AS a for the elements of which the rest of the SELECT reads only properties, or nil.
func (b *builder) carryProperties(matched []ast.Clause, ctx g.ISelectionContext, next g.ISourceContext) ast.Clause {
	names := elementNames(matched)
	if len(names) == 0 || ctx.STAR() != nil {
		return nil
	}
	rest := slices.Concat(b.between(ctx.GetStart(), ctx.FROM().GetSymbol()), b.between(next.AllSourceMatch()[0].GetStart(), ctx.GetStop()))
	keys, whole := map[string][]string{}, map[string]bool{}
	for i := 1; i < len(rest); i++ {
		b.poll()
		if !rest[i].isWord() || rest[i-1].is(g.GQLDOT) || rest[i-1].is(g.GQLAS) {
			continue
		}
		if name := unquoteName(rest[i].text(b.source)); i+2 < len(rest) && rest[i+1].is(g.GQLDOT) {
			keys[name] = append(keys[name], unquoteName(rest[i+2].text(b.source)))
		} else {
			whole[name] = true
		}
	}
	with := &ast.With{Projection: ast.Projection{At: at(next), Star: true}}
	for _, name := range names {
		if whole[name.Text] || keys[name.Text] == nil {
			continue
		}
		whole[name.Text] = true // A pattern may repeat a name.
		properties := &ast.MapProjection{At: name.At, Subject: &ast.Variable{At: name.At, Name: name.Text}}
		for _, key := range slices.Compact(slices.Sorted(slices.Values(keys[name.Text]))) {
			property := &ast.Property{At: name.At, Subject: properties.Subject, Key: key}
			properties.Entries = append(properties.Entries, ast.Entry{Key: ast.Name{At: name.At, Text: key}, Value: property})
		}
		with.Items = append(with.Items, ast.Item{Expr: properties, Alias: name})
	}
	if with.Items == nil {
		return nil
	}
	return with
}

// between returns the tokens from one to another, both included.
func (b *builder) between(from, to antlr.Token) []token {
	index := func(t antlr.Token) int {
		i, _ := slices.BinarySearchFunc(b.stream.tokens, asToken(t).start, func(t token, start int32) int { return cmp.Compare(t.start, start) })
		return i
	}
	return b.stream.tokens[index(from) : index(to)+1]
}

// elementNames returns the variables of the clauses' patterns that stand for one node or edge.
func elementNames(clauses []ast.Clause) (names []ast.Name) {
	for _, clause := range clauses {
		switch c := clause.(type) {
		case *ast.OptionalBlock:
			names = append(names, elementNames(c.Clauses)...)
		case *ast.Match:
			for _, path := range c.Paths {
				names = appendSingletons(names, path.Elements)
			}
		}
	}
	return names
}

func appendSingletons(names []ast.Name, elements []ast.Element) []ast.Name {
	for _, element := range elements {
		switch e := element.(type) {
		case *ast.NodePattern:
			names = append(names, e.Variable)
		case *ast.EdgePattern:
			if e.Quantifier == nil || e.Quantifier.Questioned {
				names = append(names, e.Variable)
			}
		case *ast.Subpath:
			if e.Quantifier == nil || e.Quantifier.Questioned {
				names = appendSingletons(names, e.Elements)
			}
		case *ast.Alternation:
			names = appendSingletons(names, slices.Concat(e.Branches...))
		}
	}
	return names
}
