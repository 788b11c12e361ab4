// Package textsearch tests full-text search against brute force. It shares only the analyzers and the parser of queries with the index.
package textsearch

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/internal/text/lucene"
	"github.com/plaitdb/plait/value"
)

var vocabulary = strings.Fields("graph the Graphs node grape of edge nodes garph a-b édge path plait paths pat ab b x1 x2 x3 x12 elevenbytes elevenbytes2 ax xa 図")

// word favours the first ones, so that terms differ much in how common they are.
func word(random *rand.Rand) string {
	return vocabulary[random.IntN(1+random.IntN(len(vocabulary)))]
}

func words(random *rand.Rand, n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = word(random)
	}
	return strings.Join(list, " ")
}

// RandomText returns a string, or now and then a list of them.
func RandomText(random *rand.Rand) value.Value {
	if random.IntN(8) == 0 {
		return value.List([]value.Value{value.String(words(random, 2)), value.Int(1), value.String(words(random, 3))})
	}
	return value.String(words(random, random.IntN(1+random.IntN(16))))
}

func randomQuery(random *rand.Rand, fields []string, depth int) string {
	oneOf := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var query strings.Builder
	for i := range 1 + random.IntN(4) {
		if i > 0 {
			query.WriteString(oneOf(" ", " ", " ", " ", " OR ", " AND "))
		}
		query.WriteString(oneOf("", "", "", "", "", "", "", "", "+", "-"))
		query.WriteString(oneOf("", "", "", oneOf(fields...)+":"))
		switch n := random.IntN(16); {
		case n < 2 && depth < 2:
			query.WriteString("(" + randomQuery(random, fields, depth+1) + ")")
		case n < 5:
			fmt.Fprintf(&query, `"%s"%s`, words(random, 2+random.IntN(2)), oneOf("", "", "~1", "~3"))
		case n == 5:
			query.WriteString(word(random) + oneOf("~", "~1"))
		case n == 6:
			query.WriteString(oneOf("*", "Gra*", "x?", "*a*e", "/pat.?|b/", "[edge TO node}", "{x1 TO *]"))
		default:
			query.WriteString(word(random))
		}
		query.WriteString(oneOf("", "", "", "", "", "^3", "^0.25"))
	}
	return query.String()
}

// Corpus is the documents that an index should have.
type Corpus struct {
	analyzer *analyzer.Analyzer
	names    []string
	fields   []field
}

// field has the documents that have any term in it.
type field struct {
	// positions is by term and then by document.
	positions map[string]map[uint32][]int
	lengths   map[uint32]int
	tokens    int
}

// NewCorpus takes the values of each document, one for each field.
func NewCorpus(a *analyzer.Analyzer, fields []string, documents map[uint32][]value.Value) *Corpus {
	c := &Corpus{analyzer: a, names: fields}
	for k := range fields {
		f := field{positions: map[string]map[uint32][]int{}, lengths: map[uint32]int{}}
		for id, values := range documents {
			for i, item := range append(slices.Clip(values[k].List()), values[k]) {
				for position, term := range c.terms(item.Str()) {
					if term == "" {
						continue
					}
					if f.positions[term] == nil {
						f.positions[term] = map[uint32][]int{}
					}
					f.positions[term][id] = append(f.positions[term][id], 1000*i+position)
					f.lengths[id]++
					f.tokens++
				}
			}
		}
		c.fields = append(c.fields, f)
	}
	return c
}

// terms has "" for each stop word.
func (c *Corpus) terms(text string) (terms []string) {
	c.analyzer.Words(text, func(word string) { terms = append(terms, c.analyzer.Term(word)) })
	return terms
}

// Compare makes a random search. It requires the matches and scores that brute force gives,
// in order, and that a limit gives exactly the first of them.
func (c *Corpus) Compare(t testing.TB, random *rand.Rand, search func(catalog.Search) []catalog.Hit) {
	t.Helper()
	text := randomQuery(random, c.names, 0)
	query, err := lucene.Parse(text)
	require.NoError(t, err, text)
	s := catalog.Search{Query: value.String(text), Limit: math.MaxInt, Reserve: func(int64) error { return nil }}
	expected, all := c.scores(query, ""), search(s)
	require.Len(t, all, len(expected), text)
	for i, hit := range all {
		score, matches := expected[hit.ID]
		ordered := i == 0 || cmp.Or(cmp.Compare(hit.Score, all[i-1].Score), cmp.Compare(all[i-1].ID, hit.ID)) < 0
		if !matches || !ordered || math.Abs(score-hit.Score) > 1e-11 {
			require.Failf(t, "wrong hit", "%s: hit %d is %v, and should score %v", text, i, hit, score)
		}
	}
	for _, s.Limit = range []int{1, 2 + random.IntN(20)} {
		require.Equal(t, fmt.Sprint(all[:min(s.Limit, len(all))]), fmt.Sprint(search(s)), text)
	}
}

type scores map[uint32]float64

func (s scores) add(other scores, boost float64) {
	for id, score := range other {
		s[id] += boost * score
	}
}

