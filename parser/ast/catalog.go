package ast

// A graph or a graph type is named by a *String or a *Parameter.

// The names that stand for HOME_GRAPH and CURRENT_GRAPH.
const (
	HomeGraph    = "home"
	CurrentGraph = ""
)

// Use is the clause USE g, which chooses the graph of the clauses after it.
type Use struct {
	At
	Graph Expr
}

// InGraph is USE g before a command.
type InGraph struct {
	At
	Graph   Expr
	Command Statement
}

// IfExists says what CREATE does when the name is taken.
type IfExists uint8

// The choices.
const (
	Refuse  IfExists = iota
	Keep             // IF NOT EXISTS
	Replace          // OR REPLACE
)

// TypeSource gives a graph type. At most one field is set, and none stands for ANY.
type TypeSource struct {
	// Named is a graph type, and Like a graph.
	Named, Like Expr
	Inline      *GraphType
}

// CreateGraph is CREATE GRAPH or CREATE DATABASE. CopyOf may be nil.
type CreateGraph struct {
	At
	Name     Expr
	IfExists IfExists
	Type     TypeSource
	CopyOf   Expr
}

// CreateGraphType is CREATE GRAPH TYPE.
type CreateGraphType struct {
	At
	Name     Expr
	IfExists IfExists
	Type     TypeSource
}

// DropGraph is DROP GRAPH or DROP DATABASE, or with IsType, DROP GRAPH TYPE.
type DropGraph struct {
	At
	Name             Expr
	IsType, IfExists bool
}

// AlterGraph is ALTER GRAPH, which gives a graph another type.
type AlterGraph struct {
	At
	Name Expr
	Type TypeSource
}

// GraphType is the node types and edge types in braces. A phrase gives the same tree as its pattern.
type GraphType struct {
	At
	Elements []ElementType
}

// ElementType is a node type, or an edge type if it has ends.
type ElementType struct {
	TypeFiller
	// Name is that after NODE TYPE or EDGE TYPE, if any.
	Name     string
	From, To *TypeFiller
}

// TypeFiller is what stands in the brackets of a node type, an edge type, or an edge type's end.
type TypeFiller struct {
	At
	Alias string
	// Labels come before =>, and Implied after it.
	Labels, Implied []string
	// Properties is nil if there are no braces.
	Properties []DeclaredProperty
}

// DeclaredProperty is a property's name and type.
type DeclaredProperty struct {
	Key  Name
	Type TypeUnion
}

// SetGraph is SESSION SET GRAPH.
type SetGraph struct {
	At
	Graph Expr
}

// SetParameter is SESSION SET VALUE. Type may be nil.
type SetParameter struct {
	At
	Name        string
	IfNotExists bool
	Type        TypeUnion
	Value       Expr
}

// SetTimeZone is SESSION SET TIME ZONE. Zone is a *String or a *Parameter.
type SetTimeZone struct {
	At
	Zone Expr
}

// ResetSession is SESSION RESET. Parameter, unless it is empty, is the one parameter to reset.
type ResetSession struct {
	At
	Graph, TimeZone, Parameters bool
	Parameter                   string
}

// CloseSession is SESSION CLOSE.
type CloseSession struct{ At }

func (*Use) clause()                {}
func (*InGraph) statement()         {}
func (*CreateGraph) statement()     {}
func (*CreateGraphType) statement() {}
func (*DropGraph) statement()       {}
func (*AlterGraph) statement()      {}
func (*SetGraph) statement()        {}
func (*SetParameter) statement()    {}
func (*SetTimeZone) statement()     {}
func (*ResetSession) statement()    {}
func (*CloseSession) statement()    {}
