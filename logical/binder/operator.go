package binder

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

var predicateOps = map[ast.Op]logical.ExprOp{
	ast.And: logical.And, ast.Or: logical.Or, ast.Xor: logical.Xor,
	ast.Equal: logical.Equal, ast.NotEqual: logical.NotEqual, ast.Less: logical.Less, ast.LessEqual: logical.LessOrEqual,
	ast.Greater: logical.Greater, ast.GreaterEqual: logical.GreaterOrEqual,
	ast.StartsWith: logical.StartsWith, ast.EndsWith: logical.EndsWith, ast.Contains: logical.Contains,
}

var arithmeticOps = map[ast.Op]struct {
	op       logical.ExprOp
	operands catalog.Type
}{
	ast.Plus:        {logical.Add, catalog.AnyType},
	ast.Minus:       {logical.Subtract, numberType | instantType | durationType},
	ast.Multiply:    {logical.Multiply, numberType | durationType},
	ast.Divide:      {logical.Divide, numberType | durationType},
	ast.Modulo:      {logical.Modulo, numberType},
	ast.Power:       {logical.Power, numberType},
	ast.Concatenate: {logical.Concat, stringType | bytesType | listType | pathType},
}

func (b *binder) logical(e *ast.Logical) typed {
	args := make([]typed, len(e.Operands))
	for i, operand := range e.Operands {
		args[i] = b.truth(operand, string(e.Op))
	}
	if e.Op == ast.Xor {
		return xor(e, args)
	}
	return predicate(predicateOps[e.Op], e, args...)
}

// xor makes a balanced tree, since Xor has two operands and a chain may be long.
func xor(at ast.Node, args []typed) typed {
	if len(args) == 1 {
		return args[0]
	}
	half := (len(args) + 1) / 2
	return predicate(logical.Xor, at, xor(at, args[:half]), xor(at, args[half:]))
}

func (b *binder) comparison(e *ast.Comparison) typed {
	var shared []logical.Item
	links := make([]typed, len(e.Ops))
	left := b.expr(e.Operands[0])
	for i, op := range e.Ops {
		right := b.expr(e.Operands[i+1])
		if i+1 < len(e.Ops) {
			right = b.once(&shared, right)
		}
		links[i], left = predicate(predicateOps[op], e, left, right), right
	}
	if len(links) == 1 {
		return links[0]
	}
	return let(shared, predicate(logical.And, e, links...))
}

// once returns what to write wherever e is needed, so that it is computed once. It may add to the items for let.
func (b *binder) once(items *[]logical.Item, e typed) typed {
	switch {
	case e.Op == logical.Constant, e.Op == logical.Parameter, e.Op == logical.Ref,
		e.Op == logical.Property && e.Args[0].Op == logical.Ref:
		return e
	}
	return b.ref(b.define(items, "", e), ast.At(e.Pos))
}

func let(items []logical.Item, body typed) typed {
	for i := len(items) - 1; i >= 0; i-- {
		body.Expr = &logical.Expr{Op: logical.Let, Var: items[i].Var, Args: []*logical.Expr{items[i].Expr, body.Expr}, Pos: body.Pos}
	}
	return body
}

func (b *binder) binary(e *ast.Binary) typed {
	if arithmetic, ok := arithmeticOps[e.Op]; ok {
		left, right := b.operand(e.Left, arithmetic.operands, string(e.Op)), b.operand(e.Right, arithmetic.operands, string(e.Op))
		return operation(arithmetic.op, e, arithmeticType(arithmetic.op, left.staticType, right.staticType), left, right)
	}
	left := b.expr(e.Left)
	switch e.Op {
	case ast.In:
		return predicate(logical.In, e, left, b.operand(e.Right, listType, "IN"))
	case ast.Matches:
		return b.builtin(string(e.Op), e, left, b.expr(e.Right))
	case ast.IsSourceOf, ast.IsDestinationOf:
		expect(left.staticType, nodeType, e.Left, string(e.Op))
		return b.builtin(string(e.Op), e, left, b.operand(e.Right, edgeType, string(e.Op)))
	default:
		return predicate(predicateOps[e.Op], e, left, b.expr(e.Right))
	}
}

func (b *binder) unary(e *ast.Unary) typed {
	const signed = numberType | durationType
	switch e.Op {
	case ast.Not:
		return predicate(logical.Not, e, b.truth(e.Operand, "NOT"))
	case ast.IsNull:
		return predicate(logical.IsNull, e, b.expr(e.Operand))
	case ast.Minus:
		operand := b.operand(e.Operand, signed, "-")
		return operation(logical.Negate, e, nullable(operand.kinds&signed), operand)
	case ast.Plus:
		operand := b.operand(e.Operand, signed, "+")
		if operand.within(signed) {
			return operand
		}
		return b.builtin("unary +", e, operand)
	case ast.IsDirected:
		return b.builtin(string(e.Op), e, b.operand(e.Operand, edgeType, string(e.Op)))
	default:
		return b.builtin(string(e.Op), e, b.truth(e.Operand, string(e.Op)))
	}
}

func (b *binder) caseExpr(e *ast.Case) typed {
	var shared []logical.Item
	var subject typed
	if e.Subject != nil {
		subject = b.once(&shared, b.expr(e.Subject))
	}
	outer := b.caseSubject
	b.caseSubject = subject
	var args []typed
	var result staticType
	for _, when := range e.Whens {
		conditions := make([]typed, len(when.Conditions))
		for i, condition := range when.Conditions {
			conditions[i] = b.truth(condition, "WHEN")
		}
		if len(conditions) > 1 {
			conditions = []typed{predicate(logical.Or, e, conditions...)}
		}
		then := b.expr(when.Result)
		args, result = append(args, conditions[0], then), result.or(then.staticType)
	}
	b.caseSubject = outer
	otherwise := constant(value.Null(), e)
	if e.Else != nil {
		otherwise = b.expr(e.Else)
	}
	return let(shared, operation(logical.Case, e, result.or(otherwise.staticType), append(args, otherwise)...))
}
