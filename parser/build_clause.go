package parser

import (
	"strings"
	"unicode/utf8"

	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
)

// clause returns nil for one that became part of the previous clause.
func (b *builder) clause(ctx g.IClauseContext, previous ast.Clause) ast.Clause {
	b.poll()
	switch c := ctx.(type) {
	case *g.MatchContext:
		match := b.match(c.GraphPattern())
		match.At, match.Optional = at(c), c.OPTIONAL() != nil
		match.Hints = each(c.AllHint(), b.hint)
		return match
	case *g.IndexSearchContext:
		b.indexSearch(c, previous)
		return nil
	case *g.PatternYieldContext:
		b.patternYield(c, previous)
		return nil
	case *g.OptionalBlockContext:
		return &ast.OptionalBlock{At: at(c), Clauses: b.clauses(c.Clauses())}
	case *g.CallSubqueryContext:
		return b.callSubquery(c)
	case *g.CallProcedureContext:
		return b.callProcedure(c)
	case *g.RestrictionContext:
		return b.restriction(c, previous)
	case *g.OrderByContext:
		return joinPage(previous, ast.Page{At: at(c), OrderBy: each(c.AllSortKey(), b.sortKey)})
	case *g.LetContext:
		return &ast.Let{At: at(c), Bindings: each(c.AllBinding(), b.binding)}
	case *g.ForInContext:
		return b.forIn(c)
	case *g.UnwindContext:
		return &ast.For{At: at(c), Variable: b.name(c.Variable()), List: b.expr(c.Expr())}
	case *g.UseGraphContext:
		return b.use(c.Use())
	case *g.LoadCsvContext:
		return b.loadCSV(c)
	case *g.ProjectionContext:
		return b.projection(c)
	case *g.InsertContext:
		return &ast.Insert{At: at(c), Paths: each(c.AllPath(), b.path)}
	case *g.MergeContext:
		return b.merge(c)
	case *g.UpdatesContext:
		if c.SET() != nil {
			return &ast.Set{At: at(c), Updates: each(c.AllUpdate(), b.setItem)}
		}
		return &ast.Remove{At: at(c), Updates: each(c.AllUpdate(), b.removeItem)}
	case *g.DeletionContext:
		return &ast.Delete{At: at(c), Detach: c.DETACH() != nil, Targets: b.exprList(c.Exprs())}
	case *g.ForeachContext:
		return &ast.Foreach{At: at(c), Variable: b.name(c.Variable()), List: b.expr(c.Expr()), Clauses: b.clauses(c.Clauses())}
	}
	return &ast.Finish{At: at(ctx)}
}

// graphPattern is what the rules graphPattern and sourceMatch share.
type graphPattern interface {
	antlr.ParserRuleContext
	MatchMode() g.IMatchModeContext
	AllPath() []g.IPathContext
	PathPrefix() g.IPathPrefixContext
}

func (b *builder) match(ctx graphPattern) *ast.Match {
	mode := ctx.MatchMode()
	match := &ast.Match{At: at(ctx), Repeatable: mode != nil && mode.REPEATABLE() != nil, Paths: each(ctx.AllPath(), b.path)}
	if kept := ctx.PathPrefix(); kept != nil {
		for _, path := range match.Paths {
			b.keep(path, kept)
		}
	}
	return match
}

func (b *builder) indexSearch(ctx *g.IndexSearchContext, previous ast.Clause) {
	match, ok := previous.(*ast.Match)
	if !ok || match.Search != nil || match.Yield != nil {
		fail(at(ctx), "unexpected SEARCH: it comes once, after the pattern of a MATCH or after its WHERE")
	}
	if kind := leaf(ctx.INDEX_KIND()); b.word(kind) != "VECTOR" {
		abort.At(kind.pos(), status.NotSupported, "SEARCH of a full-text index is not supported: use db.index.fulltext.queryNodes")
	}
	operands := b.childExprs(ctx)
	match.Search = &ast.IndexSearch{
		At: at(ctx), Variable: b.name(ctx.Variable(0)), Index: b.name(ctx.Name()),
		Query: operands[0], Limit: operands[len(operands)-1], Score: b.name(ctx.Variable(1)),
	}
	if ctx.WHERE() != nil {
		match.Search.Where = operands[1]
	}
}

