package valuetype

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// Assign returns the function of one argument that gives a variable, declared with a type, its value.
// Unlike CAST it converts nothing but numbers to floats. It is volatile so that a plan
// keeps the check where it is written, even if nothing uses the variable.
func Assign(variable string, written ast.TypeUnion) (*catalog.Function, error) {
	u, err := resolve(written)
	if err != nil {
		return nil, err
	}
	return &catalog.Function{
		Name: "typed<" + u.String() + ">", Params: []catalog.Type{catalog.AnyType}, Result: u.kinds(), Volatile: true,
		Call: func(env catalog.Env, args []value.Value) (value.Value, error) {
			v := args[0]
			if u.holds(v) {
				return v, nil
			}
			if err := env.Reserve(valuecodec.Size(v)); err != nil {
				return v, err
			}
			if widened := u.widen(v); u.holds(widened) {
				return widened, nil
			}
			return v, status.New(status.InvalidValueType, "%s must be %s, and this %s is not", variable, u, v.Kind())
		},
	}, nil
}

// widen makes floats of the numbers within v, if the union then holds it. Otherwise it returns v.
func (u union) widen(v value.Value) value.Value {
	if u.holds(v) {
		return v
	}
	for i := range u {
		if widened := u[i].widen(v); u[i].holds(widened) {
			return widened
		}
	}
	return v
}

func (m *member) widen(v value.Value) value.Value {
	switch {
	case m.kinds.Is(value.KindFloat) && v.Kind().IsNumber():
		return m.narrow(ToFloat(v))
	case m.items != nil && v.Kind() == value.KindList:
		items := make([]value.Value, v.Len())
		for i := range items {
			items[i] = m.items.widen(v.Item(i))
		}
		return value.List(items)
	case m.fields != nil && v.Kind() == value.KindMap:
		entries := slices.Clone(v.Entries())
		for i, entry := range entries {
			entries[i].Value = m.fields[entry.Key.Text()].widen(entry.Value)
		}
		return value.Map(entries)
	}
	return v
}
