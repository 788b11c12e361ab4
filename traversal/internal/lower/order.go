package lower

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

func (t *traverser) order(s *step) {
	local, args := s.scoped()
	s.need(len(args) == 0)
	if !local || t.isOpen {
		t.sort(s)
		return
	}
	items := typed(t.call(builtin.Sortable, t.at.expr), listType)
	switch t.at.t {
	case listType:
		items.items = t.at.items
	case mapType:
		items.items = mapType
	}
	sorted := t.eachItem(items, func(c *traverser, each object, _ *expr) object {
		c.restart(each)
		c.sort(s)
		return each
	})
	t.advance(object{expr: t.call(builtin.Sorted, t.at.expr, sorted), t: t.at.t, items: t.at.items})
}

// sort orders the rows by a step's modulators, and drops those for which one has no result.
func (t *traverser) sort(s *step) {
	mods := s.modulators("by")
	if len(mods) == 0 {
		mods = []*step{s.made("by")}
	}
	op := &logical.Sort{}
	for _, written := range mods {
		mod, direction := *written, "asc"
		if last := len(mod.args) - 1; last >= 0 && mod.args[last].isToken("asc", "desc", "shuffle") {
			mod.args, direction = mod.args[:last], mod.args[last].Name
		}
		key := t.take(t.child(mod.by()))
		switch {
		case direction == "shuffle":
			key = t.bind(typed(t.call(builtin.Shuffle), intType))
		case t.uses.tokenKeys && key.canBe(stringType) && key.t != storedType:
			key.expr = t.call(builtin.TokenName, key.expr)
		}
		op.Keys = append(op.Keys, logical.SortKey{Expr: key.expr, Descending: direction == "desc", NullsFirst: direction != "desc", Compare: builtin.Order})
	}
	op.From = t.from()
	t.op = op
}
