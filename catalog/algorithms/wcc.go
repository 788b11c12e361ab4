package algorithms

import (
	"sync/atomic"

	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// wcc is Afforest (Sutton, Ben-Nun and Barak, 2018). One edge of each vertex is enough to make most of the
// largest component. The other edges of its vertices need not be read: one that leaves it is seen from its other end.
func wcc(c call) {
	out, in := c.Read(storage.Out, computer.Targets), c.Read(storage.In, computer.Targets)
	sets := unionFind(identity(c.Job, c.Len()))
	c.Each(c.Len(), grain, func(_, from, to int) {
		for v := uint32(from); v < uint32(to); v++ {
			if list := out.Of(v); len(list) > 0 {
				sets.union(v, list[0])
			} else if list := in.Of(v); len(list) > 0 {
				sets.union(v, list[0])
			}
		}
	})
	sets.flatten()
	largest := commonest(sets)
	c.Each(c.Len(), grain, func(_, from, to int) {
		for v := uint32(from); v < uint32(to); v++ {
			if atomic.LoadUint32(&sets[v]) == largest {
				continue
			}
			for _, u := range out.Of(v) {
				sets.union(v, u)
			}
			for _, u := range in.Of(v) {
				sets.union(v, u)
			}
		}
	})
	sets.flatten()
	c.yieldGroups(sets)
}

// commonest guesses the commonest item from a sample.
func commonest(items []uint32) (best uint32) {
	const sample = 256
	counts := map[uint32]int{}
	for i := 0; i < len(items); i += len(items)/sample + 1 {
		if counts[items[i]]++; counts[items[i]] > counts[best] {
			best = items[i]
		}
	}
	return best
}
