package lower

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// step is a step with its labels and its modulators.
type step struct {
	*kind
	name   string
	args   []arg
	pos    status.Position
	labels []string
	// mods has the modulators. One that is early was written before its repeat().
	mods  []*step
	early bool

	// next is the step after it in its own traversal.
	next *step
	// first and last bound the numbers of the step and all inside it, which ascend as they are written.
	first, last int
	// layout is what the rows of a repeat() have been found to need.
	layout layout
}

// arg is an argument; steps is the traversal of one that is a traversal.
type arg struct {
	gremlin.Arg
	steps []*step
}

func (a arg) isToken(names ...string) bool {
	return a.Kind == gremlin.Token && slices.Contains(names, a.Name)
}

func (a arg) isValue() bool     { return a.Kind == gremlin.Literal || a.Kind == gremlin.Parameter }
func (a arg) isString() bool    { return a.Kind == gremlin.Literal && a.Value.Kind() == value.KindString }
func (a arg) isNull() bool      { return a.isValue() && a.Value.IsNull() }
func (a arg) isTraversal() bool { return a.Kind == gremlin.Traversal }
func (a arg) isPredicate() bool { return a.Kind == gremlin.Predicate }

func stringArg(s string) arg { return arg{Arg: gremlin.Arg{Value: value.String(s)}} }

func traversalArg(steps []*step) arg {
	return arg{Arg: gremlin.Arg{Kind: gremlin.Traversal}, steps: linked(steps)}
}

// made returns a step that stands for part of s.
func (s *step) made(name string, args ...arg) *step {
	return &step{kind: kinds[name], name: name, args: args, pos: s.pos, first: s.first, last: s.last}
}

// misused refuses a step's arguments.
func (s *step) misused() {
	abort.At(s.pos, status.InvalidArgument, "%s() takes %s", s.name, s.usage)
}

// need refuses a step's arguments unless they are as they should be.
func (s *step) need(ok bool) {
	if !ok {
		s.misused()
	}
}

// strings returns arguments that must be strings, leaving out nulls.
func (s *step) strings(args []arg) []string {
	var texts []string
	for _, a := range args {
		if !a.isNull() {
			s.need(a.isString())
			texts = append(texts, a.Value.Str())
		}
	}
	return texts
}

func (s *step) integer(a arg) int64 {
	s.need(a.Kind == gremlin.Literal && a.Value.Kind() == value.KindInt)
	return a.Value.Int()
}

// traversals returns the arguments, which must all be traversals.
func (s *step) traversals() (children [][]*step) {
	for _, a := range s.args {
		s.need(a.isTraversal())
		children = append(children, a.steps)
	}
	return children
}

// scoped returns whether the step is about the items of each object, and its other arguments.
func (s *step) scoped() (local bool, args []arg) {
	if len(s.args) > 0 && s.args[0].isToken("local", "global") {
		return s.args[0].Name == "local", s.args[1:]
	}
	return false, s.args
}

func (s *step) isLocal() bool {
	local, _ := s.scoped()
	return local
}

// modulators returns those with a name.
func (s *step) modulators(name string) []*step {
	return slices.DeleteFunc(slices.Clone(s.mods), func(mod *step) bool { return mod.name != name })
}

// modulator returns the one with a name, or nil.
func (s *step) modulator(name string) *step {
	found := s.modulators(name)
	if len(found) > 1 {
		abort.At(found[1].pos, status.InvalidSyntax, "the %s step can only have one %s modulator", s.name, name)
	}
	if len(found) == 0 {
		return nil
	}
	return found[0]
}

// children returns the traversals in the step's arguments and modulators.
func (s *step) children() (all [][]*step) {
	for _, a := range s.args {
		if a.isTraversal() {
			all = append(all, a.steps)
		}
	}
	for _, mod := range s.mods {
		all = append(all, mod.children()...)
	}
	return all
}

// globalChildren returns the children that see all the traversers together, as TinkerPop calls them. A local child sees one at a time.
func (s *step) globalChildren() [][]*step {
	all := s.children()
	switch {
	case s.name == "union":
		return all
	case s.name == "branch":
		return collect.Map(s.mods, func(option *step) []*step { return lastOf(option.args).steps })
	case s.name == "repeat":
		return all[:min(1, len(all))]
	case s.name == "choose" && len(s.args) > 0 && s.args[0].isTraversal():
		return all[1:]
	case s.name == "choose":
		return all
	}
	return nil
}

// anyStep reports whether found holds for one of steps, or for one in the children that within picks, at any depth.
func anyStep(steps []*step, within func(*step) [][]*step, found func(*step) bool) bool {
	return slices.ContainsFunc(steps, func(s *step) bool {
		return found(s) || slices.ContainsFunc(within(s), func(child []*step) bool { return anyStep(child, within, found) })
	})
}

// number gives steps their places, with gaps between.
func number(steps []*step, count *int) {
	for _, s := range steps {
		*count += 2
		s.first = *count
		for _, child := range s.children() {
			number(child, count)
		}
		s.last = *count
	}
}

func linked(steps []*step) []*step {
	for i, s := range steps {
		if s.next = nil; i+1 < len(steps) {
			s.next = steps[i+1]
		}
	}
	return steps
}

func newStep(written *gremlin.Step) *step {
	s := &step{kind: kinds[written.Name], name: written.Name, pos: written.Pos}
	switch {
	case terminals[s.name]:
		abort.At(s.pos, status.InvalidSyntax, "%s() can only end a whole traversal", s.name)
	case unsupported[s.name]:
		abort.At(s.pos, status.NotSupported, "the %s() step is not supported", s.name)
	case s.kind == nil:
		names := slices.DeleteFunc(slices.Sorted(maps.Keys(kinds)), isHidden)
		abort.At(s.pos, status.InvalidReference, "there is no step %s()%s", s.name, suggest.Hint(s.name, names))
	}
	for _, a := range written.Args {
		own := arg{Arg: a}
		if own.isTraversal() {
			own.steps = assemble(a.Steps.Steps(), false)
		}
		s.args = append(s.args, own)
	}
	return s
}
