package importer

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/internal/graph/direct"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// copyBatch is how many nodes are read from another back end at once.
const copyBatch = 4096

// copier loads one snapshot of another back end.
type copier struct {
	*run
	source storage.Graph
	// copies has what each of the source's nodes has become, in the order they were read.
	copies *keyMap
	// handles is nil unless the source keeps something for each element that it has given.
	handles handleKeeper
}

// handleKeeper is a back end whose handles take memory, as those of PostgreSQL do.
type handleKeeper interface {
	// NodeHandleSize returns about how many bytes each node takes.
	NodeHandleSize() int
	// KeepOnlyNodes frees all but the nodes' handles. Those of edges become invalid.
	KeepOnlyNodes()
}

func (r *run) copySource(ctx context.Context) error {
	source, err := r.Source.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer source.Release()
	c := &copier{run: r, source: source, copies: r.ids.newMap()}
	c.handles, _ = source.(handleKeeper)
	reader := direct.Reader{Ctx: ctx, Graph: source}
	if err := reader.Scan(storage.AnyLabel, copyBatch, func(nodes []storage.NodeID) (bool, error) { return true, c.copyNodes(ctx, nodes) }); err != nil {
		return err
	}
	for edgeType := range source.Schema().TypeNames() {
		if err := c.copyType(ctx, storage.TypeID(edgeType)); err != nil {
			return err
		}
	}
	return c.indexKeys()
}

func (c *copier) copyNodes(ctx context.Context, nodes []storage.NodeID) error {
	labels := make([][]storage.LabelID, len(nodes))
	if err := c.source.Labels(ctx, nodes, labels); err != nil {
		return err
	}
	properties, err := readColumns(ctx, c.source.Schema(), nodes, c.source.NodeKeys, c.source.NodeProperty)
	if err != nil {
		return err
	}
	first, err := c.loader.AddNodes(nil, len(nodes), properties)
	if err != nil {
		return err
	}
	names := c.source.Schema().LabelNames()
	labelled := make([][]storage.NodeID, len(names))
	for i, node := range nodes {
		copied := first + storage.NodeID(i)
		if _, _, err := c.copies.add(key{n: int64(node)}, copied); err != nil {
			return err
		}
		for _, label := range labels[i] {
			labelled[label] = append(labelled[label], copied)
		}
	}
	for label, members := range labelled {
		if err == nil && members != nil {
			err = c.loader.AddLabel(names[label], members)
		}
	}
	if err == nil && c.handles != nil {
		c.handles.KeepOnlyNodes()
		err = c.loader.Reserve(int64(len(nodes) * c.handles.NodeHandleSize()))
	}
	c.summary.Nodes += int64(len(nodes))
	c.tellProgress(len(nodes))
	return err
}

// copyType reads the edges of as many nodes at once as have lately given a buffer's worth.
func (c *copier) copyType(ctx context.Context, edgeType storage.TypeID) error {
	const firstNodes, edgeSize = 256, 64
	wanted := max(int64(c.loader.BufferSize()/edgeSize), copyBatch)
	for first, n := 0, int64(firstNodes); first < c.copies.count; {
		nodes := make([]storage.NodeID, min(int(n), c.copies.count-first))
		for i := range nodes {
			nodes[i] = storage.NodeID(c.copies.word(uint(first + i)))
		}
		before := c.summary.Edges
		if err := c.copyEdges(ctx, edgeType, nodes); err != nil {
			return err
		}
		if found := c.summary.Edges - before; found > 0 {
			n = min(max(n*wanted/found, 1), 2*n, copyBatch)
		}
		first += len(nodes)
	}
	return nil
}

func (c *copier) copyEdges(ctx context.Context, edgeType storage.TypeID, nodes []storage.NodeID) error {
	lists := storage.Adjacency{WantEdges: true}
	if err := c.source.Neighbors(ctx, storage.EdgeSet{Types: []storage.TypeID{edgeType}, Direction: storage.Out}, nodes, &lists); err != nil {
		return err
	}
	if c.handles != nil {
		defer c.handles.KeepOnlyNodes()
	}
	var from, to []storage.NodeID
	for i, list := range lists.Nodes {
		near := c.copies.find(key{n: int64(nodes[i])})
		for _, far := range list {
			copied := c.copies.find(key{n: int64(far)})
			if copied == storage.NoNode {
				return badOption("the source changed while it was read: an edge leads to a node that it did not list")
			}
			from, to = append(from, near), append(to, copied)
		}
	}
	for edges := range slices.Chunk(slices.Concat(lists.Edges...), copyBatch) {
		n := len(edges)
		properties, err := readColumns(ctx, c.source.Schema(), edges, c.source.EdgeKeys, c.source.EdgeProperty)
		if err == nil {
			err = c.loader.AddEdges(c.source.Schema().TypeNames()[edgeType], from[:n], to[:n], properties)
		}
		if err != nil {
			return err
		}
		from, to = from[n:], to[n:]
		c.summary.Edges += int64(n)
		c.tellProgress(n)
	}
	return ctx.Err()
}

func readColumns[T any](
	ctx context.Context, schema storage.Schema, elements []T,
	keysOf func(context.Context, []T) ([]storage.KeyID, error),
	read func(context.Context, storage.KeyID, []T, *storage.Column) error,
) (columns []paged.Property, err error) {
	keys, err := keysOf(ctx, elements)
	for i := 0; err == nil && i < len(keys); i++ {
		columns = append(columns, paged.Property{Key: schema.KeyNames()[keys[i]], Values: new(storage.Column)})
		err = read(ctx, keys[i], elements, columns[i].Values)
	}
	return columns, err
}

// indexKeys indexes the properties by which the source identifies its nodes.
func (c *copier) indexKeys() error {
	declared, ok := c.source.(storage.DeclaredProperties)
	if !ok {
		return nil
	}
	schema := c.source.Schema()
	for key, name := range schema.KeyNames() {
		for _, p := range declared.Properties(storage.KeyID(key)) {
			if !p.Identifies || p.Owner.Edges {
				continue
			}
			if err := c.loader.Define(paged.Definition{Kind: paged.Index, Owners: []string{schema.LabelNames()[p.Owner.Label]}, Keys: []string{name}}); err != nil {
				return err
			}
		}
	}
	return nil
}
