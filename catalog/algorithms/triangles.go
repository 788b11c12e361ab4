package algorithms

import (
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// triangles ranks the vertices by degree, and keeps of each edge only the way toward the higher degree. Those lists
// are short even for a hub, and each triangle is found once, from its vertex of least degree.
func triangles(c call) {
	lists := c.simple(storage.Both, computer.Targets)
	rank, ranked := rankByDegree(c, lists)
	upward := upwardLists(c, lists, rank, ranked)
	counters := computer.NewLocal(c.Job, func() *triangleCounter {
		return &triangleCounter{upward: upward, marks: perVertex[uint32](c), counts: perVertex[int64](c)}
	})
	c.Stage("counting")
	c.Each(c.Len(), 64, func(worker, from, to int) {
		counter := counters.Of(worker)
		for v := from; v < to; v++ {
			counter.countFrom(uint32(v))
		}
	})
	counts, coefficients := perVertex[int64](c), perVertex[float64](c)
	c.Each(c.Len(), computer.BlockSize, func(_, from, to int) {
		for v := from; v < to; v++ {
			for counter := range counters.All {
				counts[v] += counter.counts[rank[v]]
			}
			degree := float64(lists.Degree(uint32(v)))
			coefficients[v] = 2 * float64(counts[v]) / max(degree*(degree-1), 1)
		}
	})
	c.Yield(c.out, nodeColumn(c.Nodes), intColumn(counts), floatColumn(coefficients))
}

// rankByDegree returns the rank of each vertex, which is 0 for the greatest degree, and the vertex of each rank.
func rankByDegree(c call, lists *computer.Lists) (rank, ranked []uint32) {
	rank = perVertex[uint32](c)
	for v := range rank {
		rank[v] = uint32(c.Len()-1) - lists.Degree(uint32(v))
	}
	byDegree := groupBy(c.Job, rank, c.Len(), nil)
	computer.Free(c.Job, byDegree.starts)
	for r, v := range byDegree.members {
		rank[v] = uint32(r)
	}
	return rank, byDegree.members
}

// upwardLists returns, for each rank, the lower ranks among its neighbours, in no order.
func upwardLists(c call, lists *computer.Lists, rank, ranked []uint32) *computer.Lists {
	spaces := computer.NewLocal(c.Job, func() *[]uint32 { return new([]uint32) })
	return computer.Build(c.Job, c.Len(), func(worker, from, to int) computer.Block {
		b, space := computer.NewBlock(c.Job, 0, false), spaces.Of(worker)
		kept := (*space)[:0]
		for r := uint32(from); r < uint32(to); r++ {
			list, n := lists.Of(ranked[r]), uint32(len(kept))
			kept = computer.Grow(c.Job, kept, len(list))[:len(kept)+len(list)]
			for _, u := range list {
				kept[n] = rank[u]
				n += oneIf(rank[u] < r)
			}
			kept = kept[:n]
			b.Offsets[r%computer.BlockSize+1] = n
		}
		*space = kept
		b.Targets = append(computer.Make[uint32](c.Job, len(kept))[:0], kept...)
		return b
	})
}

// triangleCounter counts for one worker, by rank.
type triangleCounter struct {
	upward *computer.Lists
	// marks is odd for the upward neighbours of the current vertex. The other bits count the triangles that end there.
	marks  []uint32
	counts []int64
}

func (t *triangleCounter) countFrom(v uint32) {
	list := t.upward.Of(v)
	if len(list) < 2 {
		return
	}
	for _, u := range list {
		t.marks[u] = 1
	}
	var all int64
	for _, u := range list {
		found := int64(countMarked(t.marks, t.upward.Of(u)))
		t.counts[u] += found
		all += found
	}
	t.counts[v] += all
	for _, u := range list {
		t.counts[u] += int64(t.marks[u] / 2)
		t.marks[u] = 0
	}
}

func countMarked(marks, list []uint32) (found uint32) {
	for _, w := range list {
		mark := marks[w]
		marks[w] = mark + 2*(mark&1)
		found += mark & 1
	}
	return found
}
