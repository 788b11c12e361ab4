package paths

import (
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// detours finds the shortest way from a Selector's track to the source that
// avoids what the track has used. With none, no path begins as the track does,
// and the Selector is spared trying every trail that does. It is A*, guided by the distances.
type detours struct {
	*Selector
	// ways has, for some steps of the track, the rest of such a way.
	ways []way

	heap heap
	// reached has each label's place in visited, plus one.
	reached table
	visited []visit
}

// way is some arcs, the next last, and the total of a path that ends with them.
type way struct {
	arcs  []int32
	total float64
	// inherited is set if it is the rest of an earlier step's, and so may cross what the track has used since.
	known, inherited bool
}

type visit struct {
	total float64
	// arc leads on to the label next.
	arc, next int32
}

func (d *detours) bytes() int64 {
	return 32*int64(len(d.ways)) + 16*int64(len(d.heap)+len(d.visited)) + d.reached.bytes()
}

// forget drops the ways of all but so many steps.
func (d *detours) forget(steps int) { d.ways = d.ways[:min(steps, len(d.ways))] }

// least returns a lower bound on the total of a path that begins as the track does.
func (d *detours) least() float64 {
	steps := len(d.track.steps)
	d.ways = batch.Extend(d.ways, steps)
	w := &d.ways[steps-1]
	if !w.known && !w.inherited && steps > 1 {
		if before := d.ways[steps-2]; len(before.arcs) > 0 && before.arcs[len(before.arcs)-1] == d.track.top().arc {
			*w = way{before.arcs[:len(before.arcs)-1], before.total, true, true}
		}
	}
	if !w.known {
		// If this step fails, the one before may be doomed too: one search for it can spare one for each of its arcs.
		if *w = d.search(); w.total > d.bound && steps > 1 && d.ways[steps-2].inherited {
			d.ways[steps-2].known = false
		}
	}
	return w.total
}

func (d *detours) search() way {
	t := &d.track
	from := t.top().label
	d.reached.empty()
	d.heap, d.visited = d.heap[:0], d.visited[:0]
	d.reach(from, visit{d.totals[len(d.totals)-1], none, none})
	for len(d.heap) > 0 {
		nearest := d.heap.pop()
		if nearest.label == 0 {
			return way{d.arcsTo(from), nearest.key, true, false}
		}
		if nearest.key > d.visitOf(nearest.label).total {
			continue
		}
		for at := t.vertices[nearest.label>>1].lastIn; at != none; at = t.arcs[at].previousIn {
			if d.effort++; d.effort%mostTested == 0 {
				t.host.Check()
			}
			a := &t.arcs[at]
			if before, slack, known := d.distances.back(nearest.label, a); known && nearest.key+slack < d.next && d.isFree(a) {
				d.reach(before, visit{nearest.key + slack, at, nearest.label})
			}
		}
	}
	return way{total: math.Inf(1), known: true}
}

// isFree reports whether the track has left an arc for later use.
func (d *detours) isFree(a *arc) bool {
	t := &d.track
	return !d.isSpent(a.from) && !d.forced.bars(a) && (a.edge == storage.NoEdge || t.keepsTo(t.Mode, 0, t.vertices[a.from].node, a.edge))
}

func (d *detours) visitOf(label int32) *visit { return &d.visited[d.reached.get(uint32(label))-1] }

func (d *detours) reach(label int32, by visit) {
	switch place := d.reached.at(uint32(label)); {
	case *place == 0:
		d.visited = append(d.visited, by)
		*place = int32(len(d.visited))
	case by.total < d.visited[*place-1].total:
		d.visited[*place-1] = by
	default:
		return
	}
	// Among equals the newest goes first, which heads straight for the source.
	d.heap.push(entry{by.total, -int32(len(d.visited)), label})
}

// arcsTo lists the arcs of the way that has been found, from the source to a label.
func (d *detours) arcsTo(end int32) (arcs []int32) {
	for label := int32(0); label != end; label = d.visitOf(label).next {
		arcs = append(arcs, d.visitOf(label).arc)
	}
	return arcs
}
