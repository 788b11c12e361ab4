// Package graphview draws the nodes and edges of a result, as part of a web page.
package graphview

import (
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/value"
)

// Past these a drawing is a blur, and slow to lay out.
const (
	MostNodes = 400
	MostEdges = 2000
)

// Graph gathers the nodes and edges in a result, once each.
type Graph struct {
	// Labels, if they are few enough, have the same colours in every drawing that is given them.
	Labels []string
	// Pinned has the places, by id, of the nodes that must not move.
	Pinned map[uint32]complex128
	// Describe, unless nil, gives the words for a node or an edge, which otherwise come from its properties.
	Describe func(element value.Value) (caption string, details []string)

	nodes []value.Node
	// returned says, for each node, that it was returned, and is not merely the end of an edge.
	returned  []bool
	positions map[uint32]int
	edges     []value.Edge
	seenEdges map[uint32]bool
	partial   bool
}

// Collect adds the nodes and edges in a value, at any depth.
func (g *Graph) Collect(v value.Value) {
	switch v.Kind() {
	case value.KindNode:
		g.addNode(v.Node(), true)
	case value.KindEdge:
		g.addEdge(v.Edge())
	case value.KindPath:
		for _, n := range v.Path().Nodes {
			g.addNode(n, true)
		}
		for _, e := range v.Path().Edges {
			g.addEdge(e)
		}
	case value.KindList:
		for _, item := range packed.Boxed(v) {
			g.Collect(item)
		}
	case value.KindMap:
		for _, entry := range v.Entries() {
			g.Collect(entry.Value)
		}
	default:
	}
}

func (g *Graph) addNode(n value.Node, returned bool) (drawn bool) {
	if g.positions == nil {
		g.positions, g.seenEdges = map[uint32]int{}, map[uint32]bool{}
	}
	switch i, ok := g.positions[n.ID]; {
	case ok && returned:
		g.nodes[i], g.returned[i] = n, true
	case ok:
	case len(g.nodes) == MostNodes:
		g.partial = true
		return false
	default:
		g.positions[n.ID] = len(g.nodes)
		g.nodes, g.returned = append(g.nodes, n), append(g.returned, returned)
	}
	return true
}

func (g *Graph) addEdge(e value.Edge) {
	switch {
	case g.seenEdges[e.ID]:
	case len(g.edges) == MostEdges:
		g.partial = true
	case g.addNode(value.Node{ID: e.From}, false) && g.addNode(value.Node{ID: e.To}, false):
		g.edges, g.seenEdges[e.ID] = append(g.edges, e), true
	}
}
