package fulltext

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/testkit/textsearch"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/storage/paged/internal/cache"
	"github.com/plaitdb/plait/value"
)

// file keeps blobs in a map, and counts the bytes that are read and written.
type file struct {
	mu            sync.Mutex
	blobs         map[uint64][]byte
	last          uint64
	read, written int
}

func newEnv(ctx context.Context, analyzerName string, shrink uint) (*Env, *file) {
	f := &file{blobs: map[uint64][]byte{}}
	return &Env{
		Ctx: ctx, Analyzer: must(analyzer.Named(analyzerName)), Fields: []string{"title", "body"}, Cache: cache.New(1 << 24), Workers: 3, Shrink: shrink,
		Read: func(blob uint64) []byte {
			f.mu.Lock()
			defer f.mu.Unlock()
			verify(f.blobs[blob] != nil, "blob")
			f.read += len(f.blobs[blob])
			return slices.Clip(f.blobs[blob])
		},
		Put: func(data []byte) uint64 {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.last++
			f.blobs[f.last] = data
			f.written += len(data)
			return f.last
		},
	}, f
}

type corpus map[uint32][]value.Value

func (c corpus) documents() iter.Seq[Document] {
	return func(yield func(Document) bool) {
		for _, id := range slices.Sorted(maps.Keys(c)) {
			if !yield(Document{id, c[id]}) {
				return
			}
		}
	}
}

func randomValues(random *rand.Rand) []value.Value {
	return []value.Value{textsearch.RandomText(random), textsearch.RandomText(random)}
}

func randomCorpus(n int) corpus {
	c, random := corpus{}, rand.New(rand.NewPCG(1, 1))
	for id := range uint32(n) {
		c[id] = randomValues(random)
	}
	return c
}

func body(text string) []value.Value { return []value.Value{value.Null(), value.String(text)} }

func search(env *Env, x Index, query string, limit int) []hit {
	return x.Search(env, catalog.Search{Query: value.String(query), Limit: limit, Reserve: func(int64) error { return nil }})
}

func attempt(work func()) (err error) {
	defer abort.Catch(&err)
	work()
	return nil
}

// The ids are spread over many windows, up to the greatest there is.
func TestRandomHistoriesAgreeWithBruteForce(t *testing.T) {
	for seed, analyzerName := range []string{analyzer.Default, "english", "standard-folding", "whitespace"} {
		t.Run(analyzerName, func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			env, f := newEnv(t.Context(), analyzerName, uint(6-2*seed))
			model := randomCorpus(200 * seed)
			x := Build(env, model.documents())
			for range 24 {
				before, old := x, maps.Clone(model)
				for range 1 << random.IntN(10) {
					d := Document{ID: random.Uint32N(600) * []uint32{1, 37}[random.IntN(2)]}
					if random.IntN(50) == 0 {
						d.ID = noID - 1 - d.ID
					}
					if delete(model, d.ID); random.IntN(3) > 0 {
						d.Values = randomValues(random)
						model[d.ID] = d.Values
					}
					if x = x.With(d); random.IntN(8) == 0 {
						search(env, x, "graph", 1)
					}
				}
				switch random.IntN(6) {
				case 0:
					x, model = before, old
				case 1, 2, 3:
					var unused []uint64
					x, unused = x.Checkpoint(env)
					for _, blob := range unused {
						delete(f.blobs, blob)
					}
					assert.Equal(t, slices.Sorted(maps.Keys(f.blobs)), slices.Sorted(slices.Values(x.Blobs(env))))
					x = Open(x.Root())
				}
				assert.True(t, x.Agrees(env, model.documents()))
				expected := textsearch.NewCorpus(env.Analyzer, env.Fields, model)
				for range 12 {
					expected.Compare(t, random, func(s catalog.Search) []hit { return x.Search(env, s) })
				}
			}
			const query = `graph "the node"~2 (+edge -pat*)^3 grape~`
			assert.Equal(t, search(env, Build(env, model.documents()), query, math.MaxInt), search(env, x, query, math.MaxInt), "history changed a score")
		})
	}
}

func TestVersionsAreSearchedConcurrently(t *testing.T) {
	env, _ := newEnv(t.Context(), analyzer.Default, 4)
	x := Build(env, corpus{}.documents())
	var readers sync.WaitGroup
	for id := range uint32(200) {
		x = x.With(Document{id, body("word")})
		version := x
		readers.Go(func() { assert.Len(t, search(env, version, "word", math.MaxInt), int(id)+1) })
	}
	readers.Wait()
}

