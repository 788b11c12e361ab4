package oracle

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/plaitdb/plait/storage"
)

// bareStore hides every trait of a store and of its graphs, and promises no more than their interfaces do.
type bareStore struct{ storage.Store }

func (s bareStore) Snapshot(ctx context.Context) (storage.Graph, error) {
	graph, err := s.Store.Snapshot(ctx)
	return bareGraph{graph}, err
}

type bareGraph struct{ storage.Graph }

// Neighbors shuffles each list, and leaves it no spare capacity.
func (g bareGraph) Neighbors(ctx context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	sorted := storage.Adjacency{WantEdges: true}
	if err := g.Graph.Neighbors(ctx, set, nodes, &sorted); err != nil {
		return err
	}
	out.Resize(len(nodes))
	random := rand.New(rand.NewPCG(uint64(len(nodes)), 0))
	for i := range nodes {
		far, edges := slices.Clip(slices.Clone(sorted.Nodes[i])), slices.Clip(slices.Clone(sorted.Edges[i]))
		random.Shuffle(len(far), func(a, b int) {
			far[a], far[b], edges[a], edges[b] = far[b], far[a], edges[b], edges[a]
		})
		if out.Nodes[i] = far; out.WantEdges {
			out.Edges[i] = edges
		}
	}
	return nil
}

func (g bareGraph) Nodes(label storage.LabelID) storage.Iterator[storage.NodeID] {
	return reversedBatches{g.Graph.Nodes(label)}
}

// reversedBatches gives short batches, each in descending order.
type reversedBatches struct {
	storage.Iterator[storage.NodeID]
}

func (r reversedBatches) Next(ctx context.Context, into []storage.NodeID) (int, error) {
	n, err := r.Iterator.Next(ctx, into[:min(len(into), 100)])
	slices.Reverse(into[:n])
	return n, err
}
