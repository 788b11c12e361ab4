// Package lucene parses the syntax of Lucene's classic query parser. It is not offered to users.
package lucene

// Query is a tree of clauses. Its text has not been analyzed yet.
type Query struct {
	Kind  Kind
	Occur Occur
	// Field is the property to search. If it is empty it is that of the Group around, or else every one.
	Field string
	// Boost multiplies the score.
	Boost float64

	// Text has no escapes left in it, except in a Regexp, which package regexp accepts.
	Text string
	// Distance is the slop of a Phrase, or the edits that a Fuzzy allows.
	Distance int
	// Parts are those of a Wildcard. Literal text and one of * and ? take turns, with text first and last.
	Parts []string
	// Low and High are those of a Range.
	Low, High Bound
	// Clauses are those of a Group. There is at least one.
	Clauses []*Query
}

// Kind says which fields of a Query are used.
type Kind uint8

// The kinds of query.
const (
	Word     Kind = iota // graph
	Phrase               // "graph database", or with a slop "graph database"~2
	Fuzzy                // grpah~1
	Wildcard             // gr?ph*
	Regexp               // /gr[ae]ph/
	Range                // [a TO c}
	Group                // (graph AND database)
)

// Occur says what a clause asks of the matches of its Group.
type Occur uint8

// A Group matches if all that Must match do, and none that MustNot. If none Must, one that Should has to.
const (
	Should Occur = iota
	Must
	MustNot
)

// Bound is an end of a Range.
type Bound struct {
	Text string
	// Open is set for *, which is no bound at all.
	Open, Inclusive bool
}

// The limits of a query.
const (
	// MaxTerms is for the whole query. Parse counts clauses, and its caller the terms that they turn into.
	MaxTerms = 1024
	maxBytes = 1 << 16
	maxDepth = 100
	// maxEdits and longestFuzzy bound the work of comparing a Fuzzy with a term.
	maxEdits     = 2
	longestFuzzy = 255
)
