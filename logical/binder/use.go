package binder

import (
	"cmp"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// A plan works on one graph. Where the graph changes, the clauses so far become a plan of their own, which
// the later ones call: see logical.Remote. That happens at a USE, and at the end of a subquery that has one.
// So the graph of the whole statement is that of its last clause, and one with a single USE is an ordinary plan.

// workingGraph is a graph as the statement names it.
type workingGraph struct {
	// graph is nil for that of the session.
	graph *logical.Expr
	names nameUses
}

// remote is a logical.Remote that has yet to be given its columns. It made the variables from first up to end.
type remote struct {
	logical.Remote
	call       *logical.CallProcedure
	names      *nameUses
	first, end logical.Var
}

func (b *binder) use(c *ast.Use) {
	if name, ok := c.Graph.(*ast.String); ok && name.Value == ast.CurrentGraph {
		return
	}
	key := ast.Format(c.Graph)
	if b.graphs[key] == nil {
		b.graphs[key] = &workingGraph{graph: b.expr(c.Graph).Expr}
	}
	if b.after != nil && !b.inSubquery {
		fail(status.NotSupported, c, "USE after IN TRANSACTIONS is not supported: put it in a subquery")
	}
	b.end = b.progress()
	if b.graphs[key] != b.workingGraph {
		b.firstInGraph = b.nextVar()
	}
	b.moveTo(b.graphs[key], &b.place)
}

// isFromAnotherGraph reports whether e is a variable that was bound in another graph, so that this one need not have its names.
func (b *binder) isFromAnotherGraph(e *logical.Expr) bool {
	return e.Op == logical.Ref &&
		(e.Var < b.firstInGraph || slices.ContainsFunc(b.remotes, func(r remote) bool { return r.first <= e.Var && e.Var < r.end }))
}

// moveTo has the pipeline of a place go on in another graph.
func (b *binder) moveTo(graph *workingGraph, p *place) {
	old := p.workingGraph
	p.workingGraph = graph
	if _, fresh := p.op.(*logical.Start); fresh || old == graph {
		return
	}
	plan := &logical.Plan{Root: p.op, Graph: old.graph, Writes: p.end.writings > p.start.writings, Calls: true}
	procedure := &catalog.Procedure{Name: "USE", Writes: plan.Writes}
	call := &logical.CallProcedure{From: logical.From{Input: &logical.Start{}}, Procedure: procedure}
	call.Pos = cmp.Or(old.graph, graph.graph).Pos
	if outer := slices.DeleteFunc(mentionsOf(plan).all(), func(v logical.Var) bool { return v == 0 || v >= p.start.variable }); len(outer) > 0 {
		feed := &logical.CallProcedure{From: logical.From{Input: &logical.Start{}}, Procedure: logical.FeedProcedure("outer", b.vars, outer), Outputs: outer}
		feed.Procedure.Rows = 1
		plan.Root = &logical.Apply{From: logical.From{Input: feed}, Subquery: plan.Root}
		procedure.Params = feed.Procedure.Outputs
		for _, v := range outer {
			call.Args = append(call.Args, logical.NewRef(v))
		}
	}
	b.remotes = append(b.remotes, remote{logical.Remote{Plan: plan, Procedure: procedure}, call, &old.names, p.start.variable, p.end.variable})
	b.hints = slices.DeleteFunc(b.hints, func(hint logical.Hint) bool {
		if hint.Vars[0] < p.start.variable || hint.Vars[0] >= p.end.variable {
			return false
		}
		plan.Hints = append(plan.Hints, hint)
		return true
	})
	b.calls = true
	p.op = call
}

// connectRemotes has each yield just the variables that the rest of the statement mentions.
func (b *binder) connectRemotes(last *logical.Plan) {
	if len(b.remotes) == 0 {
		return
	}
	mentioned := mentionsOf(last).all()
	for _, k := range b.cuts {
		mentioned = slices.Concat(mentioned, mentionsOf(k.Input).all(), mentionsOf(k.Batch).all())
	}
	for _, r := range slices.Backward(b.remotes) {
		b.poll()
		outputs := logical.Unique(slices.DeleteFunc(slices.Clone(mentioned), func(v logical.Var) bool { return v < r.first || v >= r.end }))
		r.call.Outputs, r.Procedure.Outputs = outputs, logical.FeedProcedure("", b.vars, outputs).Outputs
		if len(outputs) == 0 {
			// The number of its rows still counts.
			outputs = b.addRowColumn(r.Plan)
			r.call.Outputs, r.Procedure.Outputs = []logical.Var{0}, logical.FeedProcedure("", b.vars, outputs).Outputs
		}
		r.Plan.Columns = b.columnsOf(outputs)
		mentioned = append(mentioned, mentionsOf(r.Plan).all()...)
	}
	for _, r := range b.remotes {
		r.Plan.Vars, r.Plan.Params, r.Plan.Reads = b.vars, b.params, r.names.onlyRead()
		last.Remotes = append(last.Remotes, r.Remote)
	}
}

// addRowColumn gives a plan a variable to yield, because one with no columns would yield no rows.
func (b *binder) addRowColumn(plan *logical.Plan) []logical.Var {
	item := logical.Item{Var: b.vars.New("row", boolType), Expr: logical.NewConstant(value.Bool(true))}
	plan.Root = &logical.Project{From: logical.From{Input: plan.Root}, Items: []logical.Item{item}}
	return []logical.Var{item.Var}
}

// hasUse reports whether a query has a USE outside its subqueries.
func hasUse(query ast.Query) bool {
	switch q := query.(type) {
	case *ast.Next:
		return slices.ContainsFunc(q.Parts, hasUse)
	case *ast.Composite:
		return slices.ContainsFunc(q.Branches, hasUse)
	case *ast.Definitions:
		return len(q.Uses) > 0 || hasUse(q.Query)
	case *ast.Linear:
		return slices.ContainsFunc(q.Clauses, isUse)
	}
	return false
}

func isUse(clause ast.Clause) bool {
	_, ok := clause.(*ast.Use)
	return ok
}

// afterUse returns the clauses without those at the start that are USE, unless there are no others.
func afterUse(clauses []ast.Clause) []ast.Clause {
	for len(clauses) > 1 && isUse(clauses[0]) {
		clauses = clauses[1:]
	}
	return clauses
}

// compositeOverList binds a set operation that has both incoming rows and a USE. Another plan cannot read
// those rows, so they are collected into a list, which each operand unwinds.
func (b *binder) compositeOverList(q *ast.Composite, end ending) (columns []column) {
	unwind := b.collectRows(q.At)
	spread := &ast.Composite{At: q.At, Op: q.Op, All: q.All}
	for _, branch := range q.Branches {
		spread.Branches = append(spread.Branches, &ast.Next{At: q.At, Parts: []ast.Query{unwind, branch}})
	}
	apply := &logical.Apply{From: b.from()}
	if apply.Subquery = b.nested(b.scope.child(), func() { columns = b.composite(spread, end) }); len(columns) == 0 {
		apply.Kind = logical.ApplyEffects
	}
	b.op = apply
	return columns
}

// collectRows leaves one row, with a list of those so far. It returns the query that gives them back.
func (b *binder) collectRows(at ast.At) ast.Query {
	rows, row := ast.Name{At: at, Text: "incoming rows"}, ast.Name{At: at, Text: "incoming row"}
	variable := func(name string) ast.Expr { return &ast.Variable{At: at, Name: name} }
	packed, unpacked := &ast.List{At: at}, ast.Projection{At: at}
	for i, name := range b.scope.ownNames() {
		packed.Items = append(packed.Items, variable(name))
		item := &ast.Index{At: at, Subject: variable(row.Text), Index: &ast.Integer{At: at, Value: int64(i)}}
		unpacked.Items = append(unpacked.Items, ast.Item{Expr: item, Alias: ast.Name{At: at, Text: name}})
	}
	b.projection(&ast.Projection{At: at, Items: []ast.Item{{Expr: &ast.Call{At: at, Name: "collect", Args: []ast.Expr{packed}}, Alias: rows}}}, nil, false)
	return &ast.Linear{At: at, Clauses: []ast.Clause{&ast.For{At: at, Variable: row, List: variable(rows.Text)}, &ast.Return{Projection: unpacked}}}
}
