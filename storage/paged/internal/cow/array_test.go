package cow

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCopiesKeepTheirItems(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	arrays, expected := []Array[int]{{}}, []map[uint32]int{{}}
	for range 60 {
		from := random.IntN(len(arrays))
		array, items, epoch := arrays[from], maps.Clone(expected[from]), NewEpoch()
		for range random.IntN(8) {
			i := random.Uint32() >> random.IntN(33)
			items[i] = random.Int()
			*array.Edit(epoch, i) = items[i]
		}
		arrays, expected = append(arrays, array), append(expected, items)
	}
	for n, array := range arrays {
		var order []uint32
		for i, item := range array.All() {
			order = append(order, i)
			require.Equal(t, expected[n][i], *item)
			require.Equal(t, expected[n][i+1], array.Get(i+1))
		}
		require.Equal(t, slices.Sorted(maps.Keys(expected[n])), order)
	}
}
