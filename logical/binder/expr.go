package binder

import (
	"math"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/temporal"
	"github.com/plaitdb/plait/internal/values/valuetype"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

func constant(v value.Value, at ast.Node) typed {
	return typed{Expr: &logical.Expr{Op: logical.Constant, Value: v, Pos: at.Pos()}, staticType: exactly(catalog.TypeOf(v.Kind()))}
}

func operation(op logical.ExprOp, at ast.Node, result staticType, args ...typed) typed {
	return typed{Expr: &logical.Expr{Op: op, Args: exprsOf(args), Pos: at.Pos()}, staticType: result}
}

func predicate(op logical.ExprOp, at ast.Node, args ...typed) typed {
	return operation(op, at, nullable(boolType), args...)
}

func exprsOf(args []typed) []*logical.Expr {
	exprs := make([]*logical.Expr, len(args))
	for i, arg := range args {
		exprs[i] = arg.Expr
	}
	return exprs
}

// operand binds an expression that user needs to be of the wanted kinds.
func (b *binder) operand(e ast.Expr, wanted catalog.Type, user string) typed {
	bound := b.expr(e)
	expect(bound.staticType, wanted, e, user)
	return bound
}

// truth binds a boolean operand, which is the only place for a bare pattern.
func (b *binder) truth(e ast.Expr, user string) typed {
	if pattern, ok := e.(*ast.PatternPredicate); ok {
		return b.patternPredicate(pattern)
	}
	return b.operand(e, boolType, user)
}

// condition is truth for a condition that may be absent.
func (b *binder) condition(e ast.Expr, user string) *logical.Expr {
	if e == nil {
		return nil
	}
	return b.truth(e, user).Expr
}

func (b *binder) expr(expr ast.Expr) typed {
	b.poll()
	if b.grouping != nil {
		if sym, ok := b.repeated(expr); ok {
			return b.ref(sym, expr)
		}
	}
	switch e := expr.(type) {
	case *ast.Variable:
		return b.variable(e)
	case *ast.Property:
		return b.property(b.expr(e.Subject), e.Key, e)
	case *ast.Parameter:
		return b.parameter(e)
	case *ast.Call:
		return b.call(e)
	case *ast.Logical:
		return b.logical(e)
	case *ast.Comparison:
		return b.comparison(e)
	case *ast.Binary:
		return b.binary(e)
	case *ast.Unary:
		return b.unary(e)
	case *ast.List:
		return b.list(e)
	case *ast.Map:
		return foldMap(b.makeMap(e, e.Entries))
	case *ast.Index:
		return b.index(e)
	case *ast.Case:
		return b.caseExpr(e)
	case *ast.CaseSubject:
		return b.caseSubject
	}
	if literal, ok := literalValue(expr); ok {
		return constant(literal, expr)
	}
	return b.specialForm(expr)
}

func literalValue(expr ast.Expr) (value.Value, bool) {
	switch e := expr.(type) {
	case *ast.Null:
		return value.Null(), true
	case *ast.Boolean:
		return value.Bool(e.Value), true
	case *ast.Integer:
		return value.Int(e.Value), true
	case *ast.Float:
		return value.Float(e.Value), true
	case *ast.String:
		return value.String(e.Value), true
	case *ast.Bytes:
		return value.Bytes(e.Value), true
	case *ast.Temporal:
		v, err := temporal.Literal(e.Type, e.Text)
		if err != nil {
			failWith(err, e)
		}
		return v, true
	}
	return value.Null(), false
}

// specialForm binds the syntax that becomes a hidden function, a loop or a subquery.
func (b *binder) specialForm(expr ast.Expr) typed {
	switch e := expr.(type) {
	case *ast.Slice:
		return b.slice(e)
	case *ast.MapProjection:
		return b.mapProjection(e)
	case *ast.Labeled:
		return b.labelTest(b.operand(e.Subject, elementType, "a label test"), e.Labels, e)
	case *ast.Normalized:
		return b.builtin("IS NORMALIZED", e, b.expr(e.Subject), constant(value.String(e.Form), e))
	case *ast.Typed:
		return b.withType(valuetype.Test, e.Type, e.Subject, e)
	case *ast.Cast:
		if e.Variable != "" {
			assign := func(t ast.TypeUnion) (*catalog.Function, error) { return valuetype.Assign(e.Variable, t) }
			return b.withType(assign, e.Type, e.Subject, e)
		}
		return b.withType(valuetype.Cast, e.Type, e.Subject, e)
	case *ast.Comprehension:
		return b.comprehension(e)
	case *ast.Quantified:
		return b.quantified(e)
	case *ast.Reduce:
		return b.reduce(e)
	case *ast.PatternComprehension:
		return b.patternComprehension(e)
	case *ast.Subquery:
		return b.subquery(e)
	case *ast.PatternPredicate:
		return b.patternValue(e)
	}
	fail(status.Internal, expr, "the binder does not know %T", expr)
	return typed{}
}

func (b *binder) variable(e *ast.Variable) typed {
	// These words are not reserved, so a variable hides them.
	switch word := b.freeWord(e); word {
	case "unknown":
		return constant(value.Null(), e)
	case "nan":
		return constant(value.Float(math.NaN()), e)
	case "inf", "infinity":
		return constant(value.Float(math.Inf(1)), e)
	case "current_date", "current_time", "current_timestamp", "local_time", "local_timestamp":
		return b.builtin(word, e)
	}
	return b.ref(b.scope.resolve(ast.Name{At: e.At, Text: e.Name}), e)
}

func (b *binder) parameter(e *ast.Parameter) typed {
	id, ok := b.paramIDs[e.Name]
	if !ok {
		if b.paramIDs == nil {
			b.paramIDs = map[string]int{}
		}
		id = len(b.params)
		b.params, b.paramIDs[e.Name] = append(b.params, e.Name), id
	}
	return typed{Expr: &logical.Expr{Op: logical.Parameter, Param: id, Name: e.Name, Pos: e.Pos()}, staticType: anyType}
}

func (b *binder) property(subject typed, key string, at ast.Node) typed {
	if subject.excludes(elementType | mapType | instantType | durationType | pointType) {
		err := status.New(status.StaticTypeError, "a value of type %s has no property %s", describe(subject.kinds), ast.Quote(key))
		if subject.group {
			err.Message += ": a variable under a quantifier is a list, so use an aggregate or a list comprehension"
		}
		if !subject.within(pathType) { // The TCK tells a path from all else.
			err = status.WithKind(err, status.TypeError)
		}
		failWith(err, at)
	}
	if subject.within(elementType) && subject.kinds != nullType && !b.isFromAnotherGraph(subject.Expr) {
		b.names.read(logical.KeyName, key, at)
	}
	e := operation(logical.Property, at, anyType, subject)
	e.Name = key
	return e
}

func (b *binder) index(e *ast.Index) typed {
	switch b.freeWord(e.Subject) {
	case "list", "array":
		return b.list(&ast.List{At: e.At, Items: []ast.Expr{e.Index}})
	case "path":
		return b.builtin("path", e, b.operand(e.Index, nodeType, "PATH"))
	}
	return operation(logical.Subscript, e, anyType, b.expr(e.Subject), b.expr(e.Index))
}

// freeWord returns e in lower case if it is a word that names no variable. It may then be
// one of GQL's, such as UNKNOWN or the LIST of LIST [x].
func (b *binder) freeWord(e ast.Expr) string {
	word, ok := e.(*ast.Variable)
	if !ok || b.isVariable(word.Name) {
		return ""
	}
	return strings.ToLower(word.Name)
}

// isVariable reports whether a name is in scope, or has just left it.
func (b *binder) isVariable(name string) bool {
	for s := b.scope; s != nil; s = s.outer {
		_, visible := s.symbols[name]
		if _, lost := s.lost.lookup(name); visible || lost {
			return true
		}
	}
	return false
}

func (b *binder) slice(e *ast.Slice) typed {
	subject, from, to := b.expr(e.Subject), constant(value.Int(0), ast.At{}), constant(value.Int(math.MaxInt64), ast.At{})
	if e.From != nil {
		from = b.expr(e.From)
	}
	if e.To != nil {
		to = b.expr(e.To)
	}
	slice := b.builtin("[..]", e, subject, from, to)
	slice.items = subject.items
	return slice
}

func (b *binder) withType(
	makeFunction func(ast.TypeUnion) (*catalog.Function, error), written ast.TypeUnion, subject ast.Expr, at ast.Node,
) typed {
	function, err := makeFunction(written)
	if err != nil {
		failWith(err, written[0])
	}
	return apply(function, at, b.expr(subject))
}
