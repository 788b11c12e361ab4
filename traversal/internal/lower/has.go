package lower

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

func (t *traverser) has(s *step) {
	args := s.args
	s.need(len(args) > 0 && len(args) <= 3)
	if len(args) == 3 {
		t.filterLabel(s, s.asPredicate(args[0]))
		args = args[1:]
	}
	switch key, test := args[0], args[len(args)-1]; {
	case len(args) == 2 && test.isTraversal():
		t.fail(status.NotSupported, "has(key, traversal) is not supported; use where(values(key)...)")
	case key.isNull():
		t.filter(boolean(false))
	case len(args) == 2 && key.isToken("label"):
		t.filterLabel(s, s.asPredicate(test))
	case len(args) == 2 && key.isToken("id"):
		t.filterID(s, args[1:])
	case len(args) == 2 && key.isToken("key", "value"):
		t.filterPart(key.Name, s.asPredicate(test))
	default:
		s.need(key.isString())
		property := t.propertyOf(t.at, key.Value.Str())
		if len(args) == 1 {
			t.filter(notNull(property))
			return
		}
		condition := t.test(s, test, typed(property, storedType))
		if !rejectsNull(condition) {
			t.filter(notNull(property))
		}
		t.filter(condition)
	}
}

func (t *traverser) hasNot(s *step) {
	s.need(len(s.args) == 1)
	for _, key := range s.strings(s.args) {
		t.filter(logical.NewExpr(logical.IsNull, t.propertyOf(t.at, key)))
	}
}

func (t *traverser) hasID(s *step) { t.filterID(s, s.args) }

func (t *traverser) filterID(s *step, args []arg) {
	id := typed(t.call(builtin.ID, t.at.expr), intType)
	if len(args) != 1 || !args[0].isPredicate() {
		t.filter(predicates{traverser: t, subject: id}.among(t.idsOf(s, args)))
		return
	}
	asID := func(a gremlin.Arg) object {
		switch operand := given(a); operand.t {
		case intType:
			return operand
		case listType:
			return t.idsOf(s, []arg{{Arg: a}})
		default:
			return typed(t.call(builtin.AsID, operand.expr), anyType)
		}
	}
	t.filter(predicates{traverser: t, subject: id, operand: asID}.lower(args[0].Steps))
}

func (t *traverser) hasLabel(s *step) {
	s.need(len(s.args) > 0)
	if len(s.args) == 1 && s.args[0].isPredicate() {
		t.filterLabel(s, s.args[0].Steps)
		return
	}
	within := &gremlin.Step{Name: "within"}
	for _, name := range s.strings(s.args) {
		within.Args = append(within.Args, stringArg(name).Arg)
	}
	t.filterLabel(s, within)
}

// filterLabel uses a label expression if the predicate is one, and then a vertex with several labels has each of them.
func (t *traverser) filterLabel(s *step, test *gremlin.Step) {
	labels := labelsOf(test)
	byName := func() *expr {
		return predicates{traverser: t, subject: typed(t.call(builtin.Label, t.at.expr), stringType), operand: given}.lower(test)
	}
	hasLabels := &expr{Op: logical.HasLabels, Args: []*expr{t.at.expr}, Labels: labels, Pos: s.pos}
	switch pattern := t.edgePattern(); {
	case labels == nil:
		t.filter(byName())
	case pattern != nil:
		pattern.Types = logical.AllLabels(pattern.Types, labels)
	case t.canBeProperty(t.at):
		t.filter(t.ifProperty(t.at.expr, byName(), hasLabels))
	default:
		t.filter(hasLabels)
	}
}

// edgePattern returns the pattern that found the current edge, if only tests that can be reordered have come since.
func (t *traverser) edgePattern() *logical.EdgePattern {
	for op := t.op; t.at.t == edgeType && !t.uses.hasState; op = op.Source() {
		switch op := op.(type) {
		case *logical.Filter, *logical.Scale:
			continue
		case *logical.Match:
			if len(op.Edges) == 1 && op.Edges[0].Var == t.at.Var {
				return &op.Edges[0]
			}
		}
		break
	}
	return nil
}

// labelsOf returns the label expression that a predicate amounts to, or nil.
func labelsOf(test *gremlin.Step) *logical.Labels {
	var parts []*logical.Labels
	for _, a := range test.Args {
		switch {
		case a.Kind == gremlin.Predicate:
			parts = append(parts, labelsOf(a.Steps))
		case a.Value.Len() > 0 && strings.HasPrefix(test.Name, "with"):
			for _, name := range a.Value.List() {
				parts = append(parts, labelNamed(name.Str()))
			}
		default:
			parts = append(parts, labelNamed(a.Value.Str()))
		}
	}
	if len(parts) == 0 || slices.Contains(parts, nil) || strings.HasSuffix(test.Name, "eq") && len(parts) > 1 {
		return nil
	}
	either := parts[0]
	if len(parts) > 1 {
		either = &logical.Labels{Op: logical.LabelOr, Args: parts}
	}
	switch test.Name {
	case "eq", "within", "or":
		return either
	case "neq", "without", "not":
		return &logical.Labels{Op: logical.LabelNot, Args: []*logical.Labels{either}}
	case "and":
		return logical.AllLabels(parts...)
	}
	return nil
}

// labelNamed holds for the elements whose label() is name, and for vertices that have that among others. It is nil for no name.
func labelNamed(name string) *logical.Labels {
	named := &logical.Labels{Name: name}
	var also *logical.Labels
	switch {
	case name == "":
		return nil
	case name == builtin.DefaultLabel:
		also = &logical.Labels{Op: logical.LabelNot, Args: []*logical.Labels{{Op: logical.LabelAny}}}
	case strings.Contains(name, builtin.LabelSeparator):
		also = logical.JoinLabels(logical.LabelAnd, strings.Split(name, builtin.LabelSeparator)...)
	default:
		return named
	}
	return &logical.Labels{Op: logical.LabelOr, Args: []*logical.Labels{named, also}}
}
