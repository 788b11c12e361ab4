package functions

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/operator"
	"github.com/plaitdb/plait/internal/values/regex"
	"github.com/plaitdb/plait/internal/values/temporal"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// syntax holds the functions that operators and predicates are lowered to.
var syntax = []catalog.Function{
	{Name: "=~", Intrinsic: catalog.Predicate, Params: params{anything, anything}, Result: boolean, Strict: true, Call: matches},
	{
		Name: "[..]", Intrinsic: catalog.Slice, Params: params{list, integer, integer}, Result: list, Strict: true,
		Call: func(_ catalog.Env, args []value.Value) (value.Value, error) {
			return operator.Slice(args[0], args[1], args[2], true, true)
		},
	},
	{Name: "{.*}", ReadsGraph: true, Params: params{element | record, record}, Result: record, Strict: true, Call: projectAll},
	{
		Name: "unary +", Params: params{number | duration}, Result: number | duration, Strict: true,
		Call: unary(func(x value.Value) value.Value { return x }),
	},
	isTruth("IS TRUE", value.True),
	isTruth("IS FALSE", value.False),
	isTruth("IS UNKNOWN", value.Unknown),
	between("duration.dayToSecond", "in days and seconds", temporal.Days|temporal.Seconds),
	{Name: "IS NORMALIZED", Intrinsic: catalog.Predicate, Params: params{anything, text}, Result: boolean, Strict: true, Call: isNormalized},
	{
		Name: "IS DIRECTED", Intrinsic: catalog.Predicate, Params: params{edge}, Result: boolean, Strict: true,
		Call: unary(func(value.Value) value.Value { return value.Bool(true) }), // there are no undirected edges
	},
	isEnd("IS SOURCE OF", func(from, _ value.Value) value.Value { return from }),
	isEnd("IS DESTINATION OF", func(_, to value.Value) value.Value { return to }),
}

// projectAll is a map projection with .*: all the entries of args[0], and then those of args[1], which override them.
func projectAll(env catalog.Env, args []value.Value) (value.Value, error) {
	all, err := entriesOf(env, args[0])
	if err != nil {
		return value.Null(), err
	}
	overrides := args[1].Entries()
	if err := reserve(env, int64(len(all)+len(overrides)), 2*valuecodec.ValueSize); err != nil {
		return value.Null(), err
	}
	entries := append(make([]value.Entry, 0, len(all)+len(overrides)), all...)
	for _, e := range overrides {
		if err := canceled(env); err != nil {
			return value.Null(), err
		}
		if i := slices.IndexFunc(all, func(old value.Entry) bool { return value.Same(old.Key, e.Key) }); i >= 0 {
			entries[i] = e
		} else {
			entries = append(entries, e)
		}
	}
	return value.Map(entries), nil
}

// matches is s =~ pattern: whether the whole of s matches. It is null unless both are strings.
func matches(env catalog.Env, args []value.Value) (value.Value, error) {
	if args[0].Kind() != value.KindString || args[1].Kind() != value.KindString {
		return value.Null(), nil
	}
	matched, err := regex.Matches(env.Context(), args[1].Str(), args[0].Str())
	return value.Bool(matched), err
}

func isTruth(name string, truth value.Truth) catalog.Function {
	return catalog.Function{
		Name: name, Intrinsic: catalog.Predicate, Params: params{boolean}, Result: boolean &^ null,
		Call: unary(func(x value.Value) value.Value { return value.Bool(value.Same(x, truth.Value())) }),
	}
}

func isNormalized(env catalog.Env, args []value.Value) (value.Value, error) {
	if args[0].Kind() != value.KindString {
		return value.Null(), nil
	}
	normalized, err := normalize(env, args)
	return value.Bool(normalized.Str() == args[0].Str()), err
}

func isEnd(name string, pick func(from, to value.Value) value.Value) catalog.Function {
	return catalog.Function{
		Name: name, Intrinsic: catalog.Predicate, Params: params{node, edge}, Result: boolean, Strict: true,
		Call: func(env catalog.Env, args []value.Value) (value.Value, error) {
			_, from, to, err := env.Ends(args[1])
			return value.Bool(value.Same(args[0], pick(from, to))), err
		},
	}
}
