package algorithms

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// kCore peels the graph. For each k it removes the vertices that have k neighbours left, until there are no more.
func kCore(c call) {
	p := peeling{call: c, lists: c.simple(storage.Both, computer.Targets), degree: perVertex[uint32](c), queue: newQueue(c)}
	for v := range p.degree {
		p.degree[v] = p.lists.Degree(uint32(v))
	}
	core := perVertex[uint32](c)
	for left := identity(c.Job, c.Len()); p.queue.head < int64(c.Len()); p.k++ {
		left = p.start(left)
		c.Stage("core %d", p.k)
		for removed := p.queue.round(); len(removed) > 0; removed = p.queue.round() {
			var edges int64
			for _, v := range removed {
				core[v] = p.k
				edges += int64(p.lists.Degree(v))
			}
			// The last vertices, which are hubs, leave no neighbours to tell.
			if p.queue.head < int64(c.Len()) {
				p.remove(removed, edges)
			}
		}
	}
	c.yieldInts(func(ints []int64, first int) {
		for i := range ints {
			ints[i] = int64(core[first+i])
		}
	})
}

type peeling struct {
	call
	lists *computer.Lists
	k     uint32
	// degree counts the neighbours that are left. A vertex is queued when that falls to k, and it goes on falling.
	degree []uint32
	queue  *queue
}

// start queues the vertices that have k neighbours left, and returns those that have more.
func (p *peeling) start(vertices []uint32) []uint32 {
	p.Poll()
	found, degree, k := producer{queue: p.queue}, p.degree, p.k
	var kept uint32
	for _, v := range vertices {
		if degree[v] == k {
			found.push(v)
		}
		vertices[kept] = v
		kept += simd.OneIf[uint32](degree[v] > k)
	}
	found.flush()
	return vertices[:kept]
}

// remove lowers the degrees of some vertices' neighbours. Each worker takes a range of
// neighbours, which is a part of every list, and so needs no atomic operations.
func (p *peeling) remove(vertices []uint32, edges int64) {
	const leastEdges, leastPart = 16384, 32
	parts := max(1, min(int64(p.Workers), edges/leastEdges, edges/int64(len(vertices))/leastPart))
	p.Each(p.Len(), computer.Ranges(p.Len(), int(parts)), func(_, from, to int) {
		found := producer{queue: p.queue}
		for i, v := range vertices {
			p.PollAt(i)
			p.lists.Prefetch(vertices, i)
			list := p.lists.Of(v)
			if parts > 1 {
				start, _ := slices.BinarySearch(list, uint32(from))
				end, _ := slices.BinarySearch(list, uint32(to))
				list = list[start:end]
			}
			lowerDegrees(p.degree, list, p.k, &found)
		}
		found.flush()
	})
}

// lowerDegrees is kept out of line, where its variables stay in registers.
//
//go:noinline
func lowerDegrees(degree, list []uint32, k uint32, found *producer) {
	for _, u := range list {
		if degree[u]--; degree[u] == k {
			found.push(u)
		}
	}
}
