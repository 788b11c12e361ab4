package engine

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/value"
)

// detail gives the nodes, edges and paths in v their labels and properties, for registered code.
func detail(env catalog.Env, v value.Value) (_ value.Value, err error) {
	switch v.Kind() {
	case value.KindNode:
		node, err := detailNode(env, v)
		return node.Value(), err
	case value.KindEdge:
		edge, err := detailEdge(env, v)
		return edge.Value(), err
	case value.KindPath:
		return detailPath(env, v.Path())
	case value.KindList:
		items := slices.Clone(v.List())
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = detail(env, items[i])
		}
		return value.List(items), err
	case value.KindMap:
		entries := slices.Clone(v.Entries())
		for i := 0; i < len(entries) && err == nil; i++ {
			entries[i].Value, err = detail(env, entries[i].Value)
		}
		return value.Map(entries), err
	default:
		return v, nil
	}
}

func detailNode(env catalog.Env, v value.Value) (node value.Node, err error) {
	node.ID = v.ID()
	if node.Labels, err = env.Labels(v); err == nil {
		node.Labels = slices.Clone(node.Labels)
		node.Properties, err = properties(env, v)
	}
	return node, err
}

func detailEdge(env catalog.Env, v value.Value) (value.Edge, error) {
	edgeType, from, to, err := env.Ends(v)
	edge := value.Edge{ID: v.ID(), Type: edgeType, From: from.ID(), To: to.ID()}
	if err == nil {
		edge.Properties, err = properties(env, v)
	}
	return edge, err
}

func detailPath(env catalog.Env, bare value.Path) (_ value.Value, err error) {
	path := value.Path{Nodes: slices.Clone(bare.Nodes), Edges: slices.Clone(bare.Edges)}
	for i := 0; i < len(path.Nodes) && err == nil; i++ {
		path.Nodes[i], err = detailNode(env, value.NodeRef(path.Nodes[i].ID))
	}
	for i := 0; i < len(path.Edges) && err == nil; i++ {
		path.Edges[i], err = detailEdge(env, value.EdgeRef(path.Edges[i].ID))
	}
	return path.Value(), err
}

func properties(env catalog.Env, element value.Value) (map[string]value.Value, error) {
	entries, err := env.Properties(element)
	byKey := make(map[string]value.Value, len(entries))
	for _, entry := range entries {
		byKey[entry.Key.Str()] = entry.Value
	}
	return byKey, err
}
