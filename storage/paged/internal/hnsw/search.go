package hnsw

import (
	"cmp"
	"math"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/simd/distance"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/value"
)

// Query asks for the elements whose vectors are most similar to one.
type Query struct {
	// Vector has the graph's dimensions, and has passed the metric's Check.
	Vector []float32
	Count  int
	// Listed has elements that are all scored. Unless OnlyListed is set, the graph is searched too, and Select must not take them from that.
	Listed     []uint32
	OnlyListed bool
	// Select sets keep for the elements that may be hits.
	Select func(ids []uint32, keep []bool, linked bool)
	// Read returns the vector of such an element.
	Read func(id uint32) value.Value
	// Poll is called now and then. It may abort to stop the search.
	Poll func()
}

// search is the state of one Query.
type search struct {
	*Graph
	Query
	target []uint32
	// best is in order, and has at most Count hits.
	best []catalog.Hit
	// contenders are elements that Select has taken. Each is the least that its distance can be, as in a candidate, above its id.
	contenders, promising []uint64

	// batch has the slots that await Select, and batchIDs their elements.
	batch    []candidate
	batchIDs []uint32
	keep     []bool
	selected []int32
	buffer   vector.Buffer
	// asked and taken count the elements that Select was given, and that it kept.
	asked, taken int
}

// selectBatch is the most elements that Select gets at once.
const selectBatch = 1024

// Search returns Count hits, or all that Select takes if those are fewer. The best is first, and of equal ones that with the lowest id.
func (g *Graph) Search(q Query) []catalog.Hit {
	if q.Count <= 0 {
		return nil
	}
	s := &search{Graph: g, Query: q, target: make([]uint32, g.codec.words)}
	for ids := range slices.Chunk(q.Listed, selectBatch) {
		for _, i := range s.selectFrom(ids, false) {
			s.contenders = append(s.contenders, uint64(ids[i]))
		}
	}
	s.rank()
	if q.OnlyListed || g.Len() == 0 {
		return s.best
	}
	g.codec.encode(s.target, q.Vector)
	if listed := slices.Clone(s.best); !s.walk() {
		s.best = listed
		s.scan()
	}
	return s.best
}

// beamFor returns the least width of a beam that can be trusted to hold the n nearest slots.
func beamFor(n int) int { return 14 + n + n/4 }

const (
	// A walk goes on until the beam reaches horizon times as far as the last hit, in squares of distances. Where many vectors are
	// about as near as the best, links are a poor guide, and this widens the beam. It does so at most by a factor of maxWidening.
	horizon     = 1.2
	maxWidening = 24
	// maxBeam bounds the cost of keeping the beam in order.
	maxBeam = 1 << 15
)

// walk widens a beam until it is likely to hold the best hits. It reports false as soon as a scan would be cheaper.
func (s *search) walk() bool {
	width := beamFor(min(s.Count, maxBeam))
	if s.prefersScan(width, width*s.Links/2) {
		return false
	}
	w := s.newWalker(s.target)
	w.descend(0)
	done := false
	for ; !done && !s.prefersScan(width, len(w.beam)+len(w.rest)); width += width / 2 {
		w.walk(0, width)
		s.offer(w.beam)
		s.rank()
		if len(w.rest) == 0 {
			break // Links may not lead to every slot.
		}
		done = s.suffices(w.beam)
	}
	w.release()
	return done
}

// prefersScan weighs the slots that a walk visits against a scan, which is quicker for each, and measures only those that Select takes.
func (s *search) prefersScan(width, visited int) bool {
	const visitCost, selectCost, measureCost = 16, 1, 6
	// While hits are missing, the walk must go on for as many times longer.
	ahead := float64(visited)
	if s.asked > 0 && len(s.best) < s.Count {
		ahead *= float64(s.Count) / float64(len(s.best)+1)
	}
	share := float64(s.taken+1) / float64(s.asked+1)
	return width > maxBeam || ahead*visitCost > float64(s.slots)*(selectCost+share*measureCost)
}

func (s *search) suffices(beam []candidate) bool {
	if len(s.best) < s.Count {
		return false
	}
	reach, within := s.reach(), 0
	for _, c := range beam {
		if s.least(c) <= reach {
			within++
		}
	}
	needed := beamFor(within)
	return len(beam) >= needed*maxWidening || len(beam) >= needed && beam[len(beam)-1].distance() >= reach*horizon
}

// reach returns the square of the distance beyond which no vector is among the best.
func (s *search) reach() float64 {
	if len(s.best) < s.Count {
		return math.Inf(1)
	}
	const relativeError, absoluteError = 1e-5, 1e-14
	return s.Metric.SquaredDistanceAt(s.best[s.Count-1].Score)*(1+relativeError) + absoluteError
}

