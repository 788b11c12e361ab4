package algorithms_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// shape describes a random graph. Its nodes are A or B, with an integer s on most; its edges are R or S.
// They have the weights w, which is above 0 and sums exactly, z, which may be 0, and f, which does not sum exactly.
type shape struct {
	seed         uint64
	nodes, edges int
	// holes deletes some nodes, and acyclic makes every edge lead to a later node.
	holes, acyclic bool
}

func (s shape) store(pageSize int) *paged.Store {
	store, random := must(paged.Open(paged.Memory, paged.Options{PageSize: pageSize})), rand.New(rand.NewPCG(s.seed, 0))
	tx := must(store.Begin(context.Background()))
	var nodes []storage.NodeID
	for i := range s.nodes {
		node := must(tx.AddNode([]storage.LabelID{tx.MakeLabel([]string{"A", "A", "B"}[random.IntN(3)])}))
		if i < 8 || random.IntN(8) > 0 {
			must(tx.SetNodeProperty(node, tx.MakeKey("s"), value.Int(random.Int64N(20)-5)))
		}
		if s.holes && i%7 == 3 {
			must(tx.DeleteNode(node))
		} else {
			nodes = append(nodes, node)
		}
	}
	var from, to storage.NodeID
	for i := range s.edges {
		// One edge in ten repeats the last, and a few nodes are hubs.
		if i == 0 || random.IntN(10) > 0 {
			from = nodes[random.IntN(len(nodes))]
			to = nodes[random.IntN(1+random.IntN(1+random.IntN(len(nodes))))]
		}
		if random.IntN(2) == 0 {
			from, to = to, from
		}
		if s.acyclic {
			if from, to = min(from, to), max(from, to); from == to {
				continue
			}
		} else if random.IntN(30) == 0 {
			to = from
		}
		edge := must(tx.AddEdge(tx.MakeType([]string{"R", "R", "S"}[random.IntN(3)]), from, to))
		must(tx.SetEdgeProperty(edge, tx.MakeKey("w"), []value.Value{value.Int(1), value.Int(2), value.Int(7), value.Float(0.5)}[random.IntN(4)]))
		must(tx.SetEdgeProperty(edge, tx.MakeKey("z"), value.Int(random.Int64N(3))))
		must(tx.SetEdgeProperty(edge, tx.MakeKey("f"), value.Float(random.ExpFloat64())))
	}
	must(0, tx.Commit(context.Background()))
	must(0, store.Checkpoint(context.Background()))
	return store
}

func open(t testing.TB, store storage.Store, options ...plait.Option) *plait.DB {
	db := must(plait.OpenStore(store, options...))
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func openWith(t testing.TB, statement string) *plait.DB {
	db := open(t, must(paged.Open(paged.Memory, paged.Options{})))
	must(db.Exec(t.Context(), statement))
	return db
}

// table returns the rows of a query whose values are all numbers.
func table(t testing.TB, q plait.Querier, text string, args ...any) (all [][]float64) {
	t.Helper()
	rows, err := q.Query(t.Context(), text, args...)
	require.NoError(t, err, text)
	defer rows.Close()
	for width := len(rows.Columns()); rows.Next(); {
		row := make([]float64, width)
		for i := range row {
			row[i] = rows.Value(i).Float()
		}
		all = append(all, row)
	}
	require.NoError(t, rows.Err(), text)
	return all
}

// bareStore hides every trait of a store's graphs, and gives their lists backward.
type bareStore struct{ storage.Store }

func (s bareStore) Snapshot(ctx context.Context) (storage.Graph, error) {
	graph, err := s.Store.Snapshot(ctx)
	return bareGraph{graph}, err
}

type bareGraph struct{ storage.Graph }

func (g bareGraph) Neighbors(ctx context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	err := g.Graph.Neighbors(ctx, set, nodes, out)
	for i := range nodes {
		if out.Nodes[i] = reversed(out.Nodes[i]); out.WantEdges {
			out.Edges[i] = reversed(out.Edges[i])
		}
	}
	return err
}

func reversed[T any](items []T) []T {
	items = slices.Clone(items)
	slices.Reverse(items)
	return items
}
