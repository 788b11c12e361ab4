package paged

import (
	"context"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/storage"
)

// Copy fills a new graph with the nodes, edges, indexes and constraints of a snapshot of this database. The copies get new ids.
// Like a load, it keeps within maxMemory by way of temporary files, and it must be the last thing that its statement does.
func (tx *Tx) Copy(ctx context.Context, snapshot storage.Graph, maxMemory int64) (err error) {
	defer tx.guard(&err, -1) // Any failure leaves part of the copy.
	tx.requireOpen()
	source, l := snapshot.(*graph), tx.newLoader(tx.store.NewLoadBudget(maxMemory))
	defer l.stop()
	for _, ids := range source.pagesOf(storage.Owner{Label: storage.AnyLabel}, nil) {
		raise(ctx.Err())
		l.copyNodes(source, ids)
	}
	nodes := source.members(storage.AnyLabel)
	copyOf := func(node storage.NodeID) storage.NodeID { return storage.NodeID(nodes.Rank(uint32(node)) - 1) }
	for edgeType, name := range source.schema.TypeNames() {
		for _, ids := range source.pagesOf(storage.Owner{Edges: true, Type: storage.TypeID(edgeType)}, nil) {
			raise(ctx.Err())
			from, to := make([]storage.NodeID, len(ids)), make([]storage.NodeID, len(ids))
			for i, id := range ids {
				record := source.edgeRecord(storage.EdgeID(id))
				from[i], to[i] = copyOf(record.From), copyOf(record.To)
			}
			raise(l.AddEdges(name, from, to, source.propertiesOf(onEdges, ids)))
		}
	}
	l.finish(ctx)
	for _, d := range source.Definitions() {
		raise(tx.Define(ctx, d))
	}
	return nil
}

func (l *Loader) copyNodes(source *graph, ids []uint32) {
	first := must(l.AddNodes(nil, len(ids), source.propertiesOf(onNodes, ids)))
	members := make([][]storage.NodeID, len(source.schema.LabelNames()))
	for i, id := range ids {
		for _, label := range source.schema.labelsOf(source.labelSet(storage.NodeID(id))) {
			members[label] = append(members[label], first+storage.NodeID(i))
		}
	}
	for label, nodes := range members {
		if nodes != nil {
			raise(l.AddLabel(source.schema.LabelNames()[label], nodes))
		}
	}
}

func (g *graph) propertiesOf(entity entityType, ids []uint32) []Property {
	return collect.Map(must(g.keysOf(entity, ids)), func(key storage.KeyID) Property {
		values := new(storage.Column)
		readProperty(g.pager, g.column(entity, key), ids, values)
		return Property{g.schema.KeyNames()[key], values}
	})
}
