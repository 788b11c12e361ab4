package parser

import (
	"slices"
	"strings"
	"sync"

	g "github.com/plaitdb/plait/grammar"
)

// vocabulary is how the grammar spells its keywords and symbols.
type vocabulary struct {
	// spellings is indexed by kind; it is empty for a kind with no fixed spelling.
	spellings []string
	kinds     map[string]int
}

const longestKeyword = len("FIELDTERMINATOR")

var loadVocabulary = sync.OnceValue(func() *vocabulary {
	g.GQLInit()
	v := &vocabulary{kinds: map[string]int{
		"!=": g.GQLNE, "ASCENDING": g.GQLASC, "DESCENDING": g.GQLDESC, "PATHS": g.GQLPATH, "ROW": g.GQLROWS,
	}}
	for kind, literal := range g.GQLParserStaticData.LiteralNames {
		spelling := strings.Trim(literal, "'")
		v.spellings = append(v.spellings, spelling)
		if spelling != "" {
			v.kinds[spelling] = kind
		}
	}
	return v
})

// Keywords lists the grammar's keywords, in upper case and in order.
func Keywords() []string { return slices.Clone(loadVocabulary().spellings[g.GQLTILDE+1:]) }

// wordKind returns the keyword that word spells, or IDENTIFIER.
func (v *vocabulary) wordKind(word string) int {
	if len(word) < 2 || len(word) > longestKeyword {
		return g.GQLIDENTIFIER
	}
	var upper [longestKeyword]byte
	for i := range len(word) {
		upper[i] = word[i]
		if 'a' <= word[i] && word[i] <= 'z' {
			upper[i] -= 'a' - 'A'
		}
	}
	if kind, ok := v.kinds[string(upper[:len(word)])]; ok {
		return kind
	}
	return g.GQLIDENTIFIER
}

// isWord reports whether the token is an identifier or a keyword; keywords follow the last symbol.
func (t *token) isWord() bool { return t.is(g.GQLIDENTIFIER) || t.kind > g.GQLTILDE }

// spells reports whether text is one of words, in any case.
func spells(text string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(text) == len(word) && strings.EqualFold(text, word) })
}
