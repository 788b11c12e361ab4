// Package completion proposes the words that may finish a statement's last one.
package completion

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
)

// Kind is a kind of name.
type Kind uint8

// The kinds. Commands are the shell's.
const (
	Labels Kind = iota
	Types
	Keys
	Functions
	Procedures
	Graphs
	Parameters
	Commands
)

// Words returns the unfinished word that ends a text, and the words that it may become. It asks names for those of one kind.
func Words(text string, names func(Kind) []string) (prefix string, words []string) {
	before := strings.TrimRightFunc(text, isWordPart)
	// The name of a procedure has dots.
	if start := strings.TrimRightFunc(text, func(r rune) bool { return r == '.' || isWordPart(r) }); endsWithCall(start) {
		before = start
	}
	prefix = text[len(before):]
	for _, word := range candidates(before, prefix, names) {
		if strings.HasPrefix(strings.ToLower(strings.TrimPrefix(word, "`")), strings.ToLower(prefix)) && terminal.Escape(word) == word {
			words = append(words, word)
		}
	}
	slices.Sort(words)
	return prefix, slices.Compact(words)
}

func isWordPart(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func endsWithCall(text string) bool {
	text = strings.TrimRightFunc(text, unicode.IsSpace)
	return strings.EqualFold(text[len(strings.TrimRightFunc(text, isWordPart)):], "CALL")
}

var beforeGraph = regexp.MustCompile(`(?i)\b(USE|SET\s+GRAPH)\s+$`)

func candidates(before, prefix string, names func(Kind) []string) []string {
	called := func(name string) string { return name + "(" }
	last, bracket := lastOf(before), openBracket(before)
	switch {
	case strings.TrimSpace(before) == ":":
		return names(Commands)
	case endsWithCall(before):
		return collect.Map(names(Procedures), called)
	case beforeGraph.MatchString(before):
		return collect.Map(names(Graphs), ast.QuoteInCatalog)
	case last == '$':
		return names(Parameters)
	case last == '.', bracket == '{' && (last == '{' || last == ',') && !startsKeyword(prefix):
		return collect.Map(names(Keys), ast.Quote)
	case strings.ContainsRune(":|&!", last) && bracket == '[':
		return collect.Map(names(Types), ast.Quote)
	case strings.ContainsRune(":|&!", last) && bracket != '{':
		return collect.Map(names(Labels), ast.Quote)
	}
	return append(parser.Keywords(), collect.Map(names(Functions), called)...)
}

// startsKeyword tells the start of a subquery from that of a map, by its capitals.
func startsKeyword(prefix string) bool { return len(prefix) > 1 && prefix == strings.ToUpper(prefix) }

func lastOf(text string) rune {
	if text = strings.TrimSpace(text); text != "" {
		return rune(text[len(text)-1])
	}
	return 0
}

// openBracket returns the innermost bracket that a text leaves open, or 0.
func openBracket(text string) byte {
	depth := 0
	for _, c := range slices.Backward([]byte(text)) {
		switch c {
		case ')', ']', '}':
			depth++
		case '(', '[', '{':
			if depth--; depth < 0 {
				return c
			}
		}
	}
	return 0
}

// Listings has, for the kinds that a database has, a statement whose one column lists the names.
var Listings = map[Kind]string{
	Labels:     "CALL db.labels()",
	Types:      "CALL db.relationshipTypes()",
	Keys:       "CALL db.propertyKeys()",
	Functions:  "SHOW FUNCTIONS YIELD name",
	Procedures: "SHOW PROCEDURES YIELD name",
	Graphs:     "SHOW GRAPHS YIELD name",
}

// Some back ends would have to count rows for a listing, so the names in the schema are read from it.
var inSchema = map[Kind]func(storage.Schema) []string{
	Labels: storage.Schema.LabelNames, Types: storage.Schema.TypeNames, Keys: storage.Schema.KeyNames,
}

// Names lists one kind of name in a database. Completion has nowhere to show an error, and offers nothing.
func Names(ctx context.Context, db *plait.DB, kind Kind) (names []string) {
	if list := inSchema[kind]; list != nil {
		_ = (*engine.DB)(db).View(ctx, func(graph storage.Graph) error {
			names = list(graph.Schema())
			return nil
		})
	} else if statement, ok := Listings[kind]; ok {
		names, _ = plait.Collect[string](ctx, db, statement)
	}
	return names
}
