package hnsw

import (
	"math"
	"slices"
	"sync"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/simd/distance"
)

// candidate is a slot and the square of its distance, in one number that sorts by the distance. That
// keeps the upper half of its 64 bits, so it is rounded down. The lowest two bits are flags.
type candidate uint64

const (
	// expanded is set once a slot's links have been followed, and offered once a search has considered it as a result.
	expanded candidate = 1 << iota
	offered
)

const upperHalf = math.MaxUint32 << 32

func newCandidate(slot uint32, squared float64) candidate {
	return candidate(math.Float64bits(squared)&upperHalf | uint64(slot)<<2)
}

func (c candidate) slot() uint32      { return uint32(c) >> 2 }
func (c candidate) distance() float64 { return math.Float64frombits(uint64(c) & upperHalf) }

// walker is a beam search, which can go on with a wider beam.
type walker struct {
	*Graph
	target []uint32
	// beam has the nearest of the slots that have been seen, in order, and rest has the others.
	beam, rest []candidate
	seen       bitset

	// These are kept only for their room.
	fresh      []uint32
	freshCodes [][]uint32
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

// newWalker starts at the entry. A walker that a panic has interrupted must not be released.
func (g *Graph) newWalker(target []uint32) *walker {
	w, _ := walkers.Get().(*walker)
	w.Graph, w.target = g, target
	if uint32(len(w.seen))*64 < g.slots {
		w.seen = newBitset(g.slots + g.slots/4)
	}
	if g.height > 0 {
		w.visit([]uint32{g.entry}, 1)
	}
	return w
}

func (w *walker) release() {
	for _, list := range [][]candidate{w.beam, w.rest} {
		for _, c := range list {
			w.seen[c.slot()/64] = 0
		}
	}
	clear(w.freshCodes[:cap(w.freshCodes)])
	*w = walker{beam: w.beam[:0], rest: w.rest[:0], seen: w.seen, fresh: w.fresh, freshCodes: w.freshCodes}
	walkers.Put(w)
}

// upperBeam is the width of the beam on the way down. A wider one than 1 is less often caught in the wrong cluster.
const upperBeam = 4

// descend goes through the upper layers, down to but not into the given one.
func (w *walker) descend(to int) {
	for layer := w.height - 1; layer > to; layer-- {
		w.walk(layer, upperBeam)
		w.leaveLayer()
	}
}

// leaveLayer keeps what has been seen, because all of it is in the next layer too.
func (w *walker) leaveLayer() {
	for _, list := range [][]candidate{w.beam, w.rest} {
		for i := range list {
			list[i] &^= expanded
		}
	}
}

// walk follows links until all of the beam is expanded. The beam never gets narrower.
func (w *walker) walk(layer, width int) {
	w.widen(width)
	for i := 0; i < len(w.beam); {
		if w.beam[i]&expanded != 0 {
			i++
			continue
		}
		w.beam[i] |= expanded
		links := w.linksOf(layer, w.beam[i].slot())
		// The runner-up is likely to be next.
		if next := slices.IndexFunc(w.beam[i:], func(c candidate) bool { return c&expanded == 0 }); next > 0 {
			distance.Prefetch(w.linksOf(layer, w.beam[i+next].slot()))
		}
		i = min(i+1, w.visit(links.links(), width))
	}
}

// visit measures the slots that have not been seen yet, and returns the first place in the beam that changed.
func (w *walker) visit(slots []uint32, width int) (changed int) {
	fresh, count := slices.Grow(w.fresh[:0], len(slots))[:len(slots)], 0
	for _, slot := range slots {
		if slot >= w.slots {
			abort.With(damaged("a link leads nowhere"))
		}
		// Whether a slot is new cannot be predicted, so there is no branch on that.
		fresh[count] = slot
		count += int(^w.seen[slot/64] >> (slot % 64) & 1)
		w.seen.add(slot)
	}
	fresh = fresh[:count]
	// Waiting for memory takes most of the time, so several codes are on their way at once.
	const aheadWords = 1200
	ahead := max(2, aheadWords/w.codec.words)
	codes := w.freshCodes[:0]
	for _, slot := range fresh {
		codes = append(codes, w.codes.row(slot))
	}
	for _, code := range codes[:min(ahead, len(codes))] {
		distance.Prefetch(code)
	}
	w.fresh, w.freshCodes = fresh, codes
	changed = math.MaxInt
	for i, code := range codes {
		if i+ahead < len(codes) {
			distance.Prefetch(codes[i+ahead])
		}
		c := newCandidate(fresh[i], w.codec.distance(w.target, code))
		if last := len(w.beam) - 1; len(w.beam) >= width {
			if c > w.beam[last] {
				w.rest = append(w.rest, c)
				continue
			}
			w.rest = append(w.rest, w.beam[last])
			w.beam = w.beam[:last]
		}
		at, _ := slices.BinarySearch(w.beam, c)
		w.beam = append(w.beam, 0)
		copy(w.beam[at+1:], w.beam[at:])
		w.beam[at] = c
		changed = min(changed, at)
	}
	return changed
}

// widen moves the nearest of the rest to the beam.
func (w *walker) widen(width int) {
	if missing := width - len(w.beam); missing > 0 {
		w.beam, w.rest = takeLeast(w.beam, w.rest, missing)
	}
}

// takeLeast moves up to n of the least items of a list to the end of another, in order. It reorders the rest.
func takeLeast[T ~uint64](into, list []T, n int) (_, rest []T) {
	for i := len(list)/2 - 1; i >= 0; i-- {
		siftDown(list, i)
	}
	for ; n > 0 && len(list) > 0; n-- {
		last := len(list) - 1
		into = append(into, list[0])
		list[0] = list[last]
		list = list[:last]
		siftDown(list, 0)
	}
	return into, list
}

func siftDown[T ~uint64](heap []T, i int) {
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1] < heap[child] {
			child++
		}
		if heap[i] <= heap[child] {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
		i = child
	}
}
