// Package builtin has what traversals need at run time where Gremlin's meaning
// is not GQL's: hidden functions, aggregates and side effects. It is not offered to users.
package builtin

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

type values = []value.Value

// function makes one that may read the graph, or fail.
func function(name string, call func(env catalog.Env, args values) (value.Value, error)) *catalog.Function {
	return &catalog.Function{Name: name, Result: catalog.AnyType, Call: call}
}

// pure makes a function that cannot fail.
func pure(name string, call func(args values) value.Value) *catalog.Function {
	return function(name, func(_ catalog.Env, args values) (value.Value, error) { return call(args), nil })
}

// test makes a function that is true or false, and never null.
func test(name string, holds func(args values) bool) *catalog.Function {
	f := pure(name, func(args values) value.Value { return value.Bool(holds(args)) })
	f.Result = catalog.TypeOf(value.KindBool)
	return f
}

// building makes a function whose result is a new collection, which counts against the memory limit.
func building(name string, call func(args values) value.Value) *catalog.Function {
	return function(name, func(env catalog.Env, args values) (value.Value, error) {
		v := call(args)
		return v, reserve(env, v)
	})
}

// deepest is how far collections may nest. Code that walks a value recurses, and a stack overflow is fatal.
const deepest = 1000

func errTooDeep() error {
	return status.New(status.DepthLimit, "lists and maps may nest at most %d deep", deepest)
}

func reserve(env catalog.Env, v value.Value) error {
	if isDeeper(v, deepest) {
		return errTooDeep()
	}
	return env.Reserve(valuecodec.Size(v))
}

func isDeeper(v value.Value, depth int) bool {
	if packed.Is(v) {
		return depth == 0
	}
	for _, item := range v.List() {
		if depth == 0 || isDeeper(item, depth-1) {
			return true
		}
	}
	for _, e := range v.Entries() {
		if depth == 0 || isDeeper(e.Key, depth-1) || isDeeper(e.Value, depth-1) {
			return true
		}
	}
	return false
}

func wrongType(step, wanted string, v value.Value) error {
	return status.New(status.InvalidValueType, "%s() needs %s, not %s", step, wanted, v.Kind())
}

// Required is its argument, and fails with the message if that is null.
func Required(message string) *catalog.Function {
	return function("required", func(_ catalog.Env, args values) (value.Value, error) {
		if args[0].IsNull() {
			return args[0], status.New(status.NullNotAllowed, "%s", message)
		}
		return args[0], nil
	})
}

// index numbers values in the order that they first come. Unlike GQL's grouping it tells 1 from 1.0.
type index struct {
	keys   values
	byHash map[uint64][]int
}

func (x *index) find(v value.Value, same func(a, b value.Value) bool) (at int, hash uint64) {
	hash = value.Hash(canonical(v))
	for _, at := range x.byHash[hash] {
		if same(x.keys[at], v) {
			return at, hash
		}
	}
	return -1, hash
}

// add returns v's number, and whether it is new.
func (x *index) add(v value.Value) (int, bool) {
	at, hash := x.find(v, equivalent)
	if at >= 0 {
		return at, false
	}
	if x.byHash == nil {
		x.byHash = map[uint64][]int{}
	}
	x.byHash[hash], x.keys = append(x.byHash[hash], len(x.keys)), append(x.keys, v)
	return len(x.keys) - 1, true
}
