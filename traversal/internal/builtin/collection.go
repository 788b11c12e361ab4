package builtin

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/value"
)

func entry(key, v value.Value) value.Value {
	return value.Map([]value.Entry{{Key: key, Value: v}}).WithRole(value.RoleEntry)
}

func isMap(v value.Value) bool { return v.Kind() == value.KindMap && v.Role() == value.RolePlain }

// items returns what unfold() yields for a value.
func items(v value.Value) values {
	switch {
	case v.Kind() == value.KindList:
		return v.List()
	case !isMap(v):
		return values{v}
	}
	all := v.Entries()
	entries := make(values, len(all))
	for i := range all {
		entries[i] = value.Map(all[i : i+1]).WithRole(value.RoleEntry)
	}
	return entries
}

func size(v value.Value) int64 {
	switch {
	case v.Kind() == value.KindList:
		return int64(v.Len())
	case isMap(v):
		return int64(len(v.Entries()))
	}
	return 1
}

func distinct(ctx context.Context, v value.Value) (value.Value, error) {
	var seen index
	for _, item := range items(v) {
		if err := ctx.Err(); err != nil {
			return v, err
		}
		seen.add(item)
	}
	return value.List(seen.keys).WithRole(value.RoleSet), nil
}

func mapOfEntries(list value.Value) value.Value {
	entries := make([]value.Entry, 0, list.Len())
	for _, item := range list.List() {
		entries = append(entries, item.Entries()...)
	}
	return value.Map(entries)
}

func isSortable(v value.Value) bool {
	return isMap(v) || v.Kind() == value.KindList && v.Role() != value.RolePath
}

func lookUp(m, key value.Value) (value.Value, bool) {
	if isMap(m) {
		for _, e := range m.Entries() {
			if value.Same(e.Key, key) {
				return e.Value, true
			}
		}
	}
	return value.Null(), false
}

// Functions of collections.
var (
	// Items lists a list's items, a map's entries, or else just the value.
	Items = pure("items", func(args values) value.Value { return value.List(items(args[0])) })
	// Size counts the Items.
	Size = pure("size", func(args values) value.Value { return value.Int(size(args[0])) })
	// Distinct is the set of the Items.
	Distinct = function("distinct", func(env catalog.Env, args values) (value.Value, error) {
		set, err := distinct(env.Context(), args[0])
		if err != nil {
			return set, err
		}
		return set, reserve(env, set)
	})
	// Append adds its other arguments to a list, which may be null.
	Append = building("append", func(args values) value.Value { return value.List(slices.Concat(args[0].List(), args[1:])) })
	// Entry pairs a key and a value.
	Entry = building("entry", func(args values) value.Value { return entry(args[0], args[1]) })
	// MapOf makes a map of a list of entries.
	MapOf = building("map", func(args values) value.Value { return mapOfEntries(args[0]) })
	// HasKey tests whether a value is a map that has a key, and Get is what it has there.
	HasKey = test("hasKey", func(args values) bool {
		_, found := lookUp(args[0], args[1])
		return found
	})
	Get = pure("get", func(args values) value.Value {
		v, _ := lookUp(args[0], args[1])
		return v
	})
	// Sortable lists the Items that order(local) sorts, and Sorted puts them, in their new order, in place of the value.
	Sortable = pure("items", func(args values) value.Value {
		if !isSortable(args[0]) {
			return value.List(nil)
		}
		return value.List(items(args[0]))
	})
	Sorted = pure("sorted", func(args values) value.Value {
		switch {
		case isMap(args[0]):
			return mapOfEntries(args[1])
		case isSortable(args[0]):
			return args[1]
		}
		return args[0]
	})
	// Range is the part of a collection between two positions, and Tail its last so many. Other values stay as they are.
	Range = pure("range", func(args values) value.Value { return part(args[0], args[1].Int(), args[2].Int()) })
	Tail  = pure("tail", func(args values) value.Value {
		n := size(args[0])
		return part(args[0], max(0, n-args[1].Int()), n)
	})
)

func part(v value.Value, from, to int64) value.Value {
	from, to = min(from, size(v)), min(to, size(v))
	switch {
	case isMap(v):
		return value.Map(v.Entries()[from:to])
	case v.Role() == value.RoleSet:
		return packed.Slice(v, int(from), int(to)).WithRole(value.RoleSet)
	case v.Kind() == value.KindList:
		return packed.Slice(v, int(from), int(to))
	}
	return v
}

// Keys is the keys of a map, or the key of an entry.
var Keys = function("keys", func(_ catalog.Env, args values) (value.Value, error) {
	return column(args[0], value.RoleSet, func(e value.Entry) value.Value { return e.Key })
})

// Values is the values of a map, the value of an entry, or the objects of a path.
var Values = function("values", func(_ catalog.Env, args values) (value.Value, error) {
	if args[0].Role() == value.RolePath {
		return args[0].WithRole(value.RolePlain), nil
	}
	return column(args[0], value.RolePlain, func(e value.Entry) value.Value { return e.Value })
})

func column(m value.Value, role value.Role, of func(value.Entry) value.Value) (value.Value, error) {
	switch {
	case m.Kind() != value.KindMap || isProperty(m):
		return m, wrongType("select", "a map or an entry to take its keys or values", m)
	case m.Role() == value.RoleEntry && len(m.Entries()) == 1:
		return of(m.Entries()[0]), nil
	}
	return value.List(collect.Map(m.Entries(), of)).WithRole(role), nil
}

// Project pairs keys with its arguments, leaving out those that are null. One that is boxed comes as a list of its value.
func Project(keys []string, boxed []bool) *catalog.Function {
	return building("project", func(args values) value.Value {
		entries := make([]value.Entry, 0, len(keys))
		for i, v := range args {
			if v.IsNull() {
				continue
			}
			if boxed[i] {
				v = v.Item(0)
			}
			entries = append(entries, value.Entry{Key: value.String(keys[i]), Value: v})
		}
		return value.Map(entries)
	})
}
