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
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

const benchPeople = 300_000

func reportPer(b *testing.B, items int, unit string) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*items), "ns/"+unit)
}

func benchmarkReads(b *testing.B, g *graph, batches map[string][]storage.NodeID) {
	ctx, out, both := b.Context(), edgeSet(storage.Out), edgeSet(storage.Both)
	lists, edgeLists, degrees := new(storage.Adjacency), &storage.Adjacency{WantEdges: true}, make([]uint32, benchPeople)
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
	must(g.Lookup(ctx, "ids", nil, nil)) // reads every leaf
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

// sideBySide runs the cases in turn, so that the machine's noise falls on all alike, and reports each one's median.
func sideBySide(b *testing.B, cases map[string]func()) {
	times := map[string][]time.Duration{}
	for b.Loop() {
		for name, run := range cases {
			start := time.Now()
			run()
			times[name] = append(times[name], time.Since(start))
		}
	}
	for name, list := range times {
		slices.Sort(list)
		b.ReportMetric(float64(list[len(list)/2].Microseconds()), "µs/"+name)
	}
}

func BenchmarkCommit(b *testing.B) {
	db, row := must(bbolt.Open(tempPath(b), 0o600, nil)), int64(0)
	commitTo := func(people int) func() {
		s := socialData(people)(b, open(b, tempPath(b), Options{}))
		return func() { raise(update(b.Context(), s, func(tx *Tx) { addNode(tx, "Person", "id", value.Int(-row)) })) }
	}
	sideBySide(b, map[string]func(){"small": commitTo(benchPeople / 10), "large": commitTo(benchPeople), "bbolt": func() {
		row++
		raise(db.Update(func(tx *bbolt.Tx) error {
			return must(tx.CreateBucketIfNotExists([]byte("rows"))).Put(binary.BigEndian.AppendUint64(nil, uint64(row)), []byte("one small row"))
		}))
	}})
	require.NoError(b, db.Close())
}

func BenchmarkSixteenWriters(b *testing.B) {
	s := open(b, tempPath(b), Options{})
	b.SetParallelism(max(16/runtime.GOMAXPROCS(0), 1))
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			raise(update(b.Context(), s, func(tx *Tx) { addNode(tx, "Person", "id", value.Int(1)) }))
		}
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

func BenchmarkMerge500OnIndexedKey(b *testing.B) {
	mergeInto := func(people int) func() {
		s, key := socialData(people)(b, open(b, Memory, Options{})), make([]value.Value, 1)
		return func() {
			tx := must(s.begin(b.Context()))
			defer tx.Rollback()
			for range 500 {
				if key[0] = value.Int(rand.Int64N(7 * int64(people))); len(must(tx.Lookup(b.Context(), "ids", key, nil))) == 0 {
					addNode(tx, "Person", "id", key[0])
				}
			}
		}
	}
	sideBySide(b, map[string]func(){"small": mergeInto(benchPeople / 10), "large": mergeInto(benchPeople)})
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

// BenchmarkCommitDocument durably adds one document of 100 words, with a full-text index of 20,000 and without one.
func BenchmarkCommitDocument(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	document := func() value.Value {
		var text []byte
		for range 100 {
			text = fmt.Appendf(text, "w%d ", random.IntN(1+random.IntN(50_000)))
		}
		return value.String(string(text))
	}
	commitTo := func(indexed bool) func() {
		s, texts := open(b, tempPath(b), Options{}), make([]value.Value, 20_000)
		raise(update(b.Context(), s, func(tx *Tx) {
			for i := range texts {
				texts[i] = document()
				addNode(tx, "Doc", "text", texts[i])
			}
			if indexed {
				raise(tx.Define(b.Context(), Definition{
					IndexKind: catalog.FullTextIndex, Owners: []string{"Doc"}, Keys: []string{"text"}, Settings: catalog.IndexSettings{Analyzer: "english"},
				}))
			}
		}))
		return func() {
			raise(update(b.Context(), s, func(tx *Tx) { addNode(tx, "Doc", "text", oneOf(random, texts)) }))
		}
	}
	sideBySide(b, map[string]func(){"indexed": commitTo(true), "plain": commitTo(false)})
}
