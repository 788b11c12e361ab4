package algorithms

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// betweenness is the algorithm of Brandes (2001), with a source to a worker.
func betweenness(c call) {
	sources, lists := sampledSources(c), c.simple(c.Direction, computer.Weights)
	if c.Weighted {
		refuseZeroWeights(c, lists)
	}
	workers := computer.NewLocal(c.Job, func() *brandes {
		return &brandes{search: newSearch(c, lists), paths: perVertex[float64](c), dependency: perVertex[float64](c)}
	})
	scores := sumOverSources(c, sources, batchOfSearches(sources), c.Len(), func(worker int, sources []uint32, terms *tally) {
		b := workers.Of(worker)
		for _, source := range sources {
			if c.Weighted {
				b.findLightestSteps(source)
			} else {
				b.findSteps(source)
			}
			b.addDependencies(terms)
		}
	})
	scale := float64(c.Len()) / float64(len(sources))
	if c.Direction == storage.Both {
		scale /= 2 // each path has been found from both its ends
	}
	for v := range scores {
		scores[v] *= scale
	}
	c.yieldFloats(scores)
}

// refuseZeroWeights fails for an edge that costs nothing: a cycle of those would make endless shortest paths.
func refuseZeroWeights(c call, lists *computer.Lists) {
	c.Each(c.Len(), grain, func(_, from, to int) {
		for v := uint32(from); v < uint32(to); v++ {
			targets, weights := lists.WithWeights(v)
			if at := slices.Index(weights, 0); at >= 0 {
				computer.Fail(status.InvalidArgument, "the weight %s must be above 0, and is 0 on an edge between %s and %s",
					c.Options.Key("weight"), c.Describe(c.Node(v)), c.Describe(c.Node(targets[at])))
			}
		}
	})
}

// step is an edge on a shortest path.
type step struct{ from, to uint32 }

// brandes is the state of one worker.
type brandes struct {
	*search
	// steps are in the order in which their starts were reached.
	steps []step
	// paths counts the shortest paths to each vertex. It and dependency are all 0 between sources.
	paths, dependency []float64
}

func (b *brandes) findSteps(source uint32) {
	b.restart(source)
	b.reached = append(b.reached, source)
	distance, reached, steps := b.distance, b.reached, b.steps[:0]
	for i := 0; i < len(reached); i++ {
		b.PollAt(i)
		b.lists.Prefetch(reached, i)
		v := reached[i]
		list, d := b.lists.Of(v), distance[v]+1
		steps = computer.Grow(b.Job, steps, len(list))
		space, n := steps[:len(steps)+len(list)], len(steps)
		for _, u := range list {
			if distance[u] > d {
				distance[u] = d
				reached = append(reached, u)
			}
			space[n] = step{v, u}
			n += simd.OneIf[int](distance[u] >= d)
		}
		steps = space[:n]
	}
	b.reached, b.steps = reached, steps
}

func (b *brandes) findLightestSteps(source uint32) {
	b.dijkstra(source)
	steps := b.steps[:0]
	// A weight may be too small to change a distance, so the order of the search decides which way its edge leads.
	passed := b.paths
	for at, v := range b.reached {
		b.PollAt(at)
		passed[v] = 1
		targets, weights := b.lists.WithWeights(v)
		for i, u := range targets {
			if b.distance[v]+weights[i] == b.distance[u] && passed[u] == 0 {
				steps = append(computer.Grow(b.Job, steps, 1), step{v, u})
			}
		}
	}
	b.steps = steps
	b.fillPaths(0)
}

func (b *brandes) fillPaths(number float64) {
	for _, v := range b.reached {
		b.paths[v] = number
	}
}

// addDependencies adds, for each vertex, its share of the shortest paths from the source to all others.
func (b *brandes) addDependencies(terms *tally) {
	paths, dependency := b.paths, b.dependency
	paths[b.reached[0]] = 1
	for _, s := range b.steps {
		paths[s.to] += paths[s.from]
	}
	b.Poll()
	if slices.ContainsFunc(b.reached, func(v uint32) bool { return math.IsInf(paths[v], 1) }) {
		b.dependenciesByLogarithms()
	} else {
		for _, s := range slices.Backward(b.steps) {
			dependency[s.from] += paths[s.from] / paths[s.to] * (1 + dependency[s.to])
		}
	}
	dependency[b.reached[0]] = 0
	for _, v := range b.reached {
		terms.add(v, dependency[v])
		paths[v], dependency[v] = 0, 0
	}
}

// dependenciesByLogarithms serves where there are more paths than a float can count, as across a grid of 600 by 600.
func (b *brandes) dependenciesByLogarithms() {
	logs := b.paths
	b.fillPaths(math.Inf(-1))
	logs[b.reached[0]] = 0
	for i, s := range b.steps {
		b.PollAt(i)
		high, low := max(logs[s.from], logs[s.to]), min(logs[s.from], logs[s.to])
		logs[s.to] = high + math.Log1p(math.Exp(low-high))
	}
	for i, s := range slices.Backward(b.steps) {
		b.PollAt(i)
		b.dependency[s.from] += math.Exp(logs[s.from]-logs[s.to]) * (1 + b.dependency[s.to])
	}
}
