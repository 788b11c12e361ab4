package lucene

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/testkit/golden"
)

func describe(q *Query) string {
	text := [...]string{Must: "+", MustNot: "-"}[q.Occur]
	if q.Field != "" {
		text += q.Field + ":"
	}
	switch q.Kind {
	case Word:
		text += "<" + q.Text + ">"
	case Phrase, Fuzzy, Regexp:
		text += fmt.Sprintf("%s<%s>", [...]string{Phrase: "phrase", Fuzzy: "fuzzy", Regexp: "regexp"}[q.Kind], q.Text)
	case Wildcard:
		text += fmt.Sprintf("wildcard%q", q.Parts)
	case Range:
		text += fmt.Sprintf("range%+v%+v", q.Low, q.High)
	case Group:
		text += "(" + strings.Join(collect.Map(q.Clauses, describe), " ") + ")"
	}
	if q.Distance != 0 {
		text += fmt.Sprint("~", q.Distance)
	}
	if q.Boost != 1 {
		text += fmt.Sprint("^", q.Boost)
	}
	return text
}

func TestParse(t *testing.T) {
	golden.Check(t, "testdata/queries.txt", func(input string) string {
		return strings.Join(collect.Map(strings.Split(input, "\n"), func(text string) string {
			q, err := Parse(text)
			if err != nil {
				return strings.TrimPrefix(status.From(err).Message, "the full-text query is malformed ")
			}
			return describe(q)
		}), "\n")
	})
}

func TestEmptyAndOversizedQueriesAreRefused(t *testing.T) {
	for text, complaint := range map[string]string{
		" ":                                       "ends where a word is expected",
		strings.Repeat("a ", MaxTerms+1):          "it may have 1024 terms",
		strings.Repeat("a", maxBytes+1):           "it has 65537 bytes",
		strings.Repeat("(", maxDepth+1) + "a":     "nest at most 100 deep",
		strings.Repeat("a", longestFuzzy+1) + "~": "at most 255 characters",
	} {
		_, err := Parse(text)
		assert.ErrorContains(t, err, complaint)
	}
}

// Any text is parsed or refused, and is one word once it has been escaped.
func FuzzParse(f *testing.F) {
	for _, input := range golden.Inputs(f, "testdata/queries.txt") {
		for text := range strings.SplitSeq(input, "\n") {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if q, err := Parse(text); err != nil {
			require.Contains(t, []status.Code{status.InvalidArgument, status.NotSupported}, status.From(err).Status, err)
		} else {
			require.NotEmpty(t, q.Clauses)
		}
		if escaped := `\` + strings.Join(strings.Split(text, ""), `\`); text != "" && len(text) <= maxBytes/6 {
			q, err := Parse(strings.ReplaceAll(escaped, `\u`, `\u0075`))
			require.NoError(t, err)
			require.Equal(t, "(<"+text+">)", describe(q))
		}
	})
}
