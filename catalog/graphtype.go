package catalog

import (
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// HomeGraph is the name of the graph that every database has.
const HomeGraph = "home"

// IsHome reports whether a name stands for the home graph. Programs written for Neo4j call it neo4j.
func IsHome(name string) bool { return name == "" || name == HomeGraph || name == "neo4j" }

// GraphType lists the only nodes and edges that a graph may have. It never changes.
type GraphType struct {
	// Name is empty unless the type is one of the catalog's.
	Name string
	// Text is the type as it is written, in braces. Database files hold it.
	Text         string
	Nodes, Edges []ElementType
}

// ElementType is a node type or an edge type.
type ElementType struct {
	// Labels has all of a node's labels, sorted, or an edge's type. From and To have all the labels of an edge's ends.
	Labels, From, To []string
	Properties       []DeclaredProperty
}

// DeclaredProperty is a property that an element may have, or must have if its type does not allow null.
type DeclaredProperty struct {
	Key, Type string
	Allows    func(value.Value) bool
}

// Typed is the trait of a graph that may have a type.
type Typed interface {
	// GraphType returns nil for a graph that takes any data.
	GraphType() (*GraphType, error)
}

// TypeOfGraph returns nil for a graph that takes any data.
func TypeOfGraph(graph storage.Graph) (*GraphType, error) {
	if typed, ok := graph.(Typed); ok {
		return typed.GraphType()
	}
	return nil, nil //nolint:nilnil // having no type is no error
}

// NodeType returns the type of the nodes that have just some labels, or nil.
func (t *GraphType) NodeType(labels []string) *ElementType { return find(t.Nodes, labels, nil, nil) }

// EdgeType returns the type of the edges between nodes that have just some labels, or nil.
func (t *GraphType) EdgeType(from []string, edgeType string, to []string) *ElementType {
	return find(t.Edges, []string{edgeType}, from, to)
}

func find(types []ElementType, labels, from, to []string) *ElementType {
	for i := range types {
		if e := &types[i]; slices.Equal(e.Labels, labels) && slices.Equal(e.From, from) && slices.Equal(e.To, to) {
			return e
		}
	}
	return nil
}

// Property returns the declaration of a key, or nil.
func (e *ElementType) Property(key string) *DeclaredProperty {
	if i := slices.IndexFunc(e.Properties, func(p DeclaredProperty) bool { return p.Key == key }); i >= 0 {
		return &e.Properties[i]
	}
	return nil
}
