package binder

import (
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// grouping lets an expression that comes after an aggregation or DISTINCT
// repeat one that was computed before it, whose variables are gone.
type grouping struct {
	before *scope
	// known holds the expressions that have a variable, by size and then by
	// fingerprint, so that few subexpressions need a fingerprint.
	known map[int]map[string]symbol
	sizes map[ast.Expr]int
	// explicit is GROUP BY. Without it an expression with an aggregate may
	// repeat only keys that are variables or properties, which onlySimpleKeys enforces.
	explicit, onlySimpleKeys bool
	// aggregate takes in new aggregate calls; it is nil once it is too late for them.
	aggregate *logical.Aggregate
}

func newGrouping(before *scope, explicit bool) *grouping {
	return &grouping{before: before, explicit: explicit, known: map[int]map[string]symbol{}, sizes: map[ast.Expr]int{}}
}

// size counts the nodes of e.
func (b *binder) size(e ast.Expr) int {
	b.poll()
	size, ok := b.grouping.sizes[e]
	if !ok {
		size = 1
		for _, operand := range ast.Operands(e) {
			size += b.size(operand)
		}
		b.grouping.sizes[e] = size
	}
	return size
}

// remember notes that sym holds e.
func (b *binder) remember(e ast.Expr, sym symbol) {
	g, size := b.grouping, b.size(e)
	if g.known[size] == nil {
		g.known[size] = map[string]symbol{}
	}
	g.known[size][ast.Fingerprint(e, b.poll)] = sym
}

func (b *binder) recall(e ast.Expr) (symbol, bool) {
	candidates := b.grouping.known[b.size(e)]
	if candidates == nil {
		return symbol{}, false
	}
	sym, ok := candidates[ast.Fingerprint(e, b.poll)]
	return sym, ok
}

// repeated returns the variable that holds e already, if there is one.
func (b *binder) repeated(e ast.Expr) (symbol, bool) {
	sym, ok := b.recall(e)
	if !ok {
		return sym, false
	}
	if call, isCall := e.(*ast.Call); isCall && b.isRowAggregate(call) {
		return sym, true
	}
	return sym, (!b.grouping.onlySimpleKeys || isSimpleKey(e)) && !b.mentionsRebound(e)
}

func isSimpleKey(e ast.Expr) bool {
	if property, ok := e.(*ast.Property); ok {
		return isSimpleKey(property.Subject)
	}
	_, ok := e.(*ast.Variable)
	return ok
}

// mentionsRebound reports whether a name in e has come to mean something else since the grouping.
func (b *binder) mentionsRebound(e ast.Expr) bool {
	b.poll()
	if variable, ok := e.(*ast.Variable); ok {
		now, visible := b.scope.lookup(variable.Name)
		then, _ := b.grouping.before.lookup(variable.Name)
		return visible && now.v != then.v
	}
	return slices.ContainsFunc(ast.Operands(e), b.mentionsRebound)
}

// groupedExpr binds a whole item or sort key.
func (b *binder) groupedExpr(e ast.Expr) typed {
	if b.grouping != nil {
		b.grouping.onlySimpleKeys = !b.grouping.explicit && b.aggregates(e)
	}
	return b.expr(e)
}

// keep makes computed expressions all that can be seen of the scope before.
func (b *binder) keep(items []namedItem, columns []column, before *scope, explicit bool) {
	b.grouping, b.scope = newGrouping(before, explicit), before.successor()
	for i, item := range items {
		if variable, ok := item.expr.(*ast.Variable); ok {
			b.scope.put(variable.Name, columns[i].symbol)
		} else {
			b.remember(item.expr, columns[i].symbol)
		}
	}
	b.scope.lost = before
}

// seeOnly sets the scope for the ORDER BY and WHERE that follow an aggregation or DISTINCT.
func (b *binder) seeOnly(columns []column) {
	b.scope.whyLost = "is gone after DISTINCT or an aggregation: only what the columns hold can be used"
	for _, c := range columns {
		b.scope.put(c.name.Text, c.symbol)
	}
}

// aggregation binds items that aggregate, grouped by GROUP BY or else by the items that do not.
func (b *binder) aggregation(p *ast.Projection, items []namedItem) []column {
	keys, keyOf := b.groupingKeys(p, items)
	keyColumns := b.compute(keys)
	aggregate := &logical.Aggregate{From: b.from(), Keys: distinctVars(keyColumns)}
	b.op = aggregate
	b.keep(keys, keyColumns, b.scope, p.Grouped)
	b.grouping.aggregate, b.scope.lostStayTaken = aggregate, true
	b.scope.whyLost = "is used beside an aggregate, but is not grouped by: make it, or its property, a column or a GROUP BY key"
	var computed []logical.Item
	columns := make([]column, len(items))
	for i, item := range items {
		columns[i].name = item.name
		if key, ok := keyOf[i]; ok {
			columns[i].symbol = keyColumns[key].symbol
		} else {
			columns[i].symbol = b.define(&computed, item.name.Text, b.groupedExpr(item.expr))
		}
	}
	afterColumns := b.having(p.Having, columns, computed)
	b.project(computed)
	b.filter(afterColumns...)
	b.scope.lostStayTaken = false
	if !p.Grouped { // Only GQL's GROUP BY lets ORDER BY have aggregates of its own.
		b.grouping.aggregate = nil
	}
	return columns
}

// having filters the groups, so that no column is computed, and can fail, for one that is dropped.
// It returns the parts of the condition that must wait because they mention a computed column.
func (b *binder) having(condition ast.Expr, columns []column, computed []logical.Item) (later []*logical.Expr) {
	if condition == nil {
		return nil
	}
	parts := []ast.Expr{condition}
	if and, ok := condition.(*ast.Logical); ok && and.Op == ast.And {
		parts = and.Operands
	}
	for _, c := range columns {
		b.scope.put(c.name.Text, c.symbol)
	}
	isComputed := make(map[logical.Var]bool, len(computed))
	for _, item := range computed {
		isComputed[item.Var] = true
	}
	b.grouping.onlySimpleKeys = false
	var now []*logical.Expr
	for _, part := range parts {
		mark := len(b.uses)
		bound := b.condition(part, "HAVING")
		if slices.ContainsFunc(b.uses[mark:], func(v logical.Var) bool { return isComputed[v] }) {
			later = append(later, bound)
		} else {
			now = append(now, bound)
		}
	}
	b.filter(now...)
	return later
}

// groupingKeys returns the keys, and for each item that is one of them, which.
func (b *binder) groupingKeys(p *ast.Projection, items []namedItem) (keys []namedItem, keyOf map[int]int) {
	keyOf = map[int]int{}
	plain := map[string]int{}
	for i, item := range items {
		if b.aggregates(item.expr) {
			// n {.name, friends: collect(f)} is a map for each n.
			if m, ok := item.expr.(*ast.MapProjection); ok && !p.Grouped && b.scope.owns(m.Subject.Name) {
				keys = append(keys, namedItem{expr: m.Subject})
			}
			continue
		}
		if plain[item.name.Text] = i; !p.Grouped {
			keyOf[i], keys = len(keys), append(keys, item)
		}
	}
	for _, e := range p.GroupBy {
		key := namedItem{expr: e}
		if variable, ok := e.(*ast.Variable); ok {
			if i, isColumn := plain[variable.Name]; isColumn {
				key, keyOf[i] = items[i], len(keys)
			}
		}
		keys = append(keys, key)
	}
	return keys, keyOf
}