// scores returns nil for a clause that has no terms.
func (c *Corpus) scores(q *lucene.Query, name string) scores {
	name = cmp.Or(q.Field, name)
	if q.Kind == lucene.Group {
		return c.group(q, name)
	}
	terms := c.terms(q.Text)
	if q.Kind <= lucene.Phrase && strings.Join(terms, "") == "" {
		return nil
	}
	sum := scores{}
	for k, f := range c.fields {
		switch {
		case name != "" && name != c.names[k]:
		case q.Kind == lucene.Word:
			for _, term := range terms {
				sum.add(f.phrase([]string{term}, 0), q.Boost)
			}
		case q.Kind == lucene.Phrase:
			sum.add(f.phrase(terms, q.Distance), q.Boost)
		case q.Kind == lucene.Fuzzy:
			sum.add(f.fuzzy(c.analyzer.Fold(q.Text), q.Distance), q.Boost)
		default:
			found := scores{}
			for term, documents := range f.positions {
				if c.fits(q, term) {
					for id := range documents {
						found[id] = 1
					}
				}
			}
			sum.add(found, q.Boost)
		}
	}
	return sum
}

func (c *Corpus) group(q *lucene.Query, name string) (sum scores) {
	var filters []func(id uint32) bool
	for _, clause := range q.Clauses {
		found := c.scores(clause, name)
		if found == nil {
			continue
		}
		if sum == nil {
			sum = scores{}
		}
		sum.add(found, q.Boost)
		filters = append(filters, func(id uint32) bool {
			_, matches := found[id]
			return clause.Occur == lucene.Should || matches == (clause.Occur == lucene.Must)
		})
	}
	for _, passes := range filters {
		maps.DeleteFunc(sum, func(id uint32, _ float64) bool { return !passes(id) })
	}
	return sum
}

func (c *Corpus) fits(q *lucene.Query, term string) bool {
	pattern := q.Text
	switch q.Kind {
	case lucene.Range:
		return (term > q.Low.Text || q.Low.Inclusive && term == q.Low.Text) && (q.High.Open || term < q.High.Text)
	case lucene.Wildcard:
		pattern = strings.NewReplacer("*", ".*", "?", ".").Replace(c.analyzer.Fold(strings.Join(q.Parts, "")))
	}
	return regexp.MustCompile("^(" + pattern + ")$").MatchString(term)
}

func (f *field) inverseFrequency(documents int) float64 {
	return math.Log(1 + (float64(len(f.lengths)-documents)+0.5)/(float64(documents)+0.5))
}

func (f *field) saturated(id uint32, frequency float64) float64 {
	average := float64(f.tokens) / float64(len(f.lengths))
	return frequency / (frequency + 1.2*(0.25+0.75*float64(f.lengths[id])/average))
}

func (f *field) phrase(terms []string, slop int) scores {
	first := slices.IndexFunc(terms, func(term string) bool { return term != "" })
	found := scores{}
	if first < 0 {
		return found
	}
	for id := range f.positions[terms[first]] {
		weight, most, starts := 0.0, math.Inf(1), map[int]bool{}
		for offset, term := range terms {
			if term != "" {
				weight += f.inverseFrequency(len(f.positions[term]))
				most = min(most, float64(len(f.positions[term][id])))
				for _, position := range f.positions[term][id] {
					starts[position-offset] = true
				}
			}
		}
		frequency := 0.0
		for start := range starts {
			if spread, ok := f.placeFrom(id, terms, start); ok && spread <= slop {
				frequency += 1 / float64(1+spread)
			}
		}
		if frequency > 0 {
			found[id] = weight * f.saturated(id, min(frequency, most))
		}
	}
	return found
}

// placeFrom puts each term at its first free position from where it would be in a phrase at start. One must be just there.
func (f *field) placeFrom(id uint32, terms []string, start int) (spread int, ok bool) {
	taken := map[int]bool{}
	for offset, term := range terms {
		if term == "" {
			continue
		}
		positions := f.positions[term][id]
		i := slices.IndexFunc(positions, func(position int) bool { return position >= start+offset && !taken[position] })
		if i < 0 {
			return 0, false
		}
		taken[positions[i]] = true
		spread = max(spread, positions[i]-start-offset)
		ok = ok || positions[i] == start+offset
	}
	return spread, ok
}

// fuzzy does not limit the variants, of which the vocabulary has few.
func (f *field) fuzzy(word string, edits int) scores {
	found, most := scores{}, 0
	for term, documents := range f.positions {
		for n := range edits + 1 {
			if within([]rune(word), []rune(term), n) {
				most = max(most, len(documents))
				for id, positions := range documents {
					found[id] += f.saturated(id, float64(len(positions))) / float64(1+n)
				}
				break
			}
		}
	}
	for id := range found {
		found[id] *= f.inverseFrequency(most)
	}
	return found
}

func within(a, b []rune, edits int) bool {
	switch {
	case edits < 0 || len(a) == 0 || len(b) == 0:
		return len(a)+len(b) <= edits
	case a[0] == b[0]:
		return within(a[1:], b[1:], edits)
	case len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && within(a[2:], b[2:], edits-1):
		return true
	}
	return within(a[1:], b, edits-1) || within(a, b[1:], edits-1) || within(a[1:], b[1:], edits-1)
}
