package gremlin

import (
	"context"
	"strconv"
	"unicode/utf8"

	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar/gremlin"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser"
)

// Scope gives meaning to the names that Gremlin does not have.
type Scope interface {
	// Variable returns what a name stands for, if anything. It wins over a token that has no prefix.
	Variable(name string) (Arg, bool)
	// Composition returns the steps that a call stands for, if its name is defined.
	Composition(call *Step) (steps *Step, defined bool, err error)
}

// Parse returns the last step of a traversal, which may start with "g." or "__."
// and end with a semicolon. Its error is a *status.Error. It is safe for concurrent use.
func Parse(ctx context.Context, text string, limits parser.Limits, scope Scope) (last *Step, err error) {
	defer abort.Catch(&err)
	if limits = limits.InForce(); len(text) > limits.Size {
		return nil, status.New(status.SizeLimit, "the traversal is longer than the size limit of %d bytes", limits.Size)
	}
	if !utf8.ValidString(text) {
		return nil, status.New(status.InvalidSyntax, "the traversal is not valid UTF-8")
	}
	lexer := g.NewGremlinLexer(antlr.NewInputStream(text))
	lexer.RemoveErrorListeners()
	guarded := &guardedLexer{Lexer: lexer, ctx: ctx, limit: limits.Depth}
	p := g.NewGremlinParser(antlr.NewCommonTokenStream(guarded, antlr.TokenDefaultChannel))
	p.RemoveErrorListeners()
	p.SetErrorHandler(stopAtMismatch{antlr.NewDefaultErrorStrategy()})
	b := builder{ctx: ctx, scope: scope}
	return b.traversal(nil, withoutPrefix(p.Statement().Chain().AllLink(), "g", "__")), nil
}

func position(at antlr.Token) status.Position {
	return status.Position{Line: at.GetLine(), Column: at.GetColumn() + 1}
}

func fail(at antlr.Token, format string, args ...any) {
	abort.At(position(at), status.InvalidSyntax, format, args...)
}

// guardedLexer stops a parse that nests too deeply, that has one of refusedCalls, or whose context has ended. Only brackets nest.
type guardedLexer struct {
	antlr.Lexer
	ctx          context.Context
	depth, limit int
	previous     antlr.Token
}

// refusedCalls are refused as soon as their names are read, because their arguments are Java's classes and types.
var refusedCalls = map[string]string{"withStrategies": "step", "withoutStrategies": "step", "typeOf": "predicate"}

func (l *guardedLexer) NextToken() antlr.Token {
	abort.IfCanceled(l.ctx)
	token := l.Lexer.NextToken()
	if token.GetTokenType() == g.GremlinLexerLPAREN && l.previous != nil {
		if name := l.previous.GetText(); refusedCalls[name] != "" {
			abort.At(position(l.previous), status.NotSupported, "the %s() %s is not supported", name, refusedCalls[name])
		}
	}
	l.previous = token
	switch token.GetTokenType() {
	case g.GremlinLexerLPAREN, g.GremlinLexerLBRACKET, g.GremlinLexerLBRACE:
		if l.depth++; l.depth > l.limit {
			abort.At(position(token), status.DepthLimit, "the traversal nests deeper than the depth limit of %d", l.limit)
		}
	case g.GremlinLexerRPAREN, g.GremlinLexerRBRACKET, g.GremlinLexerRBRACE:
		l.depth--
	}
	return token
}

// stopAtMismatch ends a parse at its first error.
type stopAtMismatch struct{ *antlr.DefaultErrorStrategy }

func (stopAtMismatch) Sync(antlr.Parser)        {}
func (stopAtMismatch) ReportMatch(antlr.Parser) {}

func (s stopAtMismatch) RecoverInline(p antlr.Parser) antlr.Token {
	s.ReportError(p, nil)
	return nil
}

func (stopAtMismatch) ReportError(p antlr.Parser, _ antlr.RecognitionException) {
	token := p.GetCurrentToken()
	switch text := token.GetText(); {
	case token.GetTokenType() == antlr.TokenEOF:
		fail(token, "the traversal ends too early; expected %s", expected(p))
	case text == `"` || text == "'":
		fail(token, "the string is never closed")
	case text == "{" && p.GetParserRuleContext().GetRuleIndex() != g.GremlinParserRULE_item:
		abort.At(position(token), status.NotSupported, "lambdas are not supported; use an anonymous traversal")
	default:
		fail(token, "unexpected %s; expected %s", shown(text), expected(p))
	}
}

func shown(text string) string {
	const longest = 40
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return strconv.Quote(text)
}

// expected says what may come where the parser has stopped.
func expected(p antlr.Parser) string {
	switch rule := p.GetParserRuleContext().(type) {
	case *g.StatementContext:
		return `"." or the end`
	case *g.LinkContext:
		if rule.WORD() == nil {
			return "the name of a step"
		}
		return `"," or ")"`
	case *g.CollectionContext:
		return `"," or "]"`
	case *g.SetContext:
		return `"," or "}"`
	default:
		return "a value, a predicate or a traversal"
	}
}
