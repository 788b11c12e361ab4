package parser

import (
	"slices"
	"strings"

	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
)

// expectWord checks a word that the grammar takes as an identifier. It may be absent.
func (b *builder) expectWord(word antlr.TerminalNode, allowed ...string) {
	if word != nil && !spells(leaf(word).text(b.source), allowed...) {
		b.refuseByName(leaf(word))
		fail(leaf(word).at(), "unexpected %s: expected %s", shorten(leaf(word).text(b.source)), strings.Join(allowed, " or "))
	}
}

// refuseByName fails if a token is part of a feature that is left out on purpose.
func (b *builder) refuseByName(t *token) {
	if feature, start := unsupportedFeature(b.source, b.stream.tokens, slices.Index(b.stream.tokens, *t)); feature != "" {
		abort.At(b.stream.tokens[start].pos(), status.NotSupported, "%s not supported", feature)
	}
}

func (b *builder) use(ctx g.IUseContext) *ast.Use {
	return &ast.Use{At: at(ctx), Graph: b.graphName(ctx.CatalogName())}
}

// catalogName returns nil for one that is absent.
func (b *builder) catalogName(ctx g.ICatalogNameContext) ast.Expr {
	switch {
	case ctx == nil:
		return nil
	case ctx.PARAMETER() != nil:
		return b.literal(first(ctx), false)
	case len(ctx.AllName()) > 1:
		abort.At(at(ctx).Pos(), status.NotSupported, "nested schemas are not supported: use a plain name, in backticks if it has a dot or a slash")
	}
	name := b.name(ctx.Name(0))
	if name.Text == "" {
		fail(name.At, "a name cannot be empty")
	}
	return &ast.String{At: name.At, Value: name.Text}
}

// graphName is catalogName for a graph that exists.
func (b *builder) graphName(ctx g.ICatalogNameContext) ast.Expr {
	name := b.catalogName(ctx)
	if text, ok := name.(*ast.String); ok {
		switch written := last(ctx).text(b.source); {
		case spells(written, "HOME_GRAPH", "HOME_PROPERTY_GRAPH"):
			text.Value = ast.HomeGraph
		case spells(written, "CURRENT_GRAPH", "CURRENT_PROPERTY_GRAPH"):
			text.Value = ast.CurrentGraph
		}
	}
	return name
}

func ifExists(replace, ifNotExists antlr.TerminalNode) ast.IfExists {
	switch {
	case replace != nil && ifNotExists != nil:
		fail(leaf(ifNotExists).at(), "OR REPLACE and IF NOT EXISTS cannot be used together")
	case replace != nil:
		return ast.Replace
	case ifNotExists != nil:
		return ast.Keep
	}
	return ast.Refuse
}

func (b *builder) catalogCommand(ctx g.ICommandContext) ast.Statement {
	switch c := ctx.(type) {
	case *g.CreateGraphTypeContext:
		b.expectWord(c.IDENTIFIER(), "PROPERTY")
		create := &ast.CreateGraphType{At: at(c), Name: b.catalogName(c.CatalogName(0)), IfExists: ifExists(c.REPLACE(), c.IF())}
		create.Type = b.typeSource(c.LIKE(), c.CatalogName(1), c.GraphType())
		return create
	case *g.CreateGraphContext:
		b.expectWord(c.IDENTIFIER(), "PROPERTY")
		create := &ast.CreateGraph{At: at(c), Name: b.graphName(c.CatalogName(0)), IfExists: ifExists(c.REPLACE(), c.IF()), CopyOf: b.graphName(c.CatalogName(1))}
		if create.Type.Like = create.CopyOf; c.TypeOfGraph() != nil {
			create.Type = b.typeOfGraph(c.TypeOfGraph())
		}
		return create
	case *g.CreateDatabaseContext:
		b.wait(c.Wait())
		return &ast.CreateGraph{At: at(c), Name: b.graphName(c.CatalogName()), IfExists: ifExists(c.REPLACE(), c.IF())}
	case *g.DropGraphContext:
		b.expectWord(c.IDENTIFIER(), "PROPERTY")
		b.wait(c.Wait())
		if c.TYPE() != nil {
			return &ast.DropGraph{At: at(c), Name: b.catalogName(c.CatalogName()), IsType: true, IfExists: c.IF() != nil}
		}
		return &ast.DropGraph{At: at(c), Name: b.graphName(c.CatalogName()), IfExists: c.IF() != nil}
	case *g.AlterGraphContext:
		b.expectWord(c.IDENTIFIER(), "PROPERTY")
		return &ast.AlterGraph{At: at(c), Name: b.graphName(c.CatalogName()), Type: b.typeOfGraph(c.TypeOfGraph())}
	}
	return b.sessionCommand(ctx)
}

// wait checks WAIT or NOWAIT. The tree keeps neither, as a graph is always ready when its statement returns.
func (b *builder) wait(ctx g.IWaitContext) {
	if ctx != nil {
		b.expectWord(ctx.IDENTIFIER(0), "WAIT", "NOWAIT")
		b.expectWord(ctx.IDENTIFIER(1), "SEC", "SECOND", "SECONDS")
	}
}

func (b *builder) sessionCommand(ctx g.ICommandContext) ast.Statement {
	switch c := ctx.(type) {
	case *g.SetGraphContext:
		b.expectWord(c.IDENTIFIER(), "PROPERTY")
		return &ast.SetGraph{At: at(c), Graph: b.graphName(c.CatalogName())}
	case *g.SetParameterContext:
		set := &ast.SetParameter{At: at(c), Name: b.parameterName(c.PARAMETER()), IfNotExists: c.IF() != nil, Value: b.expr(c.Expr())}
		if c.DeclaredType() != nil {
			set.Type = b.declaredType(c.DeclaredType())
		}
		return set
	case *g.SetTimeZoneContext:
		b.expectWord(c.IDENTIFIER(0), "TIME")
		b.expectWord(c.IDENTIFIER(1), "ZONE")
		return &ast.SetTimeZone{At: at(c), Zone: b.literal(last(c), false)}
	}
	return b.resetSession(ctx.(*g.ResetSessionContext))
}

func (b *builder) parameterName(parameter antlr.TerminalNode) string {
	return b.literal(leaf(parameter), false).(*ast.Parameter).Name
}

func (b *builder) resetSession(ctx *g.ResetSessionContext) ast.Statement {
	if ctx.CLOSE() != nil {
		return &ast.CloseSession{At: at(ctx)}
	}
	reset, phrase := &ast.ResetSession{At: at(ctx)}, b.phrase(ctx.AllShowWord())
	if ctx.PARAMETER() != nil {
		reset.Parameter, phrase = b.parameterName(ctx.PARAMETER()), phrase+"$"
	}
	switch phrase {
	case "", "CHARACTERISTICS", "ALL CHARACTERISTICS":
		reset.Graph, reset.TimeZone, reset.Parameters = true, true, true
	case "GRAPH", "PROPERTY GRAPH":
		reset.Graph = true
	case "TIME ZONE":
		reset.TimeZone = true
	case "PARAMETERS", "ALL PARAMETERS":
		reset.Parameters = true
	case "$", "PARAMETER$":
	default:
		b.refuseByName(first(ctx))
		fail(at(ctx.ShowWord(0)), "expected GRAPH, TIME ZONE, PARAMETERS, a parameter, or nothing after SESSION RESET")
	}
	return reset
}
