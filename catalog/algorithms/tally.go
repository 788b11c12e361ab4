package algorithms

import (
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
)

// tally adds up weights by key. Clearing it costs only as much as the keys that were used.
type tally struct {
	sums []float64
	// keys begins with the used keys, in the order of their first use.
	keys []uint32
	used int
	// Tallies of different workers must not share a cache line.
	_ [64]byte
}

// newTallies returns a tally for each worker, for the keys below n.
func newTallies(j *computer.Job, n int) computer.Local[tally] {
	return computer.NewLocal(j, func() *tally {
		return &tally{sums: computer.Make[float64](j, n), keys: computer.Make[uint32](j, n+1)}
	})
}

// add adds a weight that is not negative. A key counts as used once its sum is above 0.
func (t *tally) add(key uint32, weight float64) {
	t.keys[t.used] = key
	t.used += simd.OneIf[int](t.sums[key] == 0) & simd.OneIf[int](weight > 0)
	t.sums[key] += weight
}

// addGroups adds the weight of each edge, or 1 if there are no weights, to the group of its target.
// Another worker may be changing groups.
func (t *tally) addGroups(group, targets []uint32, weights []float64) {
	sums, keys, used := t.sums, t.keys, t.used
	if weights == nil {
		for _, target := range targets {
			key := atomic.LoadUint32(&group[target])
			keys[used] = key
			used += simd.OneIf[int](sums[key] < 1)
			sums[key]++
		}
	}
	for i, weight := range weights {
		key := atomic.LoadUint32(&group[targets[i]])
		keys[used] = key
		used += simd.OneIf[int](sums[key] <= 0) & simd.OneIf[int](weight > 0)
		sums[key] += weight
	}
	t.used = used
}

// drain yields each used key with its sum, and clears the tally. The loop over it must run to its end.
func (t *tally) drain(yield func(key uint32, sum float64) bool) {
	sums := t.sums
	for _, key := range t.keys[:t.used] {
		sum := sums[key]
		sums[key] = 0
		yield(key, sum)
	}
	t.used = 0
}
