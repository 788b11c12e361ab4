package tests

import (
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

var (
	spacedWord = regexp.MustCompile(`\s*('[^']*'|\d+\.\d+|\w+|\S)`)
	keyword    = regexp.MustCompile(`^\s*[A-Z]{3,}$`)
)

// grafter puts phrases of the seeds into a text. Changing single bytes, as the fuzzer does, seldom leaves a text that parses.
type grafter struct {
	// after has the rest of each seed in which a place is found.
	after map[place][][]string
}

// place is a word, and the last keyword up to it.
type place struct{ keyword, word string }

func placeAfter(words []string) place {
	p := place{word: strings.TrimSpace(words[len(words)-1])}
	for _, word := range slices.Backward(words) {
		if p.keyword = strings.TrimSpace(keyword.FindString(word)); p.keyword != "" {
			break
		}
	}
	return p
}

func newGrafter(seeds []string) grafter {
	g := grafter{after: map[place][][]string{}}
	for _, seed := range seeds {
		words := wordsOf(seed)
		for at := 1; at < len(words); at++ {
			p := placeAfter(words[:at])
			g.after[p] = append(g.after[p], words[at:])
		}
	}
	return g
}

// apply makes a graft for each of the first few choices: what is between two words becomes what a seed has between them.
func (g grafter) apply(text string, choices []byte) string {
	const mostGrafts, mostTries = 4, 100
	random := rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE(choices)), 0))
	words := wordsOf(text)
	for try, left := 0, min(len(choices), mostGrafts); try < mostTries && left > 0; try++ {
		at := 1 + random.IntN(len(words))
		rests := g.after[placeAfter(words[:at])]
		if len(rests) == 0 {
			continue
		}
		rest := rests[random.IntN(len(rests))]
		cut, length := phraseLength(words[at:], random), phraseLength(rest, random)
		if strings.TrimSpace(words[at+cut]) == strings.TrimSpace(rest[length]) && !slices.Equal(words[at:at+cut], rest[:length]) {
			words = slices.Replace(words, at, at+cut, rest[:length]...)
			left--
		}
	}
	return strings.Join(words, "")
}

// wordsOf splits a text, and adds an empty word for its end.
func wordsOf(text string) []string { return append(spacedWord.FindAllString(text, -1), "") }

// phraseLength picks how many of the first words to take, such that they close each bracket that they open.
func phraseLength(words []string, random *rand.Rand) int {
	depth := 0
	for i, word := range words {
		word = strings.TrimSpace(word)
		closes := word == ")" || word == "]" || word == "}"
		switch {
		case depth == 0 && (closes || random.IntN(4) == 0):
			return i
		case closes:
			depth--
		case word == "(" || word == "[" || word == "{":
			depth++
		}
	}
	return len(words) - 1
}

func TestGrafts(t *testing.T) {
	g, made := newGrafter([]string{"RETURN [abs(-1), 2]"}), map[string]bool{}
	for choice := range byte(200) {
		made[g.apply("RETURN size('a')", []byte{choice})] = true
	}
	assert.ElementsMatch(t, []string{"RETURN size(-1)", "RETURN [abs(-1), 2]"}, slices.Collect(maps.Keys(made)))
	assert.Equal(t, "RETURN 1", g.apply("RETURN 1", nil))
}
