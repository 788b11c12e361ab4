// Package grammar is the ANTLR grammar of the query language and the parser
// generated from it. It is not offered to users, and only package parser imports it.
package grammar

import "github.com/antlr4-go/antlr/v4"

//go:generate sh generate.sh grammar Tokens.g4 GQL.g4

// Guard watches a parse. Its methods may panic to abandon it.
type Guard interface {
	// Enter is called before a rule, given by its index, reads a token.
	Enter(rule int)
	// Exit is called when a rule has matched.
	Exit(ctx antlr.ParserRuleContext)
}

// Guarded is the base of the generated parser. It lets a Guard stop a parse
// that nests too deeply before the stack overflows.
type Guarded struct {
	*antlr.BaseParser
	Guard Guard
}

// EnterRule tells the Guard, then enters the rule.
func (g *Guarded) EnterRule(ctx antlr.ParserRuleContext, state, rule int) {
	g.Guard.Enter(rule)
	g.BaseParser.EnterRule(ctx, state, rule)
}

// ExitRule leaves the rule, then tells the Guard.
func (g *Guarded) ExitRule() {
	ctx := g.GetParserRuleContext()
	g.BaseParser.ExitRule()
	g.Guard.Exit(ctx)
}
