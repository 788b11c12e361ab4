package analyzer

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// terms writes a stop word as _.
func terms(a *Analyzer, text string) string {
	var list []string
	a.Words(text, func(word string) {
		if word = a.Term(word); word == "" {
			word = "_"
		}
		list = append(list, word)
	})
	return strings.Join(list, "|")
}

func TestTerms(t *testing.T) {
	for _, c := range []struct{ analyzer, text, terms string }{
		{Default, "The Wi-Fi isn’t down, at 3.5 GHz: see a_b.example (©)!", "the|wi|fi|isn't|down|at|3.5|ghz|see|a_b.example"},
		{Default, "Straße ΟΔΟΣ οδος İzmir Cafe\u0301 図書 🙂", "strasse|οδοσ|οδοσ|izmir|café|図|書|🙂"},
		{"standard", "The cats of Zoë", "_|cats|_|zoë"},
		{"standard-folding", "Zoë’s Smørrebrød in ŁÓDŹ ﬁ किताब", "zoe's|smorrebrod|_|lodz|fi|किताब"},
		{"english", "The runner's dogs were running", "_|runner|dog|were|run"},
		{"french", "L’avion et les chevaux", "avion|et|le|cheval"},
		{"german", "Häuser Haus", "haus|haus"},
		{"russian", "Книги книга", "книг|книг"},
		{"turkish", "KİTAPLAR IŞIK", "kitap|ışık"},
		{"cjk", "東京都のＡＩ研究 the 犬 ﾃﾞｰﾀ", "東京|京都|都の|ai|研究|_|犬|デー|ータ"},
		{"simple", "R2-D2's Car", "r|d|s|car"},
		{"stop", "the R2 unit", "_|r|unit"},
		{"whitespace", " Wi-Fi,\tOK ", "Wi-Fi,|OK"},
		{"keyword", " New York", " New York"},
		{"keyword", "", ""},
	} {
		a, err := Named(c.analyzer)
		require.NoError(t, err)
		assert.Equal(t, c.terms, terms(a, c.text), c.analyzer)
	}
}

func TestUnknownNameGetsAHint(t *testing.T) {
	_, err := Named("englsh")
	assert.ErrorContains(t, err, "english")
}

// No text makes an analyzer fail.
func FuzzTerms(f *testing.F) {
	for _, a := range All {
		require.True(f, slices.IsSorted(a.StopWords))
	}
	f.Add("l' \xff\xe6\x9d a\u0301'\u200d 東\xff京 ーー " + strings.Repeat("ay", 1000))
	f.Fuzz(func(t *testing.T, text string) {
		for _, a := range All {
			a.Words(text, func(word string) {
				require.NotEmpty(t, word)
				a.Term(word)
			})
		}
	})
}
