package lower

import (
	"cmp"
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

func (t *traverser) aggregate(s *step) {
	s.need(s.effectName() != "")
	t.record(s, s.isBarrier())
}

// record adds each traverser to a step's side effect. If it is eager, all are added before any goes on.
func (t *traverser) record(s *step, eager bool) {
	name := s.effectName()
	var key maybe
	switch s.name {
	case "tree":
		key = surely(t.treePath(s))
	case "group":
		keySteps, _ := s.groupParts()
		key = t.hold(t.first(t.child(keySteps)))
	default:
		key = t.hold(t.first(t.child(s.modulator("by").by())))
	}
	start := builtin.Record(name)
	if t.isAggregate(name) && t.settings.reducer(name) == "assign" {
		start = builtin.Assign(name, eager)
	}
	args := []*expr{allOf(key.present()), key.value().expr}
	if s.name == "group" {
		args = append(args, t.pack(t.memberLayout(name))...)
	}
	t.op = &logical.Process{From: t.from(), Name: "Record " + name, Args: args, Start: start, Bulked: true, Effects: true, Pos: s.pos}
	if eager {
		t.op = &logical.Barrier{From: t.from()}
	}
}

// memberLayout is that of the members of a side effect's groups. It suits any step that adds to them.
func (l *lowerer) memberLayout(name string) layout {
	_, steps := l.uses.effects[name].groupParts()
	uses := l.analyze(steps)
	y := layout{at: slot{t: anyType}, path: uses.path > 0, pathLabels: uses.pathLabels}
	for _, label := range slices.Sorted(maps.Keys(uses.labels)) {
		y.labels = append(y.labels, slot{name: label, t: anyType, optional: true, history: true})
	}
	return y
}

func (l *lowerer) isAggregate(name string) bool {
	s := l.uses.effects[name]
	return s != nil && (s.name == "aggregate" || s.name == "store")
}

// isReading reports whether the value of a side effect's groups is being lowered.
func (l *lowerer) isReading(name string) bool { return slices.Contains(l.openGroups, name) }

// effect returns what a side effect holds when a row gets here.
func (t *traverser) effect(name string) object {
	s, seed := t.uses.effects[name], t.settings.seeds[name]
	if s == seed {
		return given(seed.args[1].Arg)
	}
	held := t.recorded(name)
	if seed != nil {
		held = t.seeded(name, given(seed.args[1].Arg), held)
	} else if s.name != "group" && s.name != "tree" {
		return held
	}
	held.expr = logical.NewExpr(logical.Coalesce, t.call(builtin.Recall, text(name)), t.call(builtin.Remember, text(name), held.expr))
	return held
}

// seeded adds what has been recorded to the value that withSideEffect() gives.
func (t *traverser) seeded(name string, seed, recorded object) object {
	s, reducer := t.uses.effects[name], t.settings.reducer(name)
	switch {
	case s.name == "tree":
		t.fail(status.NotSupported, "the side effect of tree(%q) cannot have a first value", name)
	case !t.isAggregate(name):
		_, steps := s.groupParts()
		return typed(t.call(builtin.MergeGroups(cmp.Or(groupReducers[lastOf(steps).name], "assign")), seed.expr, recorded.expr), mapType)
	case reducer == "assign":
		return typed(cases(isPositive(t.call(builtin.Size, recorded.expr)), recorded.expr, seed.expr), seed.t|listType)
	case reducer == "addAll" && seed.t != mapType:
		return typed(t.call(builtin.Operator(reducer), seed.expr, recorded.expr), listType)
	}
	return typed(t.call(builtin.Reduce(reducer), seed.expr, recorded.expr), anyType)
}

// groupReducers gives the operator that combines two results of a step.
var groupReducers = map[string]string{"count": "sum", "sum": "sum", "min": "min", "max": "max", "fold": "addAll"}

// recorded returns what steps have added to a side effect.
func (t *traverser) recorded(name string) object {
	switch s := t.uses.effects[name]; {
	case s.name == "tree":
		return typed(t.call(builtin.Tree, t.call(builtin.Aggregated, text(name))), mapType)
	case t.isAggregate(name):
		return typed(t.call(builtin.Aggregated, text(name)), listType)
	case s.name == "groupCount":
		return typed(t.call(builtin.Counted, text(name)), mapType)
	case t.isReading(name):
		t.fail(status.NotSupported, "the value of group(%q) cannot depend on itself", name)
	}
	t.openGroups = append(t.openGroups, name)
	defer func() { t.openGroups = t.openGroups[:len(t.openGroups)-1] }()
	_, steps := t.uses.effects[name].groupParts()
	entries := t.eachItem(typed(t.call(builtin.Grouped, text(name)), listType), func(c *traverser, group object, _ *expr) object {
		result := c.keep(c.reduceMembers(typed(item(group.expr, 1), listType), t.memberLayout(name), steps))
		return typed(c.call(builtin.Entry, item(group.expr, 0), result.expr), mapType)
	})
	return typed(t.call(builtin.MapOf, entries), mapType)
}

func (t *traverser) capture(s *step) {
	names := slices.Compact(s.strings(s.args))
	s.need(len(names) > 0)
	t.gather(&aggregation{})
	t.restart(constant(null().Value))
	fields := map[string]object{}
	for _, name := range names {
		if t.uses.effects[name] == nil {
			t.fail(status.InvalidReference, "the side-effect for the provided key does not exist: %s", name)
		}
		_, again := fields[name]
		s.need(!again)
		fields[name] = t.bind(t.effect(name))
	}
	if len(names) == 1 {
		t.restart(fields[names[0]])
	} else {
		t.restart(mapOf(names, fields))
	}
}

func (t *traverser) sideEffect(s *step) {
	if c := t.child(s.only()); c.writes || t.uses.hasState {
		t.op = &logical.Apply{From: t.from(), Kind: logical.ApplyEffects, Subquery: c.op}
	}
}

// barrier does something only where sacks, bulks or the order of work can be seen: the optimizer merges traversers wherever that pays.
func (t *traverser) barrier(s *step) {
	if s.need(len(s.args) <= 1); len(s.args) == 1 && s.args[0].isToken("normSack") {
		t.normalizeSacks(s)
	} else if len(s.args) == 1 {
		s.need(s.integer(s.args[0]) > 0)
	}
	_, hasSack := t.labels[sackLabel]
	mergesSacks := hasSack && t.settings.sackMerger() != "" && t.uses.needsLabel(sackLabel, s.last)
	if mergesSacks || t.settings.withoutBulk {
		t.mergeTraversers(s, mergesSacks)
	}
	if t.uses.hasState {
		t.op = &logical.Barrier{From: t.from()}
	}
}
