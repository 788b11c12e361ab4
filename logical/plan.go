// Package logical is the plan that front ends make and the optimizer reads:
// what a query means, with names, scopes and types resolved. It is not offered to users.
//
// A plan is a tree of operators over rows of variables. Variables are numbered
// across the whole plan and each is defined in one place, so scope needs no
// operator: a name that goes out of scope is never mentioned again, and an
// alias is the same Var. Rows keep their order wherever it can be seen.
//
// A subquery is an operator tree that starts from Start and mentions outer
// variables directly. It runs once for each outer row, whose variables stay
// visible throughout, after an Aggregate or a Combine too.
//
// Nothing in a plan changes once it is made: plans are shared between goroutines.
package logical

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// Var is a variable: an index into Vars. The zero Var is "none".
type Var int32

// Variable describes a Var.
type Variable struct {
	// Name is what plans call it: the query's name, or empty if it has none.
	Name string
	// Type must allow null unless the variable can never be null.
	Type catalog.Type
}

// Vars describes every variable of a plan.
type Vars []Variable

// New adds a variable.
func (vs *Vars) New(name string, t catalog.Type) Var {
	if len(*vs) == 0 {
		*vs = append(*vs, Variable{})
	}
	*vs = append(*vs, Variable{Name: name, Type: t})
	return Var(len(*vs) - 1)
}

// Plan is a whole query.
type Plan struct {
	Root Op
	Vars Vars
	// Columns is the result. With none, the query runs for its writes and returns no rows.
	Columns []Column
	// Params names the parameters, in the order of their Expr.Param.
	Params []string
	// Writes is set if any operator writes.
	Writes bool
	// Calls is set if any operator calls a procedure.
	Calls bool
	// Sequential is set if the plan has state of its own, which only one goroutine may touch.
	Sequential bool
	// Reads lists the names that the query looks for and does not itself write, for warnings.
	Reads []NameUse
	// Hints do not bind the optimizer. One that its plan does not meet gives a warning.
	Hints []Hint
	// After, unless it is nil, gives the rows that the plan starts from.
	After *Transactions
	// Graph gives the name of the graph that the plan works on. It is nil for that of the session.
	Graph *Expr
	// Remotes has the parts of the statement that work on other graphs. Only its last plan lists them.
	Remotes []Remote
}

// Remote is a part of a statement that works on another graph than the plan around it, which calls it as a procedure.
// The two share their Vars and Params. The arguments are the outer variables that it mentions, and it gets them from a Feed.
type Remote struct {
	Plan *Plan
	// Procedure lacks its Call, which the engine gives it.
	Procedure *catalog.Procedure
}

// HintKind is what a Hint asks for.
type HintKind uint8

// The kinds of Hint.
const (
	// IndexHint asks to find its variable by an index on Label and Keys, and ScanHint by a scan of Label.
	IndexHint HintKind = iota
	ScanHint
	// JoinHint asks for a hash join on its variables.
	JoinHint
)

// Hint is a USING after a MATCH.
type Hint struct {
	Kind  HintKind
	Vars  []Var
	Label string
	Keys  []string
	Text  string
	Pos   status.Position
}

// Column is one column of a result.
type Column struct {
	Name string
	Var  Var
}

// NameKind tells the names that may deserve a warning apart.
type NameKind uint8

// The kinds of name.
const (
	LabelName NameKind = iota
	TypeName
	KeyName
	// OuterName is a variable that a pattern takes from outside a CALL { } with no list. Cypher would make a new one.
	OuterName
)

// NameUse is the first mention of a name.
type NameUse struct {
	Kind NameKind
	Name string
	Pos  status.Position
}

// Op is an operator.
type Op interface {
	// Source returns the operator whose rows this one reads, or nil.
	Source() Op
}

// From is embedded by the operators that read rows.
type From struct{ Input Op }

// Source implements Op.
func (f From) Source() Op { return f.Input }

// Start yields one row: an empty one, or in a subquery the outer row.
type Start struct{}

// Source implements Op.
func (*Start) Source() Op { return nil }

