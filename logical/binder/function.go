package binder

import (
	"fmt"
	"math"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

func (b *binder) call(e *ast.Call) typed {
	function, known := b.registry.Functions.Find(e.Name)
	if known && function.Start != nil {
		return b.aggregateCall(e, function)
	}
	if !known && isCSVFunction(e) {
		return b.csvFunction(e)
	}
	if !known && !strings.EqualFold(e.Name, "exists") {
		fail(status.InvalidReference, e, "there is no function %s%s", e.Name, b.registry.Functions.Hint(e.Name))
	}
	if e.Distinct || e.Star {
		failSyntax(e, "%s is not an aggregate, so it takes neither DISTINCT nor *", e.Name)
	}
	if !known {
		return b.exists(e)
	}
	if function.Intrinsic == catalog.Random && b.inAggregate {
		failSyntax(e, "rand cannot be inside an aggregate: compute it in a WITH or LET before")
	}
	args := b.arguments(e, function)
	if function.Intrinsic != catalog.Coalesce {
		return apply(function, e, args...)
	}
	var result staticType
	for _, arg := range args {
		result = result.or(arg.staticType)
	}
	return operation(logical.Coalesce, e, result, args...)
}

// exists binds the function that older Cypher has for a pattern or a property.
func (b *binder) exists(e *ast.Call) typed {
	checkArity(e, "exists", len(e.Args), 1, 1)
	switch arg := e.Args[0].(type) {
	case *ast.PatternPredicate:
		return b.patternExists(arg)
	case *ast.Property, *ast.Index:
		return b.propertyExists(b.expr(arg), e)
	}
	failSyntax(e.Args[0], "exists takes a pattern or a property: use IS NOT NULL for any other value")
	return typed{}
}

// propertyExists is null, and not false, for a property of a variable that is null.
func (b *binder) propertyExists(property typed, at ast.Node) typed {
	exists := predicate(logical.Not, at, predicate(logical.IsNull, at, property))
	if property.Op != logical.Property && property.Op != logical.Subscript {
		return exists
	}
	owner := typed{Expr: property.Args[0]}
	if owner.Op != logical.Ref || b.vars[owner.Var].Type&nullType == 0 {
		return exists
	}
	return predicate(logical.Case, at, predicate(logical.IsNull, at, owner), constant(value.Null(), at), exists)
}

// builtin calls a function that syntax stands for.
func (b *binder) builtin(name string, at ast.Node, args ...typed) typed {
	function, ok := b.registry.Functions.Find(name)
	if !ok {
		fail(status.Internal, at, "the built-in function %s is missing", name)
	}
	return apply(function, at, args...)
}

func apply(function *catalog.Function, at ast.Node, args ...typed) typed {
	e := operation(logical.Call, at, nullable(function.Result), args...)
	e.Function, e.items = function, function.Items
	return e
}

func (b *binder) arguments(e *ast.Call, function *catalog.Function) []typed {
	checkCall(e, function)
	args := make([]typed, len(e.Args))
	for i := range e.Args {
		args[i] = b.argument(e, function, i)
	}
	return args
}

func (b *binder) argument(e *ast.Call, function *catalog.Function, i int) typed {
	if word, ok := e.Args[i].(*ast.Variable); ok && i > 0 && i == len(function.Params)-1 {
		// GQL writes these arguments as bare words.
		_, defined := b.scope.lookup(word.Name)
		if function.Intrinsic == catalog.PropertyExists {
			return constant(value.String(word.Name), word)
		} else if (function.Intrinsic == catalog.Normalize || function.Intrinsic == catalog.VectorMetric) && !defined {
			return constant(value.String(strings.ToUpper(word.Name)), word)
		}
	}
	return b.operand(e.Args[i], function.Params[min(i, len(function.Params)-1)], function.Name)
}

func checkCall(e *ast.Call, function *catalog.Function) {
	most := len(function.Params)
	if function.Variadic {
		most = math.MaxInt
	}
	checkArity(e, function.Name, len(e.Args), len(function.Params)-function.Optional, most)
}

func checkArity(at ast.Node, name string, given, least, most int) {
	if least <= given && given <= most {
		return
	}
	wanted, last := fmt.Sprintf("%d to %d", least, most), most
	switch most {
	case least:
		wanted = fmt.Sprint(least)
	case math.MaxInt:
		wanted, last = fmt.Sprint("at least ", least), least
	}
	noun := "arguments"
	if last == 1 {
		noun = "argument"
	}
	failSyntax(at, "%s takes %s %s, not %d", name, wanted, noun, given)
}
