package main

import (
	"context"
	"maps"
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Node and Edge are the program's own data. An edge's ends are positions among the nodes.
type (
	Node struct {
		Labels     []string
		Properties map[string]value.Value
	}
	Edge struct {
		Type       string
		From, To   int
		Properties map[string]value.Value
	}
)

// graph is a back end over slices that never change, so it is its own snapshot. A handle is a position.
type graph struct {
	nodes  []Node
	edges  []Edge
	schema storage.Schema
	// labelled has each label's nodes, and touching each node's edges.
	labelled map[storage.LabelID][]storage.NodeID
	touching map[storage.NodeID][]storage.EdgeID
}

// newGraph indexes nodes and edges, which must not change afterwards.
func newGraph(nodes []Node, edges []Edge) *graph {
	g := &graph{nodes: nodes, edges: edges, labelled: map[storage.LabelID][]storage.NodeID{}, touching: map[storage.NodeID][]storage.EdgeID{}}
	var labels, types, keys []string
	for _, n := range nodes {
		labels, keys = append(labels, n.Labels...), slices.AppendSeq(keys, maps.Keys(n.Properties))
	}
	for id, e := range edges {
		types, keys = append(types, e.Type), slices.AppendSeq(keys, maps.Keys(e.Properties))
		for _, end := range slices.Compact([]storage.NodeID{storage.NodeID(e.From), storage.NodeID(e.To)}) {
			g.touching[end] = append(g.touching[end], storage.EdgeID(id))
		}
	}
	unique := func(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
	g.schema = storage.NewSchema(unique(labels), unique(types), unique(keys))
	for id := range storage.NodeID(len(nodes)) {
		for _, label := range append(g.labelsOf(id), storage.AnyLabel) {
			g.labelled[label] = append(g.labelled[label], id)
		}
	}
	return g
}

func (g *graph) Snapshot(context.Context) (storage.Graph, error) { return g, nil }
func (g *graph) Close() error                                    { return nil }
func (g *graph) Release()                                        {}
func (g *graph) Schema() storage.Schema                          { return g.schema }

// NodeList is a trait: the engine works without it, and with it counts a label's nodes at once.
func (g *graph) NodeList(label storage.LabelID) storage.List[storage.NodeID] {
	return storage.ListOf(g.labelled[label])
}

func (g *graph) Nodes(label storage.LabelID) storage.Iterator[storage.NodeID] {
	return storage.Iterate(g.NodeList(label))
}

func (g *graph) Neighbors(_ context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	out.Nodes, out.Edges = make([][]storage.NodeID, len(nodes)), make([][]storage.EdgeID, len(nodes))
	for i, node := range nodes {
		for _, edge := range g.touching[node] {
			e := g.endsOf(edge)
			if slices.Contains(set.Types, e.Type) && (set.Direction != storage.In && e.From == node || set.Direction != storage.Out && e.To == node) {
				out.Nodes[i], out.Edges[i] = append(out.Nodes[i], e.From+e.To-node), append(out.Edges[i], edge)
			}
		}
	}
	return nil
}

func (g *graph) labelsOf(node storage.NodeID) (labels []storage.LabelID) {
	for _, name := range at(g.nodes, node).Labels {
		label, _ := g.schema.Label(name)
		labels = append(labels, label)
	}
	return labels
}

func (g *graph) Labels(_ context.Context, nodes []storage.NodeID, out [][]storage.LabelID) error {
	for i, node := range nodes {
		out[i] = g.labelsOf(node)
	}
	return nil
}

func (g *graph) endsOf(edge storage.EdgeID) storage.Ends {
	if edge == storage.NoEdge {
		return storage.Ends{From: storage.NoNode, To: storage.NoNode}
	}
	edgeType, _ := g.schema.Type(g.edges[edge].Type)
	return storage.Ends{From: storage.NodeID(g.edges[edge].From), To: storage.NodeID(g.edges[edge].To), Type: edgeType}
}

func (g *graph) Ends(_ context.Context, edges []storage.EdgeID, out []storage.Ends) error {
	for i, edge := range edges {
		out[i] = g.endsOf(edge)
	}
	return nil
}

func (g *graph) NodeProperty(_ context.Context, key storage.KeyID, nodes []storage.NodeID, out *storage.Column) error {
	out.Reset(storage.Mixed, len(nodes))
	for i, node := range nodes {
		out.Values[i] = at(g.nodes, node).Properties[g.schema.KeyNames()[key]]
	}
	return nil
}

func (g *graph) EdgeProperty(_ context.Context, key storage.KeyID, edges []storage.EdgeID, out *storage.Column) error {
	out.Reset(storage.Mixed, len(edges))
	for i, edge := range edges {
		out.Values[i] = at(g.edges, edge).Properties[g.schema.KeyNames()[key]]
	}
	return nil
}

// NodeKeys and EdgeKeys may list more keys than the elements have, so they list all.
func (g *graph) NodeKeys(context.Context, []storage.NodeID) (keys []storage.KeyID, err error) {
	for key := range g.schema.KeyNames() {
		keys = append(keys, storage.KeyID(key))
	}
	return keys, nil
}

func (g *graph) EdgeKeys(ctx context.Context, _ []storage.EdgeID) ([]storage.KeyID, error) {
	return g.NodeKeys(ctx, nil)
}

// at returns an empty element for NoNode and NoEdge, which any read may be given.
func at[E any, H ~uint32](elements []E, handle H) (element E) {
	if handle == ^H(0) {
		return element
	}
	return elements[handle]
}
