package batch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func TestBulksStopAtTooMany(t *testing.T) {
	assert.Equal(t, int64(TooMany), Add(TooMany-1, 5))
	assert.Equal(t, int64(TooMany), Multiply(1<<32, 1<<31))
	assert.Equal(t, int64(1<<62), Multiply(1<<31, 1<<31))
	assert.Zero(t, Multiply(TooMany, 0))
	assert.Equal(t, int64(TooMany), Total([]int64{1 << 62, 1 << 62, 1 << 62, 1 << 62, 1}, 5))
}

// keyValues come in families, so that a batch often has one layout and the next one another.
var keyValues = [][]value.Value{
	{value.Int(0), value.Int(1), value.Int(-1), value.Int(1 << 40), value.Int(math.MaxUint32)},
	{value.Float(1), value.Float(0), value.Float(0.5), value.Float(math.NaN())},
	{value.NodeRef(0), value.NodeRef(1), value.NodeRef(70_000)},
	{value.EdgeRef(0), value.EdgeRef(1)},
	{value.String(""), value.String("a"), value.String("ab"[:1]), value.String("ab")},
}

func drawColumns(t *rapid.T, width int) (columns []*Column, rows []value.Value) {
	n := rapid.IntRange(1, 30).Draw(t, "rows")
	for range width {
		choices := slices.Concat(rapid.SliceOfN(rapid.SampledFrom(keyValues), 1, 2).Draw(t, "families")...)
		if rapid.Bool().Draw(t, "nullable") {
			choices = append(choices, value.Null())
		}
		columns = append(columns, Pack(&Column{Values: rapid.SliceOfN(rapid.SampledFrom(choices), n, n).Draw(t, "values")}))
	}
	for row := range n {
		rows = append(rows, rowOf(columns, row))
	}
	return columns, rows
}

func rowOf(columns []*Column, row int) value.Value {
	var items []value.Value
	for _, c := range columns {
		items = append(items, c.Value(row))
	}
	return value.List(items)
}

func TestKeysNumberRowsAsAListWould(t *testing.T) {
	var keys Keys
	rapid.Check(t, func(t *rapid.T) {
		keys.Reset()
		var known []value.Value
		idOf := func(row value.Value) int32 {
			return int32(slices.IndexFunc(known, func(key value.Value) bool { return value.Same(key, row) }))
		}
		width := rapid.IntRange(1, 3).Draw(t, "width")
		for range 4 {
			columns, rows := drawColumns(t, width)
			ids := make([]int32, len(rows))
			keys.Find(columns, ids, &KeyScratch{})
			for i, row := range rows {
				require.Equal(t, idOf(row), ids[i])
			}
			fresh := keys.Insert(columns, ids)
			for i, row := range rows {
				if require.Equal(t, idOf(row) == Absent, slices.Contains(fresh, int32(i))); idOf(row) == Absent {
					known = append(known, row)
				}
				require.Equal(t, idOf(row), ids[i])
				require.True(t, value.Same(row, rowOf(keys.Rows.Refs(nil), int(ids[i]))))
			}
		}
	})
}

func drawList(t *rapid.T) []storage.NodeID {
	most := rapid.SampledFrom([]storage.NodeID{5, 60, 9000, 3 * marksWindow}).Draw(t, "range")
	length := rapid.SampledFrom([]int{1, 3, 8, 100}).Draw(t, "length")
	list := rapid.SliceOfN(rapid.Map(rapid.Uint32Max(uint32(most)), func(id uint32) storage.NodeID { return storage.NodeID(id) }), length, length).Draw(t, "list")
	slices.Sort(list)
	return append(make([]storage.NodeID, 0, length+ShortList), list...)
}

func TestListKernelsAgreeWithFiltering(t *testing.T) {
	var marks Marks
	rapid.Check(t, func(t *rapid.T) {
		list, other := drawList(t), drawList(t)
		inOther := func(node storage.NodeID) bool { return slices.Contains(other, node) }
		outside := slices.DeleteFunc(slices.Clone(list), inOther)
		inside := slices.DeleteFunc(slices.Clone(list), func(node storage.NodeID) bool { return !inOther(node) })

		position, _ := slices.BinarySearch(list, other[0])
		require.Equal(t, position, LowerBound(list, other[0]))
		require.Equal(t, position, Gallop(list, other[0]))

		out := slices.Clone(list)
		n, repeats := Intersect(out, out, other)
		require.Equal(t, inside, out[:n])
		require.True(t, repeats || !slices.ContainsFunc(inside, func(node storage.NodeID) bool { return Copies(other, node) > 1 }))
		out = slices.Clone(list)
		require.Equal(t, outside, out[:Subtract(out, out, other)])

		if !marks.Set(other) {
			require.NotEqual(t, other[0]/marksWindow, other[len(other)-1]/marksWindow)
			return
		}
		require.Equal(t, len(slices.Compact(slices.Clone(other))) < len(other), marks.Repeats)
		require.Equal(t, inside, out[:marks.Keep(out, list, true)])
		require.Equal(t, outside, out[:marks.Keep(out, list, false)])
		require.Equal(t, len(inside), marks.Count(list, true))
		require.Equal(t, inside, Pick([]storage.NodeID{}, list, marks.Positions(nil, list)))
		var pairs int64
		for _, node := range list {
			require.Equal(t, Copies(other, node), marks.Copies(node))
			pairs += Copies(other, node)
		}
		require.Equal(t, pairs, int64(marks.Count(list, false)))
		if len(other) <= ShortList {
			require.Equal(t, Copies(other, 0), CopiesInShort(other, 0))
			require.Equal(t, Copies(other, list[0]), CopiesInShort(other, list[0]))
		}
	})
}

