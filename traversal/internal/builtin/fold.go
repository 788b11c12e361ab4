package builtin

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/checked"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/operator"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// gatherer is an aggregate that keeps something of each row, in order.
type gatherer struct {
	items values
	// take returns what is kept of bulk rows, and how many times.
	take   func(args values, bulk int64) (value.Value, int64)
	finish func(value.Value) value.Value
}

// gathering makes an aggregate. As with any, a row whose first argument is null does not reach it.
func gathering(name string, kind gatherer) *catalog.Function {
	return &catalog.Function{Name: name, Result: catalog.AnyType, Ordered: true, Start: func() catalog.Accumulator { return new(kind) }}
}

func (g *gatherer) Add(env catalog.Env, args values, bulk int64) (err error) {
	item, times := g.take(args, bulk)
	g.items, err = appendCopies(env, g.items, item, times)
	return err
}

func appendCopies(env catalog.Env, list values, item value.Value, times int64) (values, error) {
	bytes, fits := checked.Multiply(times-1, valuecodec.Size(item))
	if !fits {
		return nil, status.New(status.MemoryLimit, "a list of %d items needs more memory than any machine has", times)
	}
	if err := env.Reserve(bytes); err != nil {
		return nil, err
	}
	for range times {
		if err := env.Context().Err(); err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, reserve(env, item)
}

func (g *gatherer) Merge(other catalog.Accumulator) error {
	if more, ok := other.(*gatherer); ok {
		g.items = append(g.items, more.items...)
	}
	return nil
}

func (g *gatherer) Result(catalog.Env) (value.Value, error) {
	if g.finish != nil {
		return g.finish(value.List(g.items)), nil
	}
	return value.List(g.items), nil
}

// member is how a group holds bulk traversers: their number, and then what describes one.
func member(parts values, bulk int64) value.Value {
	return value.List(append(append(make(values, 0, len(parts)+1), value.Int(bulk)), parts...))
}

// Aggregates. So that nulls count, what they gather starts at their second argument.
var (
	// Fold lists the values.
	Fold = gathering("fold", gatherer{take: func(args values, bulk int64) (value.Value, int64) { return args[1], bulk }})
	// Members lists the traversers of a group.
	Members = gathering("members", gatherer{take: func(args values, bulk int64) (value.Value, int64) { return member(args[1:], bulk), 1 }})
	// Entries makes a map of keys, which differ, and values.
	Entries = gathering("map", gatherer{take: func(args values, _ int64) (value.Value, int64) { return entry(args[1], args[2]), 1 }, finish: mapOfEntries})
)

// binary is an operator of fold(), sack() or withSideEffect().
type binary = func(ctx context.Context, a, b value.Value) (value.Value, error)

// skippingNulls makes an operator give the other operand if one is null.
func skippingNulls(apply binary) binary {
	return func(ctx context.Context, a, b value.Value) (value.Value, error) {
		switch {
		case a.IsNull():
			return b, nil
		case b.IsNull():
			return a, nil
		}
		return apply(ctx, a, b)
	}
}

func onKind(wanted string, isKind func(value.Kind) bool, apply func(a, b value.Value) (value.Value, error)) binary {
	return skippingNulls(func(_ context.Context, a, b value.Value) (value.Value, error) {
		for _, v := range (values{a, b}) {
			if !isKind(v.Kind()) {
				return v, status.New(status.InvalidValueType, "the operator needs %s, not %s", wanted, v.Kind())
			}
		}
		return apply(a, b)
	})
}

func arithmetic(apply func(a, b value.Value) (value.Value, error)) binary {
	return onKind("numbers", value.Kind.IsNumber, apply)
}

func logic(apply func(a, b bool) bool) binary {
	return onKind("booleans", func(k value.Kind) bool { return k == value.KindBool }, func(a, b value.Value) (value.Value, error) {
		return value.Bool(apply(a.Bool(), b.Bool())), nil
	})
}

func extreme(sign int) binary {
	return skippingNulls(func(_ context.Context, a, b value.Value) (value.Value, error) {
		if isNaN(a) || !isNaN(b) && sign*Order(b, a) > 0 {
			return b, nil
		}
		return a, nil
	})
}

func addAll(ctx context.Context, a, b value.Value) (value.Value, error) {
	switch {
	case a.Kind() == value.KindList && b.Kind() == value.KindList:
		all := value.List(slices.Concat(a.List(), b.List()))
		if a.Role() == value.RoleSet {
			return distinct(ctx, all)
		}
		return all, nil
	case a.Kind() != value.KindMap || b.Kind() != value.KindMap:
		return a, status.New(status.InvalidValueType, "addAll needs two maps or two collections, not %s and %s", a.Kind(), b.Kind())
	}
	return mergeMaps(ctx, a, b, assign)
}

func assign(_ context.Context, _, b value.Value) (value.Value, error) { return b, nil }

// mergeMaps has the entries of two maps. An operator combines the values of a key that both have.
func mergeMaps(ctx context.Context, a, b value.Value, combine binary) (_ value.Value, err error) {
	var keys index
	var entries []value.Entry
	for _, e := range slices.Concat(a.Entries(), b.Entries()) {
		if at, isNew := keys.add(e.Key); isNew {
			entries = append(entries, e)
		} else if entries[at].Value, err = combine(ctx, entries[at].Value, e.Value); err != nil {
			return a, err
		}
	}
	return value.Map(entries), nil
}

var operators = map[string]binary{
	"sum": arithmetic(operator.Add), "sumLong": arithmetic(operator.Add), "minus": arithmetic(operator.Subtract),
	"mult": arithmetic(operator.Multiply), "div": arithmetic(operator.Divide),
	"min": extreme(-1), "max": extreme(1), "addAll": skippingNulls(addAll),
	"and":    logic(func(a, b bool) bool { return a && b }),
	"or":     logic(func(a, b bool) bool { return a || b }),
	"assign": assign,
}

// Operator returns the named operator as a function of two values, or nil if there is no such operator.
func Operator(name string) *catalog.Function {
	apply := operators[name]
	if apply == nil {
		return nil
	}
	return function(name, func(env catalog.Env, args values) (value.Value, error) {
		result, err := apply(env.Context(), args[0], args[1])
		if err != nil {
			return result, err
		}
		return result, reserve(env, result)
	})
}

// MergeGroups returns the function that merges two maps, with the named operator for the values of a key that both have.
func MergeGroups(name string) *catalog.Function {
	return function("mergeGroups", func(env catalog.Env, args values) (value.Value, error) {
		if !isMap(args[0]) {
			return args[0], wrongType("withSideEffect", "a map for a side effect that has groups", args[0])
		}
		return mergeMaps(env.Context(), args[0], args[1], operators[name])
	})
}

// Reduce returns the function that folds a list into a seed with the named operator, or nil if there is no such operator.
func Reduce(name string) *catalog.Function {
	apply := operators[name]
	if apply == nil {
		return nil
	}
	return function(name, func(env catalog.Env, args values) (_ value.Value, err error) {
		total := args[0]
		for _, item := range args[1].List() {
			if total, err = apply(env.Context(), total, item); err != nil {
				return total, err
			}
			if err := env.Context().Err(); err != nil {
				return total, err
			}
		}
		return total, nil
	})
}
