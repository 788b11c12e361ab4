package lower

import (
	"math"
	"regexp"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

// This file has the steps on strings and dates, and the conversions.

const dateType = catalog.Type(1) << value.KindDateTime

// apply moves to a function of the current object, and of further arguments.
func (t *traverser) apply(f *catalog.Function, result catalog.Type, args ...*expr) {
	t.advance(typed(t.call(f, append([]*expr{t.at.expr}, args...)...), result))
}

// onStrings applies a function to the current string, or with local scope to each string of the current list.
func (t *traverser) onStrings(s *step, f *catalog.Function, result catalog.Type, args ...*expr) {
	if s.isLocal() {
		result |= listType
	}
	t.apply(builtin.OnStrings(s.name, s.isLocal(), f), result|t.at.t&nullType, args...)
}

// likeGQL lowers a step on strings that is GQL's function of the same name.
func (t *traverser) likeGQL(s *step) {
	_, args := s.scoped()
	s.need(len(args) == 0)
	f := t.builtIn(s.name)
	if s.name == "length" {
		f = t.builtIn("char_length")
	}
	t.onStrings(s, f, f.Result&^nullType)
}

// texts returns the arguments after a step's scope, which must be so many strings or nulls.
func (s *step) texts(count int) (texts []*expr) {
	_, args := s.scoped()
	s.need(len(args) == count)
	for _, a := range args {
		s.need(a.isString() || a.isNull())
		texts = append(texts, given(a.Arg).expr)
	}
	return texts
}

func (t *traverser) replace(s *step) {
	t.onStrings(s, builtin.Replace(t.builtIn("replace")), stringType, s.texts(2)...)
}

func (t *traverser) split(s *step) {
	t.onStrings(s, builtin.Split(t.builtIn("split")), listType, s.texts(1)...)
}

func (t *traverser) substring(s *step) {
	_, args := s.scoped()
	s.need(len(args) == 1 || len(args) == 2)
	end := int64(math.MaxInt64)
	if len(args) == 2 {
		end = s.integer(args[1])
	}
	t.onStrings(s, builtin.Substring, stringType, integer(s.integer(args[0])), integer(end))
}

func (t *traverser) reverse(s *step) {
	s.need(len(s.args) == 0)
	t.apply(builtin.Reverse(t.builtIn("reverse")), t.at.t)
}

func (t *traverser) concat(s *step) {
	var parts []*expr
	for _, a := range s.args {
		parts = append(parts, t.evaluate(s, a, "concat()").expr)
	}
	t.apply(builtin.Concat, stringType|t.at.t&nullType, parts...)
}

// placeholder matches %{name}, and also %%{, which starts none.
var placeholder = regexp.MustCompile(`%%+\{|%\{(.*?)\}`)

// template returns the names in the argument of format(), and the texts around them.
func (s *step) template() (texts, names []string) {
	s.need(len(s.args) == 1 && s.args[0].isString())
	whole, from := s.args[0].Value.Str(), 0
	for _, found := range placeholder.FindAllStringSubmatchIndex(whole, -1) {
		if found[2] >= 0 {
			texts, names = append(texts, whole[from:found[0]]), append(names, whole[found[2]:found[3]])
			from = found[1]
		}
	}
	return append(texts, whole[from:]), names
}

func (t *traverser) format(s *step) {
	texts, names := s.template()
	parts, ring := []*expr{text(texts[0])}, s.ring()
	for i, name := range names {
		var part object
		if name == currentObject {
			part = t.take(t.child(ring.next()))
		} else {
			part = t.keep(t.propertyOrName(name))
		}
		parts = append(parts, logical.NewExpr(logical.Coalesce, part.expr, text("null")), text(texts[i+1]))
	}
	t.advance(typed(t.call(builtin.Format, parts...), stringType))
}

// propertyOrName returns the current element's property, or else what a name stands for.
func (t *traverser) propertyOrName(name string) maybe {
	found, present := t.lookUp(name, "last")
	if present != nil {
		found.expr = whenTrue(present, found.expr)
	}
	if t.at.canBe(nodeType | edgeType) {
		property := whenTrue(t.call(builtin.IsElement, t.at.expr), t.propertyOf(t.at, name))
		found.expr = logical.NewExpr(logical.Coalesce, property, found.expr)
	}
	return maybe{object: typed(found.expr, anyType&^nullType)}
}

func (t *traverser) asString(s *step) {
	local, args := s.scoped()
	s.need(len(args) == 0)
	if local {
		t.apply(builtin.AsStrings, stringType|t.at.t&listType)
	} else {
		t.apply(builtin.AsString, stringType)
	}
}

func (t *traverser) asBool(s *step) {
	s.need(len(s.args) == 0)
	t.apply(builtin.AsBool, boolType)
}

func (t *traverser) asNumber(s *step) {
	convert := builtin.AsNumber("")
	if len(s.args) > 0 {
		convert = builtin.AsNumber(s.args[0].Name)
		s.need(len(s.args) == 1 && s.args[0].Name != "" && convert != nil)
	}
	t.apply(convert, intType|floatType|t.at.t&nullType)
}

func (t *traverser) asDate(s *step) {
	s.need(len(s.args) == 0)
	t.apply(builtin.AsDate, dateType)
}

var secondsIn = map[string]int64{"second": 1, "minute": 60, "hour": 60 * 60, "day": 24 * 60 * 60}

func (t *traverser) dateAdd(s *step) {
	s.need(len(s.args) == 2 && secondsIn[s.args[0].Name] > 0)
	unit := logical.NewConstant(value.Duration{Seconds: secondsIn[s.args[0].Name]}.Value())
	t.apply(builtin.DateAdd, dateType, &expr{Op: logical.Multiply, Args: []*expr{unit, integer(s.integer(s.args[1]))}, Pos: s.pos})
}

func (t *traverser) dateDiff(s *step) {
	s.need(len(s.args) == 1)
	t.apply(builtin.DateDiff, intType, t.evaluate(s, s.args[0], "dateDiff()").expr)
}
