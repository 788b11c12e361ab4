// Package valuetype gives meaning to the value types written in CAST and IS
// TYPED, and converts between scalars. It is not offered to users.
package valuetype

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// union is a set of values: those of any of its members.
type union []member

// member is one type as written.
type member struct {
	text string
	// kinds includes null unless the type is NOT NULL.
	kinds catalog.Type
	// low and high bound an integer, or the length of a string, a byte string or a list.
	low, high int64
	// padded fills a short string up to its least length when casting.
	padded   bool
	float32  bool
	storable bool
	// items is nil for a list of anything.
	items union
	// fields is nil for a record that may have any.
	fields map[string]union
	// onlyMonths and noMonths are the qualifiers of a duration.
	onlyMonths, noMonths bool
}

// Test returns the function of one argument that is IS TYPED for a type.
func Test(written ast.TypeUnion) (*catalog.Function, error) {
	u, err := resolve(written)
	if err != nil {
		return nil, err
	}
	return &catalog.Function{
		Name: "IS TYPED " + u.String(), Intrinsic: catalog.Predicate, Params: []catalog.Type{catalog.AnyType}, Result: catalog.TypeOf(value.KindBool),
		Call: func(_ catalog.Env, args []value.Value) (value.Value, error) { return value.Bool(u.holds(args[0])), nil },
	}, nil
}

// Cast returns the function of one argument that is CAST to a type.
func Cast(written ast.TypeUnion) (*catalog.Function, error) {
	u, err := resolve(written)
	if err != nil {
		return nil, err
	}
	return &catalog.Function{
		Name: "CAST AS " + u.String(), Intrinsic: catalog.Cast, Params: []catalog.Type{catalog.AnyType}, Result: u.kinds(),
		Call: func(env catalog.Env, args []value.Value) (value.Value, error) { return u.cast(env, args[0]) },
	}, nil
}

func (u union) kinds() (kinds catalog.Type) {
	for _, m := range u {
		kinds |= m.kinds
	}
	return kinds
}

func (u union) holds(v value.Value) bool {
	for i := range u {
		if u[i].holds(v) {
			return true
		}
	}
	return false
}

func (m *member) holds(v value.Value) bool {
	if !m.kinds.Allows(v.Kind()) || m.storable && valuecodec.Storable(v) != nil {
		return false
	}
	switch v.Kind() {
	case value.KindInt:
		return m.bounds(v.Int())
	case value.KindFloat:
		return !m.float32 || float64(float32(v.Float())) == v.Float() || math.IsNaN(v.Float())
	case value.KindString:
		return m.bounds(int64(utf8.RuneCountInString(v.Str())))
	case value.KindBytes:
		return m.bounds(int64(len(v.Bytes())))
	case value.KindList:
		for i := 0; m.items != nil && i < v.Len(); i++ {
			if !m.items.holds(v.Item(i)) {
				return false
			}
		}
		return m.bounds(int64(v.Len()))
	case value.KindMap:
		return m.fields == nil || len(v.Entries()) == len(m.fields) &&
			!slices.ContainsFunc(v.Entries(), func(e value.Entry) bool { return !m.fields[e.Key.Text()].holds(e.Value) })
	case value.KindDuration:
		d := v.Duration()
		return (!m.onlyMonths || d == value.Duration{Months: d.Months}) && (!m.noMonths || d.Months == 0)
	default:
		return true
	}
}

func (m *member) bounds(n int64) bool { return n >= m.low && n <= m.high }
