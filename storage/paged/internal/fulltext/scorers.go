package fulltext

import (
	"math"
	"slices"
)

// BM25's parameters, as Lucene has them.
const (
	saturation  = 1.2  // k1
	lengthShare = 0.75 // b
)

// formula is BM25 for one term or phrase in one field. With only a weight, it gives that to every match.
type formula struct {
	weight float64
	// The score is half the weight when the frequency is base + perToken*length.
	base, perToken float64
}

func inverseFrequency(documents int, field fieldSize) float64 {
	others := max(0, float64(field.documents)-float64(documents))
	return math.Log(1 + (others+0.5)/(float64(documents)+0.5))
}

func newFormula(weight float64, field fieldSize) formula {
	return formula{weight, saturation * (1 - lengthShare), saturation * lengthShare * float64(field.documents) / float64(max(1, field.tokens))}
}

func (f *formula) score(w *window, frequency float64, length uint32) float64 {
	return w.round(f.weight / (1 + (f.base+f.perToken*float64(length))/frequency))
}

func (f *formula) bound(w *window, of *block) float64 {
	// The margin covers the errors of rounding, by which this and score may differ.
	const margin = 1 - 1e-12
	return w.round(f.weight / (1 + margin*(f.base/float64(of.maxFrequency)+f.perToken/ratioScale*float64(of.minRatio))))
}

// termScorer matches one term.
type termScorer struct {
	*cursor
	formula
}

func (t *termScorer) cost() int { return t.count }

func (t *termScorer) enter(w *window) float64 {
	most := float64(absent)
	if t.lowestFrom(w.first) <= w.last {
		for i := 0; i < len(t.blocks) && t.blocks[i].first <= w.last; i++ {
			most = max(most, t.bound(w, &t.blocks[i]))
		}
	}
	return most
}

func (t *termScorer) find(w *window, among []hit, floor float64, hits []hit) []hit {
	for _, h := range among {
		if t.at(h.ID) {
			hits = append(hits, hit{ID: h.ID, Score: t.score(w, float64(t.frequency()), t.length())})
		}
	}
	for ; among == nil && len(t.blocks) > 0 && t.blocks[0].first <= w.last; t.nextBlock() {
		if t.bound(w, &t.blocks[0]) >= floor {
			hits = t.scanBlock(w, floor, hits)
		}
		if t.blocks[0].last > w.last {
			break
		}
	}
	return hits
}

func (t *termScorer) scanBlock(w *window, floor float64, hits []hit) []hit {
	c, count := t.cursor, t.blocks[0].count
	for id := c.seek(w.first); id <= w.last; id = c.idAt(c.i) {
		if score := t.score(w, float64(c.frequency()), c.length()); score >= floor {
			hits = append(hits, hit{ID: id, Score: score})
		}
		if c.i+1 == count {
			break
		}
		c.i++
	}
	return hits
}

// phraseScorer matches terms that are near their places in a phrase. The phrase
// counts as no more frequent than any of its terms, so their scores bound its own.
type phraseScorer struct {
	terms []phraseTerm
	slop  int64
	// rarest is a second cursor on one of the terms, which finds the candidates.
	rarest termScorer
}

type phraseTerm struct {
	termScorer
	place
	positions []uint32
	next      int
}

// place is where a term is in a phrase.
type place struct {
	offset int64
	// repeats is the number of the last term before it that is the same, or -1.
	repeats int
}

func newPhraseScorer(terms []phraseTerm, slop int) *phraseScorer {
	rarest := slices.MinFunc(terms, func(a, b phraseTerm) int { return a.count - b.count })
	own := *rarest.cursor
	return &phraseScorer{terms, int64(slop), termScorer{&own, rarest.formula}}
}

func (p *phraseScorer) cost() int                   { return p.rarest.count }
func (p *phraseScorer) lowestFrom(id uint32) uint32 { return p.rarest.lowestFrom(id) }

func (p *phraseScorer) enter(w *window) float64 {
	most := p.rarest.enter(w)
	for i := range p.terms {
		most = min(most, p.terms[i].enter(w))
	}
	return most
}

func (p *phraseScorer) find(w *window, among []hit, floor float64, hits []hit) []hit {
	start := len(hits)
	hits = p.rarest.find(w, among, floor, hits)
	candidates := hits[start:]
	hits = hits[:start]
	for _, h := range candidates {
		if frequency := p.frequency(h.ID); frequency > 0 {
			hits = append(hits, hit{ID: h.ID, Score: p.rarest.score(w, frequency, p.terms[0].length())})
		}
	}
	return hits
}

// frequency counts the phrase in a document. Each term says where the phrase starts, by its position less its offset.
// A match counts 1/(1 + d), where d is how far those starts are apart.
func (p *phraseScorer) frequency(id uint32) (sum float64) {
	for i := range p.terms {
		if !p.terms[i].at(id) {
			return 0
		}
	}
	most := math.Inf(1)
	for i := range p.terms {
		t := &p.terms[i]
		t.positions, t.next = t.appendPositions(t.positions[:0]), 0
		most = min(most, float64(len(t.positions)))
	}
	for round, low := 1, int64(math.MinInt64); ; round++ {
		if round%(1<<12) == 0 {
			p.rarest.env.poll()
		}
		previous, high := low, int64(math.MinInt64)
		low = math.MaxInt64
		for i := range p.terms {
			t := &p.terms[i]
			if t.start() == previous {
				t.next++
			}
			if t.repeats >= 0 {
				t.next = max(t.next, p.terms[t.repeats].next+1)
			}
			if t.next >= len(t.positions) {
				return min(sum, most)
			}
			low, high = min(low, t.start()), max(high, t.start())
		}
		if high-low <= p.slop {
			sum += 1 / float64(1+high-low)
		}
	}
}

func (t *phraseTerm) start() int64 { return int64(t.positions[t.next]) - t.offset }

// listScorer gives one score to each of a sorted list of ids.
type listScorer struct {
	ids    []uint32
	weight float64
}

func (l *listScorer) cost() int { return len(l.ids) }

func (l *listScorer) lowestFrom(id uint32) uint32 {
	i, _ := slices.BinarySearch(l.ids, id)
	if l.ids = l.ids[i:]; len(l.ids) == 0 {
		return noID
	}
	return l.ids[0]
}

func (l *listScorer) enter(w *window) float64 {
	if l.lowestFrom(w.first) > w.last {
		return absent
	}
	return w.round(l.weight)
}

func (l *listScorer) find(w *window, among []hit, _ float64, hits []hit) []hit {
	for _, h := range among {
		if l.lowestFrom(h.ID) == h.ID {
			hits = append(hits, hit{ID: h.ID, Score: w.round(l.weight)})
		}
	}
	for i := 0; among == nil && i < len(l.ids) && l.ids[i] <= w.last; i++ {
		hits = append(hits, hit{ID: l.ids[i], Score: w.round(l.weight)})
	}
	return hits
}
