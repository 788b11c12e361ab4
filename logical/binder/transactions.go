package binder

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// cut is a CALL { } IN TRANSACTIONS whose plans are yet to be given their columns.
type cut struct {
	*logical.Transactions
	// batchFeed and laterFeed start the plan of a batch, and that of the later clauses.
	batchFeed, laterFeed *logical.CallProcedure
	// The subquery made the variables from first up to end. status, unless it is none, is the one after.
	first, end, status logical.Var
}

var errorActions = [...]logical.OnError{ast.Fail: logical.Fail, ast.Continue: logical.Continue, ast.Break: logical.Break}

// callInTransactions is callSubquery for one with IN TRANSACTIONS.
func (b *binder) callInTransactions(c *ast.CallSubquery) bool {
	t := c.Transactions
	switch {
	case b.inSubquery:
		fail(status.NotSupported, t, "IN TRANSACTIONS within a subquery or a UNION is not supported")
	case b.writes:
		fail(status.NotSupported, t, "IN TRANSACTIONS after a write is not supported: give that write a statement or a CALL { } IN TRANSACTIONS of its own")
	case t.Status.Text != "" && t.OnError == ast.Fail:
		failSyntax(t.Status, "REPORT STATUS needs ON ERROR CONTINUE or ON ERROR BREAK")
	}
	k := cut{Transactions: &logical.Transactions{
		Rows: b.sameForAllRows(t.Rows, "the size of a batch"), Concurrency: b.sameForAllRows(t.Concurrency, "CONCURRENT"),
		OnError: errorActions[t.OnError], Reports: t.Status.Text != "", Pos: t.Pos(),
	}}
	k.Input, k.batchFeed = b.restart()
	k.first = b.nextVar()
	returnsNothing := b.callSubquery(c)
	k.end = b.nextVar()
	k.Batch, k.laterFeed = b.restart()
	if t.OnError != ast.Fail {
		// The batch's own plan may rely on what is never null within it.
		k.Batch.Vars = slices.Clone(b.vars)
		b.allowNull(k.first)
	}
	if k.Reports {
		k.status = b.declare(t.Status, exactly(mapType))
	}
	b.after, b.cuts = k.Transactions, append(b.cuts, k)
	return returnsNothing && !k.Reports
}

// restart ends a plan, and starts the next from a feed, whose procedure connect fills in.
func (b *binder) restart() (*logical.Plan, *logical.CallProcedure) {
	plan, feed := b.takePlan(), &logical.CallProcedure{From: logical.From{Input: &logical.Start{}}, Procedure: new(catalog.Procedure)}
	b.op = feed
	return plan, feed
}

// connect has each plan before the last yield just the variables that later ones mention.
func (b *binder) connect(last *logical.Plan) {
	later := last
	for _, k := range slices.Backward(b.cuts) {
		var carried, returned []logical.Var
		for _, v := range mentionsOf(later).all() {
			if v < k.first {
				carried = append(carried, v)
			} else if v < k.end {
				returned = append(returned, v)
			}
		}
		if carried == nil {
			carried = b.addRowColumn(k.Input)
		}
		imported := slices.DeleteFunc(mentionsOf(k.Batch).all(), func(v logical.Var) bool { return v >= k.first || slices.Contains(carried, v) })
		inputs, outputs := slices.Concat(carried, imported), slices.Concat(carried, returned)
		k.Carried, k.Input.Columns, k.Batch.Columns = len(carried), b.columnsOf(inputs), b.columnsOf(outputs)
		k.Streams = later == last && !b.usesGraph(later, outputs)
		if k.Reports {
			outputs = append(outputs, k.status)
		}
		k.batchFeed.Procedure, k.batchFeed.Outputs = logical.FeedProcedure("batch", b.vars, inputs), inputs
		k.laterFeed.Procedure, k.laterFeed.Outputs = logical.FeedProcedure("batches", b.vars, outputs), outputs
		later = k.Input
	}
	b.connectRemotes(last)
	for _, k := range b.cuts {
		k.Input.Vars, k.Input.Params = b.vars, b.params
		k.Batch.Vars, k.Batch.Params = slices.Concat(k.Batch.Vars, b.vars[len(k.Batch.Vars):]), b.params
	}
}

func (b *binder) columnsOf(vars []logical.Var) []logical.Column {
	return collect.Map(vars, func(v logical.Var) logical.Column { return logical.Column{Name: b.vars.Name(v), Var: v} })
}

// usesGraph reports whether a plan that is fed some variables may read or write the graph.
func (b *binder) usesGraph(plan *logical.Plan, fed []logical.Var) bool {
	m := mentionsOf(plan)
	return plan.Writes || plan.Calls || m.graph || slices.ContainsFunc(fed, func(v logical.Var) bool {
		return b.vars[v].Type&(elementType|pathType|listType|mapType) != 0 && slices.Contains(m.used, v)
	})
}

// mentions is what a plan refers to.
type mentions struct {
	// counted has the variables in a plain count(x), and used those anywhere else.
	used, counted []logical.Var
	// graph is set by a pattern, and by a function that reads the graph.
	graph bool
}

func mentionsOf(plan *logical.Plan) *mentions {
	m := new(mentions)
	for _, column := range plan.Columns {
		m.used = append(m.used, column.Var)
	}
	m.addPipeline(plan.Root)
	return m
}

func (m *mentions) all() []logical.Var { return logical.Unique(slices.Concat(m.used, m.counted)) }

func (m *mentions) addPipeline(root logical.Op) {
	for _, op := range logical.Pipeline(root) {
		parts := logical.PartsOf(op)
		switch op := op.(type) {
		case *logical.Match:
			m.graph = true
		case *logical.Aggregate:
			parts.Exprs = nil
			for _, call := range op.Calls {
				if call.Function.Intrinsic == catalog.Count && len(call.Args) == 1 && call.Args[0].Op == logical.Ref {
					m.counted = append(m.counted, call.Args[0].Var)
				} else {
					parts.Exprs = append(parts.Exprs, call.Args...)
				}
			}
		}
		m.used = append(m.used, parts.Reads...)
		for _, e := range parts.Exprs {
			e.Has(m.addPart)
		}
		for _, subquery := range parts.Subqueries {
			m.addPipeline(subquery)
		}
	}
}

// addPart returns false, so that Has visits every part.
func (m *mentions) addPart(e *logical.Expr) bool {
	m.used = append(m.used, e.Var)
	m.graph = m.graph || e.Function != nil && e.Function.ReadsGraph
	if e.Subquery != nil {
		m.addPipeline(e.Subquery)
	}
	return false
}
