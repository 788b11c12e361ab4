package paths

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// track is a path through a product that a depth-first search is making, from either end. It keeps to the modes.
type track struct {
	*product
	// backward is set if it follows arcs against their direction.
	backward bool
	steps    []step
	// passed has the graph's nodes along it. lastNode and lastEdge have the place where each was last met, plus one.
	passed             []storage.NodeID
	lastNode, lastEdge table
	// opened has the place in passed at which each region was last entered.
	opened []int32
}

// step is a vertex of a track, and the arc that led to it.
type step struct {
	vertex, arc int32
	// These are the search's own: the next arc to try from here, and the vertex's label that bounds the rest.
	cursor, label int32
	// The rest is what taking the step overwrote.
	lastNode, lastEdge, opened int32
}

func (t *track) beginAt(v int32) {
	t.lastNode.empty()
	t.lastEdge.empty()
	t.steps, t.passed = append(t.steps[:0], step{vertex: v, arc: none}), append(t.passed[:0], t.vertices[v].node)
	t.opened = batch.Resize(t.opened, t.regions)
	*t.lastNode.at(uint32(t.passed[0])) = 1
}

func (t *track) bytes() int64 {
	return t.product.bytes() + 28*int64(len(t.steps)) + t.lastNode.bytes() + t.lastEdge.bytes()
}

func (t *track) top() *step { return &t.steps[len(t.steps)-1] }

// length returns the number of edges crossed.
func (t *track) length() int { return len(t.passed) - 1 }

func (t *track) farEnd(a *arc) int32 {
	if t.backward {
		return a.from
	}
	return a.to
}

// allows reports whether the modes let it go on over an arc.
func (t *track) allows(a *arc) bool {
	if a.edge == storage.NoEdge {
		return true
	}
	node := t.vertices[t.farEnd(a)].node
	for _, r := range t.instruction(a.from).within {
		if !t.keepsTo(r.mode, t.opened[r.index], node, a.edge) {
			return false
		}
	}
	return t.length() < t.maxLength && t.keepsTo(t.Mode, 0, node, a.edge)
}

// keepsTo reports whether its part from a place on may be extended under a mode.
func (t *track) keepsTo(mode Mode, from int32, node storage.NodeID, edge storage.EdgeID) bool {
	if mode.Edges && t.lastEdge.get(uint32(edge)) > from {
		return false
	}
	if !mode.Closed {
		return !mode.Nodes || t.lastNode.get(uint32(node)) <= from
	}
	hasClosed := t.length() > int(from) && t.passed[t.length()] == t.passed[from]
	return !hasClosed && t.lastNode.get(uint32(node)) <= from+1
}

// entered returns the region, if any, that the track enters at a vertex.
func (t *track) entered(v int32) *region {
	if in := t.instruction(v); (in.op == opClose) == t.backward {
		return in.region
	}
	return nil
}

func (t *track) push(at int32) {
	a := &t.arcs[at]
	s := step{vertex: t.farEnd(a), arc: at}
	if a.edge != storage.NoEdge {
		node := t.vertices[s.vertex].node
		t.passed = append(t.passed, node)
		if t.Mode.Nodes || t.hasModes {
			last := t.lastNode.at(uint32(node))
			s.lastNode, *last = *last, int32(len(t.passed))
		}
		if t.Mode.Edges || t.hasModes {
			last := t.lastEdge.at(uint32(a.edge))
			s.lastEdge, *last = *last, int32(t.length())
		}
	}
	if r := t.entered(s.vertex); r != nil {
		s.opened, t.opened[r.index] = t.opened[r.index], int32(t.length())
	}
	t.steps = append(t.steps, s)
}

func (t *track) pop() {
	s := t.top()
	t.steps = t.steps[:len(t.steps)-1]
	if r := t.entered(s.vertex); r != nil {
		t.opened[r.index] = s.opened
	}
	if s.arc == none || t.arcs[s.arc].edge == storage.NoEdge {
		return
	}
	if t.Mode.Nodes || t.hasModes {
		*t.lastNode.at(uint32(t.passed[t.length()])) = s.lastNode
	}
	if t.Mode.Edges || t.hasModes {
		*t.lastEdge.at(uint32(t.arcs[s.arc].edge)) = s.lastEdge
	}
	t.passed = t.passed[:t.length()]
}

// arcAt returns one of the track's arcs, counting from the source.
func (t *track) arcAt(i int) *arc {
	if t.backward {
		return &t.arcs[t.steps[len(t.steps)-1-i].arc]
	}
	return &t.arcs[t.steps[i+1].arc]
}
