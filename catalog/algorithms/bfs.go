package algorithms

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

func bfs(c call) {
	source, forward := c.Source(), c.Read(c.Direction, computer.Targets)
	backward := sync.OnceValue(func() *computer.Lists { return c.reversed(forward, computer.Targets) })
	depths := make([]int64, min(c.Len(), computer.BlockSize))
	nodes := make([]storage.NodeID, len(depths))
	s, n := newBreadthFirst(c, forward, backward, source), 0
	// A level is yielded before the next is searched, so LIMIT ends the search.
	for depth := int64(0); len(s.frontier) > 0; depth++ {
		for _, v := range s.frontier {
			nodes[n], depths[n] = c.Nodes[v], depth
			if n++; n == len(nodes) {
				if !c.Yield(c.out, nodeColumn(nodes), intColumn(depths)) {
					return
				}
				n = 0
			}
		}
		s.advance()
		s.sortFrontier()
	}
	c.Yield(c.out, nodeColumn(nodes[:n]), intColumn(depths[:n]))
}

// bitset has a bit for each vertex.
type bitset []uint64

func newBitset(c call) bitset { return computer.Make[uint64](c.Job, computer.Ranges(c.Len(), 64)) }

func (b bitset) has(v uint32) bool { return b[v/64]>>(v%64)&1 != 0 }

// claim sets a bit, and reports whether it was clear. Several workers may call it at once.
func (b bitset) claim(v uint32) bool {
	word, bit := &b[v/64], uint64(1)<<(v%64)
	return atomic.LoadUint64(word)&bit == 0 && atomic.OrUint64(word, bit)&bit == 0
}

// breadthFirst is a direction-optimising search (Beamer, Asanović and Patterson, 2012). While the frontier is small it
// follows the frontier's edges. Otherwise each unvisited vertex looks for a visited predecessor, and stops at the first.
type breadthFirst struct {
	call
	forward  *computer.Lists
	backward func() *computer.Lists
	queue    *queue
	frontier []uint32
	// earlier is visited without the frontier, after a step from the bottom up.
	visited, earlier bitset
	bottomUp         bool
	// edges counts those that leave the frontier, and unexplored those that leave unvisited vertices.
	edges, unexplored int64
}

func newBreadthFirst(c call, forward *computer.Lists, backward func() *computer.Lists, source uint32) *breadthFirst {
	s := &breadthFirst{call: c, forward: forward, backward: backward, queue: newQueue(c), visited: newBitset(c), earlier: newBitset(c)}
	s.visited.claim(source)
	s.queue.push(source)
	s.frontier = s.queue.round()
	s.edges = int64(forward.Degree(source))
	s.unexplored = forward.Entries - s.edges
	return s
}

// reachable returns the vertices that a source reaches.
func reachable(c call, forward, backward *computer.Lists, source uint32) bitset {
	s := newBreadthFirst(c, forward, func() *computer.Lists { return backward }, source)
	for len(s.frontier) > 0 {
		s.advance()
	}
	computer.Free(c.Job, s.queue.items)
	return s.visited
}

// advance moves the frontier one level on.
func (s *breadthFirst) advance() {
	const bottomUpGain = 15
	s.bottomUp = s.edges*bottomUpGain > s.unexplored && s.edges > int64(s.Len()/4)
	if s.bottomUp {
		s.edges = s.pull()
	} else {
		s.edges = s.push()
	}
	s.unexplored -= s.edges
	s.frontier = s.queue.round()
}

func (s *breadthFirst) push() (edges int64) {
	return computer.Sum(s.Job, len(s.frontier), frontierGrain(len(s.frontier), s.edges), func(_, from, to int) (edges int64) {
		found, visited := producer{queue: s.queue}, s.visited
		for i, v := range s.frontier[from:to] {
			s.forward.Prefetch(s.frontier[from:to], i)
			for _, u := range s.forward.Of(v) {
				if visited.claim(u) {
					found.push(u)
					edges += int64(s.forward.Degree(u))
				}
			}
		}
		found.flush()
		return edges
	})
}

func (s *breadthFirst) pull() (edges int64) {
	backward := s.backward()
	copy(s.earlier, s.visited)
	return computer.Sum(s.Job, s.Len(), computer.BlockSize, func(_, from, to int) (edges int64) {
		found, earlier := producer{queue: s.queue}, s.earlier
		b := &backward.Blocks[from/computer.BlockSize]
		for first := uint32(from); first < uint32(to); first += 64 {
			var reached uint64
			for rest := b.NonEmpty(first) &^ earlier[first/64]; rest != 0; rest &= rest - 1 {
				v := first + uint32(bits.TrailingZeros64(rest))
				for _, u := range b.Of(v) {
					if earlier.has(u) {
						reached |= rest & -rest
						found.push(v)
						edges += int64(s.forward.Degree(v))
						break
					}
				}
			}
			s.visited[first/64] |= reached
		}
		found.flush()
		return edges
	})
}

// sortFrontier undoes the order in which the workers happened to find the frontier.
func (s *breadthFirst) sortFrontier() {
	if !s.bottomUp {
		if len(s.frontier) < len(s.visited)/16 {
			computer.Sort(s.Job, s.frontier)
			return
		}
		copy(s.earlier, s.visited)
		for _, v := range s.frontier {
			s.earlier[v/64] &^= 1 << (v % 64)
		}
	}
	sorted := s.frontier[:0]
	for i, word := range s.visited {
		for rest := word &^ s.earlier[i]; rest != 0; rest &= rest - 1 {
			sorted = append(sorted, uint32(i*64+bits.TrailingZeros64(rest)))
		}
	}
}
