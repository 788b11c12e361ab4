package paged

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// document returns a text of about so many bytes that does not compress well.
func document(random *rand.Rand, size int) value.Value {
	var text strings.Builder
	for text.Len() < size {
		text.WriteString(strconv.FormatUint(random.Uint64(), 36))
	}
	return value.String(text.String())
}

func requireValues(t *testing.T, g storage.Graph, expected []value.Value) {
	t.Helper()
	for range 2 { // the second read finds the pages cached
		var column storage.Column
		require.NoError(t, g.NodeProperty(t.Context(), 0, firstNodes(len(expected)), &column))
		for row, v := range expected {
			require.True(t, value.Same(v, column.Value(row)), "row %d", row)
		}
	}
}

func addDocuments(t *testing.T, s *Store, texts []value.Value) *Store {
	require.NoError(t, update(t.Context(), s, func(tx *Tx) {
		for _, text := range texts {
			addNode(tx, "Document", "text", text)
		}
	}))
	return s
}

func documents(n, size int) []value.Value {
	random, texts := rand.New(rand.NewPCG(1, 1)), make([]value.Value, n)
	for i := range texts {
		texts[i] = document(random, size)
	}
	return texts
}

func TestLargeAndSparseValuesAgreeWithAList(t *testing.T) {
	for _, cacheBytes := range []int64{100 << 10, 0} {
		path, random := tempPath(t), rand.New(rand.NewPCG(uint64(cacheBytes), 2))
		options := Options{PageSize: 256, NoSync: true, CacheBytes: cacheBytes, CheckpointAfter: 70}
		expected := documents(600, 1500)
		s := addDocuments(t, open(t, path, options), expected)
		held, before := s.pin(), append([]value.Value(nil), expected...)
		for round := range 40 {
			require.NoError(t, update(t.Context(), s, func(tx *Tx) {
				for range random.IntN(40 + 10*round) {
					v := oneOf(random, []value.Value{value.Int(7), value.Float(0.5), document(random, 1<<random.IntN(15))})
					if random.IntN(32) < round {
						v = value.Null()
					}
					node := random.IntN(len(expected))
					require.True(t, value.Same(expected[node], must(tx.SetNodeProperty(storage.NodeID(node), 0, v))))
					expected[node] = v
				}
			}))
			g := s.pin()
			requireValues(t, g, expected)
			g.Release()
		}
		requireValues(t, held, before)
		held.Release()
		require.NoError(t, s.Check(t.Context()))
		requireNoLeak(t, s)
		backup := tempPath(t)
		require.NoError(t, s.Backup(t.Context(), backup))
		require.NoError(t, s.Close())
		for _, path := range []string{path, backup} {
			s = open(t, path, options)
			requireValues(t, snapshot(t, s), expected)
			requireNoLeak(t, s)
		}
	}
}

func TestLargeValueIsReadAndWrittenAlone(t *testing.T) {
	texts := documents(500, 8000)
	s := addDocuments(t, open(t, tempPath(t), Options{NoSync: true}), texts)
	var column storage.Column
	require.NoError(t, snapshot(t, s).NodeProperty(t.Context(), 0, []storage.NodeID{77}, &column))
	require.Equal(t, texts[77].Str(), column.Strings[0])
	require.Less(t, must(s.Stats()).CacheBytes, int64(80_000))

	var written atomic.Int32
	tap(s).put = func() error { written.Add(1); return nil }
	require.NoError(t, update(t.Context(), s, func(tx *Tx) { must(tx.SetNodeProperty(300, 0, texts[0])) }))
	require.NoError(t, s.Checkpoint(t.Context()))
	require.EqualValues(t, 4, written.Load(), "the value, its page, the directory and the root")
}

func TestSparsePageTakesLittleMemory(t *testing.T) {
	expected := make([]value.Value, defaultPageSize)
	for _, row := range []int{0, 63, 64, 4000} {
		expected[row] = value.Int(int64(row))
	}
	s := addDocuments(t, open(t, tempPath(t), Options{NoSync: true}), expected)
	requireValues(t, snapshot(t, s), expected)
	require.Less(t, must(s.Stats()).CacheBytes, int64(2000))
}

func TestIndexOfLargeValuesHasSmallLeaves(t *testing.T) {
	texts := documents(600, 8000)
	for _, before := range []int{0, len(texts)} {
		s := addDocuments(t, open(t, Memory, Options{}), texts[:before])
		require.NoError(t, update(t.Context(), s, func(tx *Tx) {
			raise(tx.Define(t.Context(), Definition{Name: "texts", Owners: []string{"Document"}, Keys: []string{"text"}}))
		}))
		require.NoError(t, addDocuments(t, s, texts[before:]).Checkpoint(t.Context()))
		cached := must(s.Stats()).CacheBytes
		require.Equal(t, []uint32{77}, must(snapshot(t, s).Lookup(t.Context(), "texts", texts[77:78], nil)))
		require.Less(t, must(s.Stats()).CacheBytes-cached, int64(4*maxPagePayload))
		require.NoError(t, s.Check(t.Context()))
	}
}
