package script

import (
	"regexp"
	"strings"

	"github.com/plaitdb/plait/parser"
)

var (
	// No statement of GQL starts like a traversal.
	traversalStart = regexp.MustCompile(`^\s*g\s*\.`)
	// Gremlin as text has no transactions and no sessions, so a script of it takes GQL's.
	sessionStart     = regexp.MustCompile(`(?i)^\s*SESSION\b`)
	transactionStart = regexp.MustCompile(`(?i)^\s*(START\s+TRANSACTION|BEGIN|COMMIT|ROLLBACK)\b`)
	// A traversal's brackets are counted outside these.
	quotedOrComment = regexp.MustCompile(`(?s)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|//[^\n]*|/\*.*?\*/`)
)

// IsGremlin reports whether a statement is a traversal: if it starts with "g.", or if all are meant to be.
func IsGremlin(text string, all bool) bool {
	return traversalStart.MatchString(text) || all && !ControlsTransaction(text) && !ControlsSession(text)
}

// ControlsSession reports whether a statement starts with SESSION.
func ControlsSession(text string) bool { return sessionStart.MatchString(text) }

// ControlsTransaction reports whether a statement starts or ends a transaction.
func ControlsTransaction(text string) bool { return transactionStart.MatchString(text) }

// IsWholeTraversal reports whether text starts with "g." and ends after a step, with no bracket open.
func IsWholeTraversal(text string) bool {
	if !traversalStart.MatchString(text) || !parser.Complete(text+"\n;") {
		return false
	}
	bare := strings.TrimSpace(quotedOrComment.ReplaceAllString(text, ""))
	return strings.HasSuffix(bare, ")") && strings.Count(bare, "(") <= strings.Count(bare, ")")
}
