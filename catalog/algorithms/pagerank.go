package algorithms

import (
	"math"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// pageRank runs the power iteration of LDBC Graphalytics. Each vertex pulls from its predecessors, so no two workers write to one place.
func pageRank(c call) {
	damping := c.Options.Float("damping", 0.85, 0, 1)
	iterations := c.Options.Int("iterations", 100, 0)
	tolerance := c.Options.Float("tolerance", 1e-6, 0, math.Inf(1))
	n, restart := c.Len(), restartShares(c)
	in := c.Read(c.Direction.Reverse(), computer.Weights)
	fraction := outFractions(c, in)

	// A vertex's share is what each of its edges carries. The score of one with no way out is stranded, and restarts.
	score, share := perVertex[float64](c), perVertex[float64](c)
	copy(score, restart)
	for iteration := range iterations {
		c.Stage("iteration %d", iteration+1)
		stranded := computer.Sum(c.Job, n, computer.BlockSize, func(_, from, to int) (sum float64) {
			for v := from; v < to; v++ {
				share[v] = score[v] * fraction[v]
				sum += score[v] * float64(oneIf(fraction[v] <= 0))
			}
			return sum
		})
		restarting := 1 - damping + damping*stranded
		change := computer.Sum(c.Job, n, grain, func(_, from, to int) (sum float64) {
			for v := from; v < to; v++ {
				next := restarting*restart[v] + damping*pull(in, uint32(v), share)
				sum += math.Abs(next - score[v])
				score[v] = next
			}
			return sum
		})
		if change < tolerance || n == 0 {
			break
		}
	}
	c.yieldFloats(score)
}

func pull(in *computer.Lists, v uint32, share []float64) (sum float64) {
	sources, weights := in.WithWeights(v)
	if weights == nil {
		for _, u := range sources {
			sum += share[u]
		}
	}
	for i, weight := range weights {
		sum += share[sources[i]] * weight
	}
	return sum
}

// restartShares returns the chance that a walk starts at each vertex.
func restartShares(c call) []float64 {
	shares := perVertex[float64](c)
	if !c.Options.Has("sources") {
		for v := range shares {
			shares[v] = 1 / float64(len(shares))
		}
		return shares
	}
	sources := c.Vertices("sources")
	if len(sources) == 0 {
		computer.Fail(status.InvalidArgument, "the option sources must have at least one node")
	}
	for _, v := range sources {
		shares[v] = 1 / float64(len(sources))
	}
	return shares
}

// outFractions returns the part of each vertex's score that an edge of weight 1 carries, or 0 if none leaves it.
// It scales the weights of the edges that leave a vertex so that they sum to 1.
func outFractions(c call, in *computer.Lists) []float64 {
	fraction := perVertex[float64](c)
	if !c.Weighted {
		out := in
		if c.Direction != storage.Both {
			out = c.Read(c.Direction, computer.Targets)
			defer out.Free(c.Job)
		}
		for v := range fraction {
			degree := out.Degree(uint32(v))
			fraction[v] = float64(min(degree, 1)) / float64(max(degree, 1))
		}
		return fraction
	}
	for _, b := range in.Blocks {
		c.Poll()
		for i, u := range b.Targets {
			fraction[u] += b.Weights[i]
		}
	}
	c.Each(len(in.Blocks), 1, func(_, number, _ int) {
		b := in.Blocks[number]
		for i, u := range b.Targets {
			if b.Weights[i] > 0 {
				b.Weights[i] /= fraction[u]
			}
		}
	})
	for v, total := range fraction {
		fraction[v] = float64(oneIf(total > 0))
	}
	return fraction
}
