package route_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/storagetest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const partitions = 3

// split deals an unchanging graph's nodes to three partitions by their handles. The first mirrors the nodes below mirrored.
type split struct {
	storage.Graph
	masters, mirrors storage.Parts
	mirrored         storage.NodeID
	// scanning is called as a partition's scan starts.
	scanning func(id int) error

	mutex sync.Mutex
	// asked has the batches that each partition was asked about, and last the whole graph.
	asked [partitions + 1][][]storage.NodeID
}

func (s *split) Snapshot(context.Context) (storage.Graph, error) { return s, nil }
func (s *split) Close() error                                    { return nil }
func (s *split) Release()                                        {}

func (s *split) Partitions() []storage.Partition {
	return []storage.Partition{part{s, 0}, part{s, 1}, part{s, 2}}
}

func (s *split) Masters(_ context.Context, nodes []storage.NodeID, out []storage.PartitionID) error {
	for i, node := range nodes {
		if out[i] = storage.PartitionID(node % partitions); node == storage.NoNode {
			out[i] = storage.NoPartition
		}
	}
	return nil
}

func (s *split) Neighbors(ctx context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	s.note(partitions, nodes)
	return s.Graph.Neighbors(ctx, set, nodes, out)
}

func (s *split) note(id int, nodes []storage.NodeID) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.asked[id] = append(s.asked[id], slices.Sorted(slices.Values(nodes)))
}

type part struct {
	*split
	id int
}

func (p part) Complete() (masters, mirrors storage.Parts) { return p.masters, p.mirrors }

func (p part) isMaster(node storage.NodeID) bool { return int(node%partitions) == p.id }
func (p part) isMirror(node storage.NodeID) bool {
	return p.id == 0 && node < p.mirrored && !p.isMaster(node)
}

func (p part) Mirrors(_ context.Context, nodes []storage.NodeID, out []bool) error {
	for i, node := range nodes {
		out[i] = p.isMirror(node)
	}
	return nil
}

func (p part) mustHave(nodes []storage.NodeID, wanted storage.Parts) error {
	for _, node := range nodes {
		if has := p.isMaster(node) && p.masters&wanted != 0 || p.isMirror(node) && p.mirrors&wanted != 0; !has {
			return errors.New("a partition was asked for what it does not have")
		}
	}
	return nil
}

func (p part) Neighbors(ctx context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	p.note(p.id, nodes)
	return errors.Join(p.mustHave(nodes, storage.AllNeighbors), p.Graph.Neighbors(ctx, set, nodes, out))
}

func (p part) NodeProperty(ctx context.Context, key storage.KeyID, nodes []storage.NodeID, out *storage.Column) error {
	return errors.Join(p.mustHave(nodes, storage.AllProperties), p.Graph.NodeProperty(ctx, key, nodes, out))
}

func (p part) Nodes(label storage.LabelID) storage.Iterator[storage.NodeID] {
	return &ownNodes{Iterator: p.Graph.Nodes(label), part: p}
}

type ownNodes struct {
	storage.Iterator[storage.NodeID]
	part    part
	started bool
}

func (o *ownNodes) Next(ctx context.Context, into []storage.NodeID) (int, error) {
	if !o.started && o.part.scanning != nil {
		if err := o.part.scanning(o.part.id); err != nil {
			return 0, err
		}
	}
	for o.started = true; ; {
		n, err := o.Iterator.Next(ctx, into)
		if own := slices.DeleteFunc(into[:n], func(node storage.NodeID) bool { return !o.part.isMaster(node) }); len(own) > 0 || n == 0 {
			return len(own), err
		}
	}
}

const everything = storage.AllProperties | storage.AllNeighbors

// splitOf splits the graph that a statement makes.
func splitOf(t *testing.T, statement string, args ...any) *split {
	db, err := plait.Open(":memory:")
	require.NoError(t, err)
	_, err = db.Exec(t.Context(), statement, args...)
	require.NoError(t, err)
	graph, err := (*engine.DB)(db).Store().Snapshot(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { graph.Release(); require.NoError(t, db.Close()) })
	return &split{Graph: graph, masters: everything}
}

func TestConformance(t *testing.T) {
	for name, mirrors := range map[string]storage.Parts{"complete mirrors": everything, "mirrors without edges": storage.AllProperties} {
		t.Run(name, func(t *testing.T) {
			storagetest.Run(t, func(t *testing.T, graph storagetest.Graph) storage.Store {
				statement, params := graph.Insert()
				s := splitOf(t, statement, params)
				s.mirrors, s.mirrored = mirrors, 20
				return s
			})
		})
	}
}

func count(t *testing.T, s *split, query string) (int, error) {
	db, err := plait.OpenStore(s)
	require.NoError(t, err)
	defer db.Close()
	return plait.One[int](t.Context(), db, query)
}

