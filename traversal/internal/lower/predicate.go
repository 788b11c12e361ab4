package lower

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// predicates lowers a predicate about one subject. A condition that it makes may be null where the predicate is false.
type predicates struct {
	*traverser
	subject object
	// operand gives the meaning of an argument, and members that of all those of within().
	operand func(gremlin.Arg) object
	members func([]gremlin.Arg) (*expr, bool)
}

// asPredicate returns the predicate that an argument stands for: a value means equality.
func (s *step) asPredicate(a arg) *gremlin.Step {
	if a.isPredicate() {
		return a.Steps
	}
	s.need(a.isValue())
	return &gremlin.Step{Name: "eq", Args: []gremlin.Arg{a.Arg}}
}

// test is the condition that a value or a predicate of values holds for subject.
func (t *traverser) test(s *step, a arg, subject object) *expr {
	return predicates{traverser: t, subject: subject, operand: given}.lower(s.asPredicate(a))
}

var (
	comparisons = map[string]logical.ExprOp{
		"eq": logical.Equal, "lt": logical.Less, "lte": logical.LessOrEqual, "gt": logical.Greater, "gte": logical.GreaterOrEqual,
	}
	textTests = map[string]logical.ExprOp{"containing": logical.Contains, "startingWith": logical.StartsWith, "endingWith": logical.EndsWith}
	intervals = map[string][2]string{"inside": {"gt", "lt"}, "between": {"gte", "lt"}, "outside": {"lt", "gt"}}
)

func (p predicates) lower(test *gremlin.Step) *expr {
	switch test.Name {
	case "and":
		return allOf(p.lower(test.Args[0].Steps), p.lower(test.Args[1].Steps))
	case "or":
		return anyOf(p.lower(test.Args[0].Steps), p.lower(test.Args[1].Steps))
	case "not":
		return negated(p.lower(test.Args[0].Steps))
	case "within":
		return p.within(test)
	case "without":
		return negated(p.within(test))
	}
	if bounds, ok := intervals[test.Name]; ok {
		operands := p.operands(test, 2)
		low, high := p.compare(bounds[0], operands[0]), p.compare(bounds[1], operands[1])
		if test.Name == "outside" {
			return anyOf(low, high)
		}
		return allOf(low, high)
	}
	operand := p.operands(test, 1)[0]
	if _, ok := comparisons[test.Name]; ok || test.Name == "neq" {
		return p.compare(test.Name, operand)
	}
	return p.search(test.Name, operand)
}

func (p predicates) operands(test *gremlin.Step, count int) (operands []object) {
	if len(test.Args) != count {
		p.fail(status.InvalidArgument, "%s() takes %s", test.Name, [...]string{1: "one value", 2: "two values"}[count])
	}
	for _, a := range test.Args {
		if !(arg{Arg: a}).isValue() {
			p.fail(status.InvalidArgument, "%s() takes only values", test.Name)
		}
		operands = append(operands, p.operand(a))
	}
	return operands
}

// compare uses GQL's operator where it means the same, so that an index can serve.
func (p predicates) compare(name string, operand object) *expr {
	isPlain := isScalar(p.subject.t) || isScalar(operand.t)
	switch {
	case name == "neq" && isPlain && !p.subject.canBe(nullType) && !operand.canBe(nullType):
		return logical.NewExpr(logical.NotEqual, p.subject.expr, operand.expr)
	case name == "neq":
		return negated(p.compare("eq", operand))
	case name == "eq" && sameVariable(p.subject.expr, operand.expr) && operand.t == nodeType:
		return boolean(true)
	case isPlain:
		return logical.NewExpr(comparisons[name], p.subject.expr, operand.expr)
	}
	return p.call(builtin.Comparisons[name], p.subject.expr, operand.expr)
}

func (p predicates) within(test *gremlin.Step) *expr {
	if p.members != nil {
		if condition, ok := p.members(test.Args); ok {
			return condition
		}
	}
	operands := p.operands(test, len(test.Args))
	if len(operands) == 1 {
		return p.among(operands[0])
	}
	all := object{t: listType}
	var items []*expr
	for _, operand := range operands {
		items, all.items = append(items, operand.expr), all.items|operand.t
	}
	all.expr = list(items...)
	return p.among(all)
}

// among tests for an item of a list, or for the value itself if that is no list.
func (p predicates) among(all object) *expr {
	switch {
	case !all.canBe(listType):
		return p.compare("eq", all)
	case all.t == listType && (isScalar(all.itemType()) || isScalar(p.subject.t)):
		return logical.NewExpr(logical.In, p.subject.expr, all.expr)
	}
	return p.call(builtin.Within, p.subject.expr, all.expr)
}

// search lowers a predicate of text. Neither it nor its opposite holds for what is no string.
func (p predicates) search(name string, operand object) *expr {
	if !operand.canBe(stringType) {
		p.fail(status.InvalidArgument, "%s() takes a string", name)
	}
	if rest, ok := strings.CutPrefix(name, "not"); ok {
		return logical.NewExpr(logical.Not, p.search(strings.ToLower(rest[:1])+rest[1:], operand))
	}
	if op, ok := textTests[name]; ok {
		return logical.NewExpr(op, p.subject.expr, operand.expr)
	}
	return p.call(builtin.Regex, p.subject.expr, operand.expr)
}

// rejectsNull reports whether a condition made of a predicate cannot be true for a null subject.
func rejectsNull(condition *expr) bool {
	switch condition.Op {
	case logical.And:
		return slices.ContainsFunc(condition.Args, rejectsNull)
	case logical.Or:
		return !slices.ContainsFunc(condition.Args, func(part *expr) bool { return !rejectsNull(part) })
	case logical.Equal, logical.NotEqual, logical.Less, logical.LessOrEqual, logical.Greater, logical.GreaterOrEqual,
		logical.In, logical.Contains, logical.StartsWith, logical.EndsWith:
		return true
	default:
		return false
	}
}
