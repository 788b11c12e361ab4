package algorithms

import (
	"math/bits"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
)

// closeness searches backward from each source, which gives every vertex its distance to that source.
// So a sample of sources serves all vertices (Eppstein and Wang, 2001).
func closeness(c call) {
	sources, lists := sampledSources(c), c.Read(c.Direction.Reverse(), computer.Weights)
	// For a vertex v, sum 2v counts the sources that it reaches, and sum 2v+1 has their distances.
	var sums []float64
	if c.Weighted {
		searches := computer.NewLocal(c.Job, func() *search { return newSearch(c, lists) })
		sums = sumOverSources(c, sources, batchOfSearches(sources), 2*c.Len(), func(worker int, sources []uint32, terms *tally) {
			s := searches.Of(worker)
			for _, source := range sources {
				s.dijkstra(source)
				for _, v := range s.reached[1:] {
					terms.add(2*v, 1)
					terms.add(2*v+1, s.distance[v])
				}
			}
		})
	} else {
		searches := computer.NewLocal(c.Job, func() *multiSearch { return newMultiSearch(c, lists) })
		sums = sumOverSources(c, sources, 64, 2*c.Len(), func(worker int, sources []uint32, terms *tally) {
			searches.Of(worker).run(sources, terms)
		})
	}
	scores := perVertex[float64](c)
	for v := range scores {
		if distances := sums[2*v+1]; distances > 0 {
			scores[v] = sums[2*v] / distances
		}
	}
	c.yieldFloats(scores)
}

// multiSearch runs 64 breadth-first searches at once, with a bit for each (Then and others, 2014).
type multiSearch struct {
	*computer.Job
	lists *computer.Lists
	// seen has the searches that have come to each vertex, current those that came in the last level, and next those that come in this one.
	seen, current, next []uint64
	// frontier and found list the vertices that have bits in current and in next.
	frontier, found []uint32
}

func newMultiSearch(c call, lists *computer.Lists) *multiSearch {
	return &multiSearch{
		Job: c.Job, lists: lists, seen: perVertex[uint64](c), current: perVertex[uint64](c), next: perVertex[uint64](c),
		frontier: computer.Make[uint32](c.Job, c.Len()+1), found: computer.Make[uint32](c.Job, c.Len()+1),
	}
}

func (s *multiSearch) run(sources []uint32, terms *tally) {
	for i, source := range sources {
		s.seen[source], s.current[source] = 1<<i, 1<<i
	}
	seen, current, next := s.seen, s.current, s.next
	frontier, found := s.frontier[:copy(s.frontier, sources)], s.found
	for depth := 1.0; len(frontier) > 0; depth++ {
		found = found[:cap(found)]
		var n uint32
		for i, v := range frontier {
			s.PollAt(i)
			s.lists.Prefetch(frontier, i)
			searches := current[v]
			for _, u := range s.lists.Of(v) {
				arriving := searches &^ seen[u]
				found[n] = u
				n += simd.OneIf[uint32](next[u] == 0) & simd.OneIf[uint32](arriving != 0)
				next[u] |= arriving
			}
		}
		for _, v := range found[:n] {
			count := float64(bits.OnesCount64(next[v]))
			terms.add(2*v, count)
			terms.add(2*v+1, count*depth)
			seen[v] |= next[v]
			current[v], next[v] = next[v], 0
		}
		frontier, found = found[:n], frontier
	}
	for _, source := range sources {
		seen[source] = 0
	}
	for _, key := range terms.keys[:terms.used] {
		seen[key/2] = 0
	}
}
