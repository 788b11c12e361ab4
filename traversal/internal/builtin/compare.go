package builtin

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/regex"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// rank is the place of a value's type in Gremlin's order.
func rank(v value.Value) int {
	const firstCollection = 8
	switch kind := v.Kind(); kind {
	case value.KindNull:
		return 0
	case value.KindBool:
		return 1
	case value.KindInt, value.KindFloat:
		return 2
	case value.KindString:
		return 4
	case value.KindNode:
		return 5
	case value.KindEdge:
		return 6
	case value.KindList:
		return firstCollection + slices.Index([]value.Role{value.RolePath, value.RoleSet, value.RolePlain}, v.Role())
	case value.KindMap:
		if isProperty(v) {
			return firstCollection - 1
		}
		return firstCollection + 3 + slices.Index([]value.Role{value.RolePlain, value.RoleEntry}, v.Role())
	default:
		if kind.IsInstant() {
			return 3
		}
		return firstCollection + 5
	}
}

// Order is the order of order(): null, booleans, numbers, dates, strings, vertices, edges, properties, paths, sets, lists, maps.
func Order(a, b value.Value) int {
	if c := cmp.Compare(rank(a), rank(b)); c != 0 {
		return c
	}
	switch a.Kind() {
	case value.KindList:
		return slices.CompareFunc(inOrder(a), inOrder(b), Order)
	case value.KindMap:
		return slices.CompareFunc(entriesInOrder(a), entriesInOrder(b), orderEntries)
	default:
		return value.Compare(a, b)
	}
}

func orderEntries(a, b value.Entry) int { return cmp.Or(Order(a.Key, b.Key), Order(a.Value, b.Value)) }

// inOrder returns the items of a list, sorted if their order means nothing.
func inOrder(list value.Value) values {
	if list.Role() == value.RoleSet {
		return slices.SortedFunc(slices.Values(list.List()), Order)
	}
	return list.List()
}

func entriesInOrder(m value.Value) []value.Entry {
	if isVertexProperty(m) {
		return []value.Entry{{Key: field(m, vertexField), Value: field(m, keyField)}}
	}
	return slices.SortedFunc(slices.Values(withoutEdge(m).Entries()), orderEntries)
}

// canonical makes equal sets, and equal properties, the same for GQL's grouping, which does not know of roles.
func canonical(v value.Value) value.Value {
	if v.Role() == value.RoleSet {
		return value.List(inOrder(v))
	}
	return withoutEdge(v)
}

// equivalent is how sets and side effects tell values apart.
func equivalent(a, b value.Value) bool { return a.Kind() == b.Kind() && Order(a, b) == 0 }

func isNaN(v value.Value) bool { return v.Kind() == value.KindFloat && math.IsNaN(v.Float()) }

// relate orders two values as predicates do, if they can be compared: null with null, but NaN with nothing.
func relate(a, b value.Value) (order int, ok bool) {
	switch {
	case rank(a) != rank(b) || isNaN(a) || isNaN(b):
		return 0, false
	case a.Kind() == value.KindList:
		return relateAll(inOrder(a), inOrder(b))
	case a.Kind() == value.KindMap:
		return relateAll(flatEntries(a), flatEntries(b))
	}
	return value.Compare(a, b), a.Kind() == b.Kind() || a.Kind().IsNumber()
}

func relateAll(a, b values) (int, bool) {
	for i := range min(len(a), len(b)) {
		if order, ok := relate(a[i], b[i]); order != 0 || !ok {
			return order, ok
		}
	}
	return cmp.Compare(len(a), len(b)), true
}

func flatEntries(m value.Value) (flat values) {
	for _, e := range entriesInOrder(m) {
		flat = append(flat, e.Key, e.Value)
	}
	return flat
}

func equal(a, b value.Value) bool {
	order, ok := relate(a, b)
	return ok && order == 0
}

func comparison(name string, holds func(order int) bool) *catalog.Function {
	return test(name, func(args values) bool {
		order, ok := relate(args[0], args[1])
		return ok && holds(order)
	})
}

// Comparisons has the predicates that compare, by name, for operands that may be null or collections.
var Comparisons = map[string]*catalog.Function{
	"eq":  comparison("eq", func(order int) bool { return order == 0 }),
	"lt":  comparison("lt", func(order int) bool { return order < 0 }),
	"lte": comparison("lte", func(order int) bool { return order <= 0 }),
	"gt":  comparison("gt", func(order int) bool { return order > 0 }),
	"gte": comparison("gte", func(order int) bool { return order >= 0 }),
}

// Within tests whether a value equals an item of a list, or the second argument if that is no list.
var Within = test("within", func(args values) bool {
	if args[1].Kind() != value.KindList {
		return equal(args[0], args[1])
	}
	for i := range args[1].Len() {
		if equal(args[0], args[1].Item(i)) {
			return true
		}
	}
	return false
})

// DedupKey is a value that GQL groups as Gremlin would group the argument.
var DedupKey = pure("key", func(args values) value.Value { return canonical(args[0]) })

// TokenName turns the key that stands for a token into the token's name, by which Gremlin orders it.
var TokenName = pure("tokenName", func(args values) value.Value { return tokenName(args[0]) })

func tokenName(key value.Value) value.Value {
	if isToken(key.Str()) {
		for name, tokenKey := range gremlin.TokenKeys {
			if key.Str() == tokenKey {
				return value.String(name)
			}
		}
	}
	return key
}

// Shuffle is a new random number each time.
var Shuffle = volatile(pure("shuffle", func(values) value.Value { return value.Int(rand.Int64()) }))

func volatile(f *catalog.Function) *catalog.Function {
	f.Volatile = true
	return f
}

// Regex tests whether a pattern is found in a string; it is null for anything else.
var Regex = function("regex", func(env catalog.Env, args values) (value.Value, error) {
	if args[0].Kind() != value.KindString || args[1].Kind() != value.KindString {
		return value.Null(), nil
	}
	found, err := regex.Contains(env.Context(), args[1].Str(), args[0].Str())
	return value.Bool(found), err
})