func TestMarksRefuseMoreCopiesThanTheyCanCount(t *testing.T) {
	var marks Marks
	require.True(t, marks.Set(Repeated(nil, mostCopies, storage.NodeID(5))))
	assert.Equal(t, int64(mostCopies), marks.Copies(5))
	assert.False(t, marks.Set(Repeated(nil, mostCopies+1, storage.NodeID(5))))
	assert.Zero(t, marks.Copies(5))
}

func TestWeightsAndPairsAgreeWithMaps(t *testing.T) {
	var weights, moreWeights Weights
	var pairs, morePairs Pairs
	rapid.Check(t, func(t *rapid.T) {
		first, second, want := drawList(t), drawList(t), map[storage.NodeID]int64{}
		for _, node := range slices.Concat(first, second) {
			want[node]++
		}
		weights.Reset()
		weights.AddAll(first, nil)
		moreWeights.AddAll(second, nil)
		weights.Merge(&moreWeights)
		got, nodes, bulks := map[storage.NodeID]int64{}, make([]storage.NodeID, 3), make([]int64, 3)
		for n, at := weights.Read(0, nodes, bulks); n > 0; n, at = weights.Read(at, nodes, bulks) {
			for i, node := range nodes[:n] {
				got[node] += bulks[i]
			}
		}
		require.Equal(t, want, got)

		pairs.Reset()
		morePairs.Reset()
		counts := make([]int64, 2)
		pairs.Add(Repeated(nil, len(first), int32(1)), handles(first), counts)
		morePairs.Add(nil, handles(second), make([]int64, 1))
		pairs.Merge(&morePairs, []int32{1}, counts)
		require.Equal(t, []int64{0, int64(len(want))}, counts)
	})
}

func TestPairsAgreeWithAMapOnceTheyHaveAGrid(t *testing.T) {
	var sets [2]Pairs
	for seed := range uint64(20) {
		random, want := rand.New(rand.NewPCG(seed, 0)), map[[2]uint32]bool{}
		const groups = 600
		counts := [2][]int64{make([]int64, groups), make([]int64, groups)}
		for i := range sets {
			sets[i].Reset()
			// Later rounds stray ever further from what the first have covered.
			for round := range uint32(12) {
				owners, ids := make([]int32, 700), make([]uint32, 700)
				for row := range ids {
					owners[row], ids[row] = random.Int32N(int32(4+4*round*round)), 50_000-1000*round+random.Uint32N(20_000<<(round/4))
					want[[2]uint32{uint32(owners[row]), ids[row]}] = true
				}
				sets[i].Add(append(owners, 0), append(ids, uint32(storage.NoNode)), counts[i])
			}
			require.NotZero(t, sets[i].grid.width)
			require.NotZero(t, sets[i].count)
		}
		same := make([]int32, groups)
		simd.Number(same, 0)
		sets[0].Merge(&sets[1], same, counts[0])
		for pair := range want {
			counts[0][pair[0]]--
		}
		require.Equal(t, make([]int64, groups), counts[0])
	}
}

func TestOwnNumbersEachItemsList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		offsets, want := []uint32{5}, []int32{}
		for i, length := range rapid.SliceOf(rapid.IntRange(0, rapid.SampledFrom([]int{2, 20}).Draw(t, "longest"))).Draw(t, "lengths") {
			offsets, want = append(offsets, offsets[i]+uint32(length)), append(want, Repeated(nil, length, int32(3+i))...)
		}
		owners := Repeated(nil, len(want)+Overrun, int32(99))
		Own(owners, offsets, 3)
		require.Equal(t, want, owners[:len(want)])
	})
}

func handles(nodes []storage.NodeID) (ids []uint32) {
	for _, node := range nodes {
		ids = append(ids, uint32(node))
	}
	return ids
}