const loops = "FOR i IN range(0, 8) INSERT (n:N {i: i})-[:R]->(n)"

func TestPartitionsAreScannedAtTheSameTime(t *testing.T) {
	s, arrived, all := splitOf(t, loops), make(chan int, partitions), make(chan struct{})
	release := sync.OnceFunc(func() { close(all) })
	s.scanning = func(id int) error {
		if arrived <- id; len(arrived) == partitions {
			release()
		}
		select {
		case <-all:
			return nil
		case <-time.After(10 * time.Second):
			return errors.New("the other partitions' scans did not start")
		}
	}
	n, err := count(t, s, "MATCH (n:N) RETURN count(*)")
	require.NoError(t, err)
	assert.Equal(t, 9, n)
	assert.Len(t, arrived, partitions)
}

func TestFailingPartitionFailsTheScan(t *testing.T) {
	for want, fail := range map[string]func() error{"away": func() error { return errors.New("away") }, "panic: broken": func() error { panic("broken") }} {
		s := splitOf(t, loops)
		s.scanning = func(id int) error {
			if id == 1 {
				return fail()
			}
			return nil
		}
		_, err := count(t, s, "MATCH (n:N) RETURN count(*)")
		assert.ErrorContains(t, err, want)
	}
}

func TestFrontierGoesOnlyWhereItMust(t *testing.T) {
	type batches = [][]storage.NodeID
	for name, c := range map[string]struct {
		masters, mirrors storage.Parts
		want             [partitions + 1]batches
	}{
		"to its masters":              {everything, 0, [...]batches{{{0, 3, 6}}, {{1, 4}}, nil, nil}},
		"to mirrors in their place":   {everything, everything, [...]batches{{{0, 1, 3, 4, 6}}, nil, nil, nil}},
		"not to incomplete mirrors":   {everything, storage.AllProperties, [...]batches{{{0, 3, 6}}, {{1, 4}}, nil, nil}},
		"to the graph if none has it": {storage.AllProperties, 0, [...]batches{nil, nil, nil, {{0, 1, 3, 4, 6}}}},
	} {
		t.Run(name, func(t *testing.T) {
			s := splitOf(t, loops)
			s.masters, s.mirrors, s.mirrored = c.masters, c.mirrors, 5
			n, err := count(t, s, "MATCH (n:N WHERE n.i IN [0, 1, 3, 4, 6]) WITH n ORDER BY n.i LIMIT 9 RETURN sum(COUNT { (n)-[:R]->() })")
			require.NoError(t, err)
			assert.Equal(t, 5, n)
			assert.Equal(t, c.want, s.asked)
		})
	}
}

// rings has 200 of 12 nodes each. A node leads to the next, and to the third after it.
const rings = `FOR ring IN range(0, 199) FOR i IN range(0, 11) INSERT (:N {ring: ring, i: i})
	NEXT MATCH (a:N), (b:N) WHERE a.ring = b.ring AND (b.i - a.i + 12) % 12 IN [1, 3] INSERT (a)-[:R]->(b)`

func TestRowsOfAPathSearchShareTheirReads(t *testing.T) {
	const (
		starts = "MATCH (a:N {i: 0}) WITH a ORDER BY a.ring LIMIT 200 "
		pairs  = "MATCH (a:N {i: 0}), (b:N {i: 6}) WHERE a.ring = b.ring WITH a, b ORDER BY a.ring LIMIT 200 "
	)
	s := splitOf(t, rings)
	for query, each := range map[string]int{
		starts + "MATCH (a)-[]->+(b) RETURN count(DISTINCT b)":                    12,
		starts + "MATCH REPEATABLE ELEMENTS (a)-[]->{1,9}() RETURN count(*)":      1022,
		starts + "MATCH p = ANY CHEAPEST (a)-[COST 2]->+() RETURN count(p)":       12,
		starts + "MATCH ACYCLIC (a)(-[]->()<-[]-()){1,2} RETURN count(*)":         4,
		pairs + "MATCH p = ANY SHORTEST (a)-[]-+(b) RETURN sum(path_length(p))":   2,
		pairs + "MATCH p = ALL SHORTEST (a)-[]->+(b) RETURN sum(size(nodes(p)))":  3,
		pairs + "MATCH p = SHORTEST 2 (a)-[]->{2,}(b) RETURN sum(path_length(p))": 6,
		pairs + "MATCH (a)-[]->{1,6}(b) RETURN count(*)":                          6,
	} {
		clear(s.asked[:])
		n, err := count(t, s, query)
		require.NoError(t, err, query)
		assert.Equal(t, 200*each, n, query)
		assert.Less(t, len(s.asked[0]), 20, query)
	}
}
