package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

// assignment is one property to set. Its key and its value are values or traversals, and its key may be a token.
type assignment struct {
	key, value arg
	// adds says that the value is to join any that the property has.
	adds bool
}

// refuseAdding fails if the assignment could leave a property with two values.
func (a assignment) refuseAdding(s *step) {
	if a.adds {
		abort.Check(gremlin.ErrCardinality(), s.pos)
	}
}

// assignments returns what a property() sets.
func (s *step) assignments() (all []assignment) {
	args, adds := s.args, false
	if len(args) > 1 && args[0].isToken("single", "list", "set") {
		args, adds = args[1:], args[0].Name != "single"
	}
	switch {
	case len(args) == 2:
		all = []assignment{{args[0], args[1], adds}}
	case len(args) == 1 && args[0].Kind == gremlin.Literal && (args[0].isNull() || args[0].Value.Kind() == value.KindMap):
		for _, e := range args[0].Value.Entries() {
			key := gremlin.Arg{Value: e.Key}
			for name, tokenKey := range gremlin.TokenKeys {
				if e.Key.Str() == tokenKey {
					key = gremlin.Arg{Kind: gremlin.Token, Name: name}
				}
			}
			all = append(all, assignment{arg{Arg: key}, arg{Arg: gremlin.Arg{Value: e.Value}}, adds})
		}
	default:
		s.misused()
	}
	all = slices.DeleteFunc(all, func(a assignment) bool { return a.key.isToken("id") && a.value.isNull() })
	for _, a := range all {
		if a.key.isToken("id") {
			abort.Check(builtin.ErrOwnID(), s.pos)
		}
		s.need((a.key.isString() || a.key.isTraversal() || a.key.isToken("label")) && (a.value.isValue() || a.value.isTraversal()))
	}
	return all
}

// evaluate returns a value, or the first result of a traversal.
func (t *traverser) evaluate(s *step, a arg, what string) object {
	if a.isTraversal() {
		return t.bind(t.firstOrFail(t.child(a.steps), what))
	}
	s.need(a.isValue())
	return given(a.Arg)
}

// newElement is an element that is about to be added.
type newElement struct {
	label      object
	properties *expr
	// computed has the changes whose keys are only known at run time.
	computed []logical.Change
}

// describeNew works out an element's label and properties, from the traverser that comes to addV() or addE().
func (t *traverser) describeNew(s *step) newElement {
	d := newElement{properties: &expr{Op: logical.MakeMap}}
	if s.need(len(s.args) <= 1); len(s.args) == 1 && !s.args[0].isNull() {
		d.label = t.evaluate(s, s.args[0], "the label")
	}
	for _, mod := range s.modulators("property") {
		for _, a := range mod.assignments() {
			v := t.evaluate(mod, a.value, "a property's value")
			switch at := slices.Index(d.properties.Keys, a.key.Value.Str()); {
			case a.key.isToken("label") && d.label.expr != nil:
				abort.At(mod.pos, status.InvalidArgument, "the label of the new element has already been set")
			case a.key.isToken("label"):
				d.label = v
			case a.key.isTraversal():
				a.refuseAdding(mod)
				d.computed = append(d.computed, t.change(mod, a.key, v))
			case at >= 0:
				a.refuseAdding(mod)
				d.properties.Args[at] = v.expr
			default:
				d.properties.Keys, d.properties.Args = append(d.properties.Keys, a.key.Value.Str()), append(d.properties.Args, v.expr)
			}
		}
	}
	return d
}

// change sets a property; its Target is still to be given.
func (t *traverser) change(s *step, key arg, v object) logical.Change {
	if key.isString() {
		return logical.Change{Kind: logical.SetProperty, Key: key.Value.Str(), Value: v.expr, Pos: s.pos}
	}
	return logical.Change{Kind: logical.MergeProperties, Value: t.call(builtin.Entry, t.evaluate(s, key, "a property's key").expr, v.expr), Pos: s.pos}
}

func (t *traverser) update(target object, changes []logical.Change) {
	for i := range changes {
		changes[i].Target = target.expr
	}
	if len(changes) > 0 {
		t.op = &logical.Update{From: t.from(), Changes: changes}
		t.writes++
	}
}

