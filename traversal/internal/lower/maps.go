package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

func (t *traverser) identity(s *step) { s.need(len(s.args) == 0) }

func (t *traverser) id(s *step) {
	s.need(len(s.args) == 0)
	t.advance(typed(t.call(builtin.ID, t.at.expr), intType))
}

func (t *traverser) label(s *step) {
	s.need(len(s.args) == 0)
	t.advance(typed(t.call(builtin.Label, t.at.expr), stringType))
}

func (t *traverser) constant(s *step) {
	s.need(len(s.args) == 1)
	if key := gremlin.TokenKeys[s.args[0].Name]; key != "" {
		t.advance(constant(value.String(key)))
		return
	}
	s.need(s.args[0].isValue())
	t.advance(given(s.args[0].Arg))
}

func (t *traverser) mapBy(s *step) { t.advance(t.take(t.child(s.only()))) }

func (t *traverser) flatMap(s *step) {
	c := t.child(s.only())
	t.join(c)
	t.advance(c.at)
}

// itemsOf lists what unfold() yields for an object.
func (t *traverser) itemsOf(o object) object {
	switch {
	case o.t == listType:
		return o
	case o.canBe(listType):
		return typed(t.call(builtin.Items, o.expr), listType)
	}
	return object{expr: t.call(builtin.Items, o.expr), t: listType, items: o.t}
}

func (t *traverser) unfold(s *step) {
	s.need(len(s.args) == 0)
	if t.isOpen {
		t.isOpen = false
		return
	}
	t.advance(t.unwind(t.itemsOf(t.at)))
}

// propertyValue returns the property of the current object, which rows that lack it do not get past.
func (t *traverser) propertyValue(key string) object {
	found := maybe{object: typed(t.propertyOf(t.at, key), storedType)}
	if t.at.canBe(mapType) {
		found.t = anyType &^ nullType
	}
	return t.keep(found)
}

// byKey is by('key'). For a map it has a result, null, even where the key is missing.
func (t *traverser) byKey(s *step) {
	key := s.args[0].Value.Str()
	switch field, isKnown := t.at.fields[key]; {
	case isKnown:
		t.advance(field)
	case t.at.t == mapType:
		if t.canBeProperty(t.at) {
			t.filter(negated(t.call(builtin.IsProperty, t.at.expr)))
		}
		t.advance(typed(t.propertyOf(t.at, key), anyType))
	default:
		t.advance(t.propertyValue(key))
	}
}

// keys returns the different keys among some arguments, and the current object's property for each.
func (t *traverser) keys(s *step, args []arg) (keys []string, properties []*expr) {
	for _, key := range s.strings(args) {
		if !slices.Contains(keys, key) {
			keys, properties = append(keys, key), append(properties, t.propertyOf(t.at, key))
		}
	}
	return keys, properties
}

func (t *traverser) values(s *step) {
	keys, properties := t.keys(s, s.args)
	if len(keys) == 1 {
		t.advance(t.propertyValue(keys[0]))
		return
	}
	all := list(properties...)
	if len(s.args) == 0 {
		m, args := t.readProperties(s, builtin.ElementMap{}, nil)
		all = t.call(m.ValueList(), args...)
	}
	each := t.unwind(typed(all, listType))
	if each.t = storedType; t.at.canBe(mapType) {
		each.t = anyType &^ nullType
	}
	t.filter(notNull(each.expr))
	t.advance(each)
}

// readProperties completes m for the keys among a step's arguments, and returns the arguments for its functions.
func (t *traverser) readProperties(s *step, m builtin.ElementMap, args []arg) (builtin.ElementMap, []*expr) {
	var properties []*expr
	m.Step, m.All, m.Computed = s.name, len(args) == 0, t.computed
	m.Keys, properties = t.keys(s, args)
	return m, append([]*expr{t.at.expr}, properties...)
}

func (t *traverser) elementMapOf(s *step, m builtin.ElementMap, args []arg) object {
	m, operands := t.readProperties(s, m, args)
	return typed(t.call(m.Function(), operands...), mapType)
}

func (t *traverser) elementMap(s *step) {
	t.advance(t.elementMapOf(s, builtin.ElementMap{ID: true, Label: true, Ends: true}, s.args))
}

func (t *traverser) valueMap(s *step) {
	m, args := builtin.ElementMap{Lists: true}, s.args
	if len(args) > 0 && args[0].Value.Kind() == value.KindBool {
		m.ID, m.Label, args = args[0].Value.Bool(), args[0].Value.Bool(), args[1:]
	}
	for _, with := range s.modulators("with") {
		with.need(len(with.args) > 0 && with.args[0].isToken("tokens"))
		m.ID, m.Label = len(with.args) == 1, len(with.args) == 1
		for _, which := range with.args[1:] {
			with.need(which.isToken("ids", "labels", "all", "none"))
			m.ID, m.Label = m.ID || which.isToken("ids", "all"), m.Label || which.isToken("labels", "all")
		}
	}
	result := t.elementMapOf(s, m, args)
	if by := s.modulator("by"); by != nil {
		result.expr = t.call(builtin.MapOf, t.eachItem(t.itemsOf(result), func(c *traverser, entry object, _ *expr) object {
			changed := c.take(c.childAt(typed(c.call(builtin.Values, entry.expr), anyType), by.by()))
			return typed(c.call(builtin.Entry, c.call(builtin.Keys, entry.expr), changed.expr), mapType)
		}))
	}
	t.advance(result)
}

// mapOf makes a map of variables.
func mapOf(keys []string, fields map[string]object) object {
	made := object{expr: &expr{Op: logical.MakeMap, Keys: keys}, t: mapType, fields: fields}
	for _, key := range keys {
		made.Args = append(made.Args, fields[key].expr)
	}
	return made
}

func (t *traverser) project(s *step) {
	keys, ring := s.strings(s.args), s.ring()
	s.need(len(keys) > 0)
	var results []maybe
	seen := map[string]bool{}
	for _, key := range keys {
		if seen[key] {
			t.fail(status.InvalidArgument, "keys must be unique in project(), and %q comes twice", key)
		}
		seen[key] = true
		results = append(results, t.hold(t.first(t.child(ring.next()))))
	}
	t.advance(t.mapOfResults(keys, results))
}

// mapOfResults makes a map of variables, which leaves out the keys that have no result.
func (t *traverser) mapOfResults(keys []string, results []maybe) object {
	fields, isSure := map[string]object{}, true
	var operands []*expr
	var boxed []bool
	for i, m := range results {
		fields[keys[i]], isSure = m.value(), isSure && m.sure
		if m.sure && m.canBe(nullType) {
			m.expr, m.boxed = list(m.expr), true
		}
		operands, boxed = append(operands, m.expr), append(boxed, m.boxed)
	}
	if isSure {
		return mapOf(keys, fields)
	}
	return typed(t.call(builtin.Project(keys, boxed), operands...), mapType)
}

// runCode hands the current object to a user's code.
func (t *traverser) runCode(s *step) {
	code := s.args[0]
	op := &logical.Process{
		From: t.from(), Name: code.Name, Args: []*expr{t.at.expr}, Start: builtin.StartCode(int(code.Index)),
		Hydrated: true, Effects: true, Lasting: t.lasting, Pos: s.pos,
	}
	if t.op = op; s.name != FilterCode {
		result := t.declare(anyType)
		op.Var = result.Var
		t.advance(result)
	}
}
