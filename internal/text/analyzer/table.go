package analyzer

import (
	"slices"
	"strings"
	"unicode"

	"github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/arabic"
	"github.com/blevesearch/snowballstem/danish"
	"github.com/blevesearch/snowballstem/dutch"
	"github.com/blevesearch/snowballstem/english"
	"github.com/blevesearch/snowballstem/finnish"
	"github.com/blevesearch/snowballstem/french"
	"github.com/blevesearch/snowballstem/german"
	"github.com/blevesearch/snowballstem/hungarian"
	"github.com/blevesearch/snowballstem/irish"
	"github.com/blevesearch/snowballstem/italian"
	"github.com/blevesearch/snowballstem/norwegian"
	"github.com/blevesearch/snowballstem/portuguese"
	"github.com/blevesearch/snowballstem/romanian"
	"github.com/blevesearch/snowballstem/russian"
	"github.com/blevesearch/snowballstem/spanish"
	"github.com/blevesearch/snowballstem/swedish"
	"github.com/blevesearch/snowballstem/tamil"
	"github.com/blevesearch/snowballstem/turkish"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
)

// Default is the name of the analyzer of an index that asks for none.
const Default = "standard-no-stop-words"

// englishStopWords are those that Lucene leaves out.
var englishStopWords = strings.Fields(
	"a an and are as at be but by for if in into is it no not of on or such that the their then there these they this to was will with")

// All lists the analyzers, which have Neo4j's names. It must not be changed.
var All = []*Analyzer{
	{Name: Default, Description: "Unicode words, in lower case.", split: splitWords, fold: foldCase},
	{Name: "standard", Description: "Unicode words, in lower case, without English stop words.", split: splitWords, fold: foldCase, StopWords: englishStopWords},
	{Name: "standard-folding", Description: "As standard, and without accents.", split: splitWords, fold: foldAccents, StopWords: englishStopWords},
	{Name: "cjk", Description: "As standard, but Chinese, Japanese and Korean in pairs of characters.", split: splitPairs, fold: foldWidth, StopWords: englishStopWords},
	{Name: "simple", Description: "Runs of letters, in lower case.", split: splitAt(isNoLetter), fold: foldCase},
	{Name: "stop", Description: "As simple, without English stop words.", split: splitAt(isNoLetter), fold: foldCase, StopWords: englishStopWords},
	{Name: "whitespace", Description: "What is between spaces, unchanged.", split: splitAt(unicode.IsSpace)},
	{Name: "unicode_whitespace", Description: "The same as whitespace.", split: splitAt(unicode.IsSpace)},
	{Name: "keyword", Description: "The whole text as one term, unchanged.", split: keepWhole},
	{Name: "english", Description: "As standard, with Snowball's stems.", split: splitWords, fold: foldCase, StopWords: englishStopWords, stem: english.Stem},
	{Name: "turkish", Description: stemmed, split: splitWords, fold: foldTurkish, stem: turkish.Stem},
	language("arabic", arabic.Stem),
	language("danish", danish.Stem),
	language("dutch", dutch.Stem),
	language("finnish", finnish.Stem),
	language("french", french.Stem, "c", "d", "j", "jusqu", "l", "lorsqu", "m", "n", "puisqu", "qu", "quoiqu", "s", "t"),
	language("german", german.Stem),
	language("hungarian", hungarian.Stem),
	language("irish", irish.Stem, "b", "d", "m"),
	language("italian", italian.Stem, "all", "c", "d", "dall", "dell", "l", "m", "nell", "s", "sull", "t", "un", "v"),
	language("norwegian", norwegian.Stem),
	language("portuguese", portuguese.Stem),
	language("romanian", romanian.Stem),
	language("russian", russian.Stem),
	language("spanish", spanish.Stem),
	language("swedish", swedish.Stem),
	language("tamil", tamil.Stem),
}

const stemmed = "Unicode words, in lower case, with Snowball's stems."

func language(name string, stem func(*snowballstem.Env) bool, elisions ...string) *Analyzer {
	return &Analyzer{Name: name, Description: stemmed, split: splitWords, fold: foldCase, elisions: elisions, stem: stem}
}

// Named returns an analyzer.
func Named(name string) (*Analyzer, error) {
	if i := slices.IndexFunc(All, func(a *Analyzer) bool { return a.Name == name }); i >= 0 {
		return All[i], nil
	}
	hint := suggest.Hint(name, collect.Map(All, func(a *Analyzer) string { return a.Name }))
	if hint == "" {
		hint = ": db.index.fulltext.listAvailableAnalyzers lists them"
	}
	return nil, status.New(status.InvalidArgument, "there is no analyzer named %q%s", name, hint)
}
