package builtin

import (
	"math/rand/v2"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// The errors in this file are in TinkerPop's words, which programs look for.

func checkIncomingList(step string, v value.Value) error {
	switch v.Kind() {
	case value.KindList:
		return nil
	case value.KindNull:
		return status.New(status.NullNotAllowed, "incoming traverser for %s step can't be null", step)
	default:
		return status.New(status.InvalidValueType, "%s step can only take an array or an Iterable type for incoming traversers, encountered %s", step, v.Kind())
	}
}

func checkListArgument(step string, v value.Value, isComputed bool) error {
	switch {
	case v.Kind() == value.KindList:
		return nil
	case isComputed && v.IsNull():
		return status.New(status.NullNotAllowed, "traversal argument for %s step must yield an iterable type, not null", step)
	case isComputed:
		return status.New(status.InvalidValueType, "traversal argument for %s step must yield an iterable type, encountered %s", step, v.Kind())
	case v.IsNull():
		return status.New(status.NullNotAllowed, "argument provided for %s step can't be null", step)
	case isMap(v) && step == "merge":
		return status.New(status.InvalidValueType, "merge step type mismatch: expected argument to be Iterable but got Map")
	}
	return status.New(status.InvalidValueType, "%s step can only take an array or an Iterable as an argument, encountered %s", step, v.Kind())
}

// setOperations say which values are in a result, by whether they are in the first list and in the second.
var setOperations = map[string]func(inFirst, inSecond bool) bool{
	"merge":      func(_, _ bool) bool { return true },
	"intersect":  func(inFirst, inSecond bool) bool { return inFirst && inSecond },
	"difference": func(_, inSecond bool) bool { return !inSecond },
	"disjunct":   func(inFirst, inSecond bool) bool { return inFirst != inSecond },
}

func combineSets(env catalog.Env, lists values, keeps func(inFirst, inSecond bool) bool) (value.Value, error) {
	var all index
	found := make([][2]bool, lists[0].Len()+lists[1].Len())
	for side, list := range lists {
		for _, item := range list.List() {
			if err := env.Context().Err(); err != nil {
				return list, err
			}
			at, _ := all.add(item)
			found[at][side] = true
		}
	}
	var kept values
	for at, item := range all.keys {
		if keeps(found[at][0], found[at][1]) {
			kept = append(kept, item)
		}
	}
	return value.List(kept).WithRole(value.RoleSet), reserve(env, value.List(kept))
}

func product(env catalog.Env, first, second values) (value.Value, error) {
	var pairs values
	for _, a := range first {
		if err := env.Context().Err(); err != nil {
			return a, err
		}
		for _, b := range second {
			pair := value.List(values{a, b})
			if err := reserve(env, pair); err != nil {
				return pair, err
			}
			pairs = append(pairs, pair)
		}
	}
	return value.List(pairs), nil
}

// OnLists returns the function of two lists for combine(), product() or a set operation. isComputed says that a traversal gives the second.
func OnLists(step string, isComputed bool) *catalog.Function {
	return function(step, func(env catalog.Env, args values) (value.Value, error) {
		if step == "merge" && isMap(args[0]) {
			if !isMap(args[1]) {
				return args[1], status.New(status.InvalidValueType, "merge step expected provided argument to evaluate to a Map, encountered %s", args[1].Kind())
			}
			return mergeMaps(env.Context(), args[0], args[1], assign)
		}
		if err := checkIncomingList(step, args[0]); err != nil {
			return args[0], err
		}
		if err := checkListArgument(step, args[1], isComputed); err != nil {
			return args[1], err
		}
		switch step {
		case "combine":
			return Append.Call(env, slices.Concat(args[:1], args[1].List()))
		case "product":
			return product(env, args[0].List(), args[1].List())
		}
		return combineSets(env, args, setOperations[step])
	})
}

// Functions of the Items of a value.
var (
	// IsList tests whether a value is a list, a set or a path.
	IsList = test("isList", func(args values) bool { return args[0].Kind() == value.KindList })
	// IndexList pairs each item with its position, and IndexMap maps each position to its item.
	IndexList = building("index", func(args values) value.Value {
		var pairs values
		for i, item := range items(args[0]) {
			pairs = append(pairs, value.List(values{item, value.Int(int64(i))}))
		}
		return value.List(pairs)
	})
	IndexMap = building("index", func(args values) value.Value {
		var entries []value.Entry
		for i, item := range items(args[0]) {
			entries = append(entries, value.Entry{Key: value.Int(int64(i)), Value: item})
		}
		return value.Map(entries)
	})
	// Sample keeps so many of the items of a collection, picked at random.
	Sample = volatile(function("sample", func(env catalog.Env, args values) (value.Value, error) {
		if !isSortable(args[0]) || size(args[0]) <= args[1].Int() {
			return args[0], nil
		}
		all := slices.Clone(items(args[0]))
		rand.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		picked := value.List(all[:args[1].Int()]).WithRole(args[0].Role())
		if isMap(args[0]) {
			picked = mapOfEntries(picked)
		}
		return picked, env.Reserve(int64(len(all)) * valuecodec.ValueSize)
	}))
)

// SampleKey is a random number for a weight. Taking the least keys picks without replacement, in proportion to the weights.
var SampleKey = volatile(function("sampleKey", func(_ catalog.Env, args values) (value.Value, error) {
	if weight := args[0]; !weight.Kind().IsNumber() || isNaN(weight) || weight.Float() < 0 {
		return weight, status.New(status.InvalidArgument, "sample() needs weights that are numbers and not negative, and one is %s", described(weight))
	}
	return value.Float(rand.ExpFloat64() / args[0].Float()), nil
}))
