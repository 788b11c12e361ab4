package executor_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// meteredStore counts the elements whose neighbours or properties are read.
type meteredStore struct {
	*paged.Store
	reads atomic.Int64
	// onRead, if set, is told the count after each read.
	onRead func(reads int64)
}

type fullGraph interface {
	storage.Graph
	storage.SortedNeighbors
	storage.LabelBitmaps
	storage.Counts
	storage.Statistics
}

type meteredGraph struct {
	fullGraph
	store *meteredStore
}

func (s *meteredStore) Snapshot(ctx context.Context) (storage.Graph, error) {
	graph, err := s.Store.Snapshot(ctx)
	full, _ := graph.(fullGraph)
	return &meteredGraph{full, s}, err
}

func (g *meteredGraph) count(elements int) {
	if reads := g.store.reads.Add(int64(elements)); g.store.onRead != nil {
		g.store.onRead(reads)
	}
}

func (g *meteredGraph) Neighbors(ctx context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	g.count(len(nodes))
	return g.fullGraph.Neighbors(ctx, set, nodes, out)
}

func (g *meteredGraph) NodeProperty(ctx context.Context, key storage.KeyID, nodes []storage.NodeID, out *storage.Column) error {
	g.count(len(nodes))
	return g.fullGraph.NodeProperty(ctx, key, nodes, out)
}

// openMetered returns 100,000 pairs of nodes with an edge each: so many that four of them have more combinations than an integer counts.
func openMetered(t *testing.T) (*plait.DB, *meteredStore) {
	t.Helper()
	native, err := paged.Open(paged.Memory, paged.Options{})
	require.NoError(t, err)
	store := &meteredStore{Store: native}
	db, err := plait.OpenStore(store, plait.Workers(3))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	_, err = db.Exec(t.Context(), `FOR i IN range(1, 100000) INSERT (:A {id: i})-[:R]->(:B {id: -i})`)
	require.NoError(t, err)
	return db, store
}

func TestALimitReadsAFewRows(t *testing.T) {
	db, store := openMetered(t)
	for _, query := range []string{
		`MATCH (a), (b), (c), (d) RETURN a.id LIMIT 3`,
		`MATCH (a), (b), (c), (d) RETURN a.id + b.id + c.id + d.id LIMIT 3`,
		`MATCH (a:A)-[:R]->(b) WHERE a.id % 2 = 0 RETURN b.id LIMIT 3`,
		`MATCH (a:A) OPTIONAL MATCH (a)-[:R]->(b) RETURN b.id LIMIT 3`,
		`MATCH (a:A) WHERE EXISTS { (a)-[:R]->(b) WHERE b.id < a.id } RETURN DISTINCT a.id LIMIT 3`,
		`CALL { MATCH (a:A) RETURN a.id AS id UNION MATCH (b:B) RETURN b.id AS id } RETURN id LIMIT 3`,
	} {
		store.reads.Store(0)
		ids, err := plait.Collect[int64](t.Context(), db, query)
		require.NoError(t, err, query)
		assert.Len(t, ids, 3, query)
		assert.Positive(t, store.reads.Load(), query)
		assert.Less(t, store.reads.Load(), int64(200), query)
	}
}

func TestWorkersBuildNoSideForAnEmptyInput(t *testing.T) {
	db, store := openMetered(t)
	const query = `MATCH (none:A&B), (a:A) WITH none.id + a.id AS key MATCH (b:B) WHERE b.id = key RETURN count(*)`
	plan, err := db.Explain(t.Context(), query)
	require.NoError(t, err)
	require.Regexp(t, "(?s)HashJoin.*Parallel", plan.String())
	store.reads.Store(0)
	count, err := plait.One[int64](t.Context(), db, query)
	require.NoError(t, err)
	assert.Zero(t, count)
	assert.Zero(t, store.reads.Load())
}

func TestNothingIsReadBeforeNextOrAfterClose(t *testing.T) {
	db, store := openMetered(t)
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	rows, err := db.Query(t.Context(), `MATCH (a), (b), (c), (d) RETURN a.id, b.id, c.id, d.id`)
	require.NoError(t, err)
	assert.Zero(t, store.reads.Load())
	require.True(t, rows.Next())
	require.NoError(t, rows.Close())
	assert.Less(t, store.reads.Load(), int64(200))
}

func TestCancelingStopsEveryWorker(t *testing.T) {
	db, store := openMetered(t)
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	ctx, cancel := context.WithCancel(t.Context())
	const canceledAt = 500_000
	store.onRead = func(reads int64) {
		if reads > canceledAt {
			cancel()
		}
	}
	_, err := plait.One[int64](ctx, db, `MATCH (a), (b) WHERE a.id + b.id = 0 RETURN count(*)`)
	require.ErrorIs(t, err, context.Canceled)
	assert.Less(t, store.reads.Load(), int64(canceledAt+20_000))
}

func TestOnlyCountingTooManyRowsIsAnError(t *testing.T) {
	db, _ := openMetered(t)
	count, err := plait.One[int64](t.Context(), db, `MATCH (a), (b), (c) RETURN count(*)`)
	require.NoError(t, err)
	assert.Equal(t, int64(200_000*200_000*200_000), count)
	for _, aggregate := range []string{"count(*)", "sum(1)", "count(a.id)"} {
		_, err = plait.One[int64](t.Context(), db, `MATCH (a), (b), (c), (d) RETURN `+aggregate)
		failure, ok := errors.AsType[*plait.Error](err)
		require.True(t, ok, aggregate)
		assert.Equal(t, "22003", failure.Status, aggregate)
	}
	most, err := plait.One[int64](t.Context(), db, `MATCH (a), (b), (c), (d), (e) RETURN max(a.id)`)
	require.NoError(t, err)
	assert.Equal(t, int64(100_000), most)
}
