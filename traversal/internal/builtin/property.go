package builtin

import (
	"hash/crc32"
	"math"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/value"
)

// The keys of the map that stands for a property. It has the id of its element, which is shorter to print than the element.
const (
	keyField    = "key"
	valueField  = "value"
	vertexField = "vertex"
	edgeField   = "edge"
)

// IsPropertyField reports whether the map that stands for a property may have a key.
func IsPropertyField(key string) bool {
	return key == keyField || key == valueField || key == vertexField || key == edgeField
}

func newProperty(element value.Value, e value.Entry) value.Value {
	owner := vertexField
	if element.Kind() == value.KindEdge {
		owner = edgeField
	}
	return value.Map([]value.Entry{
		{Key: value.String(keyField), Value: e.Key},
		{Key: value.String(valueField), Value: e.Value},
		{Key: value.String(owner), Value: idOf(element)},
	}).WithRole(value.RoleProperty)
}

func isProperty(v value.Value) bool {
	return v.Kind() == value.KindMap && v.Role() == value.RoleProperty
}

func field(m value.Value, key string) value.Value {
	v, _ := m.Get(key)
	return v
}

func isVertexProperty(v value.Value) bool { return isProperty(v) && !field(v, vertexField).IsNull() }

// propertyID makes an id for a vertex's property, which has none in the store. It is above that of every element.
func propertyID(property value.Value) value.Value {
	key := crc32.ChecksumIEEE([]byte(field(property, keyField).Str()))%math.MaxInt32 + 1
	return value.Int(int64(key)<<32 | field(property, vertexField).Int())
}

// withoutEdge makes the properties of edges equal if their keys and values are, as they are in TinkerPop.
func withoutEdge(v value.Value) value.Value {
	if !isProperty(v) || field(v, edgeField).IsNull() {
		return v
	}
	return value.Map([]value.Entry{
		{Key: value.String(keyField), Value: field(v, keyField)},
		{Key: value.String(valueField), Value: field(v, valueField)},
	}).WithRole(value.RoleProperty)
}

func elementOf(property value.Value) value.Value {
	if id, ok := handle(field(property, vertexField)); ok {
		return value.NodeRef(id)
	}
	if id, ok := handle(field(property, edgeField)); ok {
		return value.EdgeRef(id)
	}
	return value.Null()
}

func ofProperty(step string, part func(value.Value) value.Value) *catalog.Function {
	return function(step, func(_ catalog.Env, args values) (value.Value, error) {
		if !isProperty(args[0]) || part(args[0]).IsNull() {
			return args[0], wrongType(step, "a property of a vertex or an edge", args[0])
		}
		return part(args[0]), nil
	})
}

// Functions of properties.
var (
	// IsProperty tests whether a value is a property.
	IsProperty = test("isProperty", func(args values) bool { return isProperty(args[0]) })
	// PropertyKey, PropertyValue and PropertyElement take one apart.
	PropertyKey     = ofProperty("key", func(p value.Value) value.Value { return field(p, keyField) })
	PropertyValue   = ofProperty("value", func(p value.Value) value.Value { return field(p, valueField) })
	PropertyElement = ofProperty("element", elementOf)
	// GroupKey is a value that GQL groups as Gremlin would group the argument, which may be a property.
	GroupKey = pure("key", func(args values) value.Value { return withoutEdge(args[0]) })
)

// PropertyList returns the function that lists the properties of an element. Its arguments are those of m's Function.
func (m ElementMap) PropertyList() *catalog.Function {
	return m.function(func(env catalog.Env, args values) (value.Value, error) {
		entries, err := m.properties(env, args)
		return value.List(collect.Map(entries, func(e value.Entry) value.Value { return newProperty(args[0], e) })), err
	})
}
