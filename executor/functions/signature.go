package functions

import (
	"math"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/checked"
	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/internal/valuecodec"
	"github.com/plaitdb/plait/value"
)

// The static types that signatures are made of. Each allows null.
const (
	null     catalog.Type = 1 << value.KindNull
	boolean               = null | 1<<value.KindBool
	integer               = null | 1<<value.KindInt
	float                 = null | 1<<value.KindFloat
	text                  = null | 1<<value.KindString
	binary                = null | 1<<value.KindBytes
	list                  = null | 1<<value.KindList
	record                = null | 1<<value.KindMap
	node                  = null | 1<<value.KindNode
	edge                  = null | 1<<value.KindEdge
	path                  = null | 1<<value.KindPath
	duration              = null | 1<<value.KindDuration
	instant               = null | 1<<value.KindDate | 1<<value.KindLocalTime | 1<<value.KindTime |
		1<<value.KindLocalDateTime | 1<<value.KindDateTime
	number   = integer | float
	element  = node | edge
	anything = catalog.AnyType
)

type (
	params = []catalog.Type
	call   = func(env catalog.Env, args []value.Value) (value.Value, error)
)

// checkedCall returns f.Call behind what f's signature promises, so that a
// function's body meets only the kinds it declares and, if it is Strict, no null.
func checkedCall(f catalog.Function) call {
	return func(env catalog.Env, args []value.Value) (value.Value, error) {
		var wrong error
		for i, arg := range args {
			if arg.IsNull() && f.Strict {
				return arg, nil
			}
			if allowed := f.Params[min(i, len(f.Params)-1)]; !allowed.Allows(arg.Kind()) && wrong == nil {
				wrong = wrongType(f.Name, allowed, arg)
			}
		}
		if wrong != nil {
			return value.Null(), wrong
		}
		return f.Call(env, args)
	}
}

func wrongType(function string, allowed catalog.Type, got value.Value) error {
	var names []string
	for kind := value.KindBool; kind <= value.KindDuration; kind++ {
		if allowed.Allows(kind) {
			names = append(names, kind.String())
		}
	}
	return status.New(status.InvalidValueType, "%s takes %s, not %s", function, strings.Join(names, " or "), got.Kind())
}

func badArgument(format string, args ...any) (value.Value, error) {
	return value.Null(), status.New(status.InvalidArgument, format, args...)
}

// unary is the Call of a function of one argument that cannot fail.
func unary(apply func(value.Value) value.Value) call {
	return func(_ catalog.Env, args []value.Value) (value.Value, error) { return apply(args[0]), nil }
}

// infix is the Call of a function that is an operator.
func infix(apply func(a, b value.Value) (value.Value, error)) call {
	return func(_ catalog.Env, args []value.Value) (value.Value, error) { return apply(args[0], args[1]) }
}

// maxValueSize holds when no memory limit does: Go cannot recover from an allocation that fails.
const maxValueSize = 1 << 35

// reserve is called before allocating count things of size bytes each.
func reserve(env catalog.Env, count, size int64) error {
	bytes, fits := checked.Multiply(count, size)
	if !fits || bytes > math.MaxInt64/4 {
		bytes = math.MaxInt64 / 4
	}
	if err := env.Reserve(bytes); err != nil {
		return err
	}
	if bytes > maxValueSize {
		return status.New(status.MemoryLimit, "one value cannot take more than %d GiB", maxValueSize>>30)
	}
	return nil
}

// checkEvery is how many items a long loop handles between looks at its context.
const checkEvery = 1 << 14

// listOf reserves a list of count items and fills it.
func listOf(env catalog.Env, count int, item func(i int) value.Value) (value.Value, error) {
	if err := reserve(env, int64(count), valuecodec.ValueSize); err != nil {
		return value.Null(), err
	}
	items := make([]value.Value, count)
	for i := range items {
		if i%checkEvery == checkEvery-1 && env.Context().Err() != nil {
			return value.Null(), status.From(env.Context().Err())
		}
		items[i] = item(i)
	}
	return value.List(items), nil
}