// Filter keeps the rows for which Condition is true.
type Filter struct {
	From
	Condition *Expr
}

// Project adds variables to each row. An item may mention the items before it.
type Project struct {
	From
	Items []Item
}

// Item defines a variable.
type Item struct {
	Var  Var
	Expr *Expr
}

// Unwind yields a row for each item of a list: none for null, and one for a value that is no list.
type Unwind struct {
	From
	List *Expr
	Var  Var
	// Index, if not none, numbers the items from FirstIndex.
	Index      Var
	FirstIndex int64
}

// Aggregate yields a row for each group of rows with the same Keys, which keep
// their Var; computed keys come from a Project. With no keys it always yields
// one row. With no calls it is DISTINCT, and keeps the order of first appearance.
type Aggregate struct {
	From
	Keys  []Var
	Calls []AggregateCall
}

// IgnoresDuplicates reports whether its result is the same however many times each row comes.
func (a *Aggregate) IgnoresDuplicates() bool {
	return !slices.ContainsFunc(a.Calls, func(call AggregateCall) bool { return !call.Distinct && !call.Function.IgnoresDuplicates })
}

// AggregateCall defines a variable by an aggregate function. count(*) has no Args.
type AggregateCall struct {
	Var      Var
	Function *catalog.Function
	Args     []*Expr
	Distinct bool
	Pos      status.Position
}

// Sort orders rows, keeping the order of ties.
type Sort struct {
	From
	Keys []SortKey
}

// SortKey is one key of a Sort. NullsFirst is always stated: by default it equals Descending.
type SortKey struct {
	Expr                   *Expr
	Descending, NullsFirst bool
	// Compare, if set, replaces value.Compare. The two agree on a pair of integers, and on a pair of strings.
	Compare func(a, b value.Value) int
}

// Slice skips Offset rows and yields at most Limit. Either may be nil; neither
// mentions a variable. Their values are checked at run time too.
type Slice struct {
	From
	Offset, Limit *Expr
}

// ApplyKind says what Apply does with a subquery's rows.
type ApplyKind uint8

// The kinds of Apply.
const (
	// ApplyEach joins each row with its subquery's rows: CALL { }.
	ApplyEach ApplyKind = iota
	// ApplyOptional also keeps a row that has none, with nulls: OPTIONAL MATCH, OPTIONAL CALL.
	ApplyOptional
	// ApplyEffects runs the subquery for its writes and keeps each row as it was: FOREACH, a CALL { } that returns nothing.
	ApplyEffects
)

// Apply runs a subquery for each row. The subquery's variables keep their Var.
type Apply struct {
	From
	Kind     ApplyKind
	Subquery Op
	// KeepsPending marks a subquery that the optimizer made of part of the pipeline. The
	// pending errors of its rows go on with them, since a later stage may still drop those.
	KeepsPending bool
}

// CombineKind is a set operation.
type CombineKind uint8

// The set operations.
const (
	Union CombineKind = iota
	Except
	Intersect
	// Otherwise yields the rows of the first branch that has any.
	Otherwise
)

// Combine applies a set operation to its branches, from left to right, and
// defines Columns. If it has an Input (a GQL NEXT before it), every branch
// starts from Incoming; if not, from Start.
type Combine struct {
	From
	Kind     CombineKind
	Distinct bool
	Branches []Branch
	Columns  []Var
	// KeepsPending is as in Apply.
	KeepsPending bool
}

// Branch is one operand of a Combine; its Columns line up with the Combine's.
type Branch struct {
	Op      Op
	Columns []Var
}

// Incoming yields all the rows of the Input of the Combine whose branch it starts.
type Incoming struct{}

// Source implements Op.
func (*Incoming) Source() Op { return nil }

// CallProcedure joins each row with the rows of a procedure.
type CallProcedure struct {
	From
	Procedure *catalog.Procedure
	Args      []*Expr
	// Outputs has a Var for each of the procedure's outputs: none for those not yielded.
	Outputs []Var
	Pos     status.Position
}
