// Package binder turns a query's syntax tree into a logical plan. It resolves
// names, scopes and static types, and raises every error that does not depend
// on the data. It is not offered to users.
package binder

import (
	"context"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// Bind returns the logical plan of a query, in time about linear in its size. Its error is a *status.Error.
func Bind(ctx context.Context, query ast.Query, registry *catalog.Registry) (*logical.Plan, error) {
	return bindPlan(ctx, registry, func(b *binder) []column {
		if call := standaloneCall(query); call != nil {
			clauses := query.(*ast.Linear).Clauses
			for _, use := range clauses[:len(clauses)-1] {
				b.clause(use)
			}
			return b.callProcedure(call, true)
		}
		return b.query(query, mustFinish)
	})
}

// BindOperands binds the expressions of a command, which mention no variable, and names their parameters. An absent one stays nil.
func BindOperands(ctx context.Context, registry *catalog.Registry, operands ...ast.Expr) (bound []*logical.Expr, params []string, err error) {
	bound = make([]*logical.Expr, len(operands))
	_, err = bindPlan(ctx, registry, func(b *binder) []column {
		for i, operand := range operands {
			if operand != nil {
				bound[i] = b.expr(operand).Expr
			}
		}
		params = b.params
		return nil
	})
	return bound, params, err
}

func bindPlan(ctx context.Context, registry *catalog.Registry, bind func(*binder) []column) (plan *logical.Plan, err error) {
	defer func() {
		switch recovered := recover().(type) {
		case nil:
		case abort:
			plan, err = nil, recovered.err
		default:
			plan, err = nil, status.FromPanic(recovered)
		}
	}()
	b := &binder{ctx: ctx, registry: registry, vars: make(logical.Vars, 1, 16), graphs: map[string]*workingGraph{}}
	b.place = place{op: &logical.Start{}, scope: &scope{}, workingGraph: new(workingGraph), start: b.progress()}
	columns := bind(b)
	plan = b.takePlan()
	for _, c := range columns {
		plan.Columns = append(plan.Columns, logical.Column{Name: c.name.Text, Var: c.v})
	}
	b.connect(plan)
	plan.Vars, plan.Params, plan.Reads = b.vars, b.params, b.names.onlyRead()
	return plan, nil
}

// takePlan returns the plan of what has been bound since the last one was taken.
func (b *binder) takePlan() *logical.Plan {
	plan := &logical.Plan{Root: b.op, Writes: b.writes, Calls: b.calls, Hints: b.hints, After: b.after, Graph: b.graph}
	b.writes, b.calls = false, false
	b.hints, b.after = nil, nil
	return plan
}

// binder holds what a whole query shares, and the place that binding has reached.
type binder struct {
	place

	ctx      context.Context
	registry *catalog.Registry
	vars     logical.Vars
	params   []string
	paramIDs map[string]int
	// writes, calls, hints and after are those of the plan that is being made. Only cuts make more than one.
	writes bool
	calls  bool
	hints  []logical.Hint
	after  *logical.Transactions
	cuts   []cut

	// graphs has those that a USE has named, by how it did so.
	graphs  map[string]*workingGraph
	remotes []remote
	// writings counts the clauses that write.
	writings int

	// constants has the VALUE definitions that are made of constants and parameters, which a LIMIT may use.
	constants map[logical.Var]*logical.Expr

	// uses lists the variables that expressions have mentioned, in order.
	uses []logical.Var
	// subqueries counts those in expressions so far.
	subqueries int
}

// place is what a subquery sets aside and restores.
type place struct {
	// op yields the rows that the next clause works on.
	op    logical.Op
	scope *scope
	*workingGraph
	// firstInGraph is the first variable that was made since a USE changed the graph.
	firstInGraph logical.Var
	// start is how far the binder had come when op's pipeline began, and end when it left the pipeline.
	start, end progress
	// grouping is set while binding what is computed after an aggregation.
	grouping *grouping
	// caseSubject is what ast.CaseSubject stands for.
	caseSubject typed
	// readOnly is set within a subquery that is an expression.
	inSubquery, readOnly bool
	// inAggregate and inLoop are set within an aggregate's arguments, and a comprehension's body.
	inAggregate, inLoop bool
}

func (b *binder) from() logical.From { return logical.From{Input: b.op} }

type progress struct {
	variable logical.Var
	writings int
}

func (b *binder) progress() progress { return progress{b.nextVar(), b.writings} }

// nested binds a subquery that starts with the given scope, and returns its plan.
func (b *binder) nested(inner *scope, bind func()) logical.Op {
	end := b.apart(inner, bind)
	b.moveTo(b.workingGraph, &end)
	return end.op
}

// apart is nested, but returns the place where the subquery ends, which may be in another graph.
func (b *binder) apart(inner *scope, bind func()) (end place) {
	outer := b.place
	b.place = place{
		op: &logical.Start{}, scope: inner, workingGraph: outer.workingGraph, firstInGraph: outer.firstInGraph,
		start: b.progress(), inSubquery: true, readOnly: outer.readOnly,
	}
	bind()
	end, b.place = b.place, outer
	end.end = b.progress()
	return end
}

// nextVar returns the Var that will be made next; all that exist are less.
func (b *binder) nextVar() logical.Var { return logical.Var(len(b.vars)) }

// allowNull lets the variables made since first be null.
func (b *binder) allowNull(first logical.Var) {
	for v := first; v < b.nextVar(); v++ {
		b.vars[v].Type |= nullType
	}
}

// abort carries an error up to Bind, so that each of the many small methods need not.
type abort struct{ err *status.Error }

// poll ends the binding if the context has ended.
func (b *binder) poll() {
	if err := b.ctx.Err(); err != nil {
		panic(abort{status.From(err)})
	}
}

func failWith(err error, at ast.Node) { panic(abort{status.At(err, at.Pos())}) }

func fail(code status.Code, at ast.Node, format string, args ...any) {
	failWith(status.New(code, format, args...), at)
}

func failSyntax(at ast.Node, format string, args ...any) {
	fail(status.InvalidSyntax, at, format, args...)
}
