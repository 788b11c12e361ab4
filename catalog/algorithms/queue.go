package algorithms

import "sync/atomic"

// queue has the vertices of a search in the order of its rounds. Each vertex enters at most once.
type queue struct {
	items []uint32
	head  int64
	tail  atomic.Int64
}

func newQueue(c call) *queue { return &queue{items: perVertex[uint32](c)} }

// push adds vertices. Several workers may call it at once.
func (q *queue) push(vertices ...uint32) {
	n := int64(len(vertices))
	copy(q.items[q.tail.Add(n)-n:], vertices)
}

// round takes all the vertices that have been pushed since the last round.
func (q *queue) round() []uint32 {
	vertices := q.items[q.head:q.tail.Load()]
	q.head += int64(len(vertices))
	return vertices
}

// producer gathers one worker's vertices, so that workers seldom meet at the queue's tail.
type producer struct {
	queue   *queue
	n       int
	pending [128]uint32
}

func (p *producer) push(v uint32) {
	p.pending[p.n] = v
	if p.n++; p.n == len(p.pending) {
		p.flush()
	}
}

func (p *producer) flush() {
	p.queue.push(p.pending[:p.n]...)
	p.n = 0
}

// frontierGrain returns how many vertices of a frontier a worker takes at a time, so that it gets enough edges to be worth waking.
func frontierGrain(vertices int, edges int64) int {
	const rangeEdges = 8192
	return int(min(grain, 1+rangeEdges*int64(vertices)/(edges+1)))
}
