package lower

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// idsOf returns the id, or the list of ids, that the arguments of V(), E() or hasId() stand for.
func (t *traverser) idsOf(s *step, args []arg) object {
	s.need(len(args) == 1 && args[0].isValue())
	ids := given(args[0].Arg)
	if ids.t == intType || ids.t == listType && ids.items == intType {
		return ids
	}
	return object{expr: t.call(builtin.IDs, ids.expr), t: listType, items: intType}
}

// eachID yields a row for each id that a step is given.
func (t *traverser) eachID(s *step) *expr {
	ids := t.idsOf(s, s.args)
	if ids.t == listType {
		ids = t.unwind(ids)
	}
	return ids.expr
}

func (t *traverser) vertices(s *step) {
	node := t.declare(nodeType)
	var wanted *expr
	if len(s.args) > 0 {
		wanted = logical.NewExpr(logical.Equal, t.call(builtin.ID, node.expr), t.eachID(s))
	}
	t.op = &logical.Match{From: t.from(), Nodes: []logical.NodePattern{{Var: node.Var}}}
	t.filter(wanted)
	t.advance(node)
}

func (t *traverser) edges(s *step) {
	edge := t.declare(edgeType)
	if len(s.args) == 0 {
		edge.from, edge.to = t.matchEnds(edge)
	} else {
		id := t.eachID(s)
		t.op = &logical.Process{From: t.from(), Name: "SeekEdgeID", Args: []*expr{id}, Var: edge.Var, Start: builtin.FindEdge, Bulked: true, Pos: s.pos}
	}
	t.advance(edge)
}

func (t *traverser) matchEnds(edge object) (from, to *expr) {
	from, to = t.declare(nodeType).expr, t.declare(nodeType).expr
	t.match(logical.EdgePattern{Var: edge.Var, Left: from.Var, Right: to.Var})
	return from, to
}

// match adds a pattern of one edge. One that may point either way counts twice if it is a self-loop.
func (t *traverser) match(edge logical.EdgePattern) {
	m := &logical.Match{From: t.from(), Nodes: []logical.NodePattern{{Var: edge.Left}}, Edges: []logical.EdgePattern{edge}}
	if edge.Right != edge.Left {
		m.Nodes = append(m.Nodes, logical.NodePattern{Var: edge.Right})
	}
	if t.op = m; edge.Orientation == logical.Either {
		isLoop := logical.NewExpr(logical.Equal, logical.NewRef(edge.Left), logical.NewRef(edge.Right))
		t.op = &logical.Scale{From: t.from(), Factor: cases(isLoop, integer(2), integer(1)), SelfLoops: &m.Edges[0]}
	}
}

// element returns the variable of the current object, which a step needs to be of a type.
// A wrong one fails only when a traverser arrives, since a branch may never be taken with it.
func (t *traverser) element(s *step, wanted catalog.Type, noun string) logical.Var {
	if t.at.t&^wanted == 0 {
		return t.variable(t.at)
	}
	return t.variable(typed(t.call(builtin.Checked(s.name, noun, wanted), t.at.expr), wanted))
}

func anyNamed(names []string) *logical.Labels { return logical.JoinLabels(logical.LabelOr, names...) }

var orientations = map[string]logical.Orientation{"out": logical.Right, "in": logical.Left, "both": logical.Either}

func (t *traverser) move(s *step) {
	direction, toEdges := strings.CutSuffix(s.name, "E")
	near, edge, types := t.element(s, nodeType, "a vertex"), t.declare(edgeType), s.strings(s.args)
	far, isKnown := t.knownEnd(s)
	if !isKnown || toEdges {
		far = t.declare(nodeType)
	}
	t.match(logical.EdgePattern{Var: edge.Var, Left: near, Right: far.Var, Orientation: orientations[direction], Types: anyNamed(types)})
	if len(types) == 0 && len(s.args) > 0 {
		t.filter(boolean(false))
	}
	switch {
	case !toEdges:
		t.advance(far)
		return
	case direction == "out":
		edge.from, edge.to = logical.NewRef(near), far.expr
	case direction == "in":
		edge.from, edge.to = far.expr, logical.NewRef(near)
	}
	t.advance(edge)
	t.far = far.expr
}