func (b *builder) hint(ctx g.IHintContext) ast.Hint {
	hint := ast.Hint{At: at(ctx), Kind: ast.JoinHint, Variables: each(ctx.AllVariable(), b.variable)}
	switch names := each(ctx.AllName(), func(name g.INameContext) string { return b.name(name).Text }); {
	case ctx.SCAN() != nil:
		hint.Kind, hint.Label = ast.ScanHint, names[0]
	case ctx.INDEX() != nil:
		hint.Kind, hint.Label, hint.Keys = ast.IndexHint, names[0], names[1:]
	}
	return hint
}

func (b *builder) callSubquery(ctx *g.CallSubqueryContext) *ast.CallSubquery {
	call := &ast.CallSubquery{At: at(ctx), Optional: ctx.OPTIONAL() != nil, Query: b.query(ctx.Query())}
	if imports := ctx.Imports(); imports != nil {
		call.Scoped, call.ImportAll, call.Imports = true, imports.STAR() != nil, each(imports.AllVariable(), b.variable)
	}
	if transactions := ctx.Transactions(); transactions != nil {
		call.Transactions = b.transactions(transactions)
	}
	return call
}

var errorActions = map[int32]ast.OnError{g.GQLFAIL: ast.Fail, g.GQLCONTINUE: ast.Continue, g.GQLBREAK: ast.Break}

func (b *builder) transactions(ctx g.ITransactionsContext) *ast.Transactions {
	t := &ast.Transactions{At: at(ctx), Concurrent: ctx.CONCURRENT() != nil, Concurrency: b.expr(ctx.Expr())}
	seen := map[int32]bool{}
	for _, part := range ctx.AllBatching() {
		kind := first(part).kind
		if seen[kind] {
			fail(at(part), "OF, ON ERROR and REPORT STATUS come once each")
		}
		switch seen[kind] = true; kind {
		case g.GQLOF:
			t.Rows = b.expr(part.Expr())
		case g.GQLON:
			t.OnError = errorActions[last(part).kind]
		default:
			t.Status = b.name(part.Variable())
		}
	}
	return t
}

func (b *builder) callProcedure(ctx *g.CallProcedureContext) *ast.CallProcedure {
	names := ctx.AllName()
	call := &ast.CallProcedure{
		At: at(ctx), Optional: ctx.OPTIONAL() != nil, Name: b.qualified(names[0], names[1:]),
		Implicit: ctx.LPAREN() == nil, Args: b.exprList(ctx.Exprs()),
	}
	if yield := ctx.Yield(); yield != nil {
		call.YieldAll, call.Yield = yield.STAR() != nil, each(yield.AllYieldItem(), b.yieldItem)
	}
	return call
}

func (b *builder) yieldItem(ctx g.IYieldItemContext) ast.YieldItem {
	return ast.YieldItem{Column: b.name(ctx.Name()), Alias: b.name(ctx.Variable())}
}

func (b *builder) sortKey(ctx g.ISortKeyContext) ast.SortKey {
	key := ast.SortKey{Expr: b.expr(ctx.Expr()), Descending: ctx.DESC() != nil}
	if ctx.FIRST() != nil {
		key.Nulls = ast.NullsFirst
	} else if ctx.LAST() != nil {
		key.Nulls = ast.NullsLast
	}
	return key
}

func (b *builder) forIn(ctx *g.ForInContext) *ast.For {
	clause := &ast.For{At: at(ctx), Variable: b.name(ctx.Variable(0)), List: b.expr(ctx.Expr())}
	if ctx.WITH() == nil {
		return clause
	}
	clause.Counter, clause.CounterVariable = ast.WithOffset, ast.Name{At: last(ctx).at(), Text: "offset"}
	if ctx.ORDINALITY() != nil {
		clause.Counter, clause.CounterVariable.Text = ast.WithOrdinality, "ordinality"
	}
	if name := ctx.Variable(1); name != nil {
		clause.CounterVariable = b.name(name)
	}
	return clause
}

