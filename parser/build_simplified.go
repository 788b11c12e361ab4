package parser

import (
	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

// simplified spells what stands between the slashes of -/ A B+ /-> as edges: (-[:A]-> -[:B]->+).
// They point the given way, unless they have arrowheads of their own.
func (b *builder) simplified(ctx g.ISimplifiedContext, pointing ast.Direction) ast.Element {
	branches := each(ctx.AllSimplifiedTerm(), func(term g.ISimplifiedTermContext) []ast.Element { return b.simplifiedTerm(term, pointing) })
	multiset := isMultiset(ctx.BAR(0), ctx.BAR_PLUS(0))
	switch {
	case len(branches) == 1 && len(branches[0]) == 1:
		return branches[0][0]
	case len(branches) == 1:
		return &ast.Subpath{At: at(ctx), Elements: branches[0]}
	}
	if edge := mergeEdges(branches); edge != nil && !multiset {
		return edge
	}
	return &ast.Subpath{At: at(ctx), Elements: []ast.Element{&ast.Alternation{At: at(ctx), Multiset: multiset, Branches: branches}}}
}

// singleEdge returns nil unless an element crosses exactly one edge.
func singleEdge(element ast.Element) *ast.EdgePattern {
	if edge, ok := element.(*ast.EdgePattern); ok && edge.Quantifier == nil {
		return edge
	}
	return nil
}

// mergeEdges returns the one edge that matches what any of the branches does, or nil if there is none.
func mergeEdges(branches [][]ast.Element) *ast.EdgePattern {
	head := singleEdge(branches[0][0])
	var labels []ast.LabelExpr
	for _, branch := range branches {
		edge := singleEdge(branch[0])
		if len(branch) > 1 || edge == nil || edge.Direction != head.Direction {
			return nil
		}
		labels = append(labels, edge.Labels)
	}
	return &ast.EdgePattern{At: head.At, Direction: head.Direction, Filler: ast.Filler{Labels: &ast.SomeLabel{At: head.At, Operands: labels}}}
}

func (b *builder) simplifiedTerm(ctx g.ISimplifiedTermContext, pointing ast.Direction) (elements []ast.Element) {
	// and is the & before the next factor, if there is one.
	var and *token
	for _, child := range ctx.GetChildren() {
		factor, ok := child.(*g.SimplifiedFactorContext)
		if !ok {
			and = leaf(child)
			continue
		}
		if element := b.simplifiedFactor(factor, pointing); and == nil {
			elements = append(elements, element)
		} else {
			requireBoth(singleEdge(elements[len(elements)-1]), singleEdge(element), and.at())
		}
		and = nil
	}
	return elements
}

// requireBoth adds the labels of right to those of left.
func requireBoth(left, right *ast.EdgePattern, at ast.At) {
	if left == nil || right == nil || left.Direction != right.Direction {
		fail(at, "& joins the labels of one edge: put a quantifier or a direction outside parentheses, as in (A&B)+")
	}
	all, ok := left.Labels.(*ast.AllLabels)
	if !ok {
		all = &ast.AllLabels{At: left.At, Operands: []ast.LabelExpr{left.Labels}}
	}
	all.Operands = append(all.Operands, right.Labels)
	left.Labels = all
}

func (b *builder) simplifiedFactor(ctx *g.SimplifiedFactorContext, pointing ast.Direction) (element ast.Element) {
	b.poll()
	left, right := ctx.LT() != nil, ctx.GT() != nil
	if left || right || ctx.MINUS() != nil {
		pointing = direction(left, right)
	}
	if inner := ctx.Simplified(); inner != nil {
		element = b.simplified(inner, pointing)
	} else {
		var labels ast.LabelExpr = &ast.AnyLabel{At: at(ctx)}
		if name := ctx.Name(); name != nil {
			labels = &ast.Label{At: at(name), Name: b.name(name).Text}
		}
		element = &ast.EdgePattern{At: at(ctx), Direction: pointing, Filler: ast.Filler{Labels: labels}}
	}
	if not := ctx.BANG(); not != nil {
		edge := singleEdge(element)
		if edge == nil {
			fail(leaf(not).at(), "! takes the labels of one edge, not a longer path")
		}
		edge.Labels = &ast.NotLabel{At: leaf(not).at(), Operand: edge.Labels}
	}
	if quantifier := ctx.Quantifier(); quantifier != nil {
		return b.quantify(element, quantifier)
	}
	return element
}
