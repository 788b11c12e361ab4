// Package ast is the syntax tree of a statement, for ISO GQL and openCypher
// together, and its printer. It is not offered to users.
//
// Spellings that mean the same (INSERT and CREATE, OFFSET and SKIP) give the
// same tree. Trees are never changed once the parser has returned them.
package ast

import "github.com/plaitdb/plait/internal/base/status"

// Node is any part of a statement.
type Node interface {
	// Pos is where errors about the node point: its start, or its operator.
	Pos() status.Position
}

// At is embedded in every node to hold its position.
type At status.Position

// Pos implements Node.
func (a At) Pos() status.Position { return status.Position(a) }

// Name is an identifier with its position. The zero Name is "absent".
type Name struct {
	At
	Text string
}

// Statement is what one call of the parser returns: a Query, an *Explain or a command.
type Statement interface {
	Node
	statement()
}

// ExplainMode says what an Explain shows.
type ExplainMode uint8

// The modes of Explain.
const (
	ExplainPhysical ExplainMode = iota // EXPLAIN
	ExplainLogical                     // EXPLAIN LOGICAL
	ExplainVerbose                     // EXPLAIN VERBOSE
	Profile                            // PROFILE
)

// Explain asks for a query's plan.
type Explain struct {
	At
	Mode  ExplainMode
	Query Query
}

// StartTransaction is START TRANSACTION [READ ONLY | READ WRITE], or BEGIN.
type StartTransaction struct {
	At
	ReadOnly bool
}

// Commit is COMMIT.
type Commit struct{ At }

// Rollback is ROLLBACK.
type Rollback struct{ At }

// SchemaTarget is the properties of a label or edge type that an index or constraint covers.
// A LookupIndex has no Labels and no Properties. Only a FullTextIndex may have several Labels.
type SchemaTarget struct {
	// Edge says that Labels are edge types.
	Edge       bool
	Labels     []string
	Properties []string
}

// DefinitionKind is a kind of index or constraint.
type DefinitionKind uint8

// The kinds of index, and then those of constraint.
const (
	RangeIndex DefinitionKind = iota
	TextIndex
	PointIndex
	FullTextIndex
	VectorIndex
	LookupIndex
	Unique
	NotNull
	Key
	PropertyType
)

// IsIndex tells CREATE INDEX from CREATE CONSTRAINT.
func (k DefinitionKind) IsIndex() bool { return k <= LookupIndex }

// Define is CREATE INDEX or CREATE CONSTRAINT.
type Define struct {
	At
	Kind DefinitionKind
	// Name is a *String, a *Parameter or nil.
	Name        Expr
	IfNotExists bool
	Target      SchemaTarget
	// Type is what a PropertyType constraint requires.
	Type TypeUnion
	// Options is a *Map, a *Parameter or nil.
	Options Expr
}

// Drop is DROP INDEX or DROP CONSTRAINT.
type Drop struct {
	At
	Index bool
	// Name is a *String or a *Parameter.
	Name     Expr
	IfExists bool
}

// ShowKind is what a Show lists.
type ShowKind uint8

// The things that SHOW lists.
const (
	ShowIndexes ShowKind = iota
	ShowConstraints
	ShowLabels
	ShowEdgeTypes
	ShowSchema
	ShowFunctions
	ShowProcedures
	ShowStats
	ShowGraphs
	ShowDatabases
	ShowGraphTypes
	ShowInferredType
)

// Show is SHOW INDEXES and its siblings.
type Show struct {
	At
	Kind ShowKind
	// Entity is empty, or NODE or RELATIONSHIP before a kind of constraint.
	Entity string
	// Only is empty or ALL, or narrows the listing: to a kind of index, such as RANGE; to
	// UNIQUENESS, EXISTENCE, KEY or PROPERTY TYPE constraints; or to BUILT IN or USER DEFINED functions.
	Only string
	// Graph, unless it is empty, is the one database to show.
	Graph string
	// Where is set only if there are no Clauses.
	Where Expr
	// Clauses, if there are any, start with the YIELD, which is held as the With that means the same.
	Clauses []Clause
}

// Analyze is ANALYZE.
type Analyze struct{ At }

// Checkpoint is CHECKPOINT.
type Checkpoint struct{ At }

// Query is a statement that reads or writes the graph: a *Linear, a *Composite, a *Next or a *Definitions.
// As a whole statement it may be a *Show.
type Query interface {
	Statement
	query()
}

// Linear is a sequence of clauses, each working on the rows of the one before.
type Linear struct {
	At
	Clauses []Clause
}

// SetOp is a way to combine the results of queries.
type SetOp uint8

// The set operators.
const (
	Union SetOp = iota
	Except
	Intersect
	Otherwise
)

// Composite combines two or more queries with one operator, from left to right.
type Composite struct {
	At
	Op SetOp
	// All keeps duplicates. It is false for Otherwise, which never removes any.
	All      bool
	Branches []Query
}

// Next feeds the result of each of its parts to the following one.
type Next struct {
	At
	Parts []Query
}

// Definitions is VALUE name = value ... query. Its names are visible in every part of the query.
type Definitions struct {
	At
	// Uses has the USE before each pair of braces around it, outermost first.
	Uses     []*Use
	Bindings []Entry
	Query    Query
}

func (*Explain) statement()          {}
func (*StartTransaction) statement() {}
func (*Commit) statement()           {}
func (*Rollback) statement()         {}
func (*Define) statement()           {}
func (*Drop) statement()             {}
func (*Show) statement()             {}
func (*Analyze) statement()          {}
func (*Checkpoint) statement()       {}
func (*Linear) statement()           {}
func (*Composite) statement()        {}
func (*Next) statement()             {}
func (*Definitions) statement()      {}

func (*Linear) query()      {}
func (*Composite) query()   {}
func (*Next) query()        {}
func (*Definitions) query() {}
func (*Show) query()        {}
