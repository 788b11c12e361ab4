package extsort

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/tempfile"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// record is an item with its payload, or with its tag where there are no payloads.
type record struct {
	key     uint64
	tag     uint32
	payload string
}

// The three sorts that each trial runs in one pool.
const (
	withTags = iota
	withPayloads
	withValues
)

func appendRandom(random *rand.Rand, kind int, spread [2]uint32, all *[]record, rows *Rows) {
	bare := random.IntN(3) == 0
	for range random.IntN(200) {
		item := Item{High: ^random.Uint32N(spread[0]), Low: random.Uint32N(spread[1]) + 7}
		r := record{key: item.key()}
		switch {
		case kind == withTags:
			item.Tag = uint32(len(*all))
			r.tag = item.Tag
			rows.Items = append(rows.Items, item)
		case kind == withValues:
			r.payload = string(valuecodec.Append(nil, value.Int(random.Int64N(600)-300)))
		case !bare && random.IntN(4) > 0:
			r.payload = fmt.Sprint(len(*all), strings.Repeat("x", random.IntN(3)*100))
		}
		if *all = append(*all, r); kind != withTags {
			rows.Append(item.High, item.Low, []byte(r.payload))
		}
	}
}

func TestSortIsStableWhateverTheRuns(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, runSize := range []int{64, 5000, 40_000, 1 << 24} {
		for _, spread := range [][2]uint32{{1, 1}, {3, 1 << 31}, {400, 5}, {1 << 31, 3}} {
			space := &tempfile.Space{Dir: t.TempDir()}
			pool := NewPool(space, runSize)
			sorters := []*Sorter{pool.NewSorter(false), pool.NewSorter(false), pool.NewSorter(true)}
			want := make([][]record, len(sorters))
			for range 60 {
				kind := random.IntN(len(sorters))
				require.NoError(t, sorters[kind].Add(100, func(rows *Rows) { appendRandom(random, kind, spread, &want[kind], rows) }))
			}
			require.NoError(t, pool.Flush())
			for kind, s := range sorters {
				slices.SortStableFunc(want[kind], func(a, b record) int {
					if a.key != b.key || kind != withValues {
						return cmp.Compare(a.key, b.key)
					}
					return value.Compare(AppendValues(nil, []byte(a.payload))[0], AppendValues(nil, []byte(b.payload))[0])
				})
				var got []record
				require.NoError(t, s.Read(t.Context(), func(rows *Rows) {
					for _, item := range rows.Items {
						if kind == withTags {
							got = append(got, record{key: item.key(), tag: item.Tag})
						} else {
							got = append(got, record{key: item.key(), payload: string(rows.Payload(item))})
						}
					}
				}))
				require.True(t, slices.Equal(want[kind], got), "sort %d, runs of %d, spread %v", kind, runSize, spread)
			}
			require.Equal(t, runSize < 1<<24, space.Written() > 0)
			pool.Close()
			require.Zero(t, space.Used())
		}
	}
}

func TestFailuresAreReported(t *testing.T) {
	fifty := func(rows *Rows) { rows.Items = append(rows.Items, make([]Item, 50)...) }
	pool := NewPool(&tempfile.Space{Dir: t.TempDir(), Limit: 20}, 64)
	defer pool.Close()
	require.NoError(t, pool.NewSorter(false).Add(50, fifty))
	require.ErrorIs(t, pool.Flush(), &status.Error{Status: status.TempSpaceLimit})

	pool = NewPool(&tempfile.Space{Dir: t.TempDir()}, 64)
	defer pool.Close()
	s := pool.NewSorter(false)
	require.NoError(t, cmp.Or(s.Add(50, fifty), pool.Flush()))
	ctx, cancel := context.WithCancel(t.Context())
	require.ErrorIs(t, s.Read(ctx, func(*Rows) { cancel() }), context.Canceled)
}
