package paths

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// distances is Dijkstra's search through a product, from its source.
//
// If the mode forbids going straight back over an edge, so does the search: a
// vertex then has a second label, for the best way whose last edge is not that of the first.
type distances struct {
	*product
	// labels has those of vertex v at 2v and 2v+1.
	labels []label
	heap   heap
	// settled counts the labels that are final, and targets lists the vertices among them that accept.
	settled int
	targets []int32

	// firstNode and firstEdge have the least length at which a path that has been judged meets each.
	firstNode, firstEdge table
	climbed              []int32
}

// label is what is known of a way to a vertex. best is its last arc, plus one,
// which goes on from the label previous. length counts its edges once it is judged.
type label struct {
	distance               float64
	best, previous, length int32
	lastEdge               storage.EdgeID
	settled                bool
	verdict                verdict
}

// verdict says whether the best way to a vertex keeps to the mode.
type verdict uint8

const (
	unjudged verdict = iota
	clean
	doubtful
)

func (d *distances) begin(rows *Rows, row int) {
	d.product.begin(rows, row)
	d.labels, d.heap, d.targets, d.settled = append(d.labels[:0], label{lastEdge: storage.NoEdge, verdict: clean}), append(d.heap[:0], entry{}), d.targets[:0], 0
	d.firstNode.empty()
	d.firstEdge.empty()
}

func (d *distances) bytes() int64 {
	return 32*int64(len(d.labels)) + 16*int64(len(d.heap)) + d.firstNode.bytes() + d.firstEdge.bytes()
}

// front returns a distance that no unsettled label is nearer than. It is infinite if there is none.
func (d *distances) front() float64 {
	if len(d.heap) == 0 {
		return math.Inf(1)
	}
	return d.heap[0].key
}

// settle makes the nearest label final.
func (d *distances) settle() {
	nearest := d.heap.pop()
	from, v := nearest.label, nearest.label>>1
	if l := &d.labels[from]; l.settled || l.distance != nearest.key {
		return
	}
	first, end := d.out(v)
	d.labels = batch.Extend(d.labels, 2*len(d.vertices))
	d.labels[from].settled = true
	if d.settled++; d.instruction(v).op == opAccept {
		d.targets = append(d.targets, v)
	}
	for at := first; at < end; at++ {
		a := &d.arcs[at]
		way := label{distance: nearest.key + a.weight, best: at + 1, previous: from, lastEdge: a.edge}
		if a.edge == storage.NoEdge {
			way.lastEdge = d.labels[from].lastEdge
		} else if d.leaving(a) != from {
			continue
		}
		if d.weighted || way.distance <= float64(d.maxLength) {
			d.offer(a.to, &way)
		}
	}
}

// leaving returns the label whose way may go on over an arc with an edge.
func (d *distances) leaving(a *arc) int32 {
	return 2*a.from + int32(batch.Bit(d.mayTurnBack && d.labels[2*a.from].lastEdge == a.edge))
}

func (d *distances) offer(v int32, way *label) {
	first, second := &d.labels[2*v], &d.labels[2*v+1]
	differs := d.mayTurnBack && first.best != 0 && first.lastEdge != way.lastEdge && d.instruction(v).op != opAccept
	switch {
	case first.best == 0 || way.distance < first.distance:
		if differs {
			d.set(2*v+1, first)
		}
		d.set(2*v, way)
	case differs && (second.best == 0 || way.distance < second.distance):
		d.set(2*v+1, way)
	}
}

func (d *distances) set(at int32, way *label) {
	d.labels[at] = *way
	d.heap.push(entry{way.distance, way.best, at})
}

// back returns the label from which an arc leads to a settled one, and how much
// longer than the best that way is. It is false if no such way is known.
func (d *distances) back(to int32, a *arc) (from int32, slack float64, ok bool) {
	isSecond, avoided := to&1 != 0, d.labels[to&^1].lastEdge
	switch {
	case a.edge == storage.NoEdge:
		from = 2*a.from + int32(batch.Bit(isSecond && d.labels[2*a.from].lastEdge == avoided))
	case isSecond && a.edge == avoided:
		return 0, 0, false
	default:
		from = d.leaving(a)
	}
	l := &d.labels[from]
	return from, l.distance + a.weight - d.labels[to].distance, l.settled
}

// isClean reports whether the best way to a settled vertex is sure to keep to the mode, judging each arc only once.
func (d *distances) isClean(target int32) bool {
	d.climbed = d.climbed[:0]
	for at := 2 * target; d.labels[at].verdict == unjudged; at = d.labels[at].previous {
		d.climbed = append(d.climbed, at)
	}
	for _, at := range slices.Backward(d.climbed) {
		l := &d.labels[at]
		before := &d.labels[l.previous]
		if l.verdict, l.length = before.verdict, before.length; d.arcs[l.best-1].edge != storage.NoEdge && l.verdict == clean {
			if l.length++; d.repeats(l) {
				l.verdict = doubtful
			}
		}
	}
	return d.labels[2*target].verdict == clean
}

// repeats reports whether a way that has just crossed an edge has met it or its node before, if the mode minds.
func (d *distances) repeats(way *label) bool {
	last, length := &d.arcs[way.best-1], way.length
	node, since := d.vertices[last.to].node, length
	meet := func(first *int32) {
		if *first == 0 || *first > length {
			*first = length
		}
		since = min(since, *first)
	}
	if d.Mode.Edges {
		meet(d.firstEdge.at(uint32(last.edge)))
	}
	if d.Mode.Nodes {
		meet(d.firstNode.at(uint32(node)))
	}
	for at := way.previous; d.labels[at].length >= since; at = d.labels[at].previous {
		if d.Mode.Edges && d.labels[at].lastEdge == last.edge || d.Mode.Nodes && d.vertices[at>>1].node == node {
			return true
		}
	}
	return d.Mode.Nodes && node == d.start
}