func (b *builder) loadCSV(ctx *g.LoadCsvContext) *ast.LoadCSV {
	load := &ast.LoadCSV{At: at(ctx), Headers: ctx.HEADERS() != nil, URL: b.expr(ctx.Expr()), Variable: b.name(ctx.Variable())}
	if ctx.FIELDTERMINATOR() != nil {
		t := last(ctx)
		load.Delimiter = unquoteString(t.at(), t.text(b.source))
		if utf8.RuneCountInString(load.Delimiter) != 1 || strings.ContainsAny(load.Delimiter, "\"\r\n") {
			fail(t.at(), "FIELDTERMINATOR takes one character, other than a double quote or a line end")
		}
	}
	return load
}

func (b *builder) projection(ctx *g.ProjectionContext) ast.Clause {
	projection := ast.Projection{
		At: at(ctx), Distinct: ctx.DISTINCT() != nil, Star: ctx.STAR() != nil,
		Grouped: ctx.GROUP() != nil, GroupBy: b.exprList(ctx.Exprs()), Having: b.expr(ctx.Expr()),
		Items: each(ctx.AllItem(), b.item),
	}
	if first(ctx).is(g.GQLRETURN) {
		return &ast.Return{Projection: projection}
	}
	return &ast.With{Projection: projection}
}

func (b *builder) item(ctx g.IItemContext) ast.Item {
	return ast.Item{Expr: b.expr(ctx.Expr()), Alias: b.name(ctx.Name()), Text: b.text(ctx.Expr())}
}

func (b *builder) merge(ctx *g.MergeContext) *ast.Merge {
	merge := &ast.Merge{At: at(ctx), Path: b.path(ctx.Path())}
	for _, action := range ctx.AllMergeAction() {
		if updates := each(action.AllUpdate(), b.setItem); action.CREATE() != nil {
			merge.OnCreate = append(merge.OnCreate, updates...)
		} else {
			merge.OnMatch = append(merge.OnMatch, updates...)
		}
	}
	return merge
}

// update builds what SET and REMOVE share, and reports whether the target is a property.
func (b *builder) update(ctx g.IUpdateContext) (update ast.Update, property bool) {
	update = ast.Update{At: at(ctx), Target: b.atom(ctx.Atom(), false), Value: b.expr(ctx.Expr())}
	for _, suffix := range ctx.AllSuffix() {
		update.Target = b.suffix(update.Target, suffix)
	}
	if labels := ctx.LabelExpr(); labels != nil {
		var ok bool
		if update.Labels, update.ComputedLabels, ok = ast.LabelNames(b.labelExpr(labels)); !ok {
			fail(at(labels), "expected labels joined by : or &; |, !, %% and $any are only for matching")
		}
		return update, false
	}
	if ctx.PLUS_EQ() != nil {
		return update, false
	}
	switch target := update.Target.(type) {
	case *ast.Property:
		update.Target, update.Key, property = target.Subject, target.Key, true
	case *ast.Index:
		update.Target, update.ComputedKey, property = target.Subject, target.Index, true
	}
	return update, property
}

func (b *builder) setItem(ctx g.IUpdateContext) ast.Update {
	update, property := b.update(ctx)
	_, variable := update.Target.(*ast.Variable)
	switch {
	case property && update.Value != nil:
		update.Op = ast.SetProperty
	case !variable || update.Value == nil && ctx.LabelExpr() == nil:
		fail(update.At, "expected n.key = value, n = map, n += map or n:Label after SET")
	case ctx.LabelExpr() != nil:
		update.Op = ast.SetLabels
	case ctx.PLUS_EQ() != nil:
		update.Op = ast.MergeProperties
	default:
		update.Op = ast.SetProperties
	}
	return update
}

func (b *builder) removeItem(ctx g.IUpdateContext) ast.Update {
	update, property := b.update(ctx)
	_, variable := update.Target.(*ast.Variable)
	switch {
	case property && update.Value == nil:
		update.Op = ast.RemoveProperty
	case variable && ctx.LabelExpr() != nil:
		update.Op = ast.RemoveLabels
	default:
		fail(update.At, "expected n.key or n:Label after REMOVE")
	}
	return update
}
