package analysis

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/operator"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// Constant is the value of an expression that needs no row and no graph.
type Constant struct {
	value.Value
	// Timed is set if it depends on the clock or the session's time zone, so that only its kind will be the same when the plan runs.
	Timed bool
}

// Evaluate computes an expression from constants and the given parameters. It reports false if that is not enough, or if the expression fails.
func Evaluate(e *logical.Expr, params []value.Value) (Constant, bool) {
	if e.Op == logical.Parameter && e.Param < len(params) {
		return Constant{Value: params[e.Param]}, true
	}
	env := &constantEnv{params: params}
	v, ok := e.Fold(env.known)
	return Constant{v, env.timed}, ok
}

// constantEnv is the catalog.Env of a function that is called outside a run. It has no graph.
type constantEnv struct {
	catalog.Env
	params []value.Value
	timed  bool
}

// known computes the operators that Fold leaves to its caller.
func (c *constantEnv) known(e *logical.Expr) (value.Value, bool) {
	switch e.Op {
	case logical.Constant:
		return e.Value, true
	case logical.Parameter:
		if e.Param < len(c.params) {
			return c.params[e.Param], true
		}
	case logical.Call, logical.Property, logical.Subscript, logical.MakeList, logical.MakeMap:
		args := make([]value.Value, len(e.Args))
		for i, arg := range e.Args {
			v, ok := arg.Fold(c.known)
			if args[i] = v; !ok || catalog.TypeOf(value.KindNode, value.KindEdge, value.KindPath).Allows(v.Kind()) {
				return v, false
			}
		}
		v, err := c.apply(e, args)
		return v, err == nil
	default:
	}
	return value.Null(), false
}

func (c *constantEnv) apply(e *logical.Expr, args []value.Value) (value.Value, error) {
	switch {
	case e.Op == logical.Property:
		return operator.Field(args[0], e.Name)
	case e.Op == logical.Subscript:
		return operator.Index(args[0], args[1])
	case e.Op == logical.MakeList:
		return value.List(args), nil
	case e.Op == logical.MakeMap:
		entries := make([]value.Entry, len(args))
		for i, v := range args {
			entries[i] = value.Entry{Key: value.String(e.Keys[i]), Value: v}
		}
		return value.Map(entries), nil
	case e.Function.Volatile || e.Function.ReadsGraph && !e.Calls(catalog.Keys) || e.Calls(catalog.Predicate): // A regular expression may take long.
		return value.Null(), errors.ErrUnsupported
	case e.Function.Strict && slices.ContainsFunc(args, value.Value.IsNull):
		return value.Null(), nil
	}
	return e.Function.Call(c, args)
}

func (*constantEnv) Context() context.Context { return context.Background() }

// Reserve refuses all but small values, since nothing can cancel the work.
func (*constantEnv) Reserve(bytes int64) error {
	if bytes > 64<<10 {
		return errors.ErrUnsupported
	}
	return nil
}

func (c *constantEnv) StatementTime() time.Time {
	c.timed = true
	return time.Now().UTC()
}

func (c *constantEnv) TransactionTime() time.Time { return c.StatementTime() }
