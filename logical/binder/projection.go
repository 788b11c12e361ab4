package binder

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// namedItem is a column that is yet to be bound.
type namedItem struct {
	name ast.Name
	expr ast.Expr
}

// projection binds WITH or RETURN, leaves its columns as the scope, and returns them.
func (b *binder) projection(p *ast.Projection, where ast.Expr, returns bool) []column {
	aggregates := p.Grouped || p.Having != nil || slices.ContainsFunc(p.Items, func(item ast.Item) bool { return b.aggregates(item.Expr) })
	before := b.scope
	// A plain WITH * extends the scope, at no cost for each variable that it has.
	extends := p.Star && !returns && !aggregates && !p.Distinct && !before.importing
	items := b.namedItems(p, returns, p.Star && !extends)
	var columns []column
	if aggregates {
		columns = b.aggregation(p, items)
	} else {
		columns = b.compute(items)
	}
	if p.Distinct {
		b.distinct(columns)
	}
	after := before.successor()
	if extends {
		after = before
	}
	if !aggregates && !p.Distinct {
		after.csv = before.nearestCSV()
	}
	named := make(map[string]bool, len(columns))
	for _, c := range columns {
		b.poll()
		if named[c.name.Text] {
			fail(status.InvalidReference, c.name, "two columns are named %s", ast.Quote(c.name.Text))
		}
		named[c.name.Text] = true
		after.put(c.name.Text, c.symbol)
	}
	if len(p.Page.OrderBy) > 0 || where != nil {
		if p.Distinct && (!aggregates || p.Grouped) {
			b.keep(items, columns, before, true)
		}
		if b.grouping != nil {
			b.seeOnly(columns)
		} else {
			b.scope = &scope{outer: before, symbols: after.symbols}
		}
	}
	b.page(&p.Page)
	b.filter(b.where(where))
	b.scope, b.grouping = after, nil
	if !extends {
		after.lost, after.whyLost = &scope{symbols: before.symbols}, "is out of scope: the WITH or RETURN before does not pass it on"
	}
	return columns
}

// namedItems names a projection's columns. One that is written out replaces its namesake among those of *.
func (b *binder) namedItems(p *ast.Projection, returns, expandStar bool) []namedItem {
	written, taken := make([]namedItem, len(p.Items)), map[string]bool{}
	for i, item := range p.Items {
		name := item.Alias
		if variable, ok := item.Expr.(*ast.Variable); ok && name.Text == "" {
			name = ast.Name{At: variable.At, Text: variable.Name}
		} else if name.Text == "" {
			if !returns {
				failSyntax(item.Expr, "an expression in WITH needs a name: add AS and one")
			}
			name = ast.Name{At: ast.At(item.Expr.Pos()), Text: item.Text}
		}
		written[i], taken[name.Text] = namedItem{name, item.Expr}, true
	}
	if !expandStar {
		return written
	}
	var items []namedItem
	for _, name := range b.starNames() {
		if !taken[name] {
			items = append(items, namedItem{ast.Name{At: p.At, Text: name}, &ast.Variable{At: p.At, Name: name}})
		}
	}
	return append(items, written...)
}

// starNames returns the names that * stands for, sorted.
func (b *binder) starNames() []string {
	if !b.scope.importing {
		return b.scope.ownNames()
	}
	all := &scope{symbols: map[string]symbol{}}
	for s := b.scope; s != nil; s = s.outer {
		maps.Copy(all.symbols, s.symbols)
	}
	return all.ownNames()
}

// compute binds items in the current scope and adds them to each row.
func (b *binder) compute(items []namedItem) []column {
	var computed []logical.Item
	columns := make([]column, len(items))
	for i, item := range items {
		columns[i] = column{symbol: b.define(&computed, item.name.Text, b.expr(item.expr)), name: item.name}
	}
	b.project(computed)
	return columns
}

func (b *binder) distinct(columns []column) {
	if len(columns) == 0 {
		b.op = &logical.Slice{From: b.from(), Limit: logical.NewConstant(value.Int(1))}
		return
	}
	b.op = &logical.Aggregate{From: b.from(), Keys: distinctVars(columns)}
}

func distinctVars(columns []column) []logical.Var {
	var vars []logical.Var
	seen := make(map[logical.Var]bool, len(columns))
	for _, c := range columns {
		if !seen[c.v] {
			vars, seen[c.v] = append(vars, c.v), true
		}
	}
	return vars
}

// where binds the WHERE of a WITH.
func (b *binder) where(condition ast.Expr) *logical.Expr {
	if b.grouping != nil {
		b.grouping.onlySimpleKeys = false
	}
	return b.condition(condition, "WHERE")
}

func (b *binder) page(page *ast.Page) {
	if len(page.OrderBy) > 0 {
		sort := &logical.Sort{From: b.from()}
		for _, key := range page.OrderBy {
			nullsFirst := key.Nulls == ast.NullsFirst || key.Nulls == ast.NullsDefault && key.Descending
			sort.Keys = append(sort.Keys, logical.SortKey{
				Expr: b.groupedExpr(key.Expr).Expr, Descending: key.Descending, NullsFirst: nullsFirst,
			})
		}
		b.op = sort
	}
	if page.Offset != nil || page.Limit != nil {
		b.op = &logical.Slice{From: b.from(), Offset: b.rowCount(page.Offset, "OFFSET"), Limit: b.rowCount(page.Limit, "LIMIT")}
	}
}

// rowCount binds the operand of OFFSET or LIMIT, which may be absent.
func (b *binder) rowCount(count ast.Expr, keyword string) *logical.Expr {
	e := b.sameForAllRows(count, keyword)
	if e != nil && e.Op == logical.Constant && e.Value.Int() < 0 {
		fail(status.NegativeLimit, count, "%s cannot be negative, but is %d", keyword, e.Value.Int())
	}
	return e
}

// sameForAllRows binds an integer that mentions no variable, or is the name of a constant definition. It may be absent.
func (b *binder) sameForAllRows(count ast.Expr, user string) *logical.Expr {
	if count == nil {
		return nil
	}
	inner := &scope{lost: b.scope, whyLost: "cannot be used in " + user + ", which takes only constants and parameters"}
	if variable, ok := count.(*ast.Variable); ok {
		if sym, _ := b.scope.lookup(variable.Name); b.constants[sym.v] != nil {
			inner.put(variable.Name, sym)
		}
	}
	var e typed
	b.nested(inner, func() { e = b.operand(count, intType, user) })
	e.Expr = b.withConstants(e.Expr)
	if e.Op == logical.Constant && e.Value.IsNull() {
		fail(status.StaticTypeError, count, "%s needs INTEGER, not NULL", user)
	}
	return e.Expr
}
