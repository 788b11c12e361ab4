package binder

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// ending says how a query may end.
type ending bool

const (
	// mustFinish needs RETURN, FINISH or a clause that is run for its effects.
	mustFinish ending = false
	// mayTrail is for EXISTS and COUNT, which need only rows.
	mayTrail ending = true
)

// query binds a query onto b.op, and returns its columns.
func (b *binder) query(query ast.Query, end ending) []column {
	switch q := query.(type) {
	case *ast.Composite:
		return b.composite(q, end)
	case *ast.Next:
		return b.next(q, end)
	case *ast.Definitions:
		return b.definitions(q, end)
	case *ast.Linear:
		return b.linear(q, end)
	}
	return nil
}

func (b *binder) next(q *ast.Next, end ending) []column {
	outer := b.scope.outer
	for _, part := range q.Parts[:len(q.Parts)-1] {
		columns := b.query(part, mustFinish)
		if len(columns) == 0 {
			// What follows a query with no result starts afresh, from one empty row.
			b.op = &logical.Aggregate{From: b.from()}
		}
		b.scope = scopeOf(columns, outer)
	}
	return b.query(q.Parts[len(q.Parts)-1], end)
}

func scopeOf(columns []column, outer *scope) *scope {
	s := &scope{outer: outer}
	for _, c := range columns {
		s.put(c.name.Text, c.symbol)
	}
	return s
}

var combineKinds = [...]logical.CombineKind{
	ast.Union: logical.Union, ast.Except: logical.Except, ast.Intersect: logical.Intersect, ast.Otherwise: logical.Otherwise,
}

func (b *binder) composite(q *ast.Composite, end ending) []column {
	combine := &logical.Combine{Kind: combineKinds[q.Op], Distinct: !q.All && q.Op != ast.Otherwise}
	if _, fresh := b.op.(*logical.Start); !fresh {
		if hasUse(q) {
			return b.compositeOverList(q, end)
		}
		combine.Input = b.op
	}
	var columns []column
	var types []staticType
	var ends []place
	for i, branch := range q.Branches {
		first := b.nextVar()
		var own []column
		ends = append(ends, b.apart(b.scope.copied(), func() {
			if combine.Input != nil {
				b.op = &logical.Incoming{}
			}
			own = b.ownColumns(b.query(branch, end), first)
		}))
		if i == 0 {
			columns, types = own, make([]staticType, len(own))
		}
		var vars []logical.Var
		for j, sym := range lineUp(own, columns, q, branch) {
			vars, types[j] = append(vars, sym.v), types[j].or(b.typeOf(sym))
		}
		combine.Branches = append(combine.Branches, logical.Branch{Columns: vars})
	}
	// If the operands agree on their graph, it is the operation's too.
	if !slices.ContainsFunc(ends, func(end place) bool { return end.workingGraph != ends[0].workingGraph }) {
		b.workingGraph = ends[0].workingGraph
	}
	for i := range ends {
		b.moveTo(b.workingGraph, &ends[i])
		combine.Branches[i].Op = ends[i].op
	}
	if len(columns) == 0 && q.Op != ast.Union {
		failSyntax(q, "each side of %s must end with RETURN", q.Op)
	}
	combine.Distinct = combine.Distinct && len(columns) > 0
	for i := range columns {
		columns[i].symbol = b.newSymbol(columns[i].name.Text, types[i])
		combine.Columns = append(combine.Columns, columns[i].v)
	}
	b.op = combine
	return columns
}

// lineUp returns the symbols of own in the order of the names of wanted.
func lineUp(own, wanted []column, q *ast.Composite, branch ast.Node) []symbol {
	byName := scopeOf(own, nil)
	symbols := make([]symbol, len(wanted))
	for i, c := range wanted {
		var ok bool
		if symbols[i], ok = byName.lookup(c.name.Text); !ok {
			failSyntax(branch, "each side of %s must return the same columns, but this one lacks %s", q.Op, ast.Quote(c.name.Text))
		}
	}
	if len(own) != len(wanted) {
		failSyntax(branch, "each side of %s must return the same columns, but this one has %d and the first has %d",
			q.Op, len(own), len(wanted))
	}
	return symbols
}

