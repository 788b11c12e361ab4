package storage

import (
	"context"

	"github.com/plaitdb/plait/value"
)

// Pushdown is the trait of a Graph that can answer the start of a query itself.
// The optimizer offers it ever longer starts, and runs the rest on its rows.
//
// A back end must give just the rows that the engine would, so it declines
// whatever it cannot match exactly, and any Clause or Op that it does not know.
// It must not change a Query, which goroutines share.
type Pushdown interface {
	// Accepts reports whether the back end can answer a query, given arguments of
	// the likely kinds, and returns how for EXPLAIN. It reads no data.
	Accepts(query *Query) (description string, ok bool)
	// Run returns the rows of a query that some snapshot of the same Store accepted.
	// If it declines these arguments, the engine does the work itself.
	Run(query *Query, arguments []value.Value) (rows Rows, ok bool)
}

// Rows yields the rows of a Query. It does no work before the first Next, and
// belongs to one goroutine at a time. The Graph may be read while it is open.
type Rows interface {
	// Next resets out, which has a column for each output, to hold at most limit
	// rows, and says how many; 0 is the end. Nodes and edges are the Graph's handles.
	Next(ctx context.Context, limit int, out []Column) (int, error)
	// Close frees the rows, which need not have reached their end.
	Close()
}

// Query is a pipeline of clauses over rows of variables, which starts from one
// empty row. Clauses keep the order of their rows, once a Sort or an Unwind has given them one.
type Query struct {
	Clauses []Clause
	Outputs []Var
}

// Var is a variable of a Query. It is positive, and is bound in one place.
type Var int32

// Clause is a Match, Optional, Filter, Let, Unwind, Group, Sort or Slice.
type Clause interface{ isClause() }

// Match joins each row with the matches of a pattern. A variable that the row
// has already must match as it is, and null matches nothing.
type Match struct {
	// Nodes has every end of Edges. A variable that is listed twice must meet both patterns.
	Nodes []NodePattern
	Edges []EdgePattern
	// Different lists groups of edge variables, in each of which no two are the same edge.
	Different [][]Var
}

// NodePattern is a node. Labels, unless nil, is a test of it made of OpHasLabel, OpHasAnyLabel, OpAnd, OpOr and OpNot.
type NodePattern struct {
	Var    Var
	Labels *Expr
}

// EdgePattern is an edge, whose Types are as a node's Labels. If it is
// Undirected it also matches from To to From, and a self-loop once.
type EdgePattern struct {
	Var, From, To Var
	Types         *Expr
	Undirected    bool
}

// Optional joins each row with the rows that Clauses give for it or, if there are none, with nulls.
type Optional struct{ Clauses []Clause }

// Filter keeps the rows for which Condition is true.
type Filter struct{ Condition *Expr }

// Let binds a variable.
type Let struct {
	Var   Var
	Value *Expr
}

// Unwind yields a row for each item of a list: none for null, and one for a value that is no list.
type Unwind struct {
	Var  Var
	List *Expr
}

// Group yields a row for each group of rows whose Keys are the same by
// value.Same, in the order of their first rows. With no keys it yields one row.
type Group struct {
	Keys       []Var
	Aggregates []Aggregate
}

// Aggregate binds a variable to an aggregate of Value, or to the number of rows if that is nil.
type Aggregate struct {
	Var Var
	// Function is "count", "sum", "avg", "min" or "max", and means what it does in GQL.
	Function string
	Value    *Expr
	Distinct bool
}

// Sort orders rows by value.Compare, keeping the order of ties.
type Sort struct{ Keys []SortKey }

// SortKey is one key of a Sort.
type SortKey struct {
	Value                  *Expr
	Descending, NullsFirst bool
}

// Slice skips Offset rows and yields at most Limit. Each is nil, an OpConstant or
// an OpArgument; one that is no integer from 0 must be declined.
type Slice struct{ Offset, Limit *Expr }

func (Match) isClause()    {}
func (Optional) isClause() {}
func (Filter) isClause()   {}
func (Let) isClause()      {}
func (Unwind) isClause()   {}
func (Group) isClause()    {}
func (Sort) isClause()     {}
func (Slice) isClause()    {}

// Expr is an expression, in three-valued logic. Op says which other fields it uses.
type Expr struct {
	Op       Op
	Operands []*Expr
	Var      Var
	Name     string
	Value    value.Value
	Argument int
	Clauses  []Clause
}

// Op is the operator of an Expr. Where it would fail on its operands in GQL, the query must be declined.
type Op uint8

// The operators.
const (
	// OpConstant is Value, and OpArgument is the one of Run's arguments that it numbers.
	OpConstant Op = iota
	OpArgument
	// OpVariable is Var.
	OpVariable
	// OpPropertyOf is the property Name of Var, and OpTypeOf the name of its edge type.
	OpPropertyOf
	OpTypeOf
	// OpHasLabel tests Var for the label or edge type Name, and OpHasAnyLabel for any at all. Null gives null.
	OpHasLabel
	OpHasAnyLabel

	// OpAnd and OpOr have two or more operands.
	OpAnd
	OpOr
	OpNot
	OpIsNull

	// OpEqual, OpLess and OpLessOrEqual are those of package value.
	OpEqual
	OpLess
	OpLessOrEqual
	OpInList
	OpStartsWith
	OpEndsWith
	OpContains

	// OpCase has pairs of a condition and a result, and last the result if none is true.
	OpCase
	OpCoalesce
	// OpExists and OpCount are about the rows that Clauses give for the row.
	OpExists
	OpCount
)
