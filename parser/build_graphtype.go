package parser

import (
	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
)

func (b *builder) typeOfGraph(ctx g.ITypeOfGraphContext) ast.TypeSource {
	b.expectWord(ctx.IDENTIFIER(), "PROPERTY")
	return b.typeSource(ctx.LIKE(), ctx.CatalogName(), ctx.GraphType())
}

func (b *builder) typeSource(like antlr.TerminalNode, name g.ICatalogNameContext, inline g.IGraphTypeContext) ast.TypeSource {
	switch {
	case like != nil:
		return ast.TypeSource{Like: b.graphName(name)}
	case inline != nil:
		return ast.TypeSource{Inline: &ast.GraphType{At: at(inline), Elements: each(inline.AllElementType(), b.elementType)}}
	}
	return ast.TypeSource{Named: b.catalogName(name)}
}

func (b *builder) elementType(ctx g.IElementTypeContext) (e ast.ElementType) {
	b.poll()
	var kind g.IElementKindContext
	var name g.INameContext
	switch c := ctx.(type) {
	case *g.TypePatternContext:
		kind, name, e = c.ElementKind(), c.Name(), b.typePattern(c)
	case *g.TypePhraseContext:
		kind = c.ElementKind()
		name, e = b.typePhrase(c)
	}
	if name != nil {
		e.Name = b.name(name).Text
	}
	if kind == nil {
		return e
	}
	b.expectWord(kind.IDENTIFIER(), "NODE", "VERTEX", "EDGE", "RELATIONSHIP")
	if isEdge := kind.IDENTIFIER() == nil || kind.DIRECTED() != nil; isEdge && e.From == nil {
		fail(at(ctx), "an edge type needs its ends, as in CONNECTING (a TO b) or (a)-[:TYPE]->(b)")
	} else if kind.IDENTIFIER() != nil && e.From != nil {
		fail(at(ctx), "a node type has no ends")
	}
	if len(e.Labels)+len(e.Implied) == 0 && e.Name != "" {
		e.Labels = []string{e.Name}
	}
	return e
}

func (b *builder) typePattern(ctx *g.TypePatternContext) ast.ElementType {
	ends := collect.Map(ctx.AllNodeType(), func(node g.INodeTypeContext) ast.TypeFiller {
		filler := b.typeFiller(node.TypeFiller())
		if filler.At = at(node); node.Name() != nil {
			filler.Alias = b.name(node.Name()).Text
		}
		return filler
	})
	switch {
	case len(ends) == 1:
		return ast.ElementType{TypeFiller: ends[0]}
	case (ctx.LT() == nil) == (ctx.GT() == nil):
		abort.At(at(ctx).Pos(), status.NotSupported, "undirected edge types are not supported: give the edge one arrowhead")
	case ctx.LT() != nil:
		ends[0], ends[1] = ends[1], ends[0]
	}
	e := ast.ElementType{TypeFiller: b.typeFiller(ctx.TypeFiller()), From: &ends[0], To: &ends[1]}
	e.At = at(ctx)
	return e
}

func (b *builder) typePhrase(ctx *g.TypePhraseContext) (name g.INameContext, e ast.ElementType) {
	e.TypeFiller = b.typeFiller(ctx.TypeFiller())
	e.At = at(ctx)
	names := ctx.AllName()
	alias := func() *ast.TypeFiller {
		popped := b.name(names[len(names)-1])
		names = names[:len(names)-1]
		return &ast.TypeFiller{At: popped.At, Alias: popped.Text}
	}
	if ctx.AS() != nil {
		e.Alias = alias().Alias
	} else if connector := ctx.Connector(); connector != nil {
		if e.To, e.From = alias(), alias(); connector.LT() != nil {
			e.From, e.To = e.To, e.From
		}
	}
	if len(names) > 0 {
		return names[0], e
	}
	if len(e.Labels)+len(e.Implied) == 0 && (e.Properties == nil || ctx.ElementKind().TYPE() != nil) {
		fail(at(ctx), "expected a name or a label for the type")
	}
	return nil, e
}

func (b *builder) typeFiller(ctx g.ITypeFillerContext) (filler ast.TypeFiller) {
	labels := &filler.Labels
	for _, child := range ctx.GetChildren() {
		switch c := child.(type) {
		case *g.ImpliesContext:
			labels = &filler.Implied
		case *g.LabelSetContext:
			*labels = each(c.AllName(), func(name g.INameContext) string { return b.name(name).Text })
		}
	}
	if fields := ctx.FieldTypes(); fields != nil {
		filler.Properties = b.fieldTypes(fields)
	}
	return filler
}
