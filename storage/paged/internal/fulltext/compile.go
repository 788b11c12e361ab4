package fulltext

import (
	"slices"
	"unsafe"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/internal/text/lucene"
)

// compiler turns a query into scorers.
type compiler struct {
	*Env
	analyzer *analyzer.Analyzer
	parts    []part
	// sizes counts the live documents of all the parts.
	sizes sizes
	// weight is the sum of all weights, and so at least any score. terms counts those of the query.
	weight float64
	terms  int

	reserveBytes func(int64) error
	// unreserved is memory that is too little to mention yet.
	unreserved int
}

// compiled has a scorer for each part, or nil for one in which nothing matches.
// It is itself nil for a clause that has no terms, such as a stop word, which its group does without.
type compiled []scorer

func newCompiler(env *Env, parts []part, reserve func(int64) error) *compiler {
	c := &compiler{Env: env, analyzer: env.Analyzer, parts: parts, sizes: make(sizes, len(env.Fields)), reserveBytes: reserve}
	for i := range parts {
		c.sizes.add(parts[i].live)
	}
	return c
}

func (c *compiler) reserve(bytes int) {
	if c.unreserved += bytes; c.unreserved >= 1<<16 {
		abort.Check(c.reserveBytes(int64(c.unreserved)), status.Position{})
		c.unreserved = 0
	}
}

func (c *compiler) nothing() compiled { return make(compiled, len(c.parts)) }

// compile is given the field and the boost of the groups around q.
func (c *compiler) compile(q *lucene.Query, fieldName string, boost float64) compiled {
	if q.Field != "" {
		fieldName = q.Field
	}
	boost *= q.Boost
	if q.Kind == lucene.Group {
		var clauses []compiledClause
		for _, member := range q.Clauses {
			if scorers := c.compile(member, fieldName, boost); scorers != nil {
				clauses = append(clauses, compiledClause{scorers, member.Occur})
			}
		}
		if clauses == nil {
			return nil
		}
		return c.group(clauses)
	}
	var terms []string
	var places []place
	if q.Kind == lucene.Word || q.Kind == lucene.Phrase {
		if terms, places = c.analyze(q.Text); terms == nil {
			return nil
		}
	}
	var clauses []compiledClause
	add := func(scorers compiled) { clauses = append(clauses, compiledClause{scorers: scorers}) }
	for field, name := range c.Fields {
		c.poll()
		switch {
		case fieldName != "" && fieldName != name:
		case q.Kind == lucene.Phrase && len(terms) > 1:
			add(c.phrase(field, terms, places, q.Distance, boost))
		case terms != nil:
			for _, term := range terms {
				list := c.lookUp(field, term)
				add(c.term(list, newFormula(boost*inverseFrequency(list.live, c.sizes[field]), c.sizes[field])))
			}
		case q.Kind == lucene.Fuzzy:
			c.fuzzy(field, q, boost, add)
		case slices.Equal(q.Parts, []string{"", "*", ""}):
			add(c.term(c.lookUp(field, ""), formula{weight: boost}))
		default:
			add(c.pattern(field, q, boost))
		}
	}
	return c.group(clauses)
}

func (c *compiler) analyze(text string) (terms []string, places []place) {
	var offset int64
	c.analyzer.Words(text, func(word string) {
		if term := c.analyzer.Term(word); term != "" {
			if c.terms++; c.terms > lucene.MaxTerms {
				abort.With(lucene.TooManyTerms())
			}
			repeats := len(terms) - 1
			for repeats >= 0 && terms[repeats] != term {
				repeats--
			}
			terms = append(terms, term)
			places = append(places, place{offset, repeats})
		}
		offset++
	})
	return terms, places
}

type compiledClause struct {
	scorers compiled
	occur   lucene.Occur
}

func (c *compiler) group(members []compiledClause) compiled {
	if len(members) == 1 && members[0].occur != lucene.MustNot {
		return members[0].scorers
	}
	scorers := c.nothing()
	for i := range scorers {
		scorers[i] = groupIn(i, members)
	}
	return scorers
}

func groupIn(part int, members []compiledClause) scorer {
	var clauses []clause
	for _, member := range members {
		s := member.scorers[part]
		inner, isGroup := s.(*groupScorer)
		switch {
		case s == nil && member.occur == lucene.Must:
			return nil
		case s == nil:
		case isGroup && member.occur == lucene.Should && inner.optional == len(inner.clauses):
			// MaxScore can spare more of one wide group than of nested ones.
			clauses = append(clauses, inner.clauses...)
		default:
			clauses = append(clauses, clause{scorer: s, occur: member.occur})
		}
	}
	return newGroupScorer(clauses)
}

// postingList is a term in all the parts.
type postingList struct {
	// cursors has nil for a part that lacks it.
	cursors []*cursor
	live    int
}

func (c *compiler) lookUp(field int, term string) postingList {
	list, key := postingList{cursors: make([]*cursor, len(c.parts))}, termKey(nil, field, term)
	for i := range c.parts {
		found := c.parts[i].find(c.Env, key)
		if found == nil {
			continue
		}
		c.reserve(int(unsafe.Sizeof(cursor{})) + len(found.all)*int(unsafe.Sizeof(block{})))
		if live := c.parts[i].liveCount(key, found); live > 0 {
			list.cursors[i] = found
			list.live += live
		}
	}
	return list
}

func (c *compiler) term(list postingList, f formula) compiled {
	c.weight += f.weight
	scorers := c.nothing()
	for i, postings := range list.cursors {
		if postings != nil {
			scorers[i] = &termScorer{postings, f}
		}
	}
	return scorers
}

func (c *compiler) phrase(field int, terms []string, places []place, slop int, boost float64) compiled {
	lists, weight := make([]postingList, len(terms)), 0.0
	for k, term := range terms {
		lists[k] = c.lookUp(field, term)
		weight += inverseFrequency(lists[k].live, c.sizes[field])
	}
	f := newFormula(boost*weight, c.sizes[field])
	c.weight += f.weight
	scorers := c.nothing()
	for i := range scorers {
		if slices.ContainsFunc(lists, func(list postingList) bool { return list.cursors[i] == nil }) {
			continue
		}
		members := make([]phraseTerm, len(terms))
		for k, list := range lists {
			members[k] = phraseTerm{termScorer: termScorer{list.cursors[i], f}, place: places[k]}
		}
		scorers[i] = newPhraseScorer(members, slop)
	}
	return scorers
}
