package algorithms

import (
	"cmp"
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

type metric int

const (
	jaccard metric = iota
	overlap
	cosine
)

// common is what a neighbour adds to two vertices' intersection, from the weights of their edges to it.
func (m metric) common(a, b float64) float64 {
	if m == cosine {
		return a * b
	}
	return min(a, b)
}

// score is the similarity of two vertices, from their intersection and that of each with itself.
func (m metric) score(both, a, b float64) float64 {
	switch product := a * b; {
	case m == jaccard:
		return both / (a + b - both)
	case m == overlap:
		return both / min(a, b)
	case product > 0 && product <= math.MaxFloat64:
		return both / math.Sqrt(product)
	}
	return both / (math.Sqrt(a) * math.Sqrt(b))
}

// match is a vertex with another that is like it.
type match struct {
	vertex, other uint32
	score         float64
}

// similarity goes from each vertex to its neighbours and back, so it meets only the pairs that share one.
// It yields a wave of vertices before it starts the next.
func similarity(c call) {
	s := similarities{call: c, metric: metric(c.Options.Choice("metric", "jaccard", "overlap", "cosine"))}
	s.top = int(min(c.Options.Int("top", 10, 1), int64(c.Len())))
	s.forward = c.Read(c.Direction, computer.Weights)
	s.backward = c.reversed(s.forward, computer.Weights)
	for _, lists := range slices.Compact([]*computer.Lists{s.forward, s.backward}) {
		lists.Simplify(c.Job, true, func(a, b float64) float64 { return a + b })
	}
	s.size = perVertex[float64](c)
	c.Each(c.Len(), grain, func(_, from, to int) {
		for v := from; v < to; v++ {
			targets, weights := s.forward.WithWeights(uint32(v))
			for i := range targets {
				s.size[v] += s.metric.common(computer.WeightAt(weights, i), computer.WeightAt(weights, i))
			}
		}
	})

	const waveRows, rangeVertices = 1 << 16, 8
	wave := max(waveRows/(s.top+1), c.Workers*rangeVertices)
	found, tallies := make([][]match, computer.Ranges(wave, rangeVertices)), newTallies(c.Job, c.Len())
	for first := 0; first < c.Len(); first += wave {
		c.Stage("node %d of %d", first+1, c.Len())
		n := min(wave, c.Len()-first)
		c.Each(n, rangeVertices, func(worker, from, to int) {
			matches := found[from/rangeVertices][:0]
			for v := first + from; v < first+to; v++ {
				matches = s.appendBest(matches, uint32(v), tallies.Of(worker))
			}
			found[from/rangeVertices] = matches
		})
		if !c.yieldMatches(found[:computer.Ranges(n, rangeVertices)]) {
			return
		}
	}
}

type similarities struct {
	call
	metric            metric
	top               int
	forward, backward *computer.Lists
	// size is the intersection of each vertex with itself.
	size []float64
}

func (s *similarities) appendBest(matches []match, v uint32, common *tally) []match {
	neighbors, weights := s.forward.WithWeights(v)
	for i, neighbor := range neighbors {
		s.Poll()
		others, otherWeights := s.backward.WithWeights(neighbor)
		for k, other := range others {
			common.add(other, s.metric.common(computer.WeightAt(weights, i), computer.WeightAt(otherWeights, k)))
		}
	}
	// Candidates pile up, and are cut back to the best now and then. Those below the last cut need not be kept.
	start, floor := len(matches), match{other: none}
	cut := func() {
		slices.SortFunc(matches[start:], compareMatches)
		if len(matches) > start+s.top {
			matches = matches[:start+s.top]
			floor = matches[len(matches)-1]
		}
	}
	for other, both := range common.drain {
		m := match{v, other, min(s.metric.score(both, s.size[v], s.size[other]), 1)}
		if m.score >= floor.score && other != v && compareMatches(m, floor) < 0 {
			if matches = append(computer.Grow(s.Job, matches, 1), m); len(matches) > start+2*s.top {
				cut()
			}
		}
	}
	cut()
	return matches
}

// compareMatches puts the higher score first, and then the lower vertex.
func compareMatches(a, b match) int {
	return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.other, b.other))
}

func (c call) yieldMatches(found [][]match) bool {
	var nodes, others []storage.NodeID
	var scores []float64
	for _, matches := range found {
		for batch := range slices.Chunk(matches, computer.BlockSize) {
			nodes, others, scores = nodes[:0], others[:0], scores[:0]
			for _, m := range batch {
				nodes = append(nodes, c.Nodes[m.vertex])
				others = append(others, c.Nodes[m.other])
				scores = append(scores, m.score)
			}
			if !c.Yield(c.out, nodeColumn(nodes), nodeColumn(others), floatColumn(scores)) {
				return false
			}
		}
	}
	return true
}
