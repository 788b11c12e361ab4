package paths

import (
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// distances is Dijkstra's search through a product, from its source.
type distances struct {
	*product
	labels []label
	heap   heap
	// settled counts the vertices whose distance is final, and targets lists those that accept.
	settled int
	targets []int32

	// firstNode and firstEdge have the least length at which a path that has been judged meets each.
	firstNode, firstEdge table
	climbed              []int32
}

// label is what is known of the best way to a vertex. best is its last arc, plus one; length counts its edges once it is judged.
type label struct {
	distance     float64
	best, length int32
	settled      bool
	verdict      verdict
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
	d.labels, d.heap, d.targets, d.settled = append(d.labels[:0], label{verdict: clean}), append(d.heap[:0], entry{}), d.targets[:0], 0
	d.firstNode.empty()
	d.firstEdge.empty()
}

func (d *distances) bytes() int64 {
	return 24*int64(len(d.labels)) + 16*int64(len(d.heap)) + d.firstNode.bytes() + d.firstEdge.bytes()
}

// front returns a distance that no unsettled vertex is nearer than. It is infinite if there is none.
func (d *distances) front() float64 {
	if len(d.heap) == 0 {
		return math.Inf(1)
	}
	return d.heap[0].key
}

// settle makes final the distance of the nearest vertex.
func (d *distances) settle() {
	nearest := d.heap.pop()
	v := nearest.vertex
	if d.labels[v].settled {
		return
	}
	first, end := d.out(v)
	d.labels = batch.Extend(d.labels, len(d.vertices))
	d.labels[v].settled = true
	if d.settled++; d.instruction(v).op == opAccept {
		d.targets = append(d.targets, v)
	}
	for at := first; at < end; at++ {
		a := &d.arcs[at]
		if l, distance := &d.labels[a.to], nearest.key+a.weight; (l.best == 0 || distance < l.distance) && (d.weighted || distance <= float64(d.maxLength)) {
			l.distance, l.best = distance, at+1
			d.heap.push(entry{distance, at, a.to})
		}
	}
}

// slack returns how much longer than the best it is to reach a settled vertex over an arc. It is false if that is not known yet.
func (d *distances) slack(a *arc) (float64, bool) {
	from := &d.labels[a.from]
	return from.distance + a.weight - d.labels[a.to].distance, from.settled
}

// isClean reports whether the best way to a settled vertex is sure to keep to the mode, judging each arc only once.
func (d *distances) isClean(target int32) bool {
	d.climbed = d.climbed[:0]
	for v := target; d.labels[v].verdict == unjudged; v = d.bestArc(v).from {
		d.climbed = append(d.climbed, v)
	}
	for i := len(d.climbed) - 1; i >= 0; i-- {
		a := d.bestArc(d.climbed[i])
		l, before := &d.labels[a.to], d.labels[a.from]
		if l.verdict, l.length = before.verdict, before.length; a.edge != storage.NoEdge && l.verdict == clean {
			if l.length++; d.repeats(a, l.length) {
				l.verdict = doubtful
			}
		}
	}
	return d.labels[target].verdict == clean
}

func (d *distances) bestArc(v int32) *arc { return &d.arcs[d.labels[v].best-1] }

// repeats reports whether the best way that ends with an arc has met its edge or its node before, if the mode minds.
func (d *distances) repeats(last *arc, length int32) bool {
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
	for v := last.from; d.labels[v].length >= since; v = d.bestArc(v).from {
		if d.Mode.Edges && d.bestArc(v).edge == last.edge || d.Mode.Nodes && d.vertices[v].node == node {
			return true
		}
	}
	return d.Mode.Nodes && node == d.start
}

// heap is a priority queue of vertices: least key first, and among those least rank.
type heap []entry

type entry struct {
	key          float64
	rank, vertex int32
}

func (e entry) before(other entry) bool {
	return e.key < other.key || e.key == other.key && e.rank < other.rank
}

func (h *heap) push(e entry) {
	items := append(*h, e)
	at := len(items) - 1
	for ; at > 0 && e.before(items[(at-1)/2]); at = (at - 1) / 2 {
		items[at] = items[(at-1)/2]
	}
	items[at], *h = e, items
}

func (h *heap) pop() entry {
	items := *h
	first, n := items[0], len(items)-1
	moved, at := items[n], 0
	for child := 1; child < n; at, child = child, 2*child+1 {
		if child+1 < n && items[child+1].before(items[child]) {
			child++
		}
		if !items[child].before(moved) {
			break
		}
		items[at] = items[child]
	}
	items[at], *h = moved, items[:n]
	return first
}
