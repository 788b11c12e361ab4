package parser

import (
	"strings"

	g "github.com/plaitdb/plait/grammar"
)

// unsupported lists the phrases that start what the grammar leaves out on
// purpose, so that it is refused by name. A phrase's words are split by spaces,
// and a word's alternatives by bars.
var unsupported = []struct{ phrase, feature string }{
	{"AT", "AT, which chooses a schema, is"},
	{"CREATE|DROP SCHEMA", "nested schemas are"},
	{"SESSION SET|RESET SCHEMA", "nested schemas are"},
	{"SESSION SET TABLE|BINDING", "table parameters (use a list of maps) are"},
	{"GRAPH", "graph variables, parameters and values (use USE, with a name or a string parameter) are"},
	{"UNDIRECTED", "undirected edge types are"},
	{"CREATE|DROP COMPOSITE DATABASE", "composite databases (any statement can USE any graph) are"},
	{"CREATE NODE TABLE", "Kuzu's CREATE NODE TABLE (labels need no declaration; for a primary key, use CREATE CONSTRAINT FOR (n:Label) REQUIRE n.id IS KEY) is"},
	{"CREATE REL TABLE", "Kuzu's CREATE REL TABLE (edge types need no declaration: just create the edges) is"},
	{"ALTER|DROP TABLE", "tables (labels and edge types need no declaration; use SET, REMOVE and DETACH DELETE) are"},
	{"COPY", "COPY (use import and export) is"},
	{"LOAD FROM", "LOAD FROM (use LOAD CSV, or import) is"},
	{"INSTALL", "extensions are"},
	{"LOAD EXTENSION", "extensions are"},
	{"ALTER|START|STOP DATABASE", "altering, starting and stopping databases is"},
	{"SHOW|CREATE|ALTER|DROP|RENAME ALIAS|ALIASES|SERVER|SERVERS", "managing aliases and servers is"},
	{"SHOW|CREATE|ALTER|DROP|RENAME USER|USERS|ROLE|ROLES|PRIVILEGES", "users, roles and privileges are"},
	{"SHOW CURRENT USER", "users, roles and privileges are"},
	{"GRANT|DENY|REVOKE", "users, roles and privileges are"},
	{"SHOW|TERMINATE TRANSACTION|TRANSACTIONS", "listing and terminating transactions (cancel a statement's context) is"},
	{"SHOW SETTING|SETTINGS", "SHOW SETTINGS is"},
	{"SELECT", "SELECT (use MATCH and RETURN) is"},
	{"ON ERROR RETRY", "ON ERROR RETRY (writers take turns, so no transaction fails by a conflict) is"},
	{"USING PERIODIC COMMIT", "USING PERIODIC COMMIT (use CALL { } IN TRANSACTIONS) is"},
	{"- /", "simplified paths, as in -/ Label /->, are"},
	{"KEEP", "KEEP (put the selector before each path) is"},
	{"DAY TO SECOND", "duration qualifiers are"},
	{"YEAR TO MONTH", "duration qualifiers are"},
	{"LET VALUE", "typed definitions (use LET x = value) are"},
	{"CREATE INDEX ON :", "this older form (use CREATE INDEX FOR (n:Label) ON (n.key)) is"},
	{"CREATE CONSTRAINT ON (", "this older form (use CREATE CONSTRAINT FOR (n:Label) REQUIRE ...) is"},
	{"DROP CONSTRAINT|INDEX ON (|:", "this older form (drop it by its name, which SHOW gives) is"},
	{"IF NOT EXISTS ON (", "this older form (use FOR (n:Label) in place of ON) is"},
	{"CREATE BTREE INDEX", "BTREE (use CREATE INDEX) is"},
	{"HAVING", "HAVING (use NEXT FILTER) is"},
}

// unsupportedFeature names the feature whose phrase covers the token at fault, if any, and returns where it starts.
func unsupportedFeature(source string, tokens []token, fault int) (feature string, place int) {
	if tokens[fault].is(g.GQLTILDE) {
		return "undirected edges (~) are", fault
	}
	// The parser takes this word for a variable, and stops at what follows.
	if fault > 0 && tokens[fault].is(g.GQLSTRING) && spells(tokens[fault-1].text(source), "INTERVAL") {
		return "INTERVAL literals (use DURATION 'P1D') are", fault - 1
	}
	for _, entry := range unsupported {
		words := strings.Fields(entry.phrase)
		// The parser may take a phrase's last word for a name, and stop only after it.
		reach := len(words)
		if reach == 1 {
			reach = 0
		}
		for start := max(0, fault-reach); start <= fault; start++ {
			if spellsPhrase(source, tokens[start:], words) {
				return entry.feature, start
			}
		}
	}
	return "", 0
}

func spellsPhrase(source string, tokens []token, words []string) bool {
	for i, word := range words {
		if i == len(tokens) || !spells(tokens[i].text(source), strings.Split(word, "|")...) {
			return false
		}
	}
	return true
}
