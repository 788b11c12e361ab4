package algorithms

import (
	"math"
	"math/rand/v2"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// leiden raises modularity by the method of Traag, Waltman and van Eck (2019). On each level it
//
//  1. moves vertices to the neighbouring community that gains most (leidenmoves.go),
//  2. refines each community into parts, by joining each lone vertex to the neighbouring part that gains most, and
//  3. makes each part a vertex of the next level, which starts in the community that it had.
//
// It ends when no vertices join. The communities are then the vertices of the last level, and as each
// grew by joining neighbours, each is connected. A second iteration starts from the result of the first.
func leiden(c call) {
	const iterations = 2
	resolution := c.Options.Float("resolution", 1, 0, computer.MaxWeight)
	seed := uint64(c.Options.Int("randomSeed", 0, math.MinInt64))
	l := leidenRun{Job: c.Job, resolution: resolution, random: rand.NewPCG(seed, 0), tallies: newTallies(c.Job, c.Len())}
	base := baseLevel(c)
	for _, strength := range base.strength {
		l.total += strength
	}
	community := identity(c.Job, c.Len())
	if l.total > 0 {
		for iteration := range iterations {
			community = l.iterate(iteration, base, community)
		}
	}
	leastMembers(c.Job, community)
	c.yieldGroups(community)
}

type leidenRun struct {
	*computer.Job
	random  *rand.PCG
	tallies computer.Local[tally]
	// total is the sum of all strengths.
	total, resolution float64
}

// expected is the weight that a vertex would have to a group by chance, for each unit of the group's strength.
func (l *leidenRun) expected(strength float64) float64 { return l.resolution * (strength / l.total) }

// level is the graph that a step of the method works on.
type level struct {
	// strength is the weight of each vertex's edges, where one within the vertex counts twice.
	strength []float64
	// The base level has lists, and the weight of each vertex's loops in them. The others have neighbors, without loops.
	lists     *computer.Lists
	loops     []float64
	neighbors []neighbors
	// entries is the total length of the lists, and reserved the bytes of those in neighbors.
	entries, reserved int64
}

type neighbors struct {
	targets []uint32
	weights []float64
}

func (g *level) edgesOf(v uint32) ([]uint32, []float64) {
	if g.lists != nil {
		return g.lists.WithWeights(v)
	}
	return g.neighbors[v].targets, g.neighbors[v].weights
}

func (g *level) prefetch(vertices []uint32, i int) {
	if g.lists != nil {
		g.lists.Prefetch(vertices, i)
	}
}

func (g *level) free(j *computer.Job) {
	if g.lists == nil {
		computer.Free(j, g.strength)
		computer.Free(j, g.neighbors)
		j.Reserve(-g.reserved)
	}
}

func baseLevel(c call) *level {
	g := &level{lists: c.Read(storage.Both, computer.Weights), strength: perVertex[float64](c), loops: perVertex[float64](c)}
	g.entries = g.lists.Entries
	c.Each(c.Len(), grain, func(_, from, to int) {
		for v := uint32(from); v < uint32(to); v++ {
			targets, weights := g.edgesOf(v)
			var all, loops float64
			for i, u := range targets {
				if all += computer.WeightAt(weights, i); u == v {
					loops += computer.WeightAt(weights, i)
				}
			}
			g.strength[v], g.loops[v] = all+loops, loops
		}
	})
	return g
}

// iterate goes through the levels once, from some communities of the base level, and returns better ones.
func (l *leidenRun) iterate(iteration int, g *level, community []uint32) []uint32 {
	// result has the vertex of the current level that each vertex of the base level is in.
	result := identity(l.Job, len(community))
	for depth := 1; ; depth++ {
		l.Stage("iteration %d, level %d", iteration+1, depth)
		order := l.shuffled(g)
		l.moveVertices(g, community, order)
		part := l.refine(g, community, order)
		computer.Free(l.Job, order)
		parts := renumber(l.Job, part, len(part))
		if parts == len(part) {
			computer.Free(l.Job, part, community)
			g.free(l.Job)
			return result
		}
		next, nextCommunity := l.aggregate(g, part, parts), computer.Make[uint32](l.Job, parts)
		for v, p := range part {
			nextCommunity[p] = community[v]
		}
		renumber(l.Job, nextCommunity, len(part))
		for v, vertex := range result {
			result[v] = part[vertex]
		}
		computer.Free(l.Job, part, community)
		g.free(l.Job)
		g, community = next, nextCommunity
	}
}

// shuffled returns the vertices that have edges, in a random order.
func (l *leidenRun) shuffled(g *level) []uint32 {
	order := computer.Make[uint32](l.Job, len(g.strength))[:0]
	for v := range uint32(len(g.strength)) {
		if targets, _ := g.edgesOf(v); len(targets) > 0 {
			order = append(order, v)
		}
	}
	shuffle(l.Job, l.random, order)
	return order
}

// refine returns the part of each vertex, which is named after one of its vertices. A community is one worker's.
func (l *leidenRun) refine(g *level, community, order []uint32) []uint32 {
	n := len(community)
	part, members := identity(l.Job, n), groupBy(l.Job, community, n, order)
	strength, joined := computer.Clone(l.Job, g.strength), computer.Make[bool](l.Job, n)
	defer members.free(l.Job)
	defer computer.Free(l.Job, strength)
	defer computer.Free(l.Job, joined)
	join := func(v uint32, links *tally) {
		targets, weights := g.edgesOf(v)
		links.addGroups(part, targets, weights)
		best, most, expected := v, 0.0, l.expected(g.strength[v])
		for p, weight := range links.drain {
			if community[p] == community[v] && p != v {
				if gain := weight - expected*strength[p]; gain >= most {
					best, most = p, gain
				}
			}
		}
		if best != v {
			// Other workers read it, though only to find that it is in another community.
			atomic.StoreUint32(&part[v], best)
			strength[best] += g.strength[v]
			joined[best] = true
		}
	}
	// A worker takes the communities that begin in its range of members.
	l.Each(len(order), frontierGrain(len(order), g.entries), func(worker, from, to int) {
		for at := from; at < to; at++ {
			if c := community[members.members[at]]; members.starts[c] == uint32(at) {
				for i, v := range members.of(int(c)) {
					g.prefetch(members.of(int(c)), i)
					if l.PollAt(i); !joined[v] {
						join(v, l.tallies.Of(worker))
					}
				}
			}
		}
	})
	return part
}

// aggregate returns the level whose vertices are the parts of another.
func (l *leidenRun) aggregate(g *level, part []uint32, parts int) *level {
	members := groupBy(l.Job, part, parts, nil)
	defer members.free(l.Job)
	next := &level{strength: computer.Make[float64](l.Job, parts), neighbors: computer.Make[neighbors](l.Job, parts)}
	// Lists are cut from slabs, whose size suits the level.
	slabs, slabSize := computer.NewLocal(l.Job, func() *neighbors { return new(neighbors) }), int(min(g.entries/16, 1<<20))
	var reserved atomic.Int64
	next.entries = computer.Sum(l.Job, parts, frontierGrain(parts, g.entries), func(worker, from, to int) (entries int64) {
		links, slab := l.tallies.Of(worker), *slabs.Of(worker)
		for p := from; p < to; p++ {
			for i, v := range members.of(p) {
				l.PollAt(i + 1)
				g.prefetch(members.members, int(members.starts[p])+i)
				targets, weights := g.edgesOf(v)
				links.addGroups(part, targets, weights)
				next.strength[p] += g.strength[v]
			}
			if links.used > len(slab.targets) {
				size := max(links.used, slabSize)
				slab = neighbors{computer.Make[uint32](l.Job, size), computer.Make[float64](l.Job, size)}
				reserved.Add(int64(size) * (4 + 8))
			}
			var n uint32
			for other, weight := range links.drain {
				slab.targets[n], slab.weights[n] = other, weight
				n += simd.OneIf[uint32](other != uint32(p))
			}
			next.neighbors[p] = neighbors{slab.targets[:n], slab.weights[:n]}
			slab = neighbors{slab.targets[n:], slab.weights[n:]}
			entries += int64(n)
		}
		*slabs.Of(worker) = slab
		return entries
	})
	next.reserved = reserved.Load()
	return next
}
