// Package analyzer turns text into the terms of a full-text index. It is not offered to users.
//
// An Analyzer first splits text into words, and then makes a term of each word. Database files hold
// the terms, so what an analyzer does must not change once it has been released.
package analyzer

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/blevesearch/snowballstem"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Analyzer is safe for concurrent use.
type Analyzer struct {
	Name, Description string
	// StopWords are left out, but keep their places in a phrase. They are sorted.
	StopWords []string

	split func(text string, visit func(word string))
	// fold is nil if words are kept as they are.
	fold func(string) string
	// elisions are the words that lose a vowel and join the next, as in l'avion.
	elisions []string
	stem     func(*snowballstem.Env) bool
}

// Words passes the words of a text to visit, in order.
func (a *Analyzer) Words(text string, visit func(word string)) { a.split(text, visit) }

// longestStemmed is longer than any word of a language. Stemming can take quadratic time.
const longestStemmed = 128

// Term returns the term for a word, or "" if the word is left out.
func (a *Analyzer) Term(word string) string {
	word = a.Fold(word)
	if article, rest, found := strings.Cut(word, "'"); found && slices.Contains(a.elisions, article) {
		word = rest
	}
	if _, stop := slices.BinarySearch(a.StopWords, word); stop {
		return ""
	}
	if a.stem == nil || len(word) > longestStemmed || !utf8.ValidString(word) {
		return word
	}
	env := snowballstem.NewEnv(word)
	a.stem(env)
	return env.Current()
}

// Fold changes the letters of a text as Term does, but neither splits nor stems it. It is for patterns.
func (a *Analyzer) Fold(text string) string {
	if a.fold == nil {
		return text
	}
	return a.fold(text)
}

// FoldsCase reports whether terms have no upper case.
func (a *Analyzer) FoldsCase() bool { return a.fold != nil }

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Unicode folds İ to an i with a second dot, which nobody types.
var usualForms = strings.NewReplacer("’", "'", "İ", "i")

// foldCase also makes one form of the ways to write an accent or an apostrophe.
func foldCase(s string) string {
	if isASCII(s) {
		return strings.ToLower(s)
	}
	return norm.NFC.String(cases.Fold().String(usualForms.Replace(norm.NFC.String(s))))
}

func foldTurkish(s string) string {
	return foldCase(strings.ToLowerSpecial(unicode.TurkishCase, norm.NFC.String(s)))
}

// foldWidth also turns the wide forms of Latin letters, and the narrow forms of kana, into the usual ones.
func foldWidth(s string) string { return foldCase(norm.NFKC.String(s)) }

// These letters have no decomposition in Unicode.
var plainLetters = strings.NewReplacer("æ", "ae", "œ", "oe", "ø", "o", "đ", "d", "ð", "d", "ħ", "h", "ı", "i", "ł", "l", "þ", "th")

// foldAccents also removes accents. It keeps the marks of scripts in which they are vowels, such as Devanagari.
func foldAccents(s string) string {
	if isASCII(s) {
		return strings.ToLower(s)
	}
	s = strings.Map(func(r rune) rune {
		if '\u0300' <= r && r <= '\u036f' {
			return -1
		}
		return r
	}, norm.NFKD.String(s))
	return plainLetters.Replace(foldCase(s))
}
