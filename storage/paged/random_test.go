package paged

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/graphtype"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// rounds returns the number in an environment variable, or the usual one.
func rounds(variable string, usual int) int {
	if n, err := strconv.Atoi(os.Getenv(variable)); err == nil {
		return n
	}
	return usual
}

func tempPath(t testing.TB) string { return filepath.Join(t.TempDir(), "graph.plait") }

func withTypes(options Options) Options {
	options.ParseType = graphtype.Parse
	return options
}

func open(t testing.TB, path string, options Options) *Store {
	t.Helper()
	s, err := Open(path, withTypes(options))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

// history takes a store and a model through the same random life.
type history struct {
	mutator
	store *Store
	// held are old snapshots, which must not change.
	held []heldSnapshot
}

type heldSnapshot struct {
	graph storage.Graph
	model *model
}

func newHistory(t testing.TB, seed uint64, s *Store) *history {
	return &history{mutator: mutator{t, rand.New(rand.NewPCG(seed, 0)), newModel()}, store: s}
}

func (h *history) hold(g storage.Graph) {
	if h.held = append(h.held, heldSnapshot{g, h.clone()}); len(h.held) > 3 {
		h.letGo(h.random.IntN(len(h.held)))
	}
}

func (h *history) letGo(i int) {
	compareWithModel(h.t, h.random, h.held[i].graph, h.held[i].model)
	h.held[i].graph.Release()
	h.held = slices.Delete(h.held, i, i+1)
}

func (h *history) statement(tx *Tx) {
	before := h.clone()
	writes := 1 + h.random.IntN(6)
	if h.random.IntN(10) == 0 {
		h.changeCatalog(tx)
		writes = 0
	}
	for range writes {
		name, m := h.anyGraph()
		in := must(tx.In(name))
		if h.random.IntN(25) == 0 {
			m.redefine(in)
		}
		if m.write(in); h.random.IntN(3) == 0 {
			(&comparison{h.t, h.random, in, m.model}).neighbors()
		}
	}
	if h.random.IntN(8) == 0 {
		compareWithModel(h.t, h.random, tx, h.model)
	}
	switch {
	case h.random.IntN(8) == 0:
		tx.UndoStatement()
		h.model = before
	case h.sound():
		require.NoError(h.t, tx.EndStatement(h.t.Context()))
	default:
		requireUnsound(h.t, tx.EndStatement(h.t.Context()))
		h.model = before
	}
	if h.random.IntN(12) == 0 {
		h.hold(tx.Freeze())
	}
}

// transaction returns the error of its commit, leaving the model as if there was none.
func (h *history) transaction() error {
	before, tx := h.clone(), must(h.store.begin(h.t.Context()))
	defer tx.Rollback()
	for range 1 + h.random.IntN(4) {
		h.statement(tx)
	}
	if h.random.IntN(6) == 0 {
		h.model = before
		return nil
	}
	return tx.Commit(h.t.Context())
}

func (h *history) bulkLoad() error {
	name, m := h.anyGraph()
	before, l := h.clone(), must(h.store.BeginLoadWithin(h.t.Context(), name, h.store.NewLoadBudget(h.random.Int64N(2))))
	m.load(l)
	err := l.Commit(h.t.Context())
	if !h.sound() {
		requireUnsound(h.t, err)
		h.model = before
		return nil
	}
	return err
}

// change makes one random change to the store.
func (h *history) change() error {
	switch h.random.IntN(12) {
	case 0:
		return h.bulkLoad()
	case 1:
		return h.store.Checkpoint(h.t.Context())
	default:
		return h.transaction()
	}
}

func (h *history) verify(s *Store) {
	g := must(s.Snapshot(h.t.Context()))
	defer g.Release()
	compareWithModel(h.t, h.random, g, h.model)
	require.NoError(h.t, s.Check(h.t.Context()))
}

func (h *history) letAllGo() {
	for len(h.held) > 0 {
		h.letGo(0)
	}
}

// requireNoLeak requires that every blob is in use or is known as garbage.
func requireNoLeak(t testing.TB, s *Store) {
	awaitBackground(s)
	g := s.current.Load()
	known := slices.Concat(g.storedBlobs(t.Context()), g.generation.abandoned, []uint64{g.generation.root})
	for _, retired := range s.garbage.retired {
		known = append(known, retired.blobs...)
	}
	require.Subset(t, known, append(must(s.pager.volume.Verify()), g.generation.root))
}

func TestRandomHistoriesAgreeWithModel(t *testing.T) {
	for seed := range uint64(rounds("PLAIT_MODEL_SEEDS", 6)) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			path := []string{tempPath(t), tempPath(t), Memory}[seed%3]
			random := rand.New(rand.NewPCG(seed, 1))
			options := Options{
				NoSync: true, PageSize: oneOf(random, []int{2, 2, 4, 8, 32, 0}),
				CacheBytes: oneOf(random, []int64{1, 4000, 0}), CheckpointAfter: oneOf(random, []int{0, 30, 200, -1}),
			}
			h := newHistory(t, seed, open(t, path, options))
			for range 80 {
				require.NoError(t, h.change())
				switch n := random.IntN(20); {
				case n < 3:
					h.hold(must(h.store.Snapshot(t.Context())))
				case n < 6:
					h.verify(h.store)
				case n < 8 && path != Memory:
					h.letAllGo()
					require.NoError(t, h.store.Close())
					h.store = open(t, path, options)
				case n == 8:
					backup := tempPath(t)
					require.NoError(t, h.store.Backup(t.Context(), backup))
					restored := open(t, backup, Options{ReadOnly: true})
					h.verify(restored)
					requireNoLeak(t, restored)
				case n == 9:
					require.NoError(t, h.store.Compact(t.Context()))
				}
			}
			h.letAllGo()
			h.verify(h.store)
			requireNoLeak(t, h.store)
		})
	}
}

