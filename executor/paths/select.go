package paths

import (
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// Selector finds the matches of an Automaton to each end, shortest or cheapest first, until it has enough.
//
// Distances in the product ignore modes and late conditions, so they are lower
// bounds. From each end the Selector goes back towards the source, depth first,
// in passes of rising length; the bounds keep it to paths that can be that short.
// When that leads into many dead ends, it takes the used edges into account: see detours and forced.
type Selector struct {
	selection Selection
	distances distances
	track     track
	replay    replay
	detours   detours
	forced    forced
	count     int64

	// served is the number of targets that have been begun on. target is the current one, or none; it may have wanted more.
	served int
	target int32
	wanted int64
	// The pass finds the paths up to bound, and outputs those over done. next is the least that any longer one can have.
	bound, done, next float64
	// settleUntil is how many labels to settle before the next pass.
	settleUntil int
	// totals has, for each step of the track, the least that a path which begins so can have; visits counts each vertex's steps.
	totals []float64
	visits []int32

	// waste is the number of steps that have led nowhere, and fruitless the number of passes.
	waste, fruitless int
	fruitful         bool
	// effort is the number of arcs that detours has tried since forced was updated.
	effort int
}

// Selection says which paths a Selector keeps, beyond the Count of its rows.
type Selection struct {
	// All keeps every path, and Groups makes Count a number of lengths.
	All, Groups bool
	// Open is set if paths back to the start are not wanted.
	Open bool
}

// NewSelector returns a Selector for an automaton.
func NewSelector(a *Automaton, selection Selection) *Selector {
	p := &product{Automaton: a}
	s := &Selector{selection: selection, distances: distances{product: p}, track: track{product: p, backward: true}, replay: replay{Automaton: a}}
	s.detours.Selector, s.forced.distances = s, &s.distances
	return s
}

// Start implements Search.
func (s *Selector) Start(rows *Rows, row int) int {
	s.track.steps, s.visits, s.served, s.target, s.count = s.track.steps[:0], s.visits[:0], 0, none, rows.Count
	if s.selection.All {
		s.count = math.MaxInt64
	}
	s.forced.known, s.forced.sets, s.effort = none, s.forced.sets[:0], 0
	s.distances.begin(rows, row)
	return row + 1
}

// Bytes implements Search.
func (s *Selector) Bytes() int64 {
	return s.track.bytes() + s.distances.bytes() + s.detours.bytes() + s.forced.bytes() + s.replay.seenBytes + 8*int64(len(s.totals)) + 4*int64(len(s.visits))
}

// Step implements Search.
func (s *Selector) Step(out *Found) bool {
	d := &s.distances
	for work := 0; work < stepsAtOnce && !out.IsFull(); work++ {
		switch {
		case len(s.track.steps) > 0:
			s.advance(out)
		case s.target != none && (len(d.heap) == 0 || d.front() > s.bound && d.settled >= s.settleUntil):
			s.beginPass()
		case s.target == none && s.served < len(d.targets):
			s.beginTarget(d.targets[s.served], out)
		case s.target == none && (len(d.heap) == 0 || s.served > 0 && d.end != storage.NoNode):
			return false
		default:
			d.settle()
		}
	}
	return true
}

func (s *Selector) beginTarget(target int32, out *Found) {
	d := &s.distances
	node := d.vertices[target].node
	switch s.served++; {
	case s.selection.Open && node == d.start:
	case s.count == 1 && !s.selection.Groups && !out.WantPaths && !d.hasLate && !d.hasModes && d.isClean(target):
		out.add(d.row[0], node, int(d.labels[2*target].length), 1)
	default:
		s.target, s.wanted, s.bound, s.done = target, s.count, d.labels[2*target].distance, -1
		s.settleUntil, s.waste, s.fruitless = 0, 0, 0
	}
}

func (s *Selector) beginPass() {
	s.next, s.fruitful = s.distances.front(), false
	s.visits = batch.Extend(s.visits, len(s.track.vertices))
	s.replay.forget()
	s.detours.forget(0)
	s.track.beginAt(s.target)
	s.totals = s.totals[:0]
	s.arrive(2*s.target, s.distances.labels[2*s.target].distance)
}

// endPass decides whether the target needs another, and of what length.
func (s *Selector) endPass() {
	d := &s.distances
	if s.fruitless += batch.Bit(!s.fruitful); s.fruitful && s.selection.Groups {
		s.wanted--
	}
	if s.wanted == 0 || math.IsInf(s.next, 1) || !d.weighted && s.next > float64(d.maxLength) {
		s.target = none
		return
	}
	if s.done, s.bound = s.bound, s.next; s.next == d.front() {
		// Only an unexplored part can hold more. Doubling what is known keeps such passes few.
		s.settleUntil = 2 * d.settled
	}
}

// A step's cursor is an arc into its vertex, or none, or at first tryBest.
const tryBest = -2

// arrive sets up the step just taken.
func (s *Selector) arrive(label int32, total float64) {
	top := s.track.top()
	top.cursor, top.label, s.totals = tryBest, label, append(s.totals, total)
	s.visits[top.vertex]++
}

func (s *Selector) retreat() {
	s.visits[s.track.top().vertex]--
	s.track.pop()
	s.totals, s.waste = s.totals[:len(s.totals)-1], s.waste+1
	if s.detours.forget(len(s.totals)); len(s.totals) == 0 {
		s.endPass()
	}
}

// advance tries one more arc into the track's last vertex.
func (s *Selector) advance(out *Found) {
	t := &s.track
	top := t.top()
	best, at := s.distances.labels[top.label].best-1, top.cursor
	switch {
	case s.wanted == 0 || at == none || s.isTooLong():
		s.retreat()
	case top.vertex == 0:
		s.complete(out)
		s.retreat()
	case at == tryBest:
		top.cursor = t.vertices[top.vertex].lastIn
		s.try(best)
	default:
		if top.cursor = t.arcs[at].previousIn; at != best {
			s.try(at)
		}
	}
}

func (s *Selector) complete(out *Found) {
	t := &s.track
	s.waste -= len(t.steps)
	if s.totals[len(s.totals)-1] > s.done && s.replay.output(t, t.passed[0], out) {
		if s.fruitful = true; !s.selection.Groups {
			s.wanted--
		}
	}
}

// A search turns to detours after so much waste beyond the length of its track, or so many fruitless passes.
var mostWaste, mostFruitless = 256, 2

func (s *Selector) try(at int32) {
	t := &s.track
	a := &t.arcs[at]
	from, slack, known := s.distances.back(t.top().label, a)
	total := s.totals[len(s.totals)-1] + slack
	if !known || total >= s.next || s.isSpent(a.from) || s.forced.bars(a) || !t.allows(a) {
		return
	}
	if total > s.bound && !s.isCareful() {
		s.next = total
		return
	}
	t.push(at)
	s.arrive(from, total)
}

func (s *Selector) isCareful() bool {
	return s.track.Mode != Mode{} && (s.waste > mostWaste+len(s.track.steps) || s.fruitless >= mostFruitless)
}

// isTooLong reports whether no path of this pass begins as the track does.
func (s *Selector) isTooLong() bool {
	least := s.totals[len(s.totals)-1]
	if least > s.bound || s.isCareful() {
		if s.effort > len(s.track.arcs) && !s.forced.isCurrent() {
			s.forced.update()
			s.effort = 0
		}
		least = s.detours.least()
	}
	if least > s.bound {
		s.next = min(s.next, least)
	}
	return least > s.bound
}

// isSpent reports whether the track has been at a vertex as often as can be of
// use. A path that is there more than count times has count shorter ones, without its loops.
func (s *Selector) isSpent(v int32) bool {
	return int64(s.visits[v]) >= s.count && !s.track.instruction(v).remembers
}