// knownEnd returns the vertex that the tests after a move require it to reach, if
// they do. The move then closes a cycle, which the optimizer does by intersecting.
func (t *traverser) knownEnd(move *step) (object, bool) {
	own := move.labels
	for s := move.next; s != nil; s = s.next {
		var wanted object
		switch s.name {
		case "has", "hasLabel", "hasId", "hasNot":
		case sameStep:
			wanted = t.noted
		case bindStep:
			if b := t.labels[s.args[0].Value.Str()]; !b.optional {
				wanted = b.last
			}
		case "where":
			if len(s.children()) > 0 {
				return wanted, false
			}
			wanted = t.requiredBy(s, own)
		default:
			return wanted, false
		}
		if wanted.t == nodeType && wanted.Op == logical.Ref {
			return wanted, true
		}
		own = slices.Concat(own, s.labels)
	}
	return object{}, false
}

// requiredBy returns the earlier object that a where() says is the current one, which has the labels own.
func (t *traverser) requiredBy(where *step, own []string) object {
	if len(where.mods) > 0 || len(where.args) == 0 {
		return object{}
	}
	p, names := where.args[len(where.args)-1], where.keysRead()
	if !p.isPredicate() || p.Steps.Name != "eq" || len(names) != len(where.args) || slices.ContainsFunc(names, func(name string) bool { return t.uses.effects[name] != nil }) {
		return object{}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return slices.Contains(own, name) })
	if len(names) != 1 || len(where.args) == 1 && len(where.keysRead()) != 1 || t.labels[names[0]].optional {
		return object{}
	}
	return t.labels[names[0]].last
}

// moveTo lowers to(), toE() and toV() as the steps that their direction picks.
func (t *traverser) moveTo(s *step) {
	s.need(len(s.args) > 0 && s.args[0].Kind == gremlin.Token)
	direction := map[string]string{"OUT": "out", "from": "out", "IN": "in", "to": "in", "BOTH": "both"}[s.args[0].Name]
	s.need(direction != "")
	same := s.made(direction+strings.TrimPrefix(s.name, "to"), s.args[1:]...)
	same.lower(t, same)
}

func (t *traverser) edgeEnd(s *step) {
	s.need(len(s.args) == 0)
	if s.name == "otherV" && t.far != nil {
		t.advance(typed(t.far, nodeType))
		return
	}
	from, to := t.at.from, t.at.to
	if from == nil {
		from, to = t.matchEnds(typed(logical.NewRef(t.element(s, edgeType, "an edge")), edgeType))
	}
	switch s.name {
	case "outV":
		t.advance(typed(from, nodeType))
	case "inV":
		t.advance(typed(to, nodeType))
	case "bothV":
		t.advance(t.unwind(object{expr: list(from, to), t: listType, items: nodeType}))
	default:
		came := null()
		if b, ok := t.labels[previousVertex]; ok {
			came = b.last.expr
		}
		came = t.call(builtin.Required("otherV() needs a vertex earlier in the path, and there is none"), came)
		t.advance(typed(cases(logical.NewExpr(logical.Equal, came, from), to, from), nodeType))
	}
}

// crossHyperedge moves over the node of a hyperedge to the vertices on its other side, in the order of their positions.
func (t *traverser) crossHyperedge(s *step) {
	orientation, parts := orientations[strings.TrimSuffix(s.name, "Hyper")], anyNamed([]string{catalog.HyperPrimary, catalog.HyperMember})
	near, hub, far := t.element(s, nodeType, "a vertex"), t.declare(nodeType), t.declare(nodeType)
	t.match(logical.EdgePattern{Var: t.declare(edgeType).Var, Left: near, Right: hub.Var, Orientation: orientation, Types: parts})
	t.filter(&expr{Op: logical.HasLabels, Args: []*expr{hub.expr}, Labels: logical.AllLabels(&logical.Labels{Name: catalog.HyperLabel}, anyNamed(s.strings(s.args)))})
	t.join(t.childBy(func(c *traverser) {
		edge := c.declare(edgeType)
		c.match(logical.EdgePattern{Var: edge.Var, Left: hub.Var, Right: far.Var, Orientation: orientation, Types: parts})
		c.op = &logical.Sort{From: c.from(), Keys: []logical.SortKey{{Expr: c.propertyOf(edge, catalog.HyperPosition)}}}
	}))
	t.advance(far)
}
