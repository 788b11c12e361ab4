package cache

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPageInUseOutlastsTheOthers(t *testing.T) {
	c, cells := New(40), make([]Cell[int], 100)
	Put(c, &cells[0], new(int), 10)
	Put(c, &cells[1], new(int), 10)
	loads := 0
	for i := 2; i < len(cells); i++ {
		Put(c, &cells[i], new(int), 10)
		if cells[0].Warm(c) == nil {
			Put(c, &cells[0], new(int), 10)
			loads++
		}
		require.LessOrEqual(t, c.Used(), int64(40))
	}
	require.LessOrEqual(t, loads, 1)
	require.Nil(t, cells[1].Warm(c))
}

func TestCacheKeepsNoCellAlive(t *testing.T) {
	c := New(1 << 30)
	for range 20 {
		for range 100 {
			Put(c, new(Cell[int]), new(int), 1)
		}
		runtime.GC()
	}
	require.Less(t, c.Used(), int64(500))
}
