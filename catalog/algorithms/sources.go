package algorithms

import (
	"math"
	"math/rand/v2"

	"github.com/plaitdb/plait/internal/graph/computer"
)

// sampledSources returns every vertex, or as many as the option samples says. The sample is the same in every run.
func sampledSources(c call) []uint32 {
	samples, sources := c.Options.Int("samples", math.MaxInt64, 1), identity(c.Job, c.Len())
	if samples >= int64(len(sources)) {
		return sources
	}
	shuffle(c.Job, rand.NewPCG(0, 0), sources)
	return sources[:samples]
}

// sumOverSources returns so many sums. A worker adds the terms of a batch of sources
// to a tally of that batch, and the tallies are added up in order.
func sumOverSources(c call, sources []uint32, batch, sums int, add func(worker int, sources []uint32, terms *tally)) []float64 {
	total, tallies := computer.Make[float64](c.Job, sums), newTallies(c.Job, sums)
	for done := 0; done < len(sources); {
		c.Stage("source %d of %d", done+1, len(sources))
		round := sources[done:min(done+c.Workers*batch, len(sources))]
		c.Each(len(round), batch, func(worker, from, to int) { add(worker, round[from:to], tallies.Of(from/batch)) })
		for terms := range tallies.All {
			for key, sum := range terms.drain {
				total[key] += sum
			}
		}
		done += len(round)
	}
	return total
}

// batchOfSearches is a number of sources that evens out the costs of their searches, and leaves batches for many workers.
func batchOfSearches(sources []uint32) int { return min(len(sources)/64+1, 32) }

// search finds shortest paths from one source at a time, for one worker. A search costs only as much as it reaches.
type search struct {
	*computer.Job
	lists    *computer.Lists
	distance []float64
	// reached has the vertices by distance, from the source on.
	reached []uint32
	heap    heap
}

func newSearch(c call, lists *computer.Lists) *search {
	s := &search{Job: c.Job, lists: lists, distance: perVertex[float64](c), reached: perVertex[uint32](c)[:0]}
	for v := range s.distance {
		s.distance[v] = math.Inf(1)
	}
	return s
}

func (s *search) restart(source uint32) {
	for _, v := range s.reached {
		s.distance[v] = math.Inf(1)
	}
	s.reached = s.reached[:0]
	s.distance[source] = 0
}

func (s *search) dijkstra(source uint32) {
	s.restart(source)
	distance, reached, waiting := s.distance, s.reached, s.heap
	for waiting.push(s.Job, arrival{vertex: source}); len(waiting) > 0; {
		a := waiting.pop()
		if a.distance > distance[a.vertex] {
			continue
		}
		s.PollAt(len(reached))
		reached = append(reached, a.vertex)
		targets, weights := s.lists.WithWeights(a.vertex)
		for i, v := range targets {
			if d := a.distance + weights[i]; d < distance[v] {
				distance[v] = d
				waiting.push(s.Job, arrival{d, v})
			}
		}
	}
	s.reached, s.heap = reached, waiting
}
