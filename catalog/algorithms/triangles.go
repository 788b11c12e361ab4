package algorithms

import (
	"math"
	"math/bits"
	"sort"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// triangles ranks the vertices by degree, and keeps of each edge only the way toward the higher degree. Those lists
// are short even for a hub, and each triangle is found once, from its vertex of least degree.
//
// In a skewed graph the other two vertices are mostly hubs. The edges between hubs are
// therefore kept as a matrix of bits, in which one operation tests 64 of them.
func triangles(c call) {
	lists := c.simple(storage.Both, computer.Targets)
	ranks := rankByDegree(c, lists)
	upward, hubs := upwardLists(c, lists, ranks.of, ranks.vertex), newHubMatrix(c, lists, ranks.of, ranks.vertex)
	counters := computer.NewLocal(c.Job, func() *triangleCounter {
		return &triangleCounter{upward: upward, hubs: hubs, marks: perVertex[uint32](c), counts: perVertex[int64](c), near: make(bitset, hubs.width)}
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
				counts[v] += counter.counts[ranks.of[v]]
			}
			degree := float64(lists.Degree(uint32(v)))
			coefficients[v] = 2 * float64(counts[v]) / max(degree*(degree-1), 1)
		}
	})
	c.Yield(c.out, nodeColumn(c.Nodes), intColumn(counts), floatColumn(coefficients))
}

// upwardLists returns, for each rank, the lower ranks among its neighbours, in no order.
func upwardLists(c call, lists *computer.Lists, rank, ranked []uint32) *computer.Lists {
	spaces := computer.NewLocal(c.Job, func() *[]uint32 { return new([]uint32) })
	return computer.Build(c.Job, c.Len(), func(worker, from, to int) computer.Block {
		b, space := computer.NewBlock(c.Job, 0), spaces.Of(worker)
		kept := (*space)[:0]
		for r := uint32(from); r < uint32(to); r++ {
			lists.Prefetch(ranked, int(r))
			list, n := lists.Of(ranked[r]), uint32(len(kept))
			kept = computer.Grow(c.Job, kept, len(list))[:len(kept)+len(list)]
			for _, u := range list {
				kept[n] = rank[u]
				n += simd.OneIf[uint32](rank[u] < r)
			}
			kept = kept[:n]
			b.Offsets[r%computer.BlockSize+1] = n
		}
		*space = kept
		b.Targets = computer.Clone(c.Job, kept)
		return b
	})
}

// hubMatrix has a row for each of the first ranks, with a bit for each of those that is its neighbour.
type hubMatrix struct {
	size uint32
	// width is the number of words in a row.
	width int
	words []uint64
}

func (m hubMatrix) row(r uint32) bitset { return m.words[int(r)*m.width:][:m.width] }

// newHubMatrix takes an eighth of the memory of the lists at most. A larger one falls out of the cache, and gains nothing.
func newHubMatrix(c call, lists *computer.Lists, rank, ranked []uint32) hubMatrix {
	const leastDegree = 16
	size := min(len(ranked), int(2*math.Sqrt(float64(lists.Entries))))
	size = sort.Search(size, func(r int) bool { return lists.Degree(ranked[r]) < leastDegree })
	m := hubMatrix{size: uint32(size), width: computer.Ranges(size, 64)}
	m.words = computer.Make[uint64](c.Job, size*m.width)
	c.Each(size, 64, func(_, from, to int) {
		for r := from; r < to; r++ {
			row := m.row(uint32(r))
			for _, u := range lists.Of(ranked[r]) {
				// A vertex that is no hub sets no bit, without a branch.
				other := rank[u]
				isHub := simd.OneIf[uint32](other < m.size)
				row[other/64*isHub] |= uint64(isHub) << (other % 64)
			}
		}
	})
	return m
}

// triangleCounter counts for one worker, by rank.
type triangleCounter struct {
	upward *computer.Lists
	hubs   hubMatrix
	counts []int64
	// marks is odd for the upward neighbours of the current vertex. The other bits count the triangles that end there.
	marks []uint32
	// near has the hubs among those neighbours, and words has its words that are not 0.
	near  bitset
	words []wordAt
	_     [64]byte
}

type wordAt struct {
	bits uint64
	at   uint32
}

func (t *triangleCounter) countFrom(v uint32) {
	list := t.upward.Of(v)
	if len(list) < 2 {
		return
	}
	words := t.words[:0]
	for _, u := range list {
		if t.marks[u] = 1; u < t.hubs.size {
			if t.near[u/64] == 0 {
				words = append(words, wordAt{at: u / 64})
			}
			t.near[u/64] |= 1 << (u % 64)
		}
	}
	for i, w := range words {
		words[i].bits, t.near[w.at] = t.near[w.at], 0
	}
	// A triangle with two hubs is seen from both, and any other from its middle vertex.
	var twice int64
	for _, u := range list {
		var found int64
		if u < t.hubs.size {
			found = countCommon(words, t.hubs.row(u))
			twice += found
		} else {
			found = int64(countMarked(t.marks, t.upward.Of(u)))
			twice += 2 * found
		}
		t.counts[u] += found
	}
	t.counts[v] += twice / 2
	for _, u := range list {
		t.counts[u] += int64(t.marks[u] / 2)
		t.marks[u] = 0
	}
	t.words = words
}

// countCommon is kept out of line, where its variables stay in registers.
//
//go:noinline
func countCommon(words []wordAt, row bitset) (found int64) {
	for _, w := range words {
		found += int64(bits.OnesCount64(w.bits & row[w.at]))
	}
	return found
}

func countMarked(marks, list []uint32) (found uint32) {
	for _, w := range list {
		mark := marks[w]
		marks[w] = mark + 2*(mark&1)
		found += mark & 1
	}
	return found
}
