package parser

import (
	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

func (b *builder) buildPath(ctx *g.PathContext) *ast.Path {
	if shortest := ctx.ShortestPath(); shortest != nil {
		path := b.shortestPath(shortest)
		path.At, path.Variable = at(ctx), b.name(ctx.Variable())
		return path
	}
	path := &ast.Path{At: at(ctx), Variable: b.name(ctx.Variable()), Elements: b.pathExpr(ctx.PathExpr())}
	if prefix := ctx.PathPrefix(); prefix != nil {
		b.prefix(path, prefix)
	}
	return path
}

func (b *builder) prefix(path *ast.Path, ctx g.IPathPrefixContext) {
	path.Selector, path.Mode = selector(ctx), pathMode(ctx.PathMode())
	if count := ctx.INTEGER(); count != nil {
		path.Count = b.literal(leaf(count), false)
	} else if count := ctx.PARAMETER(); count != nil {
		path.Count = b.literal(leaf(count), false)
	} else if path.Selector == ast.Shortest {
		fail(at(ctx), "expected a number after SHORTEST, or else ANY SHORTEST or ALL SHORTEST")
	}
}

// keep gives a path the prefix that follows KEEP. A mode of its own still holds.
func (b *builder) keep(path *ast.Path, ctx g.IPathPrefixContext) {
	if path.Selector != ast.AllPaths {
		fail(path.At, "a path cannot have a selector of its own when KEEP follows")
	}
	own := path.Mode
	b.prefix(path, ctx)
	if path.Mode == ast.Walk {
		path.Mode = own
	} else if own != ast.Walk && own != path.Mode {
		path.Elements = []ast.Element{&ast.Subpath{At: path.At, Mode: own, Elements: path.Elements}}
	}
}

func (b *builder) shortestPath(ctx g.IShortestPathContext) *ast.Path {
	path := &ast.Path{At: at(ctx), Selector: ast.AllShortest, Function: true, Elements: b.pathExpr(ctx.PathExpr())}
	if spells(first(ctx).text(b.source), "shortestPath") {
		path.Selector = ast.AnyShortest
	}
	return path
}

func selector(ctx g.IPathPrefixContext) ast.Selector {
	switch shortest := ctx.SHORTEST() != nil; {
	case ctx.CHEAPEST() != nil:
		return ast.AnyCheapest
	case ctx.ANY() != nil && shortest:
		return ast.AnyShortest
	case ctx.ANY() != nil:
		return ast.AnyPaths
	case !shortest:
		return ast.AllPaths
	case ctx.ALL() != nil:
		return ast.AllShortest
	case ctx.GROUP() != nil || ctx.GROUPS() != nil:
		return ast.ShortestGroups
	}
	return ast.Shortest
}

var pathModes = map[int32]ast.PathMode{
	g.GQLWALK: ast.Walk, g.GQLTRAIL: ast.Trail, g.GQLACYCLIC: ast.Acyclic, g.GQLSIMPLE: ast.Simple,
}

func pathMode(ctx g.IPathModeContext) ast.PathMode {
	if ctx == nil {
		return ast.Walk
	}
	return pathModes[first(ctx).kind]
}

func (b *builder) pathExpr(ctx g.IPathExprContext) []ast.Element {
	if ctx.GetChildCount() == 1 {
		return b.pathTerm(ctx.PathTerm(0))
	}
	multiset := isMultiset(ctx.BAR(0), ctx.BAR_PLUS(0))
	return []ast.Element{&ast.Alternation{At: at(ctx), Multiset: multiset, Branches: each(ctx.AllPathTerm(), b.pathTerm)}}
}

// isMultiset is given the first | and the first |+| between some alternatives.
func isMultiset(bar, barPlus antlr.TerminalNode) bool {
	if bar != nil && barPlus != nil {
		fail(leaf(bar).at(), "one pattern cannot mix | and |+|: put one part in parentheses")
	}
	return barPlus != nil
}

func (b *builder) pathTerm(ctx g.IPathTermContext) []ast.Element {
	return b.elements(ctx.GetChildren())
}

func (b *builder) elements(children []antlr.Tree) []ast.Element {
	elements := make([]ast.Element, 0, len(children))
	var open ast.At
	for _, child := range children {
		b.poll()
		switch c := child.(type) {
		case *g.NodeContext:
			elements = append(elements, b.node(at(c), c.Filler()))
		case *g.FillerContext: // A pattern predicate spells its nodes out.
			elements = append(elements, b.node(open, c))
		case *antlr.TerminalNodeImpl:
			open = leaf(c).at()
		case *g.EdgeContext:
			elements = append(elements, b.edge(c))
		case *g.SubpathContext:
			elements = append(elements, &ast.Subpath{
				At: at(c), Variable: b.name(c.Variable()), Mode: pathMode(c.PathMode()),
				Elements: b.pathExpr(c.PathExpr()), Where: b.expr(c.Expr()),
			})
		case *g.QuantifierContext:
			elements[len(elements)-1] = b.quantify(elements[len(elements)-1], c)
		}
	}
	return elements
}

func (b *builder) node(start ast.At, ctx g.IFillerContext) *ast.NodePattern {
	filler, hops := b.filler(ctx)
	if hops != nil {
		fail(start, "only an edge can have a length such as *1..3")
	}
	return &ast.NodePattern{At: start, Filler: filler}
}

// direction reads the arrowheads.
func direction(left, right bool) ast.Direction {
	switch {
	case left && right:
		return ast.LeftOrRight
	case left:
		return ast.Left
	case right:
		return ast.Right
	}
	return ast.AnyDirection
}

func (b *builder) edge(ctx *g.EdgeContext) ast.Element {
	pointing := direction(first(ctx).is(g.GQLLT), last(ctx).is(g.GQLGT))
	if simplified := ctx.Simplified(); simplified != nil {
		return b.simplified(simplified, pointing)
	}
	edge := &ast.EdgePattern{At: at(ctx), Direction: pointing, Cost: b.expr(ctx.Expr())}
	if filler := ctx.Filler(); filler != nil {
		edge.Filler, edge.Quantifier = b.filler(filler)
	}
	return edge
}

func (b *builder) filler(ctx g.IFillerContext) (filler ast.Filler, hops *ast.Quantifier) {
	for _, child := range ctx.GetChildren() {
		switch c := child.(type) {
		case *g.VariableContext:
			filler.Variable = b.name(c)
		case *g.LabelExprContext:
			filler.Labels = b.labelExpr(c)
		case *g.HopsContext:
			hops = b.bounds(c, 1, g.GQLDOTS)
			hops.Starred = true
		case *g.MapLiteralContext:
			filler.Properties = b.mapLiteral(c)
		case *g.ExprContext:
			filler.Where = b.expr(c)
		case *antlr.TerminalNodeImpl:
			if t := leaf(c); t.is(g.GQLPARAMETER) {
				filler.Properties = b.literal(t, false)
			}
		}
	}
	return filler, hops
}

// bounds reads "n", or "m separator n" with either left out, from a rule that holds only tokens.
func (b *builder) bounds(ctx antlr.ParserRuleContext, defaultMin, separator int) *ast.Quantifier {
	q, ranged := &ast.Quantifier{Min: defaultMin, Max: ast.Unbounded}, false
	for _, child := range ctx.GetChildren() {
		switch t := leaf(child); {
		case t.is(separator):
			ranged, q.Max = true, ast.Unbounded
		case t.is(g.GQLINTEGER):
			if q.Max = b.smallInteger(t); !ranged {
				q.Min = q.Max
			}
		}
	}
	return q
}

func (b *builder) quantify(element ast.Element, ctx g.IQuantifierContext) ast.Element {
	q := b.bounds(ctx, 0, g.GQLCOMMA)
	switch first(ctx).kind {
	case g.GQLPLUS:
		q.Min = 1
	case g.GQLQUESTION:
		q.Max, q.Questioned = 1, true
	}
	if q.Max != ast.Unbounded && q.Min > q.Max {
		fail(at(ctx), "this quantifier's lower bound, %d, is above its upper bound, %d", q.Min, q.Max)
	}
	switch e := element.(type) {
	case *ast.EdgePattern:
		if e.Quantifier == nil {
			e.Quantifier = q
			return e
		}
		if e.Quantifier.Starred {
			fail(at(ctx), "an edge cannot have both a length inside its brackets and a quantifier")
		}
	case *ast.Subpath:
		if e.Quantifier == nil {
			e.Quantifier = q
			return e
		}
	}
	return &ast.Subpath{At: ast.At(element.Pos()), Elements: []ast.Element{element}, Quantifier: q}
}

func (b *builder) labelExpr(ctx g.ILabelExprContext) ast.LabelExpr {
	if ctx.GetChildCount() == 1 {
		return b.labelTerm(ctx.LabelTerm(0))
	}
	var some, all []ast.LabelExpr
	endAlternative := func() {
		if len(all) > 1 {
			all = []ast.LabelExpr{&ast.AllLabels{At: ast.At(all[0].Pos()), Operands: all}}
		}
		some, all = append(some, all[0]), nil
	}
	for _, child := range ctx.GetChildren() {
		if term, ok := child.(*g.LabelTermContext); ok {
			all = append(all, b.labelTerm(term))
		} else if leaf(child).is(g.GQLBAR) {
			endAlternative()
		}
	}
	if endAlternative(); len(some) == 1 {
		return some[0]
	}
	return &ast.SomeLabel{At: at(ctx), Operands: some}
}

func (b *builder) labelTerm(ctx g.ILabelTermContext) ast.LabelExpr {
	var term ast.LabelExpr = &ast.AnyLabel{At: last(ctx).at()}
	negated := false
	for _, child := range ctx.GetChildren() {
		switch c := child.(type) {
		case *g.NameContext:
			term = &ast.Label{At: at(c), Name: b.name(c).Text}
		case *g.LabelExprContext:
			term = b.labelExpr(c)
		case *g.ExprContext:
			dollar := leaf(ctx.DYNAMIC())
			term = &ast.DynamicLabel{At: dollar.at(), Any: b.word(dollar) == "$ANY", Names: b.expr(c)}
		default:
			negated = negated != leaf(c).is(g.GQLBANG)
		}
	}
	if negated {
		return &ast.NotLabel{At: at(ctx), Operand: term}
	}
	return term
}
