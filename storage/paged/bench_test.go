package paged

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

const benchPeople = 300_000

func reportPer(b *testing.B, items int, unit string) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*items), "ns/"+unit)
}

func benchmarkReads(b *testing.B, g *graph, batches map[string][]storage.NodeID) {
	ctx, out, both := b.Context(), edgeSet(storage.Out), edgeSet(storage.Both)
	lists, edgeLists, degrees := new(storage.Lists), &storage.Lists{WantEdges: true}, make([]uint32, benchPeople)
	var column storage.Column
	for _, read := range []struct {
		name string
		run  func([]storage.NodeID) error
	}{
		{"neighbors", func(nodes []storage.NodeID) error { return g.Neighbors(ctx, out, nodes, lists) }},
		{"both", func(nodes []storage.NodeID) error { return g.Neighbors(ctx, both, nodes, lists) }},
		{"edges", func(nodes []storage.NodeID) error { return g.Neighbors(ctx, out, nodes, edgeLists) }},
		{"degrees", func(nodes []storage.NodeID) error { return g.Degrees(ctx, out, nodes, degrees) }},
		{"ints", func(nodes []storage.NodeID) error { return g.NodeProperty(ctx, idKey, nodes, &column) }},
		{"strings", func(nodes []storage.NodeID) error { return g.NodeProperty(ctx, cityKey, nodes, &column) }},
	} {
		for _, name := range slices.Sorted(maps.Keys(batches)) {
			b.Run(read.name+"/"+name, func(b *testing.B) {
				nodes := batches[name]
				for range 4 {
					raise(read.run(firstNodes(benchPeople)))
				}
				for b.Loop() {
					raise(read.run(nodes))
				}
				reportPer(b, len(nodes), "node")
			})
		}
	}
}

func scatteredNodes() []storage.NodeID {
	nodes := make([]storage.NodeID, 1024)
	for i := range nodes {
		nodes[i] = rand.N[storage.NodeID](benchPeople)
	}
	return nodes
}

func BenchmarkRead(b *testing.B) {
	s := socialData(benchPeople)(b, open(b, Memory, Options{}))
	benchmarkReads(b, snapshot(b, s), map[string][]storage.NodeID{"one": {77}, "run": firstNodes(1024), "scattered": scatteredNodes()})
}

func scatterEdges(b *testing.B, s *Store) {
	for range 1000 {
		require.NoError(b, update(b.Context(), s, func(tx *Tx) {
			for range 100 {
				must(tx.AddEdge(knows, rand.N[storage.NodeID](benchPeople), rand.N[storage.NodeID](benchPeople)))
			}
		}))
	}
}

func BenchmarkReadAfter100000EdgeWrites(b *testing.B) {
	s := socialData(benchPeople)(b, open(b, Memory, Options{}))
	scatterEdges(b, s)
	benchmarkReads(b, snapshot(b, s), map[string][]storage.NodeID{"scattered": scatteredNodes()})
}

func BenchmarkScatteredEdgeWrites(b *testing.B) {
	s := socialData(benchPeople)(b, open(b, tempPath(b), Options{NoSync: true}))
	for b.Loop() {
		scatterEdges(b, s)
	}
	reportPer(b, 100_000, "edge")
}

func BenchmarkLookup(b *testing.B) {
	g, ctx := snapshot(b, socialData(benchPeople)(b, open(b, Memory, Options{}))), b.Context()
	nodes, key, found := scatteredNodes(), make([]value.Value, 1), make([]uint32, 1)
	for i := 0; b.Loop(); i++ {
		key[0] = value.Int(7 * int64(nodes[i%64]))
		found = must(g.Lookup(ctx, "ids", key, found[:0]))
	}
}

func BenchmarkSnapshot(b *testing.B) {
	s, ctx := open(b, Memory, Options{}), b.Context()
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			must(s.Snapshot(ctx)).Release()
		}
	})
}

func BenchmarkCommit(b *testing.B) {
	b.Run("bare bbolt", func(b *testing.B) {
		db := must(bbolt.Open(tempPath(b), 0o600, nil))
		for i := uint64(0); b.Loop(); i++ {
			raise(db.Update(func(tx *bbolt.Tx) error {
				return must(tx.CreateBucketIfNotExists([]byte("rows"))).Put(binary.BigEndian.AppendUint64(nil, i), []byte("one small row"))
			}))
		}
		require.NoError(b, db.Close())
	})
	for _, people := range []int{benchPeople / 10, benchPeople} {
		b.Run(fmt.Sprint(people, " people"), func(b *testing.B) {
			s := socialData(people)(b, open(b, tempPath(b), Options{}))
			for i := int64(0); b.Loop(); i++ {
				raise(update(b.Context(), s, func(tx *Tx) { addNode(tx, "Person", "id", value.Int(-i)) }))
			}
		})
	}
	b.Run("16 writers", func(b *testing.B) {
		s := open(b, tempPath(b), Options{})
		b.SetParallelism(max(16/runtime.GOMAXPROCS(0), 1))
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				raise(update(b.Context(), s, func(tx *Tx) { addNode(tx, "Person", "id", value.Int(1)) }))
			}
		})
	})
}

func BenchmarkInsertWithThreeProperties(b *testing.B) {
	const rows = 100_000
	s := open(b, tempPath(b), Options{})
	for b.Loop() {
		raise(update(b.Context(), s, func(tx *Tx) {
			labels, id, name, score := []storage.LabelID{tx.MakeLabel("Row")}, tx.MakeKey("id"), tx.MakeKey("name"), tx.MakeKey("score")
			for i := range rows {
				node := must(tx.AddNode(labels))
				must(tx.SetNodeProperty(node, id, value.Int(int64(i))))
				must(tx.SetNodeProperty(node, name, value.String(strconv.Itoa(i))))
				must(tx.SetNodeProperty(node, score, value.Float(float64(i)/3)))
			}
		}))
	}
	reportPer(b, rows, "node")
}

func BenchmarkMergeOnIndexedKey(b *testing.B) {
	const rows = 10_000
	for _, people := range []int{benchPeople / 10, benchPeople} {
		b.Run(fmt.Sprint(people, " people"), func(b *testing.B) {
			s, key := socialData(people)(b, open(b, Memory, Options{})), make([]value.Value, 1)
			for b.Loop() {
				tx := must(s.begin(b.Context()))
				for range rows {
					if key[0] = value.Int(rand.Int64N(7 * int64(people))); len(must(tx.Lookup(b.Context(), "ids", key, nil))) == 0 {
						addNode(tx, "Person", "id", key[0])
					}
				}
				tx.Rollback()
			}
			reportPer(b, rows, "row")
		})
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, people := range []int{benchPeople / 10, benchPeople} {
		b.Run(fmt.Sprint(people, " people"), func(b *testing.B) {
			load := socialData(people)
			for b.Loop() {
				require.NoError(b, load(b, must(Open(tempPath(b), Options{}))).Close())
			}
			reportPer(b, 4*people, "edge")
		})
	}
}

func BenchmarkOpenAndLookup(b *testing.B) {
	path := tempPath(b)
	require.NoError(b, socialData(benchPeople)(b, open(b, path, Options{})).Close())
	for b.Loop() {
		s := must(Open(path, Options{}))
		g := s.pin()
		require.Len(b, must(g.Lookup(b.Context(), "ids", []value.Value{value.Int(70)}, nil)), 1)
		g.Release()
		require.NoError(b, s.Close())
	}
}