// The other histories have so few vectors that a search scans them. These are enough for it to follow links.
func TestManyVectorsAgreeWithModel(t *testing.T) {
	path, options := tempPath(t), Options{NoSync: true, CacheBytes: 1 << 18, CheckpointAfter: 500}
	h := newHistory(t, 1, open(t, path, options))
	d := Definition{
		Name: "near", IndexKind: catalog.VectorIndex, Owners: []string{"A"}, Keys: []string{"vector"},
		Settings: catalog.IndexSettings{Similarity: vector.Euclidean, Links: 6, BuildBeam: 40, Quantized: true},
	}
	require.NoError(t, update(t.Context(), h.store, func(tx *Tx) { raise(tx.Define(t.Context(), d)) }))
	h.definitions = append(h.definitions, d)
	for round := range 24 {
		old, oldModel := must(h.store.Snapshot(t.Context())), h.clone()
		tx := must(h.store.begin(t.Context()))
		share := oneOf(h.random, []int{2, 10, 10, 40, 1000})
		for _, id := range h.owned(onNodes, "A") {
			if h.random.IntN(share) == 0 {
				h.deleteNode(tx, id)
			}
		}
		for len(h.elements[onNodes]) < 1000 {
			v := randomVector(h.random)
			addNode(tx, "A", "vector", v)
			h.add(onNodes, modelElement{owners: d.Owners, properties: map[string]value.Value{"vector": v}})
		}
		(&comparison{t, h.random, tx, h.model}).vectorIndex(d)
		if round%5 == 4 {
			tx.Rollback()
			h.model = oldModel
		} else {
			require.NoError(t, tx.Commit(t.Context()))
		}
		(&comparison{t, h.random, old.(traits), oldModel}).vectorIndex(d)
		old.Release()
		if round%4 == 3 {
			require.NoError(t, h.store.Close())
			h.store = open(t, path, options)
			require.NoError(t, h.store.Check(t.Context()))
		}
	}
	requireNoLeak(t, h.store)
}
