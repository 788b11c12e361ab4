package reference

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/plaitdb/plait/value"
)

// Properties are those of a node or an edge. None is null.
type Properties = map[string]value.Value

// Node is a node of a Graph.
type Node struct {
	// Labels is sorted.
	Labels     []string
	Properties Properties
	// Edges holds the ids of the edges that touch the node, a self-loop once.
	Edges   []int
	Deleted bool
}

// Edge is an edge of a Graph.
type Edge struct {
	Type       string
	From, To   int
	Properties Properties
	Deleted    bool
}

// Other returns the end of e that is not node, unless both are.
func (e Edge) Other(node int) int { return e.From + e.To - node }

// Graph is a property graph in which an element's id is its position. Writes
// replace an element's slices and maps and never change them, so clones share those.
type Graph struct {
	Nodes []Node
	Edges []Edge
}

// Clone returns a graph that can be written to without changing g.
func (g *Graph) Clone() *Graph {
	return &Graph{slices.Clone(g.Nodes), slices.Clone(g.Edges)}
}

// AddNode adds a node and returns its id.
func (g *Graph) AddNode(labels []string, properties Properties) int {
	g.Nodes = append(g.Nodes, Node{Labels: labelSet(labels), Properties: properties})
	return len(g.Nodes) - 1
}

// AddEdge adds an edge and returns its id.
func (g *Graph) AddEdge(edgeType string, from, to int, properties Properties) int {
	id := len(g.Edges)
	g.Edges = append(g.Edges, Edge{Type: edgeType, From: from, To: to, Properties: properties})
	for _, end := range slices.Compact([]int{from, to}) {
		g.Nodes[end].Edges = append(slices.Clip(g.Nodes[end].Edges), id)
	}
	return id
}

func (g *Graph) deleteEdge(id int) {
	e := &g.Edges[id]
	e.Deleted = true
	for _, end := range []int{e.From, e.To} {
		g.Nodes[end].Edges = slices.DeleteFunc(slices.Clone(g.Nodes[end].Edges), func(other int) bool { return other == id })
	}
}

func labelSet(labels []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(labels)))
}

// String returns the statement that inserts g.
func (g *Graph) String() string {
	var parts []string
	for id, n := range g.Nodes {
		if !n.Deleted {
			labels := strings.Join(append([]string{""}, n.Labels...), ":")
			parts = append(parts, fmt.Sprintf("(n%d%s %s)", id, labels, literal(n.Properties)))
		}
	}
	for _, e := range g.Edges {
		if !e.Deleted {
			parts = append(parts, fmt.Sprintf("(n%d)-[:%s %s]->(n%d)", e.From, e.Type, literal(e.Properties), e.To))
		}
	}
	if len(parts) == 0 {
		return "FINISH"
	}
	return "INSERT " + strings.Join(parts, ", ")
}

func literal(properties Properties) string {
	return strings.NewReplacer("NaN", "0.0 / 0.0", "Infinity", "1.0 / 0.0").Replace(mapOf(properties).String())
}

func mapOf(properties Properties) value.Value {
	var entries []value.Entry
	for _, key := range slices.Sorted(maps.Keys(properties)) {
		entries = append(entries, value.Entry{Key: value.String(key), Value: properties[key]})
	}
	return value.Map(entries)
}

func nodeRef(id int) value.Value { return value.NodeRef(uint32(id)) }
func edgeRef(id int) value.Value { return value.EdgeRef(uint32(id)) }

func (g *Graph) node(id uint32) value.Node {
	return value.Node{ID: id, Labels: g.Nodes[id].Labels, Properties: g.Nodes[id].Properties}
}

func (g *Graph) edge(id uint32) value.Edge {
	e := g.Edges[id]
	return value.Edge{ID: id, Type: e.Type, From: uint32(e.From), To: uint32(e.To), Properties: e.Properties}
}

// detailed returns v with the labels and properties of the elements in it.
func (g *Graph) detailed(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindNode:
		return g.node(v.ID()).Value()
	case value.KindEdge:
		return g.edge(v.ID()).Value()
	case value.KindPath:
		var path value.Path
		for i, id := range v.PathIDs() {
			if i%2 == 0 {
				path.Nodes = append(path.Nodes, g.node(id))
			} else {
				path.Edges = append(path.Edges, g.edge(id))
			}
		}
		return path.Value()
	case value.KindList:
		return value.List(mapped(v.List(), g.detailed))
	case value.KindMap:
		return value.Map(mapped(v.Entries(), func(e value.Entry) value.Entry {
			return value.Entry{Key: e.Key, Value: g.detailed(e.Value)}
		}))
	}
	return v
}

func mapped[A, B any](items []A, f func(A) B) []B {
	out := make([]B, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}