// add makes an element: by an Insert if its label is a constant, and otherwise by the Process that dynamic starts.
func (t *traverser) add(made object, d newElement, e logical.NewElement, dynamic logical.Process) {
	t.writes++
	e.Var, e.Properties, e.Pos = made.Var, d.properties, t.step.pos
	switch insert, follows := t.op.(*logical.Insert); {
	case d.label.Op != logical.Constant:
		dynamic.From, dynamic.Var, dynamic.Writes, dynamic.Pos = t.from(), made.Var, true, e.Pos
		t.op = &dynamic
		d.computed = slices.Insert(d.computed, 0, logical.Change{Kind: logical.MergeProperties, Value: d.properties, Pos: e.Pos})
	case follows:
		insert.Elements = append(insert.Elements, e)
	default:
		t.op = &logical.Insert{From: t.from(), Elements: []logical.NewElement{e}}
	}
	t.update(made, d.computed)
	t.advance(made)
}

// inTurn lowers a write for each traverser by itself if it reads the graph, so that each sees what those before it did.
func (t *traverser) inTurn(s *step, lower func(*traverser)) {
	isSelect := func(steps []*step) bool {
		return len(steps) == 1 && steps[0].name == "select" && len(steps[0].mods) == 0
	}
	if t.begun && slices.ContainsFunc(s.children(), func(steps []*step) bool { return !isSelect(steps) }) {
		t.oneByOne(s, lower)
	} else {
		lower(t)
	}
}

func (t *traverser) addVertex(s *step) {
	t.inTurn(s, func(t *traverser) {
		d := t.describeNew(s)
		if d.label.expr == nil {
			d.label = constant(value.String(builtin.DefaultLabel))
		}
		var e logical.NewElement
		if d.label.Op == logical.Constant {
			var err error
			e.Labels, err = builtin.NodeLabels(d.label.Value)
			t.check(err)
		}
		t.add(t.declare(nodeType), d, e, logical.Process{Name: "AddVertex", Args: []*expr{d.label.expr}, Start: builtin.AddVertex})
	})
}

func (t *traverser) addEdge(s *step) {
	s.need(len(s.args) == 1 && !s.args[0].isNull())
	t.inTurn(s, func(t *traverser) {
		d := t.describeNew(s)
		made := t.declare(edgeType)
		made.from, made.to = t.newEnd(s, "from"), t.newEnd(s, "to")
		e := logical.NewElement{From: made.from.Var, To: made.to.Var}
		if d.label.Op == logical.Constant {
			var err error
			e.Type, err = builtin.EdgeType(d.label.Value)
			t.check(err)
		}
		t.add(made, d, e, logical.Process{Name: "AddEdge", Args: []*expr{d.label.expr, made.from, made.to}, Start: builtin.AddEdge})
	})
}

// newEnd returns the variable of the vertex that from() or to() gives a new edge. Without the modulator it is the current object.
func (t *traverser) newEnd(s *step, which string) *expr {
	end := surely(t.at)
	if mod := s.modulator(which); mod != nil {
		mod.need(len(mod.args) == 1)
		switch a := mod.args[0]; {
		case a.isString():
			found, present := t.mustLookUp(a.Value.Str())
			if end = surely(found); present != nil {
				end = maybe{object: typed(whenTrue(present, found.expr), found.t)}
			}
		case a.isTraversal():
			end = t.first(t.child(a.steps))
		default:
			end = surely(t.evaluate(mod, a, which))
		}
	}
	if end.sure && end.t == nodeType && end.Op == logical.Ref {
		return end.expr
	}
	vertex := t.declare(nodeType)
	t.op = &logical.Process{From: t.from(), Name: "FindVertex", Args: []*expr{end.value().expr, text(which)}, Var: vertex.Var, Start: builtin.FindEnd, Bulked: true, Pos: s.pos}
	return vertex.expr
}

func (t *traverser) property(s *step) {
	t.inTurn(s, func(t *traverser) {
		var changes []logical.Change
		for _, a := range s.assignments() {
			if a.refuseAdding(s); a.key.isToken("label") {
				t.fail(status.InvalidArgument, "T.label is immutable on existing elements")
			}
			changes = append(changes, t.change(s, a.key, t.evaluate(s, a.value, "a property's value")))
		}
		t.update(t.at, changes)
	})
}

func (t *traverser) drop(s *step) {
	s.need(len(s.args) == 0)
	if t.canBeProperty(t.at) {
		t.dropProperties(s)
	}
	target := logical.NewRef(t.element(s, nodeType|edgeType, "a vertex, an edge or a property"))
	t.op = &logical.Delete{From: t.from(), Targets: []*expr{target}, Detach: true, Pos: s.pos}
	t.writes++
	t.filter(boolean(false))
}
