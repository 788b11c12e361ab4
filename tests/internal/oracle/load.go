package oracle

import (
	"context"
	"maps"
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/tests/internal/reference"
)

// load copies a graph, from which nothing has been deleted, straight into pages.
func load(ctx context.Context, store *paged.Store, graph *reference.Graph) error {
	loader, err := store.BeginLoad(ctx)
	if err != nil {
		return err
	}
	defer loader.Rollback()
	var properties []reference.Properties
	labelled := map[string][]storage.NodeID{}
	for id, n := range graph.Nodes {
		properties = append(properties, n.Properties)
		for _, label := range n.Labels {
			labelled[label] = append(labelled[label], storage.NodeID(id))
		}
	}
	if _, err := loader.AddNodes(nil, len(properties), columnsOf(properties)); err != nil {
		return err
	}
	for _, label := range slices.Sorted(maps.Keys(labelled)) {
		if err := loader.AddLabel(label, labelled[label]); err != nil {
			return err
		}
	}
	for edges := graph.Edges; len(edges) > 0; {
		var from, to []storage.NodeID
		edgeType := edges[0].Type
		for properties = nil; len(edges) > 0 && edges[0].Type == edgeType; edges = edges[1:] {
			from, to = append(from, storage.NodeID(edges[0].From)), append(to, storage.NodeID(edges[0].To))
			properties = append(properties, edges[0].Properties)
		}
		if err := loader.AddEdges(edgeType, from, to, columnsOf(properties)); err != nil {
			return err
		}
	}
	return loader.Commit(ctx)
}

func columnsOf(elements []reference.Properties) []paged.Property {
	var columns []paged.Property
	for i, properties := range elements {
		for _, key := range slices.Sorted(maps.Keys(properties)) {
			at := slices.IndexFunc(columns, func(p paged.Property) bool { return p.Key == key })
			if at < 0 {
				at, columns = len(columns), append(columns, paged.Property{Key: key, Values: &storage.Column{}})
				columns[at].Values.Reset(storage.Mixed, len(elements))
			}
			columns[at].Values.Values[i] = properties[key]
		}
	}
	return columns
}

// write copies a graph, from which nothing has been deleted, in a transaction that first defines indexes.
func write(ctx context.Context, store *paged.Store, graph *reference.Graph, indexes []paged.Definition) error {
	tx, err := store.Begin(ctx)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	for _, index := range indexes {
		if err := tx.(*paged.Tx).Define(ctx, index); err != nil {
			return err
		}
	}
	for _, n := range graph.Nodes {
		if err := writeNode(tx, n); err != nil {
			return err
		}
	}
	for _, e := range graph.Edges {
		if err := writeEdge(tx, e); err != nil {
			return err
		}
	}
	return tx.Commit(ctx)
}

func writeNode(tx storage.Tx, n reference.Node) error {
	var labels []storage.LabelID
	for _, label := range n.Labels {
		labels = append(labels, tx.MakeLabel(label))
	}
	id, err := tx.AddNode(labels)
	for _, key := range slices.Sorted(maps.Keys(n.Properties)) {
		if err == nil {
			_, err = tx.SetNodeProperty(id, tx.MakeKey(key), n.Properties[key])
		}
	}
	return err
}

func writeEdge(tx storage.Tx, e reference.Edge) error {
	id, err := tx.AddEdge(tx.MakeType(e.Type), storage.NodeID(e.From), storage.NodeID(e.To))
	for _, key := range slices.Sorted(maps.Keys(e.Properties)) {
		if err == nil {
			_, err = tx.SetEdgeProperty(id, tx.MakeKey(key), e.Properties[key])
		}
	}
	return err
}
