package fulltext

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/text/lucene"
)

// maxVariants is how many terms a fuzzy word stands for, as in Lucene.
const maxVariants = 50

// fuzzy adds the terms that are nearest to a word. They are all weighted as the most common of them,
// so that a rare misspelling does not beat the word itself, and then less for each edit.
func (c *compiler) fuzzy(field int, q *lucene.Query, boost float64, add func(compiled)) {
	distances := c.variants(field, newEditTable(c.analyzer.Fold(q.Text), q.Distance))
	terms := slices.SortedFunc(maps.Keys(distances), func(a, b string) int { return cmp.Or(distances[a]-distances[b], cmp.Compare(a, b)) })
	var lists []postingList
	var edits []int
	mostLive := 0
	for _, term := range terms {
		if list := c.lookUp(field, term); list.live > 0 {
			lists = append(lists, list)
			edits = append(edits, distances[term])
			mostLive = max(mostLive, list.live)
		}
		if len(lists) == maxVariants {
			break
		}
	}
	weight := boost * inverseFrequency(mostLive, c.sizes[field])
	for i, list := range lists {
		add(c.term(list, newFormula(weight/float64(1+edits[i]), c.sizes[field])))
	}
}

// variants returns the distance of each term that is near enough.
func (c *compiler) variants(field int, table *editTable) map[string]int {
	distances, prefix := map[string]int{}, termKey(nil, field, "")
	var beyond []byte
	for i := range c.parts {
		c.poll()
		for t := c.parts[i].termsFrom(c.Env, prefix); bytes.HasPrefix(t.key, prefix); {
			term := t.key[len(prefix):]
			distance, hopeless := table.distance(term)
			if distance <= table.edits && len(term) > 0 {
				distances[string(term)] = distance
			}
			// No character starts with this byte, so it is after every term that starts with the hopeless ones.
			beyond = append(append(beyond[:0], t.key[:len(prefix)+hopeless]...), 0xff)
			if t.next(); hopeless > 0 {
				t.skipTo(beyond)
			}
		}
	}
	return distances
}

// editTable counts the insertions, deletions, substitutions and swaps of neighbours that turn a word into terms.
// Row i is for the first i characters of the term, so sorted terms share most of their rows.
type editTable struct {
	word, term []rune
	edits      int
	rows       [][]int
}

func newEditTable(word string, edits int) *editTable {
	t := &editTable{word: []rune(word), edits: edits}
	t.rows = [][]int{make([]int, len(t.word)+1)}
	for j := range t.rows[0] {
		t.rows[0][j] = j
	}
	return t
}

// distance is above t.edits for a term that is too far. Unless hopeless is 0, so is every term that starts with that many of its bytes.
func (t *editTable) distance(term []byte) (distance, hopeless int) {
	i := 0
	for offset := 0; offset < len(term); i++ {
		r, size := utf8.DecodeRune(term[offset:])
		offset += size
		if i < len(t.term) && t.term[i] == r {
			continue
		}
		t.term = append(t.term[:i], r)
		if slices.Min(t.fillRow(i+1)) > t.edits {
			t.term = t.term[:i]
			return t.edits + 1, offset
		}
	}
	return t.rows[i][len(t.word)], 0
}

func (t *editTable) fillRow(i int) []int {
	if i == len(t.rows) {
		t.rows = append(t.rows, make([]int, len(t.word)+1))
	}
	row, above, r := t.rows[i], t.rows[i-1], t.term[i-1]
	row[0] = i
	for j := 1; j < len(row); j++ {
		substituted := above[j-1]
		if t.word[j-1] != r {
			substituted++
		}
		row[j] = min(substituted, above[j]+1, row[j-1]+1)
		if i > 1 && j > 1 && t.word[j-2] == r && t.word[j-1] == t.term[i-2] {
			row[j] = min(row[j], t.rows[i-2][j-2]+1)
		}
	}
	return row
}
