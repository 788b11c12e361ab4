// Package expr evaluates expressions, a batch of rows at a time. It is not offered to users.
//
// Compile turns a logical.Expr into a tree of evaluators. Common operators and functions have a loop over
// unboxed columns. Every other case falls back to rowWise, which applies the operator's one
// definition to boxed values.
package expr

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// Evaluator computes an expression for a batch.
type Evaluator interface {
	// Eval returns its value for each of the n rows in the frame; n is not 0.
	// The column is valid until the next call. The frame is left as it was.
	Eval(n int) *batch.Column
}

// Compile returns the evaluator for one of the step's expressions.
func Compile(b run.Builder, e *logical.Expr) Evaluator {
	b.Worker.Walker.Tick()
	b.Widen(1)
	compiled := compile(b, e)
	if _, same := compiled.(*invariant); !same && makesLargeValues(e) {
		b.MakesLargeValues()
	}
	return compiled
}

func compile(b run.Builder, e *logical.Expr) Evaluator {
	switch {
	case e.Op == logical.Ref:
		return reference{b.Worker, e.Var}
	case e.Op == logical.Constant || e.Op == logical.Parameter:
		return &invariant{w: b.Worker, source: e}
	case e.Subquery != nil:
		return reusing(b, e, newSubqueryValue(b, e))
	}
	if e.Op == logical.Reduce {
		b.Appender = &batch.Appender{}
	}
	args := CompileAll(b, e.Args)
	inner := newOperation(b, e, args)
	if e.Op.Info().Work == logical.EachItem {
		return reusing(b, e, inner)
	}
	for _, arg := range args.Evaluators {
		if _, same := arg.(*invariant); !same {
			return inner
		}
	}
	if e.Function != nil && e.Function.Volatile {
		return inner
	}
	return &invariant{w: b.Worker, inner: inner}
}

// makesLargeValues reports whether an expression may make a new value of any size.
func makesLargeValues(e *logical.Expr) bool {
	switch e.Op {
	case logical.Call:
		return slices.ContainsFunc([]value.Kind{value.KindString, value.KindBytes, value.KindList, value.KindMap, value.KindPath}, e.Function.Result.Allows)
	case logical.Add, logical.Concat, logical.MakeList, logical.MakeMap, logical.MakePath,
		logical.Comprehension, logical.Reduce, logical.AggregateList, logical.AllValues:
		return true
	default:
		return false
	}
}

func newOperation(b run.Builder, e *logical.Expr, args Operands) Evaluator {
	switch e.Op {
	case logical.Property:
		return newProperty(b, e, args)
	case logical.HasLabels:
		return newLabelTest(b, e, args)
	case logical.And, logical.Or:
		return newConnective(b, e, args)
	case logical.Not, logical.Xor:
		return &negation{source: e, args: args}
	case logical.IsNull:
		return &nullTest{operand: args.Evaluators[0]}

	case logical.In:
		return newMembership(b, e, args)
	case logical.StartsWith, logical.EndsWith, logical.Contains:
		return newTextTest(b, e, args)
	case logical.Add, logical.Subtract, logical.Multiply, logical.Divide, logical.Modulo:
		return &arithmetic{rowWise: newRowWise(b, e, args)}
	case logical.Case, logical.Coalesce:
		return newChoice(b, e, args)
	case logical.Lenient:
		return &lenient{key: key{inner: args.Evaluators[0], operands: b.PassthroughOf(b.FreeVars(e))}}
	case logical.Let:
		return &let{w: b.Worker, v: e.Var, value: args.Evaluators[0], body: args.Evaluators[1]}
	default:
	}
	switch info := e.Op.Info(); {
	case info.Accepts != 0:
		return withRangeTest(e, &comparison{w: b.Worker, op: info, args: args})
	case info.Work == logical.EachItem:
		return newListLoop(b, e, args)
	}
	return newRowWise(b, e, args)
}

