package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

// pathParts is a traverser's path: a list that was made where rows came together, and then a variable for each object since.
type pathParts struct {
	// start is nil if there is no such list. startLabels has the labels of its objects, and late more for the last of them.
	start, startLabels *expr
	late               []string
	hops               []hop
	// simple is how many of hops are known to differ from each other.
	simple int
}

type hop struct {
	object
	labels []string
}

func (p *pathParts) mark(name string) {
	labels := &p.late
	if len(p.hops) > 0 {
		labels = &p.hops[len(p.hops)-1].labels
	}
	if !slices.Contains(*labels, name) {
		*labels = append(slices.Clip(*labels), name)
	}
}

// parts returns the arguments of a function of the path.
func (p *pathParts) parts() []*expr {
	parts := []*expr{p.start}
	if p.start == nil {
		parts[0] = null()
	}
	for _, h := range p.hops {
		parts = append(parts, h.expr)
	}
	return parts
}

func (t *traverser) wholePath() *expr {
	if t.path.start != nil && len(t.path.hops) == 0 {
		return t.path.start
	}
	return t.call(builtin.Path, t.path.parts()...)
}

func labelSet(labels []string) value.Value {
	return value.List(collect.Map(labels, value.String)).WithRole(value.RoleSet)
}

func (t *traverser) wholePathLabels() *expr {
	sets := collect.Map(t.path.hops, func(h hop) value.Value { return labelSet(h.labels) })
	own := logical.NewConstant(value.List(sets))
	if t.path.startLabels == nil {
		return own
	}
	return t.call(builtin.PathLabels, t.path.startLabels, logical.NewConstant(labelSet(t.path.late)), own)
}

// modulatedPath returns the part of the path that a step's from() and to() pick,
// with each object put through its by(). Rows for which a by() has no result are dropped.
func (t *traverser) modulatedPath(s *step) (modulated pathParts) {
	s.need(len(s.args) == 0)
	modulated = t.path
	ends := []*expr{null(), null()}
	for i, name := range []string{"from", "to"} {
		if mod := s.modulator(name); mod != nil {
			mod.need(len(mod.args) == 1 && mod.args[0].isString())
			ends[i] = given(mod.args[0].Arg).expr
		}
	}
	if len(s.mods) > len(s.modulators("by")) {
		labels := t.wholePathLabels()
		modulated = pathParts{start: t.call(builtin.SubPath, t.wholePath(), labels, ends[0], ends[1]), startLabels: t.call(builtin.SubPath, labels, labels, ends[0], ends[1])}
	}
	ring := s.ring()
	switch {
	case len(ring.mods) == 0:
	case modulated.start != nil:
		objects := t.bind(typed(t.call(builtin.Path, modulated.parts()...), listType))
		results := t.modulateItems(objects, ring)
		t.filter(logical.NewExpr(logical.Equal, t.call(builtin.Size, results.expr), t.call(builtin.Size, objects.expr)))
		modulated = pathParts{start: results.expr, startLabels: modulated.startLabels}
	default:
		modulated.hops, modulated.simple = slices.Clone(modulated.hops), 0
		for i, h := range modulated.hops {
			modulated.hops[i].object = t.bind(t.take(t.childAt(h.object, ring.next())))
		}
	}
	return modulated
}

// modulateItems puts the items of a list through a ring, and leaves out those that have no result.
func (t *traverser) modulateItems(objects object, r *ring) object {
	return t.bind(typed(t.eachItem(objects, func(c *traverser, each object, index *expr) object {
		turn := logical.NewExpr(logical.Modulo, index, integer(int64(len(r.mods))))
		var pairs []*expr
		for i := range r.mods {
			m := c.first(c.reading(c.childAt(each, r.next())))
			if m.sure {
				m.expr = list(m.expr)
			} else if !m.boxed {
				held := c.declare(anyType)
				m.expr = let(logical.Item{Var: held.Var, Expr: m.expr}, cases(notNull(held.expr), list(held.expr), null()))
			}
			pairs = append(pairs, logical.NewExpr(logical.Equal, turn, integer(int64(i))), m.expr)
		}
		return c.keep(maybe{object: typed(cases(append(pairs, null())...), anyType), boxed: true})
	}), listType))
}

// treePath returns the objects that a traverser adds to a tree.
func (t *traverser) treePath(s *step) object {
	objects := t.bind(typed(t.wholePath(), listType))
	if len(s.mods) == 0 {
		return objects
	}
	return t.modulateItems(objects, s.ring())
}

func (t *traverser) tree(s *step) {
	if s.effectName() != "" {
		t.record(s, true)
		return
	}
	s.need(len(s.args) == 0)
	path := t.treePath(s)
	a := &aggregation{lowerer: t.lowerer}
	paths := a.fold(surely(path))
	// The bulks make no difference to a tree.
	t.op = &logical.Dedup{From: t.from(), Keys: []logical.Var{path.Var}}
	t.gather(a)
	t.restart(typed(t.call(builtin.Tree, paths.expr), mapType))
}

func (t *traverser) showPath(s *step) {
	modulated := t.modulatedPath(s)
	result := typed(t.call(builtin.Path, modulated.parts()...), listType)
	if t.uses.pathLabels {
		if result.pathLabels = t.wholePathLabels(); len(s.mods) > len(s.modulators("by")) {
			result.pathLabels = modulated.startLabels
		}
	}
	t.advance(result)
}

// mostCompared is the longest path whose objects are compared in pairs, which the optimizer can do as it follows edges.
const mostCompared = 12

func (t *traverser) testPath(s *step) {
	p := t.modulatedPath(s)
	isElement := func(h hop) bool { return h.t == nodeType || h.t == edgeType }
	isPlain := p.start == nil && len(p.hops) <= mostCompared && !slices.ContainsFunc(p.hops, func(h hop) bool { return !isElement(h) })
	condition := t.call(builtin.IsSimple, p.parts()...)
	if isPlain {
		var differences []*expr
		for i := p.simple; i < len(p.hops); i++ {
			for _, earlier := range p.hops[:i] {
				if earlier.t == p.hops[i].t {
					differences = append(differences, logical.NewExpr(logical.NotEqual, earlier.expr, p.hops[i].expr))
				}
			}
		}
		condition = allOf(differences...)
	}
	if s.name == "cyclicPath" {
		condition = logical.NewExpr(logical.Not, condition)
	} else if isPlain && len(s.mods) == 0 {
		t.path.simple = len(p.hops)
	}
	t.filter(condition)
}
