package lower

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

// candidate is one place where a name may be found; present is nil if it always is.
type candidate struct {
	object
	present *expr
}

// firstFound returns the first of candidates that is present, and the condition that one is.
func firstFound(candidates []candidate) (object, *expr) {
	if sure := slices.IndexFunc(candidates, func(f candidate) bool { return f.present == nil }); sure >= 0 {
		candidates = candidates[:sure+1]
	}
	switch len(candidates) {
	case 0:
		return typed(null(), 0), boolean(false)
	case 1:
		return candidates[0].object, candidates[0].present
	}
	var found object
	var pairs, conditions []*expr
	for _, f := range candidates {
		pairs, conditions, found.t = append(pairs, f.present, f.expr), append(conditions, f.present), found.t|f.t
	}
	last := candidates[len(candidates)-1]
	if found.expr = cases(append(pairs[:len(pairs)-2], last.expr)...); last.present == nil {
		return found, nil
	}
	return found, anyOf(conditions...)
}

// inMap looks for a key in the current object.
func (t *traverser) inMap(key *expr) []candidate {
	if t.at.fields != nil && key.Op == logical.Constant {
		if field, ok := t.at.fields[key.Value.Str()]; ok {
			return []candidate{{object: field}}
		}
		return nil
	}
	if !t.at.canBe(mapType) || t.at.parts != nil {
		return nil
	}
	return []candidate{{typed(t.call(builtin.Get, t.at.expr, key), anyType), t.call(builtin.HasKey, t.at.expr, key)}}
}

// named looks for a name among the side effects, and then the labels. pop says which of a label's objects is meant.
func (t *traverser) named(name, pop string) []candidate {
	if t.uses.effects[name] != nil {
		return []candidate{{object: t.effect(name)}}
	}
	return t.labelled(name, pop)
}

// labelled is named for the labels alone.
func (t *traverser) labelled(name, pop string) []candidate {
	b, isBound := t.labels[name]
	if !isBound {
		return nil
	}
	f := candidate{object: b.last}
	switch {
	case b.optional && b.history != nil:
		f.present = logical.NewExpr(logical.Greater, t.call(builtin.Size, b.history), integer(0))
	case b.optional:
		f.present = notNull(b.last.expr)
	}
	switch {
	case pop == "all":
		f.object = typed(b.all(), listType)
	case pop == "first" && b.history != nil:
		f.object = typed(item(b.history, 0), anyType)
	case pop == "mixed" && b.history != nil:
		f.object = typed(cases(logical.NewExpr(logical.Equal, t.call(builtin.Size, b.history), integer(1)), b.last.expr, b.history), b.last.t|listType)
	}
	return []candidate{f}
}

// lookUp finds a name among the keys of the current map, the side effects and the labels, in that order.
func (t *traverser) lookUp(name, pop string) (found object, present *expr) {
	candidates := t.inMap(text(name))
	if len(candidates) == 0 || candidates[0].present != nil {
		candidates = append(candidates, t.named(name, pop)...)
	}
	return firstFound(candidates)
}

// mustLookUp is lookUp for a name that a map may have, or else some step must give.
func (t *traverser) mustLookUp(name string) (found object, present *expr) {
	if found, present = t.lookUp(name, "last"); present != nil && isConstant(present, false) && !t.uses.given[name] {
		t.fail(status.InvalidReference, "neither the map, sideEffects, nor path has a %s-key", name)
	}
	return found, present
}

// require returns what a name stands for, and drops the rows that lack it.
func (t *traverser) require(name string) object {
	found, present := t.mustLookUp(name)
	t.filter(present)
	return t.bind(found)
}

// lookUpAny is lookUp for a key that is computed.
func (t *traverser) lookUpAny(key object, pop string) (object, *expr) {
	candidates := t.inMap(key.expr)
	names := slices.Concat(slices.Sorted(maps.Keys(t.uses.effects)), slices.Sorted(maps.Keys(t.labels)))
	for _, name := range names {
		if key.canBe(stringType) && !isHiddenLabel(name) && !t.isReading(name) {
			f := t.named(name, pop)[0]
			candidates = append(candidates, candidate{f.object, allOf(logical.NewExpr(logical.Equal, key.expr, text(name)), f.present)})
		}
	}
	return firstFound(candidates)
}

func (t *traverser) selectBy(s *step) {
	args, pop, ring := s.args, "last", s.ring()
	if len(args) > 0 && args[0].isToken("first", "last", "all", "mixed") {
		args, pop = args[1:], args[0].Name
	}
	s.need(len(args) > 0)
	modulated := func(found object, present *expr) object {
		t.filter(present)
		return t.take(t.childAt(t.bind(found), ring.next()))
	}
	switch first := args[0]; {
	case len(s.args) == 1 && first.isToken("keys", "values"):
		s.need(len(s.mods) == 0)
		t.advance(t.column(first.Name))
	case len(args) == 1 && gremlin.TokenKeys[first.Name] != "":
		t.advance(modulated(t.lookUpAny(constant(value.String(gremlin.TokenKeys[first.Name])), pop)))
	case len(args) == 1 && first.isTraversal():
		t.advance(modulated(t.lookUpAny(t.bind(t.take(t.child(first.steps))), pop)))
	case len(args) == 1:
		s.need(first.isString())
		t.advance(modulated(t.lookUp(first.Value.Str(), pop)))
	default:
		var keys []string
		fields := map[string]object{}
		for _, key := range s.strings(args) {
			if _, again := fields[key]; !again {
				keys = append(keys, key)
			}
			fields[key] = t.bind(modulated(t.lookUp(key, pop)))
		}
		t.advance(mapOf(keys, fields))
	}
}

// column returns the keys or the values of the current object.
func (t *traverser) column(which string) object {
	switch isKeys := which == "keys"; {
	case t.at.parts != nil && isKeys:
		return t.at.parts[0]
	case t.at.parts != nil:
		return t.at.parts[1]
	case isKeys && t.at.pathLabels != nil:
		return typed(t.at.pathLabels, listType)
	case isKeys:
		return typed(t.call(builtin.Keys, t.at.expr), anyType)
	}
	return typed(t.call(builtin.Values, t.at.expr), anyType)
}
