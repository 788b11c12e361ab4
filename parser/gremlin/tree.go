// Package gremlin holds a traversal as data, and reads one from text. No ANTLR
// type leaves it. It is not offered to users.
package gremlin

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// Step is a call such as out('knows') or by('name'). It never changes, and
// stands for the traversal that ends with it, so traversals share their prefixes.
type Step struct {
	Prev *Step
	Name string
	Args []Arg
	Pos  status.Position
}

// Steps lists the traversal that ends with s, from its first step.
func (s *Step) Steps() []*Step {
	var steps []*Step
	for ; s != nil; s = s.Prev {
		steps = append(steps, s)
	}
	slices.Reverse(steps)
	return steps
}

// Then returns the traversal s followed by the traversal rest. Either may be nil.
func (s *Step) Then(rest *Step) *Step {
	if s == nil {
		return rest
	}
	for _, step := range rest.Steps() {
		s = &Step{Prev: s, Name: step.Name, Args: step.Args, Pos: step.Pos}
	}
	return s
}

// Kind says what an Arg is, and so which of its fields it uses.
type Kind uint8

// The kinds of Arg.
const (
	// Literal is Value.
	Literal Kind = iota
	// Token is the constant called Name, such as local or desc.
	Token
	// Predicate is Steps, one step whose arguments are its operands. and, or and not combine predicates.
	Predicate
	// Traversal ends with Steps, and is nil if it has none.
	Traversal
	// Code is a user's Go code, which Name describes.
	Code
	// Parameter stands for a Literal of the same type as Value, which is given for each run.
	Parameter
)

// Arg is an argument of a step.
type Arg struct {
	Kind Kind
	// Index numbers a Parameter, or Code.
	Index int32
	Name  string
	Value value.Value
	// Steps is the last step of a Traversal, or the test of a Predicate.
	Steps *Step
	Code  any
}

// The keys that stand for tokens in a map.
const (
	IDKey    = "~id"
	LabelKey = "~label"
	OutKey   = "~out"
	InKey    = "~in"
)

const (
	// OptionPrefix starts the full name of an option of a step, such as ~tinkerpop.pageRank.edges.
	OptionPrefix = "~tinkerpop."
	// ComponentKey is the property that connectedComponent() gives by default.
	ComponentKey = "gremlin.connectedComponentVertexProgram.component"
)

// TokenKeys gives the key that stands for a token, for those that can be one.
var TokenKeys = map[string]string{"id": IDKey, "label": LabelKey, "OUT": OutKey, "IN": InKey}

// longestText cuts printing short, since shared parts can make a small traversal's text vast.
const longestText = 1 << 16

// String writes the traversal that ends with s as Gremlin.
func (s *Step) String() string {
	var b strings.Builder
	if s.write(&b); b.Len() > longestText {
		return strings.ToValidUTF8(b.String()[:longestText], "") + "..."
	}
	return b.String()
}

func (s *Step) write(b *strings.Builder) {
	for i, step := range s.Steps() {
		if i > 0 {
			b.WriteByte('.')
		}
		b.WriteString(strings.TrimPrefix(step.Name, "~") + "(")
		writeAll(b, step.Args, func(arg Arg) { arg.write(b) })
		b.WriteByte(')')
	}
}

func writeAll[T any](b *strings.Builder, items []T, write func(T)) {
	for i := 0; i < len(items) && b.Len() <= longestText; i++ {
		if i > 0 {
			b.WriteString(", ")
		}
		write(items[i])
	}
}

func (a Arg) write(b *strings.Builder) {
	switch {
	case a.Kind == Token || a.Kind == Code:
		b.WriteString(a.Name)
	case a.Kind == Parameter:
		b.WriteByte('?')
	case a.Kind == Predicate && (a.Steps.Name == "and" || a.Steps.Name == "or"):
		a.Steps.Args[0].write(b)
		b.WriteString("." + a.Steps.Name + "(")
		a.Steps.Args[1].write(b)
		b.WriteByte(')')
	case a.Kind == Traversal && a.Steps == nil:
		b.WriteString("identity()")
	case a.Steps != nil:
		a.Steps.write(b)
	default:
		writeValue(b, a.Value)
	}
}

func writeValue(b *strings.Builder, v value.Value) {
	switch {
	case v.Kind() == value.KindList:
		brackets := "[]"
		if v.Role() == value.RoleSet {
			brackets = "{}"
		}
		b.WriteByte(brackets[0])
		writeAll(b, v.List(), func(item value.Value) { writeValue(b, item) })
		b.WriteByte(brackets[1])
	case v.Kind() == value.KindMap && len(v.Entries()) == 0:
		b.WriteString("[:]")
	case v.Kind() == value.KindMap:
		b.WriteByte('[')
		writeAll(b, v.Entries(), func(e value.Entry) {
			writeValue(b, e.Key)
			b.WriteString(": ")
			writeValue(b, e.Value)
		})
		b.WriteByte(']')
	case v.Kind() == value.KindDateTime:
		b.WriteString("datetime('" + v.Text() + "')")
	default:
		b.WriteString(v.String())
	}
}
