package fulltext

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/internal/text/lucene"
)

// termFilter picks the terms of a wildcard, a regular expression or a range. They all start with prefix, and are from low on.
type termFilter struct {
	prefix, low string
	// past, if it is set, says that neither a term nor any after it is wanted.
	past, accepts func(term []byte) bool
}

// pattern gives one score to the documents that have any of many terms.
func (c *compiler) pattern(field int, q *lucene.Query, boost float64) compiled {
	filter := c.filterOf(q)
	start, prefix := len(termKey(nil, field, "")), termKey(nil, field, filter.prefix)
	c.weight += boost
	scorers := c.nothing()
	var postings cursor
	var ids []uint32
	for i := range c.parts {
		matches := roaring.New()
		for t := c.parts[i].termsFrom(c.Env, termKey(nil, field, max(filter.prefix, filter.low))); bytes.HasPrefix(t.key, prefix); t.next() {
			term := t.key[start:]
			if filter.past != nil && filter.past(term) {
				break
			}
			if len(term) == 0 || !filter.accepts(term) {
				continue
			}
			ids = ids[:0]
			for id := t.postings(&postings).seek(0); id != noID; id = postings.next() {
				ids = append(ids, id)
			}
			matches.AddMany(ids)
		}
		if !matches.IsEmpty() {
			c.reserve(4 * int(matches.GetCardinality()))
			scorers[i] = &listScorer{matches.ToArray(), boost}
		}
	}
	return scorers
}

func (c *compiler) filterOf(q *lucene.Query) termFilter {
	switch q.Kind {
	case lucene.Range:
		return rangeFilter(c.foldBound(q.Low), c.foldBound(q.High))
	case lucene.Regexp:
		flags := "s"
		if c.analyzer.FoldsCase() {
			flags = "is"
		}
		return termFilter{accepts: c.matcher("(?" + flags + ")" + q.Text)}
	}
	prefix := c.analyzer.Fold(q.Parts[0])
	if len(q.Parts) == 3 && q.Parts[1] == "*" && q.Parts[2] == "" {
		return termFilter{prefix: prefix, accepts: func([]byte) bool { return true }}
	}
	var pattern strings.Builder
	var longest []byte
	for i, part := range q.Parts {
		switch {
		case i%2 == 0:
			literal := c.analyzer.Fold(part)
			pattern.WriteString(regexp.QuoteMeta(strings.ToValidUTF8(literal, "\uFFFD")))
			if len(literal) > len(longest) {
				longest = []byte(literal)
			}
		case part == "*":
			pattern.WriteString(".*")
		default:
			pattern.WriteString(".")
		}
	}
	matches := c.matcher("(?s)^" + pattern.String())
	// Looking for the longest literal first is much quicker.
	return termFilter{prefix: prefix, accepts: func(term []byte) bool { return bytes.Contains(term, longest) && matches(term) }}
}

// matcher accepts the terms that a regular expression matches whole.
func (c *compiler) matcher(pattern string) func(term []byte) bool {
	re := must(regexp.Compile(pattern))
	re.Longest()
	return func(term []byte) bool {
		c.poll()
		span := re.FindIndex(term)
		return span != nil && span[1]-span[0] == len(term)
	}
}

func (c *compiler) foldBound(b lucene.Bound) lucene.Bound {
	if b.Open {
		return lucene.Bound{Open: true}
	}
	b.Text = c.analyzer.Fold(b.Text)
	return b
}

func rangeFilter(low, high lucene.Bound) termFilter {
	return termFilter{
		low:  low.Text,
		past: func(term []byte) bool { return !high.Open && string(term) > high.Text },
		accepts: func(term []byte) bool {
			return (low.Inclusive || string(term) != low.Text) && (high.Inclusive || string(term) != high.Text)
		},
	}
}
