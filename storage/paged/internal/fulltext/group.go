package fulltext

import (
	"slices"

	"github.com/plaitdb/plait/internal/text/lucene"
)

// groupScorer matches a group of clauses, and adds up their scores.
type groupScorer struct {
	// clauses has the required ones, the optional ones and the excluded ones, each with the rarest first.
	clauses            []clause
	required, optional int
	// most is the sum of the bounds in the current window.
	most float64
}

type clause struct {
	scorer
	occur lucene.Occur
	// bound is what enter returned.
	bound float64
	// leads is set if the clause is read in full in this window, and not just looked up for the hits of others.
	leads bool
}

var occurOrder = [...]int{lucene.Must: 0, lucene.Should: 1, lucene.MustNot: 2}

// newGroupScorer returns nil if the clauses can match nothing. It keeps their memory.
func newGroupScorer(clauses []clause) scorer {
	g := &groupScorer{clauses: clauses}
	for _, c := range clauses {
		switch c.occur {
		case lucene.Must:
			g.required++
		case lucene.Should:
			g.optional++
		}
	}
	switch {
	case g.required+g.optional == 0:
		return nil
	case len(clauses) == 1:
		return clauses[0].scorer
	}
	slices.SortFunc(clauses, func(a, b clause) int {
		if a.occur != b.occur {
			return occurOrder[a.occur] - occurOrder[b.occur]
		}
		return a.cost() - b.cost()
	})
	return g
}

// sources returns the clauses of which every match has at least one.
func (g *groupScorer) sources() []clause {
	if g.required > 0 {
		return g.clauses[:1]
	}
	return g.clauses[:g.optional]
}

func (g *groupScorer) cost() (n int) {
	for _, c := range g.sources() {
		n += c.cost()
	}
	return n
}

func (g *groupScorer) lowestFrom(id uint32) uint32 {
	lowest := uint32(noID)
	for _, c := range g.sources() {
		lowest = min(lowest, c.lowestFrom(id))
	}
	return lowest
}

func (g *groupScorer) enter(w *window) float64 {
	g.most = absent
	for i := range g.clauses {
		c := &g.clauses[i]
		c.bound, c.leads = c.enter(w), false
		if c.bound == absent && c.occur == lucene.Must {
			return absent
		}
		if c.bound != absent && c.occur != lucene.MustNot {
			g.most = max(g.most, 0) + c.bound
		}
	}
	return g.most
}

func (g *groupScorer) find(w *window, among []hit, floor float64, hits []hit) []hit {
	start := len(hits)
	// rest is the most that the clauses which have not been asked yet can add.
	hits, rest := g.lead(w, among, floor, hits)
	for i := range g.clauses {
		c := &g.clauses[i]
		if c.leads || c.bound == absent {
			continue
		}
		hits = hits[:start+len(reaching(hits[start:], floor-rest))]
		end := len(hits)
		if end == start {
			break
		}
		ownFloor := 0.0
		if c.occur != lucene.MustNot {
			ownFloor = floor - (g.most - c.bound)
			rest -= c.bound
		}
		hits = c.find(w, hits[start:], ownFloor, hits)
		hits = hits[:start+len(join(hits[start:end], hits[end:], c.occur))]
	}
	return hits
}

// lead appends the hits of the clauses that must be read in full, and returns the sum of the bounds of the others.
func (g *groupScorer) lead(w *window, among []hit, floor float64, hits []hit) (_ []hit, rest float64) {
	start, found := len(hits), 0
	rest = g.most
	sources, spared := g.sources(), 0.0
	for i := len(sources) - 1; i >= 0; i-- {
		switch c := &sources[i]; {
		case c.bound == absent:
		case g.required == 0 && spared+c.bound < floor:
			spared += c.bound
		default:
			c.leads = true
			rest -= c.bound
			before := len(hits)
			if hits = c.find(w, among, floor-(g.most-c.bound), hits); len(hits) > before {
				found++
			}
		}
	}
	if found > 1 {
		hits = hits[:start+len(w.addUp(hits[start:]))]
	}
	return hits, rest
}

// reaching keeps the hits that have at least some score.
func reaching(hits []hit, least float64) []hit {
	kept := hits[:0]
	for _, h := range hits {
		if h.Score >= least {
			kept = append(kept, h)
		}
	}
	return kept
}

// join applies a clause to hits, given those of them that it matches.
func join(hits, matches []hit, occur lucene.Occur) []hit {
	kept := hits[:0]
	for _, h := range hits {
		matched := len(matches) > 0 && matches[0].ID == h.ID
		if matched {
			h.Score += matches[0].Score
			matches = matches[1:]
		}
		if occur == lucene.Should || matched == (occur == lucene.Must) {
			kept = append(kept, h)
		}
	}
	return kept
}
