package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// groupParts returns the traversals for the key and the value of group() or groupCount().
func (s *step) groupParts() (key, value []*step) {
	if s.name == "groupCount" {
		return s.modulator("by").by(), []*step{s.made("count")}
	}
	mods := s.modulators("by")
	if len(mods) > 2 {
		abort.At(mods[2].pos, status.InvalidSyntax, "the key and value traversals for group()-step have already been set")
	}
	if len(mods) > 0 {
		key = mods[0].by()
	}
	if len(mods) < 2 {
		return key, []*step{s.made("fold")}
	}
	value = mods[1].by()
	// Only a traversal that does something says itself how its results are gathered.
	if len(value) == 0 || !mods[1].args[0].isTraversal() {
		value = append(value, s.made("fold"))
	}
	return key, value
}

func (t *traverser) group(s *step) {
	if s.effectName() != "" {
		t.record(s, true)
		return
	}
	s.need(len(s.args) == 0)
	keySteps, valueSteps := s.groupParts()
	// A row with no key falls into a group of its own, which is dropped afterwards.
	key := t.hold(t.first(t.child(keySteps)))
	if t.canBeProperty(key.object) && !key.boxed {
		key.expr = t.call(builtin.GroupKey, key.expr)
		key = t.hold(key)
	}
	a := &aggregation{lowerer: t.lowerer}
	result, isDirect := t.reduceDirectly(a, valueSteps)
	var members object
	var y layout
	if !isDirect {
		y.widen(t, t.analyze(valueSteps), 0)
		members = a.members(t, y)
	}
	t.gather(a, key.Var)
	t.filter(key.present())
	t.filter(result.present)
	t.restart(object{expr: key.expr, t: anyType})
	if !isDirect {
		result.object = t.keep(t.reduceMembers(members, y, valueSteps))
	}
	t.openMap(object{expr: key.value().expr, t: key.t, items: key.items}, result.object)
}

// reduceDirectly uses an aggregate for a value traversal that computes one thing of each member, and then reduces those.
func (t *traverser) reduceDirectly(a *aggregation, steps []*step) (candidate, bool) {
	isPlain := func(s *step) bool { return len(s.args) == 0 && len(s.mods) == 0 }
	last, before := lastOf(steps), steps[:len(steps)-1]
	if !last.isReducer() || !isPlain(last) || slices.Contains([]string{"group", "groupCount", "tree"}, last.name) {
		return candidate{}, false
	}
	dedup := lastOf(before)
	isDistinct := last.name == "count" && dedup != nil && dedup.name == "dedup" && isPlain(dedup)
	if isDistinct {
		before = before[:len(before)-1]
	}
	if slices.ContainsFunc(before, (*step).isBarrier) {
		return candidate{}, false
	}
	c := t.child(before)
	if _, ok := c.plainOps(); !ok || isDistinct && c.at.canBe(nullType|mapType) {
		return candidate{}, false
	}
	each := t.hold(t.first(c))
	switch last.name {
	case "count":
		each.sure = each.sure && !isDistinct
		counted := a.count(each)
		a.calls[0].Distinct = isDistinct
		return candidate{object: counted}, true
	case "fold":
		return candidate{object: a.fold(each)}, true
	}
	return a.reduce(last.name, each), true
}

// members lists the traversers of a group, and eachMember yields them again.
func (a *aggregation) members(t *traverser, y layout) object {
	return a.add(builtin.Members, listType, append([]*expr{boolean(true)}, t.pack(y)...)...)
}

func (t *traverser) eachMember(members object, y layout) {
	member := t.unwind(members)
	t.op = &logical.Scale{From: t.from(), Factor: item(member.expr, 0)}
	var columns []*expr
	for i := range y.types() {
		columns = append(columns, item(member.expr, int64(i+1)))
	}
	t.unpack(y, t.bindAll(y, columns))
}

// reduceMembers runs a value traversal on the members of a group. Its steps up
// to the first barrier meet each member by itself. With no barrier, the last member to have a result gives the value.
func (t *traverser) reduceMembers(members object, y layout, steps []*step) maybe {
	return t.first(t.reading(t.childBy(func(c *traverser) {
		c.eachMember(members, y)
		barrier := slices.IndexFunc(steps, (*step).isBarrier)
		if barrier < 0 {
			c.advance(c.take(c.child(steps)))
			c.op = &logical.Tail{From: c.from(), Count: 1}
			return
		}
		c.runLocally(steps[:barrier])
		c.run(steps[barrier:])
	})))
}

// openMap makes the current object the map of the rows' keys and values. While
// the steps after it can work on its entries as rows, it is not built.
func (t *traverser) openMap(key, value object) {
	parts := &[2]object{t.bind(key), t.bind(value)}
	t.restart(object{expr: t.call(builtin.Entry, parts[0].expr, parts[1].expr), t: mapType, parts: parts})
	if t.isOpen = true; t.uses.path > 0 {
		t.closeMap()
	}
}

func worksOnEntries(s *step) bool {
	return s.name == "unfold" || s.isLocal() && slices.Contains([]string{"order", "limit", "skip", "range", "count"}, s.name)
}

func (t *traverser) closeMap() {
	a := &aggregation{lowerer: t.lowerer}
	whole := a.add(builtin.Entries, mapType, boolean(true), t.at.parts[0].expr, t.at.parts[1].expr)
	t.gather(a)
	t.isOpen = false
	t.restart(whole)
}
