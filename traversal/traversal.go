package traversal

import (
	"fmt"
	"maps"
	"sync/atomic"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// Traversal is a sequence of steps. It never changes: each method returns a new
// one, so traversals may share a prefix, and be kept and used by many goroutines.
//
// The zero Traversal has no steps and no graph. It starts the anonymous
// traversals that steps take as arguments. A mistake in an argument is reported by the terminal.
type Traversal struct {
	source *source
	last   *link
	err    error
}

// source is what the traversals that start from one value share.
type source struct {
	scope        engine.Scope
	hasGraph     bool
	compositions map[string]func(args ...value.Value) Traversal
}

// link is a step, and the plan that the traversal which ends with it last ran by.
type link struct {
	gremlin.Step
	// space holds the arguments of most steps, to save allocating.
	space    [1]gremlin.Arg
	prepared atomic.Pointer[prepared]
}

// On returns the traversal with no steps, g, of a [plait.DB], [plait.Tx] or [plait.Session].
// On a DB, each terminal is a transaction of its own.
func On(graph plait.Querier) Traversal { return Traversal{}.On(graph) }

// On returns the same steps and definitions on another graph, such as a transaction.
func (t Traversal) On(graph plait.Querier) Traversal {
	s := t.sourceCopy()
	switch graph := graph.(type) {
	case *plait.DB:
		if s.hasGraph = graph != nil; s.hasGraph {
			s.scope = (*engine.DB)(graph).Scope()
		}
	case *plait.Tx:
		if s.hasGraph = graph != nil; s.hasGraph {
			s.scope = (*engine.Tx)(graph).Scope()
		}
	case *plait.Session:
		if s.hasGraph = graph != nil; s.hasGraph {
			s.scope = (*engine.Session)(graph).Scope()
		}
	default:
		s.hasGraph = false
	}
	if t.source = s; !s.hasGraph {
		return t.failed(status.New(status.InvalidArgument, "a traversal runs on a *plait.DB, *plait.Tx or *plait.Session that is not nil, and not on this %T", graph))
	}
	return t
}

func (t Traversal) sourceCopy() *source {
	if t.source == nil {
		return new(source)
	}
	return new(*t.source)
}

// String returns the steps as Gremlin.
func (t Traversal) String() string {
	prefix := "__"
	if t.source != nil && t.source.hasGraph {
		prefix = "g"
	}
	if t.last == nil {
		return prefix
	}
	return prefix + "." + t.steps().String()
}

func (t Traversal) steps() *gremlin.Step {
	if t.last == nil {
		return nil
	}
	return &t.last.Step
}

// withSteps returns t with other steps.
func (t Traversal) withSteps(last *gremlin.Step) Traversal {
	if t.last = nil; last != nil {
		t.last = &link{Step: *last}
	}
	return t
}

// failed returns t with an error, unless it has one already.
func (t Traversal) failed(err error) Traversal {
	if t.err == nil {
		t.err = err
	}
	return t
}

// then adds a step with so many arguments, which the caller fills in.
func (t Traversal) then(name string, args int) Traversal {
	next := &link{Step: gremlin.Step{Prev: t.steps(), Name: name}}
	if args <= len(next.space) {
		next.Args = next.space[:args]
	} else {
		next.Args = make([]gremlin.Arg, args)
	}
	t.last = next
	return t
}

// add adds a step with arguments of any kind.
func (t Traversal) add(name string, args ...any) Traversal {
	t = t.then(name, len(args))
	for i, x := range args {
		var err error
		if t.last.Args[i], err = argOf(x); err != nil {
			return t.failed(status.Prefix(err, "argument %d of %s()", i+1, name))
		}
	}
	return t
}

// followedBy returns some arguments, and then the rest.
func followedBy[T any](rest []T, args ...any) []any {
	for _, x := range rest {
		args = append(args, x)
	}
	return args
}

func (t Traversal) addStrings(name string, args []string) Traversal {
	t = t.then(name, len(args))
	for i, s := range args {
		t.last.Args[i].Value = value.String(s)
	}
	return t
}

func (t Traversal) addChildren(name string, children ...Traversal) Traversal {
	t = t.then(name, len(children))
	for i, child := range children {
		if t.last.Args[i] = child.asArg(); child.err != nil {
			t = t.failed(child.err)
		}
	}
	return t
}

func (t Traversal) asArg() gremlin.Arg { return gremlin.Arg{Kind: gremlin.Traversal, Steps: t.steps()} }

func argOf(x any) (gremlin.Arg, error) {
	switch x := x.(type) {
	case Traversal:
		return x.asArg(), x.err
	case Predicate:
		return x.asArg()
	case Token:
		return gremlin.Arg{Kind: gremlin.Token, Name: string(x)}, nil
	}
	v, err := valueOf(x)
	return gremlin.Arg{Value: v}, err
}

// valueOf guards against the caller's own Value methods.
func valueOf(x any) (_ value.Value, err error) {
	if i, ok := x.(int64); ok {
		return value.Int(i), nil
	}
	defer abort.Catch(&err)
	switch x.(type) {
	case Traversal, Predicate, Token:
		return value.Null(), status.New(status.InvalidArgument, "a value is needed here, not the %T %s", x, fmt.Sprint(x))
	}
	return value.Of(x)
}

// Then adds the steps of another traversal, as if they were written here.
func (t Traversal) Then(steps Traversal) Traversal {
	return t.withSteps(t.steps().Then(steps.steps())).failed(steps.err)
}

// Define names a composition of steps, for [Traversal.Call] and for Gremlin as
// text, in the traversals made from the result. A name hides a step of Gremlin's own.
func (t Traversal) Define(name string, steps func(args ...value.Value) Traversal) Traversal {
	if steps == nil {
		return t.failed(status.New(status.InvalidArgument, "the definition of %s() is nil", name))
	}
	s := t.sourceCopy()
	if s.compositions = maps.Clone(s.compositions); s.compositions == nil {
		s.compositions = map[string]func(...value.Value) Traversal{}
	}
	s.compositions[name], t.source = steps, s
	return t
}

// Call adds the steps that were defined under a name. Its arguments are values.
func (t Traversal) Call(name string, args ...any) Traversal {
	call := Traversal{}.add(name, args...)
	if call.err != nil {
		return t.failed(call.err)
	}
	steps, defined, err := t.source.Composition(call.steps())
	if !defined {
		err = status.New(status.InvalidReference, "no steps are defined as %s()", name)
	}
	return t.withSteps(t.steps().Then(steps)).failed(err)
}

// Composition implements gremlin.Scope.
func (s *source) Composition(call *gremlin.Step) (_ *gremlin.Step, defined bool, err error) {
	if defined = s != nil && s.compositions[call.Name] != nil; !defined {
		return nil, false, nil
	}
	defer abort.Catch(&err)
	args := make([]value.Value, len(call.Args))
	for i, arg := range call.Args {
		if args[i] = arg.Value; arg.Kind != gremlin.Literal {
			return nil, true, status.New(status.InvalidArgument, "argument %d of %s() is not a value", i+1, call.Name)
		}
	}
	steps := s.compositions[call.Name](args...)
	return steps.steps(), true, steps.err
}