// Operands is several expressions that are evaluated together.
type Operands struct {
	w          *run.Worker
	Evaluators []Evaluator
	Columns    []*batch.Column
	values     []value.Value
}

// CompileAll returns the evaluators for several of the step's expressions.
func CompileAll(b run.Builder, exprs []*logical.Expr) Operands {
	n := len(exprs)
	o := Operands{w: b.Worker, Evaluators: make([]Evaluator, n), Columns: make([]*batch.Column, n), values: make([]value.Value, n)}
	for i, e := range exprs {
		o.Evaluators[i] = Compile(b, e)
	}
	return o
}

// Add adds an operand.
func (o *Operands) Add(e Evaluator) {
	o.Evaluators, o.Columns, o.values = append(o.Evaluators, e), append(o.Columns, nil), append(o.values, value.Null())
}

// Eval returns a column for each operand, for the n rows in the frame.
func (o *Operands) Eval(n int) []*batch.Column {
	for i, e := range o.Evaluators {
		o.w.Walker.Tick()
		o.Columns[i] = e.Eval(n)
	}
	return o.Columns
}

// Row returns one row of the last eval, valid until the next call.
func (o *Operands) Row(row int) []value.Value {
	for i, c := range o.Columns {
		o.values[i] = c.Value(row)
	}
	return o.values
}

type reference struct {
	w *run.Worker
	v logical.Var
}

func (r reference) Eval(int) *batch.Column { return r.w.Frame[r.v] }

// invariant is an expression that is the same for every row. It is evaluated
// when first needed, and again only in another run or after a write.
type invariant struct {
	w *run.Worker
	// source is a constant or a parameter, unless there is an inner evaluator.
	source *logical.Expr
	inner  Evaluator

	serial, version uint64
	current         value.Value
	// filled is how many rows of copies hold current.
	filled       int
	copies, view batch.Column
}

func (x *invariant) value() value.Value {
	if x.serial == x.w.Serial && x.version == x.w.Version {
		return x.current
	}
	switch {
	case x.inner != nil:
		x.current, x.filled = x.inner.Eval(1).Value(0), 0
	case x.source.Op == logical.Parameter:
		x.current, x.filled = x.w.Params[x.source.Param], 0
	default:
		x.current = x.source.Value
	}
	x.serial, x.version = x.w.Serial, x.w.Version
	return x.current
}

func (x *invariant) Eval(n int) *batch.Column {
	if v := x.value(); n > x.filled {
		batch.Fill(&x.copies, v, n)
		x.filled = n
	}
	batch.Window(&x.view, &x.copies, 0, n)
	return &x.view
}

// Partial is an operand that is evaluated for only some of the rows.
type Partial struct {
	Evaluator
	free run.Passthrough
}

// NewPartial wraps the evaluator of an expression.
func NewPartial(b run.Builder, e *logical.Expr, inner Evaluator) Partial {
	return Partial{inner, b.PassthroughOf(b.FreeVars(e))}
}

// newPartials returns one for each operand of e.
func newPartials(b run.Builder, e *logical.Expr, args Operands) []Partial {
	parts := batch.Make[Partial](b.Worker.Poller, len(e.Args))
	for i, arg := range args.Evaluators {
		parts[i] = NewPartial(b, e.Args[i], arg)
	}
	return parts
}

// EvalRows returns its value for the given rows, which are some or all of the n in the frame, ascending.
func (p *Partial) EvalRows(rows []int32, n int) *batch.Column {
	p.free.Worker.Walker.Tick()
	if len(rows) == n {
		return p.Eval(n)
	}
	p.free.Capture()
	p.free.EmitColumns(rows)
	c := p.Eval(len(rows))
	p.free.Restore()
	return c
}

type let struct {
	w           *run.Worker
	v           logical.Var
	value, body Evaluator
}

func (l *let) Eval(n int) *batch.Column {
	l.w.Frame[l.v] = l.value.Eval(n)
	return l.body.Eval(n)
}
