package parser

import (
	"slices"
	"strings"

	g "github.com/plaitdb/plait/grammar"
)

const (
	nestedSchemas   = "nested schemas are"
	tables          = "table variables, parameters and values (use a list of maps) are"
	graphValues     = "graph variables, parameters and values (use USE, with a name or a string parameter) are"
	undirectedTypes = "undirected edge types are"
	severalCommands = "a command together with another statement (end each with a semicolon) is"
)

// unsupported lists the phrases that start what the grammar leaves out on
// purpose, so that it is refused by name. A phrase's words are split by spaces,
// and a word's alternatives by bars. _ is any word that is no keyword, and $ any
// parameter. If a word has ^ before it, that is where the parser must have stopped.
var unsupported = []struct{ phrase, feature string }{
	{"^AT", "AT, which chooses a schema, is"},
	{"CREATE|DROP SCHEMA", nestedSchemas},
	{"SESSION SET|RESET SCHEMA", nestedSchemas},
	{"USE|FROM|LIKE|OF|GRAPH|CALL ^.|..", nestedSchemas},
	{"CALL ^/", nestedSchemas},
	{"SESSION SET TABLE|BINDING", tables},
	{"BINDING TABLE $|IF", tables},
	{"^BINDING TABLE", tables},
	{"BINDING ^TABLE", tables},
	{"=|{|RETURN|SELECT|IN TABLE ^_", tables},
	{"CREATE|DROP GRAPH ^_|IF|TYPE", severalCommands},
	{"^GRAPH", graphValues},
	{"^PROPERTY GRAPH", graphValues},
	{"=|{|RETURN|SELECT GRAPH ^_", graphValues},
	{"SESSION SET GRAPH $|IF", graphValues},
	{"SESSION SET PROPERTY GRAPH $|IF", graphValues},
	{"USE ^(", graphValues},
	{"USE|FROM VARIABLE ^_|$", graphValues},
	{"TYPED|:: ^(", "closed node and edge types (use NODE or EDGE, and test the labels) are"},
	{"^UNDIRECTED", undirectedTypes},
	{"UNDIRECTED EDGE|RELATIONSHIP", undirectedTypes},
	{"CREATE|DROP COMPOSITE DATABASE", "composite databases (any statement can USE any graph) are"},
	{"CREATE NODE TABLE", "Kuzu's CREATE NODE TABLE (labels need no declaration; for a primary key, use CREATE CONSTRAINT FOR (n:Label) REQUIRE n.id IS KEY) is"},
	{"CREATE REL TABLE", "Kuzu's CREATE REL TABLE (edge types need no declaration: just create the edges) is"},
	{"ALTER|DROP TABLE", "tables (labels and edge types need no declaration; use SET, REMOVE and DETACH DELETE) are"},
	{"^TABLE _", tables},
	{"^COPY", "COPY (use import and export) is"},
	{"LOAD FROM", "LOAD FROM (use LOAD CSV, or import) is"},
	{"^INSTALL", "extensions are"},
	{"LOAD EXTENSION", "extensions are"},
	{"DESTROY|DUMP DATA", "DESTROY DATA and DUMP DATA (a dropped graph's data is always gone) are"},
	{"SEARCH _ IN ( VECTOR", "SEARCH here (put it after the pattern of a MATCH clause) is"},
	{"ALTER|START|STOP DATABASE", "altering, starting and stopping databases is"},
	{"SHOW|CREATE|ALTER|DROP|RENAME ALIAS|ALIASES|SERVER|SERVERS", "managing aliases and servers is"},
	{"SHOW|CREATE|ALTER|DROP|RENAME USER|USERS|ROLE|ROLES|PRIVILEGES", "users, roles and privileges are"},
	{"SHOW CURRENT USER", "users, roles and privileges are"},
	{"^GRANT|DENY|REVOKE", "users, roles and privileges are"},
	{"SHOW|TERMINATE TRANSACTION|TRANSACTIONS", "listing and terminating transactions (cancel a statement's context) is"},
	{"SHOW SETTING|SETTINGS", "SHOW SETTINGS is"},
	{"ON ERROR RETRY", "ON ERROR RETRY (writers take turns, so no transaction fails by a conflict) is"},
	{"USING PERIODIC COMMIT", "USING PERIODIC COMMIT (use CALL { } IN TRANSACTIONS) is"},
	{"CREATE INDEX ON :", "this older form (use CREATE INDEX FOR (n:Label) ON (n.key)) is"},
	{"CREATE CONSTRAINT ON (", "this older form (use CREATE CONSTRAINT FOR (n:Label) REQUIRE ...) is"},
	{"DROP CONSTRAINT|INDEX ON (|:", "this older form (drop it by its name, which SHOW gives) is"},
	{"IF NOT EXISTS ON (", "this older form (use FOR (n:Label) in place of ON) is"},
	{"CREATE BTREE INDEX", "BTREE (use CREATE INDEX) is"},
}

// unsupportedFeature names the feature whose phrase covers the token at fault, if any, and returns where it starts.
func unsupportedFeature(source string, tokens []token, fault int) (feature string, place int) {
	if tokens[fault].is(g.GQLTILDE) {
		return "undirected edges (~) are", fault
	}
	for _, entry := range unsupported {
		words := strings.Fields(entry.phrase)
		// The parser may take a phrase's last word for a name, and stop only after it.
		for start := max(0, fault-len(words)); start <= fault; start++ {
			if spellsPhrase(source, tokens[start:], words, fault-start) {
				return entry.feature, start
			}
		}
	}
	return "", 0
}

func spellsPhrase(source string, tokens []token, words []string, fault int) bool {
	for i, word := range words {
		word, pinned := strings.CutPrefix(word, "^")
		if i == len(tokens) || pinned && i != fault {
			return false
		}
		t, choices := &tokens[i], strings.Split(word, "|")
		if !spells(t.text(source), choices...) && !spells(wildcards[t.kind], choices...) {
			return false
		}
	}
	return true
}

var wildcards = map[int32]string{g.GQLIDENTIFIER: "_", g.GQLPARAMETER: "$"}

// joinsStatements reports whether the token at fault, which follows a whole statement, goes on with another, and one of them is a command.
func joinsStatements(tokens []token, fault int) bool {
	return !tokens[fault-1].is(g.GQLSEMICOLON) &&
		(startsCommand(tokens[fault:]) || startsCommand(tokens) && slices.Contains(queryStarts, int(tokens[fault].kind)))
}

// startsCommand is given tokens that end with EOF.
func startsCommand(tokens []token) bool {
	switch tokens[0].kind {
	case g.GQLCOMMIT, g.GQLROLLBACK:
		return true
	case g.GQLSTART:
		return tokens[1].is(g.GQLTRANSACTION)
	case g.GQLSESSION:
		return tokens[1].is(g.GQLSET) || tokens[1].is(g.GQLRESET) || tokens[1].is(g.GQLCLOSE)
	case g.GQLCREATE, g.GQLDROP:
		return tokens[1].isWord() && !tokens[2].is(g.GQLEQ) || tokens[1].is(g.GQLINDEX_KIND)
	}
	return false
}

var queryStarts = []int{g.GQLNEXT, g.GQLUSE, g.GQLCREATE, g.GQLINSERT, g.GQLMATCH, g.GQLCALL, g.GQLSELECT, g.GQLRETURN}
