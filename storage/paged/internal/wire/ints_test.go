package wire

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIntsOfEveryWidthRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for width := range 65 {
		for mode, next := range map[int]func(previous int64) int64{
			packedValues: func(int64) int64 { return int64(random.Uint64()>>(64-width)) - 77 },
			packedSteps:  func(previous int64) int64 { return previous + int64(random.Uint64()>>(64-width)) },
			patchedSteps: func(previous int64) int64 { return previous - int64(random.Uint64()>>(64-width*(random.IntN(20)/19))) },
		} {
			list := make([]int64, 1+random.IntN(3*blockSize))
			for i := range list[1:] {
				list[i+1] = next(list[i])
			}
			var w Writer
			AppendInts(&w, list)
			r := NewReader(w)
			require.Equal(t, list, ReadInts[int64](r, 0), "width %d, mode %d", width, mode)
			require.NoError(t, r.End())

			narrow := make([]uint32, len(list))
			for i, item := range list {
				narrow[i] = uint32(item)
			}
			both := slices.Clone(w)
			AppendInts(&both, narrow)
			r = NewReader(both)
			r.SkipInts()
			require.Equal(t, narrow, ReadInts[uint32](r, 0), "width %d, mode %d", width, mode)
			require.NoError(t, r.End())

			r = NewReader(w[:len(w)-1])
			ReadInts[int64](r, 0)
			require.Error(t, r.End())
		}
	}
}

func TestConsecutiveIntsTakeAlmostNothing(t *testing.T) {
	list := make([]uint32, 4096)
	for i := range list {
		list[i] = 1_000_000 + uint32(i)
	}
	var w Writer
	AppendInts(&w, list)
	require.Less(t, len(w), 256)
}

func TestNumbersOfEveryLengthRoundTrip(t *testing.T) {
	var numbers []uint64
	for width := range 65 {
		numbers = append(numbers, 1<<width-1, 1<<width, 0x9e3779b97f4a7c15>>width)
	}
	var w Writer
	for _, n := range numbers {
		w.Uint(n)
	}
	r := NewReader(w)
	for _, n := range numbers {
		require.Equal(t, n, r.Uint())
	}
	require.NoError(t, r.End())
}