func TestCostFollowsTheWork(t *testing.T) {
	env, f := newEnv(t.Context(), analyzer.Default, 2)
	model := corpus{}
	for id := range uint32(60_000) {
		model[id] = body(strings.Repeat("common ", 1+int(id%3)) + "filler filler filler")
	}
	model[7] = body("common rare")
	root := Build(env, model.documents()).Root()
	whole := f.written
	bytesRead := func(limit int) int {
		f.read = 0
		assert.EqualValues(t, 7, search(env, Open(root), "common rare", limit)[0].ID)
		return f.read
	}
	assert.Less(t, 2*bytesRead(1), bytesRead(math.MaxInt), "a limit should skip blocks")

	f.read, f.written = 0, 0
	x := Open(root).With(Document{ID: 7}).With(Document{60_000, body("new")})
	assert.Zero(t, f.read)
	x, _ = x.Checkpoint(env)
	assert.Less(t, f.written, whole/100)

	for id := range uint32(300) {
		x, _ = x.With(Document{id, body("changed")}).Checkpoint(env)
	}
	assert.Less(t, len(x.partsAfter(env, nil)), 16, "small segments should be merged")
}

func TestFuzzyWordStandsForTheNearestLiveTerms(t *testing.T) {
	env, _ := newEnv(t.Context(), "keyword", 0)
	model := corpus{}
	for id := range uint32(100) {
		model[id] = body(fmt.Sprintf("word%02d", id))
	}
	x := Build(env, model.documents()).With(Document{ID: 0})
	hits := search(env, x, "word99~", math.MaxInt)
	assert.Len(t, hits, maxVariants)
	assert.EqualValues(t, 99, hits[0].ID)
	assert.EqualValues(t, 34, hits[maxVariants-1].ID, "19 terms are nearer, and the first 31 of the others follow them")
}

func TestWorkStopsWhenItIsCanceledOrOutOfMemory(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	env, _ := newEnv(ctx, analyzer.Default, 3)
	model := randomCorpus(6000)
	x := Build(env, model.documents())
	full := status.New(status.InvalidArgument, "no memory")
	require.ErrorContains(t, attempt(func() {
		x.Search(env, catalog.Search{Query: value.String("*"), Limit: math.MaxInt, Reserve: func(int64) error { return full }})
	}), "no memory")
	cancel()
	require.ErrorIs(t, attempt(func() { Build(env, model.documents()) }), context.Canceled)
	require.ErrorIs(t, attempt(func() { search(env, x, "graph", 1) }), context.Canceled)
}

func TestAgreesFindsAnyDifference(t *testing.T) {
	env, _ := newEnv(t.Context(), analyzer.Default, 0)
	x := Build(env, corpus{1: body("a b"), 2: body("c")}.documents())
	for _, other := range []corpus{
		{1: body("b a"), 2: body("c")}, {1: body("a b")}, {1: body("a b"), 3: body("c")}, {1: body("a b"), 2: {value.String("c"), value.Null()}},
	} {
		assert.False(t, x.Agrees(env, other.documents()))
	}
}

// Whatever a blob holds, the index is used without a panic, or is reported as damaged.
func FuzzBlobs(f *testing.F) {
	env, sound := newEnv(f.Context(), analyzer.Default, 4)
	env.Workers = 1
	model := randomCorpus(40)
	x, _ := Build(env, model.documents()).With(Document{3, body("graph")}).Checkpoint(env)
	for _, blob := range x.Blobs(env) {
		f.Add(blob, sound.blobs[blob])
	}
	f.Fuzz(func(t *testing.T, blob uint64, data []byte) {
		env, damaged := newEnv(t.Context(), analyzer.Default, 4)
		damaged.blobs, damaged.last = maps.Clone(sound.blobs), sound.last
		damaged.blobs[blob] = data
		changed := Open(x.Root())
		for id := range uint32(20) {
			changed = changed.With(Document{ID: id})
		}
		for _, use := range []func(){
			func() { search(env, Open(x.Root()), `graph "the node"~2 "of of" (+edge -pat*) grape~ *`, 3) },
			func() { search(env, changed, `graph node /.*e/`, math.MaxInt) },
			func() { changed.Checkpoint(env) },
			func() { changed.Agrees(env, model.documents()) },
		} {
			if err := attempt(use); err != nil {
				assert.Equal(t, status.Damaged, status.From(err).Status, err)
			}
		}
	})
}
