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

func (b *builder) declaredType(ctx g.IDeclaredTypeContext) ast.TypeUnion {
	return b.typeUnion(ctx.TypeUnion())
}

func (b *builder) typeUnion(ctx g.ITypeUnionContext) ast.TypeUnion {
	return slices.Concat(each(ctx.AllValueType(), b.valueType)...)
}

// fieldTypes never returns nil.
func (b *builder) fieldTypes(ctx g.IFieldTypesContext) []ast.DeclaredProperty {
	fields, types := []ast.DeclaredProperty{}, ctx.AllDeclaredType()
	for i, name := range ctx.AllName() {
		fields = append(fields, ast.DeclaredProperty{Key: b.name(name), Type: b.declaredType(types[i])})
	}
	return fields
}

// valueType returns one type, or those of ANY<A | B>.
func (b *builder) valueType(ctx g.IValueTypeContext) ast.TypeUnion {
	types := b.typeHead(ctx)
	// open says that nothing but words has come, so the name may go on.
	open := ctx.TypeUnion() == nil && types[0].Fields == nil
	for _, part := range ctx.AllTypePart() {
		b.poll()
		t := &types[0]
		switch start := first(part); {
		case start.is(g.GQLNOT), start.is(g.GQLBANG):
			for i := range types {
				types[i].NotNull = true
			}
		case b.isListWord(part):
			if heightOf(types) >= b.limits.Depth {
				failTooDeep(start.at(), b.limits)
			}
			types = ast.TypeUnion{{At: t.At, Name: "LIST", Element: types}}
		case start.is(g.GQLLBRACKET) && len(types) == 1 && t.Name == "LIST" && t.MaxLength == 0 && !t.NotNull:
			if t.MaxLength = b.smallInteger(leaf(part.INTEGER(0))); t.MaxLength == 0 {
				fail(start.at(), "the greatest length of a list must be at least 1")
			}
		case !open || start.is(g.GQLLBRACKET) || start.is(g.GQLGROUP):
			fail(start.at(), "unexpected %s in this type: a list's type is written as in LIST<INT>[5] NOT NULL", shorten(start.text(b.source)))
		default:
			open = b.extendType(t, part)
			continue
		}
		open = false
	}
	return types
}

func (b *builder) isListWord(ctx antlr.ParserRuleContext) bool {
	return spells(last(ctx).text(b.source), "LIST", "ARRAY")
}

// typeHead builds what comes before a type's parts.
func (b *builder) typeHead(ctx g.IValueTypeContext) ast.TypeUnion {
	t := ast.Type{At: at(ctx), Name: "ANY"}
	switch start := ctx.TypeStart(); {
	case ctx.LIST_OF() != nil:
		t.Name, t.Element = "LIST", b.typeUnion(ctx.TypeUnion())
	case ctx.TypeUnion() != nil:
		if word := ctx.IDENTIFIER(); word != nil && b.word(leaf(word)) != "VALUE" {
			fail(leaf(word).at(), "expected ANY<...> or ANY VALUE<...>")
		}
		return b.typeUnion(ctx.TypeUnion())
	case ctx.EDGE() != nil, ctx.RELATIONSHIP() != nil:
		t.Name = "ANY EDGE"
	case start == nil:
	case start.FieldTypes() != nil:
		t.Name, t.Fields = "RECORD", b.fieldTypes(start.FieldTypes())
	case b.isListWord(start):
		t.Name = "LIST"
	default:
		t.Name = b.words(start)
	}
	return ast.TypeUnion{t}
}

// words returns the tokens of a rule in upper case, one space apart.
func (b *builder) words(ctx antlr.ParserRuleContext) string {
	return strings.Join(each(ctx.GetChildren(), func(child antlr.Tree) string { return b.word(leaf(child)) }), " ")
}

// extendType adds a word, sizes, a qualifier or fields to a type, and reports whether its name may still go on.
func (b *builder) extendType(t *ast.Type, part g.ITypePartContext) (open bool) {
	const longestName = 64
	switch {
	case part.FieldTypes() != nil:
		if t.Name != "RECORD" {
			abort.At(t.Pos(), status.NotSupported, "the type %s with fields is not supported: only a RECORD has them", t.Name)
		}
		t.Fields = b.fieldTypes(part.FieldTypes())
	case part.TO() != nil:
		t.Name += "(" + b.word(leaf(part.IDENTIFIER(0))) + " TO " + b.word(leaf(part.IDENTIFIER(1))) + ")"
	case part.LPAREN() != nil:
		t.Sizes = b.sizes(part.AllINTEGER())
	case len(t.Name) > longestName:
		fail(t.At, "%s is not a value type", shorten(t.Name))
	default:
		t.Name += " " + b.words(part)
		return true
	}
	return false
}

func (b *builder) sizes(integers []antlr.TerminalNode) []int {
	return each(integers, func(integer antlr.TerminalNode) int { return b.smallInteger(leaf(integer)) })
}

// heightOf counts how deeply lists and records nest.
func heightOf(types ast.TypeUnion) (height int) {
	for _, t := range types {
		height = max(height, 1+heightOf(t.Element))
		for _, field := range t.Fields {
			height = max(height, 1+heightOf(field.Type))
		}
	}
	return height
}
