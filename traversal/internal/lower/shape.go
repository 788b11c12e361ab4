package lower

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// Shape is a traversal split into what its plan depends on, and what each run is given.
// Traversals that differ only in the values that they look for or write have the same Key.
type Shape struct {
	Key    []byte
	Params []value.Value
	Code   []any
	// HasState says that a run needs builtin.WithState.
	HasState bool

	limits parser.Limits
	// copying makes a traversal with parameters; keeping leaves its literals in place.
	copying, keeping bool
}

// Make works out the shape of a traversal, reusing the space of s.
func (s *Shape) Make(last *gremlin.Step, limits parser.Limits) (err error) {
	defer abort.Catch(&err)
	*s = Shape{Key: s.Key[:0], Params: s.Params[:0], limits: limits.InForce()}
	s.chain(last, 1)
	return nil
}

// Lift returns the traversal to lower: with parameters in place of what Make
// took out of it, or, for a plan that shows them, with its literals kept.
func Lift(last *gremlin.Step, limits parser.Limits, keepLiterals bool) (_ *gremlin.Step, params int, err error) {
	defer abort.Catch(&err)
	s := Shape{limits: limits.InForce(), copying: true, keeping: keepLiterals}
	return s.chain(last, 1), len(s.Params), nil
}

func (s *Shape) number(n uint64) { s.Key = binary.AppendUvarint(s.Key, n) }

func (s *Shape) text(text string) {
	s.number(uint64(len(text)))
	s.Key = append(s.Key, text...)
}

func (s *Shape) chain(last *gremlin.Step, depth int) (copied *gremlin.Step) {
	link := &copied
	for step := last; step != nil; step = step.Prev {
		own := s.step(step, liftedFrom(step), depth)
		if s.copying {
			*link, link = own, &own.Prev
		}
		switch step.Name {
		case "aggregate", "store", "group", "groupCount", "tree":
			s.HasState = s.HasState || len(step.Args) > 0
		case "pageRank", "peerPressure", "connectedComponent":
			s.HasState = true
		}
	}
	s.text("")
	return copied
}

// never is beyond every argument.
const never = math.MaxInt

// liftedFrom returns the first argument of a step that may become a parameter.
func liftedFrom(step *gremlin.Step) int {
	last := len(step.Args) - 1
	switch step.Name {
	case "V", "E", "hasId", "is", "constant", "inject", "withSack", "mergeV", "mergeE":
		return 0
	case "withSideEffect":
		return 1
	case "option":
		if last > 0 && step.Args[0].Kind == gremlin.Token {
			return 1
		}
	case "has", "property":
		if last > 0 && (step.Args[last-1].Value.Kind() == value.KindString || step.Args[last-1].Name == "id") {
			return last
		}
	case "from", "to":
		if last == 0 && step.Args[0].Value.Kind() != value.KindString {
			return 0
		}
	}
	return never
}

func (s *Shape) step(step *gremlin.Step, from, depth int) *gremlin.Step {
	if limit := s.limits.Depth; depth > limit {
		abort.At(step.Pos, status.DepthLimit, "the traversal nests deeper than the depth limit of %d", limit)
	}
	if limit := s.limits.Size; len(s.Key) > limit {
		abort.At(step.Pos, status.SizeLimit, "the traversal is longer than the size limit of %d bytes", limit)
	}
	args := step.Args
	if from == 0 {
		args = gathered(step)
	}
	s.text(step.Name)
	s.number(uint64(step.Pos.Line))
	s.number(uint64(step.Pos.Column))
	s.number(uint64(len(args)))
	var copied *gremlin.Step
	if s.copying {
		copied = &gremlin.Step{Name: step.Name, Args: make([]gremlin.Arg, len(args)), Pos: step.Pos}
	}
	for i := range args {
		if arg := s.arg(args[i], i >= from, depth); s.copying {
			copied.Args[i] = arg
		}
	}
	return copied
}

// gathered makes one list of the arguments of a step that takes any number of values, so that their number is not part of the shape.
func gathered(step *gremlin.Step) []gremlin.Arg {
	switch step.Name {
	case "V", "E", "hasId", "within", "without":
		if len(step.Args) < 2 {
			return step.Args
		}
	case "inject":
	default:
		return step.Args
	}
	if slices.ContainsFunc(step.Args, func(arg gremlin.Arg) bool { return arg.Kind != gremlin.Literal }) {
		return step.Args
	}
	items := collect.Map(step.Args, func(arg gremlin.Arg) value.Value { return arg.Value })
	return []gremlin.Arg{{Value: value.List(items)}}
}

func (s *Shape) arg(arg gremlin.Arg, lifted bool, depth int) gremlin.Arg {
	s.number(uint64(arg.Kind))
	switch arg.Kind {
	case gremlin.Literal:
		if !lifted || s.keeping {
			s.literal(arg.Value)
			break
		}
		t, items := typesOf(arg.Value)
		s.number(uint64(t))
		s.number(uint64(items))
		arg.Kind, arg.Index, s.Params = gremlin.Parameter, int32(len(s.Params)), append(s.Params, arg.Value)
	case gremlin.Predicate:
		from := never
		if lifted {
			from = 0
		}
		arg.Steps = s.step(arg.Steps, from, depth+1)
	case gremlin.Traversal:
		arg.Steps = s.chain(arg.Steps, depth+1)
	case gremlin.Code:
		arg.Index, s.Code, s.HasState = int32(len(s.Code)), append(s.Code, arg.Code), true
		s.text(arg.Name)
	default:
		s.text(arg.Name)
	}
	return arg
}

func (s *Shape) literal(v value.Value) {
	s.Key = append(s.Key, byte(v.Kind()), byte(v.Role()))
	switch v.Kind() {
	case value.KindString:
		s.text(v.Str())
	case value.KindInt:
		s.number(uint64(v.Int()))
	case value.KindNode, value.KindEdge:
		s.number(uint64(v.ID()))
	case value.KindList:
		s.number(uint64(len(v.List())))
		for _, item := range v.List() {
			s.literal(item)
		}
	case value.KindMap:
		s.number(uint64(len(v.Entries())))
		for _, e := range v.Entries() {
			s.literal(e.Key)
			s.literal(e.Value)
		}
	case value.KindPath:
		s.number(uint64(len(v.PathIDs())))
		for _, id := range v.PathIDs() {
			s.number(uint64(id))
		}
	default:
		s.text(v.String())
	}
}
