package parser

import (
	"slices"

	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

// climber applies precedence to the flat list of operands, operators and tests that an `expr` is.
type climber struct {
	*builder

	rest []antlr.Tree
	// prefixes counts the prefix operators of rest[0] that have been taken already.
	prefixes int
}

func (b *builder) buildExpr(ctx *g.ExprContext) ast.Expr {
	parts := ctx.GetChildren()
	if b.stream.LA(1) != g.GQLEND || !isInLet(ctx) {
		return b.climbAll(parts)
	}
	// What ends LET x = value IN result END is parted at its first IN, whatever the precedence.
	in := slices.IndexFunc(parts, func(part antlr.Tree) bool {
		operator, ok := part.(*g.OperatorContext)
		return ok && first(operator).is(g.GQLIN)
	})
	if in < 0 {
		fail(b.stream.peek(1).at(), "expected IN and a result before END, as in LET x = 1 IN x + 1 END")
	}
	return &ast.Binary{At: at(ctx), Op: ast.In, Left: b.climbAll(parts[:in]), Right: b.climbAll(parts[in+1:])}
}

// isInLet reports whether an expression is the value of a binding in LET ... END.
func isInLet(ctx *g.ExprContext) bool {
	parent := ctx.GetParent()
	if definition, ok := parent.(*g.DefinitionContext); ok {
		parent = definition.GetParent()
	}
	_, isBinding := parent.(*g.BindingContext)
	_, inLet := parent.GetParent().(*g.LetInContext)
	return isBinding && inLet
}

func (b *builder) climbAll(parts []antlr.Tree) ast.Expr {
	c := climber{builder: b, rest: parts}
	return c.climb(ast.LevelOr)
}

// climb builds the longest expression whose operators bind at least as tightly as level.
func (c *climber) climb(level ast.Level) ast.Expr {
	left := c.prefixed(level)
	for len(c.rest) > 0 {
		if test, ok := c.rest[0].(*g.TestContext); ok {
			if testLevel(test) < level {
				break
			}
			c.rest, left = c.rest[1:], c.test(left, test)
			continue
		}
		ctx, op := c.nextOperator()
		if op.Level() < level {
			break
		}
		c.addHeight(at(ctx))
		left = c.infix(left, ctx, op)
	}
	return left
}

var infixOps = map[int32]ast.Op{
	g.GQLOR: ast.Or, g.GQLXOR: ast.Xor, g.GQLAND: ast.And,
	g.GQLEQ: ast.Equal, g.GQLNE: ast.NotEqual, g.GQLLT: ast.Less, g.GQLLE: ast.LessEqual,
	g.GQLGT: ast.Greater, g.GQLGE: ast.GreaterEqual,
	g.GQLIN: ast.In, g.GQLNOT: ast.In, g.GQLSTARTS: ast.StartsWith, g.GQLENDS: ast.EndsWith,
	g.GQLCONTAINS: ast.Contains, g.GQLMATCHES: ast.Matches, g.GQLIS: ast.IsSourceOf,
	g.GQLPLUS: ast.Plus, g.GQLMINUS: ast.Minus, g.GQLBARS: ast.Concatenate,
	g.GQLSTAR: ast.Multiply, g.GQLSLASH: ast.Divide, g.GQLPERCENT: ast.Modulo, g.GQLCARET: ast.Power,
}

// nextOperator returns the infix operator that comes next, if one does.
func (c *climber) nextOperator() (*g.OperatorContext, ast.Op) {
	if len(c.rest) == 0 {
		return nil, ""
	}
	ctx, ok := c.rest[0].(*g.OperatorContext)
	if !ok {
		return nil, ""
	}
	if first(ctx).is(g.GQLIS) && ctx.DESTINATION() != nil {
		return ctx, ast.IsDestinationOf
	}
	return ctx, infixOps[first(ctx).kind]
}

func (c *climber) infix(left ast.Expr, ctx *g.OperatorContext, op ast.Op) ast.Expr {
	level := op.Level()
	if level > ast.LevelComparison {
		c.rest = c.rest[1:]
		binary := &ast.Binary{At: at(ctx), Op: op, Left: left, Right: c.climb(level + 1)}
		return negateIf(ctx.NOT() != nil, binary)
	}
	var ops []ast.Op
	// The operands of one node stand side by side, so their heights do not add up.
	base, tallest := c.height, c.height
	operands := append(make([]ast.Expr, 0, 2), left)
	for next, nextOp := ctx, op; next != nil && nextOp.Level() == level; next, nextOp = c.nextOperator() {
		c.rest = c.rest[1:]
		ops, operands = append(ops, nextOp), append(operands, c.climb(level+1))
		tallest, c.height = max(tallest, c.height), base
	}
	c.height = tallest
	if level == ast.LevelComparison {
		return &ast.Comparison{At: at(ctx), Ops: ops, Operands: operands}
	}
	return &ast.Logical{At: at(ctx), Op: op, Operands: operands}
}

func negateIf(negated bool, e ast.Expr) ast.Expr {
	if negated {
		return &ast.Unary{At: ast.At(e.Pos()), Op: ast.Not, Operand: e}
	}
	return e
}

// prefixed builds the next operand, and for NOT all that it governs.
func (c *climber) prefixed(level ast.Level) ast.Expr {
	operand, _ := c.rest[0].(*g.OperandContext)
	parts := operand.GetChildren()[c.prefixes:]
	prefix := leaf(parts[0])
	if prefix == nil || prefix.is(g.GQLMINUS) && isBareNumber(parts[1:]) {
		c.rest, c.prefixes = c.rest[1:], 0
		return c.suffixed(parts)
	}
	if c.prefixes++; c.depth+c.prefixes > c.limits.Depth {
		failTooDeep(prefix.at(), c.limits)
	}
	c.addHeight(prefix.at())
	if !prefix.is(g.GQLNOT) {
		return &ast.Unary{At: prefix.at(), Op: infixOps[prefix.kind], Operand: c.prefixed(ast.LevelSign)}
	}
	if level > ast.LevelNot {
		fail(prefix.at(), "unexpected NOT: after this operator it needs parentheses, as in (NOT x)")
	}
	return &ast.Unary{At: prefix.at(), Op: ast.Not, Operand: c.climb(ast.LevelNot)}
}

func isBareNumber(parts []antlr.Tree) bool {
	atom, ok := parts[0].(*g.AtomContext)
	return ok && len(parts) == 1 && (first(atom).is(g.GQLINTEGER) || first(atom).is(g.GQLFLOAT))
}

// suffixed builds an atom with its suffixes, or a negative number.
func (b *builder) suffixed(parts []antlr.Tree) ast.Expr {
	var e ast.Expr
	for i, part := range parts {
		switch c := part.(type) {
		case *g.AtomContext:
			e = b.atom(c, i > 0)
		case *g.SuffixContext:
			e = b.suffix(e, c)
		case *g.LabelExprContext:
			e = &ast.Labeled{At: ast.At(e.Pos()), Subject: e, Labels: b.labelExpr(c)}
		}
	}
	return e
}

func (b *builder) suffix(subject ast.Expr, ctx g.ISuffixContext) ast.Expr {
	b.addHeight(at(ctx))
	if key := ctx.Name(); key != nil {
		return &ast.Property{At: at(key), Subject: subject, Key: b.key(key).Text}
	}
	switch {
	case ctx.DOTS() == nil:
		return &ast.Index{At: at(ctx), Subject: subject, Index: b.expr(ctx.Expr(0))}
	case leaf(ctx.GetChild(1)) != nil:
		return &ast.Slice{At: at(ctx), Subject: subject, To: b.expr(ctx.Expr(0))}
	}
	return &ast.Slice{At: at(ctx), Subject: subject, From: b.expr(ctx.Expr(0)), To: b.expr(ctx.Expr(1))}
}

var postfixOps = map[int32]ast.Op{
	g.GQLNULL: ast.IsNull, g.GQLTRUE: ast.IsTrue, g.GQLFALSE: ast.IsFalse,
	g.GQLUNKNOWN: ast.IsUnknown, g.GQLDIRECTED: ast.IsDirected,
}

// postfixOp returns the operator of a test that has no operand of its own.
func postfixOp(ctx g.ITestContext) (ast.Op, bool) {
	op, ok := postfixOps[last(ctx).kind]
	return op, ok && leaf(ctx.GetChild(ctx.GetChildCount()-1)) != nil
}

func testLevel(ctx g.ITestContext) ast.Level {
	if op, ok := postfixOp(ctx); ok {
		return op.Level()
	}
	return ast.LevelPredicate
}

func (b *builder) test(subject ast.Expr, ctx g.ITestContext) ast.Expr {
	b.addHeight(at(ctx))
	var test ast.Expr
	switch op, simple := postfixOp(ctx); {
	case simple:
		test = &ast.Unary{At: at(ctx), Op: op, Operand: subject}
	case ctx.LABELED() != nil:
		test = &ast.Labeled{At: at(ctx), Subject: subject, Labels: b.labelExpr(ctx.LabelExpr())}
	case ctx.NORMALIZED() != nil:
		test = &ast.Normalized{At: at(ctx), Subject: subject, Form: b.normalForm(ctx.IDENTIFIER())}
	default:
		test = &ast.Typed{At: at(ctx), Subject: subject, Type: b.typeUnion(ctx.TypeUnion())}
	}
	return negateIf(ctx.NOT() != nil, test)
}

var normalForms = []string{"NFC", "NFD", "NFKC", "NFKD"}

func (b *builder) normalForm(form antlr.TerminalNode) string {
	if form == nil {
		return "NFC"
	}
	word := b.word(leaf(form))
	if !spells(word, normalForms...) {
		fail(leaf(form).at(), "expected NFC, NFD, NFKC or NFKD before NORMALIZED")
	}
	return word
}
