package lower

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// canBeProperty reports whether an object may be a property, which is a map at run time.
func (l *lowerer) canBeProperty(o object) bool { return l.uses.properties && o.canBe(mapType) }

// ifProperty is one expression where subject is a property, and another elsewhere.
func (l *lowerer) ifProperty(subject, then, otherwise *expr) *expr {
	return cases(l.call(builtin.IsProperty, subject), then, otherwise)
}

func (t *traverser) properties(s *step) {
	m, args := t.readProperties(s, builtin.ElementMap{}, s.args)
	t.advance(t.unwind(object{expr: t.call(m.PropertyList(), args...), t: listType, items: mapType}))
}

func (t *traverser) propertyMap(s *step) {
	t.advance(t.elementMapOf(s, builtin.ElementMap{Lists: true, Properties: true}, s.args))
}

// propertyParts has what key(), value() and element() take of a property.
var propertyParts = map[string]struct {
	of *catalog.Function
	t  catalog.Type
}{
	"key":     {builtin.PropertyKey, stringType},
	"value":   {builtin.PropertyValue, storedType},
	"element": {builtin.PropertyElement, nodeType | edgeType},
}

func (t *traverser) propertyPart(s *step) {
	s.need(len(s.args) == 0)
	part := propertyParts[s.name]
	t.advance(typed(t.call(part.of, t.at.expr), part.t))
}

func (t *traverser) hasKey(s *step)   { t.filterPart("key", s.oneOf()) }
func (t *traverser) hasValue(s *step) { t.filterPart("value", s.oneOf()) }

// oneOf returns the predicate that holds if one of a step's arguments, which are values or predicates, does.
func (s *step) oneOf() *gremlin.Step {
	s.need(len(s.args) > 0)
	within := &gremlin.Step{Name: "within"}
	test := within
	for _, a := range s.args {
		if a.isPredicate() {
			test = &gremlin.Step{Name: "or", Args: []gremlin.Arg{{Kind: gremlin.Predicate, Steps: test}, a.Arg}}
			continue
		}
		s.need(a.isValue())
		within.Args = append(within.Args, a.Arg)
	}
	return test
}

// filterPart keeps the properties whose key or value passes a test, and nothing else.
func (t *traverser) filterPart(name string, test *gremlin.Step) {
	part := propertyParts[name]
	condition := predicates{traverser: t, subject: typed(t.call(part.of, t.at.expr), part.t), operand: given}.lower(test)
	t.filter(t.ifProperty(t.at.expr, condition, boolean(false)))
}

// dropProperties removes the current object if it is a property, and keeps the rows where it is not.
func (t *traverser) dropProperties(s *step) {
	element := t.bind(typed(t.ifProperty(t.at.expr, t.call(builtin.PropertyElement, t.at.expr), null()), nodeType|edgeType|nullType))
	removal := t.call(builtin.Entry, t.ifProperty(t.at.expr, t.call(builtin.PropertyKey, t.at.expr), null()), null())
	t.update(element, []logical.Change{{Kind: logical.MergeProperties, Value: removal, Pos: s.pos}})
	t.filter(logical.NewExpr(logical.IsNull, element.expr))
}