// ownColumns copies the columns that are variables from before first, so that a subquery defines all that it returns.
func (b *binder) ownColumns(columns []column, first logical.Var) []column {
	var items []logical.Item
	for i, c := range columns {
		if c.v < first {
			columns[i].v = b.vars.New(c.name.Text, b.vars[c.v].Type)
			items = append(items, logical.Item{Var: columns[i].v, Expr: logical.NewRef(c.v)})
		}
	}
	b.project(items)
	return columns
}

func (b *binder) linear(q *ast.Linear, end ending) []column {
	last := q.Clauses[len(q.Clauses)-1]
	for _, clause := range q.Clauses[:len(q.Clauses)-1] {
		b.clause(clause)
	}
	if result, ok := last.(*ast.Return); ok {
		if result.Star && len(result.Items) == 0 && len(b.scope.symbols) == 0 && end == mustFinish {
			fail(status.InvalidReference, result, "RETURN * needs at least one variable in scope")
		}
		return b.projection(&result.Projection, nil, true)
	}
	if finishes := b.clause(last); !finishes && end == mustFinish {
		failSyntax(last, "a query cannot end with this clause: expected RETURN, FINISH or a write after it")
	}
	return nil
}

// clause binds any clause but RETURN, and reports whether a query may end with it.
func (b *binder) clause(clause ast.Clause) (finishes bool) {
	b.poll()
	switch c := clause.(type) {
	case *ast.Match:
		first := b.nextVar()
		b.optionally(c.Optional, func() { b.match(c) })
		b.keepYielded(c.Yield, first)
	case *ast.OptionalBlock:
		b.optionalBlock(c)
	case *ast.Filter:
		b.filter(b.condition(c.Condition, "FILTER"))
	case *ast.Let:
		b.let(c.Bindings, false)
	case *ast.For:
		b.unwind(c)
	case *ast.LoadCSV:
		b.loadCSV(c)
	case *ast.Page:
		b.page(c)
	case *ast.With:
		b.projection(&c.Projection, c.Where, false)
	case *ast.CallSubquery:
		if c.Transactions != nil {
			return b.callInTransactions(c)
		}
		return b.callSubquery(c)
	case *ast.CallProcedure:
		return b.callProcedure(c, false) == nil
	case *ast.Use:
		b.use(c)
	case *ast.Finish:
		return true
	default:
		b.write(c)
		return true
	}
	return false
}

// keepYielded hides the variables made since first that the YIELD of a MATCH, if it has one, leaves out.
func (b *binder) keepYielded(yield []ast.Name, first logical.Var) {
	if yield == nil {
		return
	}
	kept := map[string]bool{}
	for _, name := range yield {
		b.scope.resolve(name)
		kept[name.Text] = true
	}
	maps.DeleteFunc(b.scope.symbols, func(name string, sym symbol) bool { return sym.v >= first && !kept[name] })
}

// optionally runs bind, if need be as a subquery whose variables are null when it has no rows.
func (b *binder) optionally(optional bool, bind func()) {
	if !optional {
		bind()
		return
	}
	first := b.nextVar()
	subquery := b.nested(b.scope, bind)
	b.op = &logical.Apply{From: b.from(), Kind: logical.ApplyOptional, Subquery: subquery}
	b.allowNull(first)
}

func (b *binder) optionalBlock(block *ast.OptionalBlock) {
	b.optionally(true, func() {
		for _, clause := range block.Clauses {
			switch clause.(type) {
			case *ast.Match, *ast.OptionalBlock, *ast.Filter:
				b.clause(clause)
			default:
				failSyntax(clause, "an OPTIONAL block holds only MATCH, OPTIONAL and FILTER: use OPTIONAL CALL { } for more")
			}
		}
	})
}

func (b *binder) unwind(c *ast.For) {
	list := b.expr(c.List)
	unwind := &logical.Unwind{From: b.from(), List: list.Expr, Var: b.declare(c.Variable, list.item())}
	if c.Counter != ast.NoCounter {
		unwind.Index = b.declare(c.CounterVariable, exactly(intType))
	}
	if c.Counter == ast.WithOrdinality {
		unwind.FirstIndex = 1
	}
	b.op = unwind
}
