package algorithms

import (
	"math/bits"
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// scc finds the component of the best connected vertex by a search forward and a search backward, on every worker.
// In most graphs that leaves little, which Tarjan's algorithm takes.
func scc(c call) {
	if c.Direction == storage.Both || c.Len() == 0 {
		wcc(c)
		return
	}
	out, in := c.Read(storage.Out, computer.Targets), c.Read(storage.In, computer.Targets)
	component := perVertex[uint32](c)
	var pivot uint32
	var most uint64
	for v := range uint32(c.Len()) {
		// A vertex that lacks edges on one side is a component by itself.
		paths := uint64(out.Degree(v)) * uint64(in.Degree(v))
		component[v] = v | -simd.OneIf[uint32](paths > 0)
		if paths > most {
			pivot, most = v, paths
		}
	}
	descendants, ancestors := reachable(c, out, in, pivot), reachable(c, in, out, pivot)
	least := none
	for i, word := range descendants {
		for rest := word & ancestors[i]; rest != 0; rest &= rest - 1 {
			v := uint32(i*64 + bits.TrailingZeros64(rest))
			least = min(least, v)
			component[v] = least
		}
	}
	t := tarjan{Job: c.Job, out: out, component: component, number: perVertex[uint32](c)}
	for v := range component {
		if component[v] == none {
			t.search(uint32(v))
		}
	}
	c.yieldGroups(component)
}

// tarjan is Tarjan's algorithm over the vertices whose component is none. It keeps its own stack, as paths may be very long.
type tarjan struct {
	*computer.Job
	out       *computer.Lists
	component []uint32
	// number counts the vertices from 1 in the order of their visits.
	number []uint32
	visits uint32
	// open has the visited vertices that have no component yet.
	open []uint32
	path []tarjanStep
}

// tarjanStep is a vertex on the path, with its next edge and the lowest number that it is known to reach.
type tarjanStep struct{ vertex, next, low uint32 }

func (t *tarjan) visit(v uint32) {
	t.PollAt(int(t.visits))
	t.visits++
	t.number[v] = t.visits
	t.open = append(computer.Grow(t.Job, t.open, 1), v)
	t.path = append(computer.Grow(t.Job, t.path, 1), tarjanStep{vertex: v, low: t.visits})
}

func (t *tarjan) search(root uint32) {
	for t.visit(root); len(t.path) > 0; {
		step := &t.path[len(t.path)-1]
		if child := t.nextChild(step); child != none {
			t.visit(child)
			continue
		}
		t.path = t.path[:len(t.path)-1]
		if step.low == t.number[step.vertex] {
			t.closeComponent(step.vertex)
		} else {
			parent := &t.path[len(t.path)-1]
			parent.low = min(parent.low, step.low)
		}
	}
}

func (t *tarjan) nextChild(step *tarjanStep) uint32 {
	for _, u := range t.out.Of(step.vertex)[step.next:] {
		if step.next++; t.component[u] != none {
			continue
		}
		if t.number[u] == 0 {
			return u
		}
		step.low = min(step.low, t.number[u])
	}
	return none
}

func (t *tarjan) closeComponent(root uint32) {
	start := len(t.open) - 1
	for t.open[start] != root {
		start--
	}
	least := slices.Min(t.open[start:])
	for _, v := range t.open[start:] {
		t.component[v] = least
	}
	t.open = t.open[:start]
}
