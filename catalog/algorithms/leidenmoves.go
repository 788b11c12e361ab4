package algorithms

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
)

// mover moves the vertices of one level between communities.
//
// It takes them in batches, whose size depends only on the level. The workers propose a move for each vertex of a batch,
// while nothing changes. One goroutine then makes those moves that still gain, given the moves before them.
type mover struct {
	*leidenRun
	graph     *level
	community []uint32
	// strength and size are those of each community, and empty lists the communities whose size is 0.
	strength    []float64
	size, empty []uint32
	// moved has the vertices that have moved in this pass, or that were kept from it by an earlier move.
	moved []uint32
	// patience is the weight of each vertex's neighbours that may yet move elsewhere before it gets another turn.
	// So a hub is not looked at again for the sake of a few.
	patience []float64
}

// proposal is a better community for a vertex, or none for a new one. It has the weights of the vertex's edges to that and to its own.
type proposal struct {
	community    uint32
	toNew, toOwn float64
}

// moveVertices passes over the vertices, and then over those whose neighbours have moved, until that gains next to nothing.
func (l *leidenRun) moveVertices(g *level, community, order []uint32) {
	const mostPasses, batches, leastGain = 64, 64, 1e-4
	n := len(community)
	m := mover{leidenRun: l, graph: g, community: community, strength: computer.Make[float64](l.Job, n), size: computer.Make[uint32](l.Job, n)}
	m.empty, m.moved = computer.Make[uint32](l.Job, n)[:0], computer.Make[uint32](l.Job, n)[:0]
	for v, c := range community {
		m.strength[c] += g.strength[v]
		m.size[c]++
	}
	for c, size := range m.size {
		if size == 0 {
			m.empty = append(m.empty, uint32(c))
		}
	}
	proposals := computer.Make[proposal](l.Job, len(order)/batches+1)
	active := computer.Clone(l.Job, order)
	m.patience = computer.Make[float64](l.Job, n)
	rangeSize := frontierGrain(len(order), g.entries)
	for range mostPasses {
		var gain float64
		for batch := range slices.Chunk(active, len(proposals)) {
			l.Each(len(batch), rangeSize, func(worker, from, to int) {
				for i, v := range batch[from:to] {
					g.prefetch(batch[from:to], i)
					proposals[from+i] = m.propose(v, l.tallies.Of(worker))
				}
			})
			for i, v := range batch {
				gain += m.move(v, proposals[i])
			}
		}
		if gain <= leastGain*l.total {
			break
		}
		active = m.appendUnsettled(active[:0], order)
	}
	computer.Free(l.Job, m.size, m.empty, m.moved, active)
	computer.Free(l.Job, m.strength, m.patience)
	computer.Free(l.Job, proposals)
}

func (m *mover) propose(v uint32, links *tally) proposal {
	targets, weights := m.graph.edgesOf(v)
	links.addGroups(m.community, targets, weights)
	own, expected, strength := m.community[v], m.expected(m.graph.strength[v]), m.strength
	best := proposal{community: own, toOwn: links.sums[own]}
	if m.graph.loops != nil {
		best.toOwn -= m.graph.loops[v]
	}
	most := best.toOwn - expected*(strength[own]-m.graph.strength[v])
	if most < 0 && m.size[own] > 1 {
		best.community, most = none, 0
	}
	var all float64
	for c, weight := range links.drain {
		all += weight
		if gain := weight - expected*strength[c]; gain > most && c != own {
			best.community, best.toNew, most = c, weight, gain
		}
	}
	m.patience[v] = all / 16
	return best
}

// move follows a proposal if it still gains, and returns the gain.
func (m *mover) move(v uint32, p proposal) (gain float64) {
	own, to, strength := m.community[v], p.community, m.graph.strength[v]
	if to == own {
		return 0
	}
	m.moved = append(m.moved, v)
	if to == none && m.size[own] > 1 {
		to = m.empty[len(m.empty)-1]
	} else if to == none || m.size[to] == 0 {
		return 0
	}
	if gain = p.toNew - p.toOwn - m.expected(strength)*(m.strength[to]-m.strength[own]+strength); gain <= 0 {
		return 0
	}
	if m.size[to]++; m.size[to] == 1 {
		m.empty = m.empty[:len(m.empty)-1]
	}
	if m.size[own]--; m.size[own] == 0 {
		m.empty = append(m.empty, own)
	}
	m.strength[own] -= strength
	m.strength[to] += strength
	m.community[v] = to
	return gain
}

// appendUnsettled appends the vertices that are worth another turn.
func (m *mover) appendUnsettled(active, order []uint32) []uint32 {
	moved, community, patience := m.moved, m.community, m.patience
	if m.moved = moved[:0]; len(moved) > len(order)/4 {
		return append(active, order...)
	}
	for at, v := range moved {
		m.PollAt(at)
		m.graph.prefetch(moved, at)
		targets, weights := m.graph.edgesOf(v)
		for i, u := range targets {
			patience[u] -= computer.WeightAt(weights, i) * float64(simd.OneIf[uint32](community[u] != community[v]))
		}
		patience[v] = -1
	}
	for _, v := range order {
		if patience[v] < 0 {
			active = append(active, v)
		}
	}
	return active
}