func (s *search) least(c candidate) float64 {
	return s.codec.least(s.target, s.codes.row(c.slot()), c.distance())
}

// offer makes contenders of the elements that are new to the beam, and of their duplicates.
func (s *search) offer(beam []candidate) {
	chain, reach := make([]uint32, 0, 8), s.reach()
	for i, c := range beam {
		if beam[i] |= offered; c&offered != 0 || s.least(c) > reach {
			continue
		}
		chain = s.chain(chain[:0], c.slot())
		for _, slot := range chain {
			if id := s.ids.row(slot)[0]; id >= firstID && s.enqueue(c, id-firstID) {
				s.flush(false)
			}
		}
	}
	s.flush(false)
}

// scan considers every element.
func (s *search) scan() {
	const maxContenders = 1 << 16
	for slot, id := range s.live() {
		if s.enqueue(newCandidate(slot, 0), id) {
			if s.flush(true); len(s.contenders) > maxContenders {
				s.rank()
			}
		}
	}
	s.flush(true)
	s.rank()
}

// enqueue adds an element to the batch, and reports whether that is full.
func (s *search) enqueue(c candidate, id uint32) bool {
	s.batch = append(s.batch, c)
	s.batchIDs = append(s.batchIDs, id)
	return len(s.batch) == selectBatch
}

// selectFrom returns the positions of the elements that Select takes.
func (s *search) selectFrom(ids []uint32, linked bool) []int32 {
	s.Poll()
	s.keep = slices.Grow(s.keep[:0], len(ids))[:len(ids)]
	s.Select(ids, s.keep, linked)
	s.selected = slices.Grow(s.selected[:0], len(ids))[:len(ids)]
	s.selected = s.selected[:simd.SelectTrue(s.selected, s.keep)]
	return s.selected
}

// flush makes contenders of the batch, as far as Select takes them.
func (s *search) flush(unmeasured bool) {
	s.selectFrom(s.batchIDs, true)
	s.asked += len(s.batch)
	s.taken += len(s.selected)
	for n, i := range s.selected {
		c := s.batch[i]
		if unmeasured {
			distance.Prefetch(s.codes.row(s.batch[s.selected[min(n+3, len(s.selected)-1)]].slot()))
			c = newCandidate(c.slot(), s.codec.distance(s.target, s.codes.row(c.slot())))
		}
		s.contenders = append(s.contenders, math.Float64bits(s.least(c))&upperHalf|uint64(s.batchIDs[i]))
	}
	s.batch, s.batchIDs = s.batch[:0], s.batchIDs[:0]
}

// rank scores the contenders, the most promising first, until none that is left can be among the best.
func (s *search) rank() {
	for round := min(s.Count, len(s.contenders)); len(s.contenders) > 0; {
		reach := math.Float64bits(s.reach()) | math.MaxUint32
		s.contenders = slices.DeleteFunc(s.contenders, func(c uint64) bool { return c > reach })
		// Each round brings the reach closer. A round takes more of them, in case it does not.
		s.promising, s.contenders = takeLeast(s.promising[:0], s.contenders, round)
		round *= 2
		kept := len(s.best)
		for _, c := range s.promising {
			s.best = append(s.best, catalog.Hit{ID: uint32(c)})
		}
		for hits := range slices.Chunk(s.best[kept:], scoreBatch) {
			s.score(hits)
		}
		s.keepBest(kept)
	}
}

// scoreBatch is how many vectors are looked up before any is read, so that each can be prefetched.
const scoreBatch = 32

func (s *search) score(hits []catalog.Hit) {
	s.Poll()
	var lists [scoreBatch + 1]value.Value
	for i, hit := range hits {
		lists[i] = s.Read(hit.ID)
	}
	for i := range hits {
		distance.Prefetch(value.Packed[float64](lists[i+1]))
		floats, err := s.buffer.Floats(lists[i])
		if err == nil {
			hits[i].Score, err = s.Metric.Similarity(floats, s.Vector, value.Packed[float32](lists[i+1]))
		}
		if err != nil {
			abort.With(damaged("an element lacks its vector"))
		}
	}
}

func compareHits(a, b catalog.Hit) int {
	return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID))
}

// keepBest sorts the hits, of which the first few are in order already, and drops those beyond Count.
func (s *search) keepBest(sorted int) {
	if sorted == s.Count {
		last := s.best[sorted-1]
		better := slices.DeleteFunc(s.best[sorted:], func(h catalog.Hit) bool { return compareHits(h, last) > 0 })
		s.best = s.best[:sorted+len(better)]
	}
	slices.SortFunc(s.best, compareHits)
	s.best = s.best[:min(len(s.best), s.Count)]
}
