package hnsw

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage/paged/internal/cache"
	"github.com/plaitdb/plait/value"
)

// fixture is a Graph, its blobs, and the vectors that it should hold.
type fixture struct {
	*Graph
	store   *Store
	blobs   [][]byte
	vectors map[uint32][]float32
	nextID  uint32
	// asked counts the elements that searches have given to Select.
	asked int
}

func newFixture(dimensions int, metric vector.Metric) *fixture {
	f := &fixture{vectors: map[uint32][]float32{}}
	f.store = &Store{Cache: cache.New(1 << 30), Read: func(blob uint64, use func([]byte)) {
		if blob > uint64(len(f.blobs)) {
			abort.With(damaged("a blob is missing"))
		}
		use(f.blobs[blob-1])
	}}
	f.Graph = New(f.store, Settings{Dimensions: dimensions, Metric: metric, Links: 16, BuildBeam: 100, Quantized: true})
	return f
}

func inTwo(jobs []func()) {
	var workers sync.WaitGroup
	for first := range 2 {
		workers.Go(func() {
			for i := first; i < len(jobs); i += 2 {
				jobs[i]()
			}
		})
	}
	workers.Wait()
}

// change removes some vectors and adds n, and then saves the graph and opens it again.
func (f *fixture) change(remove func(id uint32) bool, n int, next func() []float32) {
	changes := Changes{Run: inTwo, Vector: func(id uint32, _ *vector.Buffer) []float32 { return f.vectors[id] }}
	if remove != nil {
		maps.DeleteFunc(f.vectors, func(id uint32, _ []float32) bool { return remove(id) })
		changes.Removed = remove
	}
	for ; n > 0; n-- {
		f.vectors[f.nextID] = next()
		changes.Added = append(changes.Added, f.nextID)
		f.nextID++
	}
	saved := f.Update(changes).Save(func(b []byte) uint64 {
		f.blobs = append(f.blobs, b)
		return uint64(len(f.blobs))
	})
	f.Graph = Open(f.store, f.Settings, saved.Root())
}

func (f *fixture) search(v []float32, count int, wanted func(id uint32) bool) []catalog.Hit {
	return f.Search(Query{
		Vector: v, Count: count, Poll: func() {}, Read: func(id uint32) value.Value { return value.Pack(f.vectors[id]) },
		Select: func(ids []uint32, keep []bool, _ bool) {
			f.asked += len(ids)
			for i, id := range ids {
				keep[i] = wanted(id)
			}
		},
	})
}

func all(uint32) bool { return true }

// recall returns the share of the hits for some queries that are as good as the ten best.
func (f *fixture) recall(t *testing.T, next func() []float32, wanted func(id uint32) bool) float64 {
	t.Helper()
	f.Check()
	const queries, count = 30, 10
	good, due := 0, 0
	for range queries {
		q := next()
		var scores []float64
		for id, v := range f.vectors {
			if wanted(id) {
				score, _ := f.Metric.Similarity(v, q, nil)
				scores = append(scores, score)
			}
		}
		slices.Sort(scores)
		best := scores[max(0, len(scores)-count):]
		hits := f.search(q, count, wanted)
		require.Len(t, hits, len(best))
		require.True(t, slices.IsSortedFunc(hits, compareHits))
		for _, hit := range hits {
			if hit.Score >= best[0] {
				good++
			}
		}
		due += len(best)
	}
	return float64(good) / float64(due)
}

// clustered returns a source of vectors that lie around so many centres, as far from those as noise says.
func clustered(dimensions, centres int, noise float64) func() []float32 {
	random := rand.New(rand.NewPCG(1, 2))
	around := func(centre []float32, spread float64) []float32 {
		v := slices.Clone(centre)
		for i := range v {
			v[i] += float32(spread * random.NormFloat64())
		}
		return v
	}
	middles := make([][]float32, centres)
	for i := range middles {
		middles[i] = around(make([]float32, dimensions), 1)
	}
	return func() []float32 { return around(middles[random.IntN(centres)], noise) }
}

