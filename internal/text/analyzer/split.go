package analyzer

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/words"
	"golang.org/x/text/unicode/norm"
)

// splitWords splits by the rules of Unicode's annex 29, and drops spaces and punctuation.
func splitWords(text string, visit func(string)) {
	for segments := words.FromString(text); segments.Next(); {
		if segment := segments.Value(); segment != " " && ('a' <= segment[0] && segment[0] <= 'z' || strings.ContainsFunc(segment, makesWord)) {
			visit(segment)
		}
	}
}

func makesWord(r rune) bool {
	// The symbols before these are such as ° and ©, and those from here on are mostly emoji.
	const firstPictograph = '\u2600'
	return unicode.IsLetter(r) || unicode.IsNumber(r) || r >= firstPictograph && r != utf8.RuneError && unicode.Is(unicode.So, r)
}

func splitAt(separates func(rune) bool) func(string, func(string)) {
	return func(text string, visit func(string)) {
		for word := range strings.FieldsFuncSeq(text, separates) {
			visit(word)
		}
	}
}

func isNoLetter(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsMark(r) }

func keepWhole(text string, visit func(string)) {
	if text != "" {
		visit(text)
	}
}

func isCJK(r rune) bool {
	// Unicode gives the mark of a long vowel to neither kind of kana.
	return r >= '\u1100' && (r == 'ー' || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul))
}

// splitPairs splits Chinese, Japanese and Korean into overlapping pairs of characters, and other text into words.
func splitPairs(text string, visit func(string)) {
	for text = norm.NFKC.String(text); text != ""; {
		other := prefixUntil(text, isCJK)
		run := prefixUntil(text[len(other):], func(r rune) bool { return !isCJK(r) })
		text = text[len(other)+len(run):]
		splitWords(other, visit)
		if utf8.RuneCountInString(run) == 1 {
			visit(run)
		}
		previous := 0
		for i, r := range run {
			if i > 0 {
				visit(run[previous : i+utf8.RuneLen(r)])
			}
			previous = i
		}
	}
}

func prefixUntil(text string, ends func(rune) bool) string {
	if i := strings.IndexFunc(text, ends); i >= 0 {
		return text[:i]
	}
	return text
}
