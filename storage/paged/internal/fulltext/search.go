package fulltext

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"
	"unsafe"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/internal/text/lucene"
)

// A search goes through each part a window of ids at a time. Once it has as many hits as are wanted, the worst of them
// sets a floor. The headers of the blocks in a window bound what each clause can score there. Clauses whose bounds add up
// to less than the floor cannot make a hit by themselves, so they are only looked up for the hits of the others.
// This is block-max MaxScore. With the floor at 9:
//
//	the   at most 1     looked up last, for the hits that have 8 by then
//	graph at most 4     looked up for the hits of plait that have 4 or more
//	plait at most 7     read in full
//
// That adds scores in an order that depends on the segments. So the score of each term is first rounded to a
// multiple of a tiny unit, which makes every sum exact.

type hit = catalog.Hit

const windowSize = 1 << 12

// window is a range of ids, and memory for working on it.
type window struct {
	first, last uint32
	// ceiling is a power of two that is above any score.
	ceiling float64
	hits    []hit
	// sums and summed are zero between calls of addUp.
	sums   [windowSize]float64
	summed [windowSize / 64]uint64
}

var windows = sync.Pool{New: func() any { return new(window) }}

// round drops the bits of a score that a number as large as the ceiling does not have.
func (w *window) round(score float64) float64 { return float64(score+w.ceiling) - w.ceiling }

// addUp returns one hit for each id among some, in order, in the same memory.
func (w *window) addUp(hits []hit) []hit {
	for _, h := range hits {
		i := (h.ID - w.first) % windowSize
		w.sums[i] += h.Score
		w.summed[i/64] |= 1 << (i % 64)
	}
	hits = hits[:0]
	for n, word := range w.summed {
		for ; word != 0; word &= word - 1 {
			i := n*64 + bits.TrailingZeros64(word)
			hits = append(hits, hit{ID: w.first + uint32(i), Score: w.sums[i]})
			w.sums[i] = 0
		}
	}
	clear(w.summed[:])
	return hits
}

// scorer finds the matches of a clause in one part, deleted ones too. It is given windows in order.
type scorer interface {
	// cost is about the number of matches.
	cost() int
	// lowestFrom returns an id, from the given one on, before which there is no match. It may be noID.
	lowestFrom(id uint32) uint32
	// enter starts a window, and returns the most that a match in it can score, or absent.
	enter(w *window) float64
	// find may follow enter once, unless that gave absent. It appends the matches in the window, by id. If among is
	// not nil it looks only at those ids. It may omit a match that scores less than floor, or give it too low a score.
	find(w *window, among []hit, floor float64, hits []hit) []hit
}

const absent = -1

// Search returns the best matches of a query. Those with equal scores are in the order of their ids.
func (x Index) Search(env *Env, s catalog.Search) []catalog.Hit {
	query := must(lucene.Parse(s.Query.Str()))
	c := newCompiler(env, x.partsAfter(env, x.last), s.Reserve)
	if s.Analyzer != "" {
		c.analyzer = must(analyzer.Named(s.Analyzer))
	}
	scorers := c.compile(query, "", 1)
	if !(c.weight < 1e100) {
		abort.With(status.New(status.InvalidArgument, "the boosts of the full-text query are too large"))
	}
	w, _ := windows.Get().(*window)
	_, exponent := math.Frexp(c.weight)
	w.ceiling = math.Ldexp(1, exponent+1)
	best := &ranking{limit: s.Limit, reserve: c.reserve}
	for i, root := range scorers {
		if root != nil {
			best.searchPart(env, w, &c.parts[i], root)
		}
	}
	windows.Put(w)
	best.trim()
	return best.hits
}

// ranking keeps the best hits, and up to as many again.
type ranking struct {
	limit   int
	reserve func(bytes int)
	hits    []hit
	// worst is the last hit that is wanted so far. It is zero until full says that there are enough.
	worst hit
	full  bool
}

func (r *ranking) searchPart(env *Env, w *window, p *part, root scorer) {
	for w.first = root.lowestFrom(0); w.first != noID; w.first = root.lowestFrom(w.last + 1) {
		env.poll()
		w.last = w.first + min(windowSize-1, noID-1-w.first)
		bound := root.enter(w)
		if bound == absent || !r.wants(hit{ID: w.first, Score: bound}) {
			continue
		}
		w.hits = root.find(w, nil, r.worst.Score, w.hits[:0])
		for _, h := range w.hits {
			if r.wants(h) && !p.isDeleted(h.ID) {
				r.add(h)
			}
		}
	}
}

func (r *ranking) wants(h hit) bool {
	return h.Score > r.worst.Score || h.Score == r.worst.Score && (!r.full || h.ID < r.worst.ID)
}

func (r *ranking) add(h hit) {
	if n := len(r.hits); n == cap(r.hits) {
		more := max(n, 32)
		r.reserve(more * int(unsafe.Sizeof(h)))
		r.hits = slices.Grow(r.hits, more)
	}
	r.hits = append(r.hits, h)
	if n := len(r.hits); n/2 == r.limit || n == r.limit && !r.full {
		r.trim()
	}
}

func (r *ranking) trim() {
	slices.SortFunc(r.hits, func(a, b hit) int {
		if a.Score != b.Score {
			return cmp.Compare(b.Score, a.Score)
		}
		return cmp.Compare(a.ID, b.ID)
	})
	if len(r.hits) >= r.limit {
		r.hits = r.hits[:r.limit]
		r.worst = r.hits[r.limit-1]
		r.full = true
	}
}