func TestRecallOnDataOfManyShapes(t *testing.T) {
	outlying := clustered(200, 30, 0.5)
	for name, c := range map[string]struct {
		metric vector.Metric
		next   func() []float32
	}{
		"plane":                  {vector.Euclidean, clustered(2, 1, 1)},
		"directions in a plane":  {vector.Cosine, clustered(2, 1, 5)},
		"no structure":           {vector.Cosine, clustered(48, 1, 30)},
		"far apart":              {vector.Euclidean, clustered(70, 60, 0.1)},
		"duplicates":             {vector.Cosine, clustered(40, 50, 0)},
		"closer than one step":   {vector.Euclidean, clustered(64, 40, 0.002)},
		"one number that is big": {vector.Cosine, func() []float32 { return append(outlying(), -30) }},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(len(c.next()), c.metric)
			f.change(nil, 5000, c.next)
			require.Greater(t, f.recall(t, c.next, all), 0.97)
			require.Greater(t, f.recall(t, c.next, func(id uint32) bool { return id%7 == 0 }), 0.97)
			require.InDelta(t, 1, f.recall(t, c.next, func(id uint32) bool { return id%1000 == 0 }), 0)
		})
	}
}

func TestRecallHoldsWhileVectorsComeAndGo(t *testing.T) {
	for name, next := range map[string]func() []float32{"distinct": clustered(16, 40, 0.3), "duplicates": clustered(16, 3000, 0)} {
		t.Run(name, func(t *testing.T) {
			const size = 5000
			f := newFixture(16, vector.Euclidean)
			f.change(nil, size, next)
			check := func() {
				f.asked = 0
				require.Greater(t, f.recall(t, next, all), 0.97)
				require.Less(t, f.asked, 30*len(f.vectors)/8, "walks do not give way to scans")
			}
			// Every vector is replaced, a few and then many at a time.
			for _, n := range []int{3, 5, 12, 480, 1000, 1000, 1000, 1500} {
				oldest := f.nextID - size
				f.change(func(id uint32) bool { return id < oldest+uint32(n) }, n, next)
			}
			check()
			require.Less(t, int(f.slots), size+size/100, "slots are used again")
			// Whole regions go.
			for _, edge := range []float32{-0.8, -0.3, 0.1} {
				gone := map[uint32]bool{}
				for id, v := range f.vectors {
					gone[id] = v[0] < edge
				}
				f.change(func(id uint32) bool { return gone[id] }, 0, nil)
			}
			require.Greater(t, f.recall(t, next, all), 0.97)

			f.change(func(id uint32) bool { return id%20 != 0 }, 0, nil)
			require.Len(t, f.vectors, int(f.slots), "the graph shrinks")
			require.InDelta(t, 1, f.recall(t, next, all), 0)
			f.change(all, 0, nil)
			f.Check()
			require.Empty(t, f.search(next(), 3, all))
		})
	}
}

func TestSmallUpdateWritesLittleAndLeavesTheOldGraph(t *testing.T) {
	next := clustered(8, 1, 1)
	f := newFixture(8, vector.Euclidean)
	f.change(nil, 6000, next)
	old, blobs, first := f.Graph, len(f.blobs), f.vectors[0]
	f.change(func(id uint32) bool { return id == 0 }, 1, next)
	require.Less(t, len(f.blobs)-blobs, blobs/5)
	require.NotZero(t, f.search(first, 1, all)[0].ID)

	f.Graph, f.vectors[0] = old, first
	f.Check()
	require.Equal(t, []catalog.Hit{{ID: 0, Score: 1}}, f.search(first, 1, all))
}

// FuzzBlobs replaces one blob of a small graph. Whatever then reads it may only report damage.
func FuzzBlobs(f *testing.F) {
	next := clustered(33, 700, 0)
	sound := newFixture(33, vector.Cosine)
	sound.Links = 4
	sound.Graph = New(sound.store, sound.Settings)
	sound.change(nil, 600, next)
	query := next()
	for i, b := range sound.blobs {
		f.Add(uint8(i), b[:min(len(b), 2000)])
		f.Add(uint8(i+1), b[:min(len(b), 2000)])
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		g := newFixture(33, vector.Cosine)
		g.blobs, g.vectors = slices.Clone(sound.blobs), sound.vectors
		g.blobs[int(which)%len(g.blobs)] = data
		attempt := func(work func()) (err error) {
			defer func() {
				if err != nil {
					require.Equal(t, status.Damaged, status.From(err).Status, "%v", err)
				}
			}()
			defer abort.Catch(&err)
			work()
			return nil
		}
		if attempt(func() { g.Graph = Open(g.store, sound.Settings, sound.Root()) }) != nil || g.Dimensions != len(query) {
			return
		}
		_ = attempt(func() { g.search(query, 3, all) })
		_ = attempt(g.Check)
	})
}
