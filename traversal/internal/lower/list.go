package lower

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// combine lowers a step that takes a second list, or for merge() a second map.
func (t *traverser) combine(s *step) {
	s.need(len(s.args) == 1)
	result := listType
	if s.name == "merge" {
		result |= t.at.t & mapType
	}
	t.apply(builtin.OnLists(s.name, s.args[0].isTraversal()), result, t.evaluate(s, s.args[0], s.name+"()").expr)
}

func (t *traverser) conjoin(s *step) {
	s.need(len(s.args) == 1 && s.args[0].isString())
	t.apply(builtin.Conjoin, stringType, given(s.args[0].Arg).expr)
}

var quantifiers = map[string]logical.ExprOp{"all": logical.AllOf, "any": logical.AnyOf, "none": logical.NoneOf}

// quantify keeps the lists of which all, any or none of the items pass a predicate.
func (t *traverser) quantify(s *step) {
	s.need(len(s.args) == 1 && s.args[0].isPredicate())
	each := t.declare(t.at.itemType())
	passes := logical.NewExpr(logical.Coalesce, t.test(s, s.args[0], each), boolean(false))
	items := whenTrue(t.call(builtin.IsList, t.at.expr), t.at.expr)
	t.filter(&expr{Op: quantifiers[s.name], Var: each.Var, Args: []*expr{items, passes}, Pos: s.pos})
}

func (t *traverser) index(s *step) {
	s.need(len(s.args) == 0)
	if with := s.modulator("with"); with != nil {
		with.need(len(with.args) == 2 && with.args[0].isToken("indexer") && with.args[1].isToken("list", "map"))
		if with.args[1].isToken("map") {
			t.apply(builtin.IndexMap, mapType)
			return
		}
	}
	t.apply(builtin.IndexList, listType)
}
