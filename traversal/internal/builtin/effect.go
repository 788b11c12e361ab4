package builtin

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/checked"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// state is what one run of a traversal has of its own. Only one goroutine touches it.
type state struct {
	effects map[string]*effect
	code    []any
	// computed has what Programs have given vertices, by its key.
	computed map[string]*computation
}

type stateKey struct{}

// WithState returns the context for one run of a traversal that has side effects or a user's code.
func WithState(ctx context.Context, code []any) context.Context {
	return context.WithValue(ctx, stateKey{}, &state{effects: map[string]*effect{}, code: code, computed: map[string]*computation{}})
}

func stateOf(env catalog.Env) *state {
	s, _ := env.Context().Value(stateKey{}).(*state)
	return s
}

// Code is a user's step. It is called for a new Processor.
type Code func() logical.Processor

// StartCode starts the code that has that place in the run's list.
func StartCode(at int) func(catalog.Host) (logical.Processor, error) {
	return func(host catalog.Host) (logical.Processor, error) {
		start, _ := stateOf(host).code[at].(Code)
		return start(), nil
	}
}

// effect is a named side effect: different values, each with a count or with the members of its group.
type effect struct {
	index
	counts  []int64
	members []values
	// latest is what it last read as, and finished what a plan has made of that. Both are null if it has changed since.
	latest, finished value.Value
}

func effectOf(env catalog.Env, name string) *effect {
	effects := stateOf(env).effects
	if effects[name] == nil {
		effects[name] = new(effect)
	}
	return effects[name]
}

// recorder adds rows to an effect, and passes them all on.
type recorder struct {
	*effect
	host catalog.Host
	// replaces is set if each row takes the place of all before it.
	replaces bool
}

// Record starts adding to the named side effect. A row's arguments are whether
// it has a value, that value, and, for a group, what describes the traverser.
func Record(name string) func(catalog.Host) (logical.Processor, error) {
	return func(host catalog.Host) (logical.Processor, error) {
		return recorder{effectOf(host, name), host, false}, nil
	}
}

// Assign is Record for a side effect that keeps only what came last: all the rows of a run if it is eager, and otherwise one.
func Assign(name string, eager bool) func(catalog.Host) (logical.Processor, error) {
	return func(host catalog.Host) (logical.Processor, error) {
		e := effectOf(host, name)
		if eager {
			*e = effect{}
		}
		return recorder{e, host, !eager}, nil
	}
}

func (r recorder) Push(args values, bulk int64, emit func(value.Value)) (bool, error) {
	if emit(value.Null()); !args[0].Bool() {
		return true, nil
	}
	if r.replaces {
		*r.effect = effect{}
	}
	at, isNew := r.add(args[1])
	r.latest, r.finished = value.Null(), value.Null()
	if isNew {
		r.counts, r.members = append(r.counts, 0), append(r.members, nil)
		if err := reserve(r.host, args[1]); err != nil {
			return false, err
		}
	}
	if len(args) > 2 {
		m := member(args[2:], bulk)
		r.members[at] = append(r.members[at], m)
		return true, reserve(r.host, m)
	}
	// The largest bulk stands for any that is too large.
	if _, fits := checked.Add(r.counts[at]+1, bulk); !fits {
		return false, status.New(status.OutOfRange, "there are more traversers than a 64-bit integer can count")
	}
	r.counts[at] += bulk
	return true, nil
}

func (recorder) Finish(func(value.Value)) error { return nil }

// reading makes a function of a side effect, whose name is its first argument.
func reading(name string, read func(env catalog.Env, e *effect, args values) (value.Value, error)) *catalog.Function {
	return volatile(function(name, func(env catalog.Env, args values) (value.Value, error) {
		return read(env, effectOf(env, args[0].Str()), args[1:])
	}))
}

// Functions of side effects.
var (
	// Aggregated lists each value as many times as it was added, and Counted maps it to that number.
	Aggregated = reading("aggregated", func(env catalog.Env, e *effect, _ values) (_ value.Value, err error) {
		if e.latest.IsNull() {
			var list values
			for at, v := range e.keys {
				if list, err = appendCopies(env, list, v, e.counts[at]); err != nil {
					return v, err
				}
			}
			e.latest = value.List(list)
		}
		return e.latest, nil
	})
	Counted = reading("counted", func(env catalog.Env, e *effect, _ values) (value.Value, error) {
		if !e.latest.IsNull() {
			return e.latest, nil
		}
		entries := make([]value.Entry, len(e.keys))
		for at, key := range e.keys {
			entries[at] = value.Entry{Key: key, Value: value.Int(e.counts[at])}
		}
		e.latest = value.Map(entries)
		return e.latest, reserve(env, e.latest)
	})
	// Grouped lists a pair for each group: its key and its Members.
	Grouped = reading("grouped", func(_ catalog.Env, e *effect, _ values) (value.Value, error) {
		pairs := make(values, len(e.keys))
		for at, key := range e.keys {
			pairs[at] = value.List(values{key, value.List(slices.Clip(e.members[at]))})
		}
		return value.List(pairs), nil
	})
	// Remember keeps what a side effect reads as, and Recall gives that back until it changes, and then null.
	Remember = reading("remember", func(_ catalog.Env, e *effect, args values) (value.Value, error) {
		e.finished = args[0]
		return e.finished, nil
	})
	Recall = reading("recall", func(_ catalog.Env, e *effect, _ values) (value.Value, error) { return e.finished, nil })
	// WasAggregated tests whether a value equals one that was added.
	WasAggregated = reading("wasAggregated", func(_ catalog.Env, e *effect, args values) (value.Value, error) {
		at, _ := e.find(args[0], equal)
		return value.Bool(at >= 0), nil
	})
)
