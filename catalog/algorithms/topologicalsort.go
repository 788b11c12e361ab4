package algorithms

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// topologicalSort is Kahn's algorithm, a level at a time: the vertices whose predecessors have all been placed come next.
func topologicalSort(c call) {
	if c.Direction == storage.Both {
		computer.Fail(status.InvalidArgument, "the option direction must be out or in, as edges that lead both ways have no order")
	}
	forward := c.Read(c.Direction, computer.Targets)
	backward := c.reversed(forward, computer.Targets)
	waitsFor, placed := perVertex[uint32](c), newQueue(c)
	for v := range uint32(c.Len()) {
		if waitsFor[v] = backward.Degree(v); waitsFor[v] == 0 {
			placed.push(v)
		}
	}
	for level := placed.round(); len(level) > 0; level = placed.round() {
		computer.Sort(c.Job, level)
		c.Each(len(level), grain, func(_, from, to int) {
			ready := producer{queue: placed}
			for _, v := range level[from:to] {
				for _, u := range forward.Of(v) {
					if atomic.AddUint32(&waitsFor[u], ^uint32(0)) == 0 {
						ready.push(u)
					}
				}
			}
			ready.flush()
		})
	}
	if placed.head < int64(c.Len()) {
		failWithCycle(c, findCycle(c, backward, waitsFor))
	}
	nodes, positions := perVertex[storage.NodeID](c), perVertex[int64](c)
	for i, v := range placed.items {
		nodes[i], positions[i] = c.Nodes[v], int64(i)
	}
	c.Yield(c.out, nodeColumn(nodes), intColumn(positions))
}

// findCycle returns a cycle in the order of its stored edges. Each vertex that
// still waits has a predecessor that does, so a walk back through those must meet itself.
func findCycle(c call, backward *computer.Lists, waitsFor []uint32) []uint32 {
	seen, walk := newBitset(c), perVertex[uint32](c)[:0]
	v := uint32(slices.IndexFunc(waitsFor, func(n uint32) bool { return n > 0 }))
	for seen.claim(v) {
		c.PollAt(len(walk))
		walk = append(walk, v)
		list := backward.Of(v)
		v = list[slices.IndexFunc(list, func(u uint32) bool { return waitsFor[u] > 0 })]
	}
	cycle := walk[slices.Index(walk, v):]
	if c.Direction == storage.Out {
		slices.Reverse(cycle[1:])
	}
	return cycle
}

func failWithCycle(c call, cycle []uint32) {
	const mostShown = 10
	var steps []string
	for _, v := range cycle[:min(len(cycle), mostShown)] {
		steps = append(steps, c.Describe(c.Node(v)))
	}
	if len(cycle) > mostShown {
		steps = append(steps, fmt.Sprintf("%d more", len(cycle)-mostShown))
	}
	computer.Fail(status.InvalidArgument, "the graph has a cycle: %s -> %s", strings.Join(steps, " -> "), steps[0])
}
