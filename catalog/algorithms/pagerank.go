package algorithms

import (
	"math"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// pageRank runs the power iteration of LDBC Graphalytics. Each vertex pulls from its predecessors, so no two workers write to one place.
//
// It works on a copy of the lists in which the vertices are numbered by degree. The scores that
// are read most then lie together, and the processor can predict where each list ends.
func pageRank(c call) {
	const grain = 256 // the first vertices have most of the edges
	damping := c.Options.Float("damping", 0.85, 0, 1)
	iterations := c.Options.Int("iterations", 100, 0)
	tolerance := c.Options.Float("tolerance", 1e-6, 0, math.Inf(1))
	n, restart := c.Len(), restartShares(c)
	in := c.Read(c.Direction.Reverse(), computer.Weights)
	fraction, ranks := outFractions(c, in), rankByDegree(c, in)
	in = ranks.renumber(c, in)
	score, share := perVertex[float64](c), perVertex[float64](c)
	for _, byVertex := range [][]float64{fraction, restart} {
		permute(c, score, byVertex, ranks.vertex)
		copy(byVertex, score)
	}

	// A vertex's share is what each of its edges carries. The score of a dangling vertex, which has no way out, restarts.
	for iteration := range iterations {
		c.Stage("iteration %d", iteration+1)
		dangling := computer.Sum(c.Job, n, computer.BlockSize, func(_, from, to int) float64 {
			return divide(score[from:to], fraction[from:to], share[from:to])
		})
		restarting := 1 - damping + damping*dangling
		change := computer.Sum(c.Job, n, grain, func(_, from, to int) (sum float64) {
			var pulled [grain]float64
			pull(&in.Blocks[from/computer.BlockSize], from%computer.BlockSize, share, pulled[:to-from])
			score, restart := score[from:to], restart[from:to]
			for i, old := range score {
				score[i] = restarting*restart[i] + damping*pulled[i]
				sum += math.Abs(score[i] - old)
			}
			return sum
		})
		if change < tolerance || n == 0 {
			break
		}
	}
	permute(c, share, score, ranks.of)
	c.yieldFloats(share)
}

func permute(c call, out, items []float64, order []uint32) {
	c.Each(len(order), computer.BlockSize, func(_, from, to int) {
		for i := from; i < to; i++ {
			out[i] = items[order[i]]
		}
	})
}

func divide(score, fraction, share []float64) (dangling float64) {
	for i, s := range score {
		share[i] = s * fraction[i]
		dangling += s * float64(simd.OneIf[uint32](fraction[i] <= 0))
	}
	return dangling
}

// pull stores in sums what flows to the vertices of a block from some row on.
func pull(b *computer.Block, row int, share, sums []float64) {
	offsets := b.Offsets[row:][:len(sums)+1]
	for i := range sums {
		var sum float64
		sources := b.Targets[offsets[i]:offsets[i+1]]
		if b.Weights != nil {
			for k, weight := range b.Weights[offsets[i]:offsets[i+1]] {
				sum += share[sources[k]] * weight
			}
			sources = nil
		}
		for ; len(sources) >= 4; sources = sources[4:] {
			sum += (share[sources[0]] + share[sources[1]]) + (share[sources[2]] + share[sources[3]])
		}
		for _, u := range sources {
			sum += share[u]
		}
		sums[i] = sum
	}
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
		fraction[v] = float64(simd.OneIf[uint32](total > 0))
	}
	return fraction
}
