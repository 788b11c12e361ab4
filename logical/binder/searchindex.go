package binder

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// searchingMatch binds a MATCH that has a SEARCH: the search finds its elements first, and the pattern is then matched from those.
func (b *binder) searchingMatch(c *ast.Match) {
	s, rest := c.Search, *c
	rest.Search = nil
	kind := searchedKind(c)
	found := b.newSymbol(s.Variable.Text, exactly(kind))
	op := &logical.SearchIndex{
		Index: s.Index.Text, Var: found.v, Pos: s.Pos(),
		Query: b.operand(s.Query, listType, "SEARCH").Expr, Limit: b.rowCount(s.Limit, "LIMIT"),
	}
	if s.Where != nil {
		var onPattern bool
		if op.Condition, onPattern = b.searchCondition(c, found); onPattern {
			rest.Where = bothConditions(s.Where, c.Where)
		}
	}
	op.From = b.from()
	b.op = op
	if earlier, ok := b.known(b.scope, s.Variable, kind); ok {
		b.filter(compare(logical.Equal, earlier, found.v))
	} else {
		b.scope.put(s.Variable.Text, found)
	}
	op.Score = b.declare(s.Score, exactly(floatType))
	b.match(&rest)
}

func bothConditions(first, second ast.Expr) ast.Expr {
	if second == nil {
		return first
	}
	return &ast.Logical{At: ast.At(first.Pos()), Op: ast.And, Operands: []ast.Expr{first, second}}
}

// searchedKind says whether the variable of a SEARCH is a node or an edge of its pattern.
func searchedKind(c *ast.Match) catalog.Type {
	name := c.Search.Variable
	for _, path := range c.Paths {
		o := outline{stops: make([][]*ast.NodePattern, 1)}
		o.add(path.Elements)
		if slices.ContainsFunc(slices.Concat(o.stops...), func(node *ast.NodePattern) bool { return node.Variable.Text == name.Text }) {
			return nodeType
		}
		for _, link := range o.links {
			if edge, plain := plainEdge(link); plain && edge.Variable.Text == name.Text {
				return edgeType
			}
		}
	}
	fail(status.InvalidReference, name, "SEARCH needs a single node or edge of its pattern, and %s is not one", ast.Quote(name.Text))
	return 0
}

// searchCondition binds the WHERE inside a SEARCH. If that mentions other variables of the pattern, an element meets it if some match does.
func (b *binder) searchCondition(c *ast.Match, found symbol) (condition *logical.Expr, onPattern bool) {
	exists := b.subqueryExpr(logical.Exists, c.Search.Where, func() []column {
		b.scope.put(c.Search.Variable.Text, found)
		first := b.nextVar()
		b.match(&ast.Match{At: c.At, Repeatable: c.Repeatable, Paths: c.Paths})
		end, mark := b.nextVar(), len(b.uses)
		condition = b.condition(c.Search.Where, "WHERE")
		onPattern = slices.ContainsFunc(b.uses[mark:], func(v logical.Var) bool { return v >= first && v < end })
		b.filter(condition)
		return nil
	})
	if onPattern {
		return exists.Expr, true
	}
	return condition, false
}
