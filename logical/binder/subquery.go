package binder

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// subqueryExpr binds an expression over the rows of a subquery. bind returns the column, if op needs one.
func (b *binder) subqueryExpr(op logical.ExprOp, at ast.Node, bind func() []column) typed {
	b.subqueries++
	first := b.nextVar()
	var result symbol
	e := operation(op, at, exactly(boolType))
	e.Subquery = b.nested(b.scope.child(), func() {
		b.readOnly = true
		if columns := bind(); op == logical.FirstValue || op == logical.AllValues {
			result = b.ownColumns(columns, first)[0].symbol
		}
	})
	switch e.Var = result.v; op {
	case logical.Count:
		e.staticType = exactly(intType)
	case logical.FirstValue:
		e.staticType = b.typeOf(result).or(exactly(nullType))
	case logical.AllValues:
		e.staticType = staticType{kinds: listType, items: b.vars[result.v].Type}
	default:
	}
	return e
}

var subqueryOps = map[ast.SubqueryKind]logical.ExprOp{
	ast.Exists: logical.Exists, ast.Count: logical.Count, ast.Value: logical.FirstValue, ast.Collect: logical.AllValues,
}

func (b *binder) subquery(e *ast.Subquery) typed {
	return b.subqueryExpr(subqueryOps[e.Kind], e, func() []column {
		columns := b.query(e.Query, mayTrail)
		if (e.Kind == ast.Value || e.Kind == ast.Collect) && len(columns) != 1 {
			failSyntax(e, "a %s subquery must end by returning one column, not %d", e.Kind, len(columns))
		}
		return columns
	})
}

func (b *binder) matchPath(path *ast.Path, where ast.Expr) {
	b.match(&ast.Match{At: path.At, Paths: []*ast.Path{path}, Where: where})
}

// patternPredicate binds a bare pattern, which may name only variables that exist.
func (b *binder) patternPredicate(e *ast.PatternPredicate) typed {
	for _, element := range e.Path.Elements {
		var name ast.Name
		switch el := element.(type) {
		case *ast.NodePattern:
			name = el.Variable
		case *ast.EdgePattern:
			name = el.Variable
		}
		if name.Text != "" {
			b.scope.resolve(name)
		}
	}
	return b.patternExists(e)
}

func (b *binder) patternExists(e *ast.PatternPredicate) typed {
	return b.subqueryExpr(logical.Exists, e, func() []column {
		b.matchPath(e.Path, nil)
		return nil
	})
}

// patternValue binds shortestPath() or allShortestPaths() where a value is needed.
func (b *binder) patternValue(e *ast.PatternPredicate) typed {
	if !e.Path.Function {
		failSyntax(e, "a pattern can stand only as a condition: use EXISTS { }, COUNT { } or [pattern | value] here")
	}
	op := logical.AllValues
	if e.Path.Selector == ast.AnyShortest {
		op = logical.FirstValue
	}
	return b.subqueryExpr(op, e, func() []column {
		named := *e.Path
		named.Variable = ast.Name{At: e.At, Text: ast.Format(e)}
		b.matchPath(&named, nil)
		return []column{{symbol: b.scope.resolve(named.Variable)}}
	})
}

func (b *binder) patternComprehension(e *ast.PatternComprehension) typed {
	return b.subqueryExpr(logical.AllValues, e, func() []column {
		b.matchPath(e.Path, e.Where)
		return b.compute([]namedItem{{expr: e.Result}})
	})
}
