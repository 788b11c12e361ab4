package lower

import (
	"math"
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

// This file has the steps of TinkerPop's graph computer.

// programs gives the procedure for each step that computes a property, and its defaults.
var programs = map[string]struct {
	procedure, key, edges string
	options               []string
}{
	"pageRank":           {"algo.pageRank", "gremlin.pageRankVertexProgram.pageRank", "outE", []string{"edges", "propertyName", "times"}},
	"peerPressure":       {"algo.labelPropagation", "gremlin.peerPressureVertexProgram.cluster", "outE", []string{"edges", "propertyName", "times"}},
	"connectedComponent": {"algo.wcc", gremlin.ComponentKey, "bothE", []string{"edges", "propertyName"}},
}

func (s *step) isProgram() bool { return programs[s.name].procedure != "" }

// options returns a step's with() modulators by the names of their options, which must be among some.
func (s *step) options(names ...string) map[string]*step {
	options := map[string]*step{}
	for _, with := range s.mods {
		with.need(len(with.args) == 2 && with.args[0].isString())
		name := strings.TrimPrefix(with.args[0].Value.Str(), gremlin.OptionPrefix+s.name+".")
		if !slices.Contains(names, name) {
			abort.At(with.pos, status.InvalidArgument, "%s() has no option %.80q; its options are %s", s.name, name, strings.Join(names, ", "))
		}
		options[name] = with
	}
	return options
}

// option returns the value of a with(), which must be of a type.
func (s *step) option(t catalog.Type, what string) value.Value {
	if a := s.args[1]; a.Kind != gremlin.Literal || !t.Allows(a.Value.Kind()) || a.Value.Float() < 0 || math.IsNaN(a.Value.Float()) {
		abort.At(s.pos, status.InvalidArgument, "the option %s takes %s", s.args[0].Value.Str(), what)
	}
	return s.args[1].Value
}

// edgeOption returns the move and the filters that the option edges stands for. with may be nil.
func (s *step) edgeOption(with *step, otherwise string) (move *step, tests []*step) {
	if with == nil {
		return s.made(otherwise), nil
	}
	a := with.args[1]
	if a.isToken("OUT", "IN", "BOTH") {
		return s.made(strings.ToLower(a.Name) + "E"), nil
	}
	if len(a.steps) == 0 || !slices.Contains([]string{"outE", "inE", "bothE"}, a.steps[0].name) ||
		slices.ContainsFunc(a.steps[1:], func(s *step) bool { return !filters[s.name] }) {
		abort.At(with.pos, status.NotSupported, "the option edges takes a direction, or outE(), inE() or bothE() and then filters; any other traversal is not supported")
	}
	return a.steps[0], a.steps[1:]
}

func (t *traverser) runProgram(s *step) {
	if t.apart || t.fed || len(t.loops) > 0 {
		t.fail(status.NotSupported, "%s() is not supported inside another step", s.name)
	}
	defaults := programs[s.name]
	options, p := s.options(defaults.options...), builtin.Program{Key: defaults.key}
	p.Procedure, _ = t.registry.Procedures.Find(defaults.procedure)
	set := func(name string, v value.Value) {
		p.Options = append(p.Options, value.Entry{Key: value.String(name), Value: v})
	}
	if s.need(len(s.args) == 0 || len(s.args) == 1 && s.name == "pageRank"); len(s.args) == 1 {
		s.need(s.args[0].Value.Kind().IsNumber())
		set("damping", s.args[0].Value)
	}
	if with := options["times"]; with != nil {
		set("iterations", with.option(intType, "a whole number that is not negative"))
	}
	if with := options["propertyName"]; with != nil {
		p.Key = with.option(stringType, "a string").Str()
	}
	move, tests := s.edgeOption(options["edges"], defaults.edges)
	set("direction", value.String(strings.TrimSuffix(move.name, "E")))
	edges := null()
	if len(tests) > 0 {
		all := t.childAt(constant(value.Null()), linked(slices.Concat([]*step{s.made("V"), s.made("outE", move.args...)}, tests)))
		edges = &expr{Op: logical.AllValues, Subquery: t.reading(all).op, Var: all.at.Var}
	} else if len(move.args) > 0 {
		edges = list(collect.Map(move.strings(move.args), text)...)
	}
	// In TinkerPop each traverser brings a rank of 1, unless the step comes right after g.V().
	scan, isMatch := t.op.(*logical.Match)
	p.Scales = s.name == "pageRank" && (!isMatch || len(scan.Edges) > 0 || t.moves > 1)
	t.op = &logical.Process{From: t.from(), Name: defaults.procedure, Args: []*expr{edges}, Start: p.Start, Bulked: true, Effects: true, Pos: s.pos}
	t.op = &logical.Barrier{From: t.from()}
	t.computed = append(t.computed, p.Key)
}

// shortestPath is GQL's ALL SHORTEST, or with distances its ANY CHEAPEST.
func (t *traverser) shortestPath(s *step) {
	s.need(len(s.args) == 0)
	options := s.options("target", "edges", "distance", "maxDistance", "includeEdges")
	start, includesEdges := t.element(s, nodeType, "a vertex"), false
	if with := options["includeEdges"]; with != nil {
		includesEdges = with.option(boolType, "true or false").Bool()
	}
	c := t.reading(t.childBy(func(c *traverser) {
		end, walk := c.declare(nodeType), c.declare(catalog.TypeOf(value.KindPath))
		pattern := c.shortestPattern(s, options)
		pattern.Left, pattern.Right, pattern.Walk = start, end.Var, walk.Var
		c.op = &logical.Match{From: c.from(), Nodes: []logical.NodePattern{{Var: start}, {Var: end.Var}}, Paths: []*logical.PathPattern{pattern}}
		if with := options["target"]; with != nil {
			with.need(with.args[1].isTraversal())
			c.filter(c.yields(c.childAt(end, with.args[1].steps)))
		}
		if with := options["maxDistance"]; with != nil && options["distance"] != nil {
			edges := object{expr: c.call(c.builtIn("relationships"), walk.expr), t: listType, items: edgeType}
			distances := c.eachItem(edges, func(c *traverser, edge object, _ *expr) object { return c.distance(options["distance"], edge) })
			total := &expr{Op: logical.AggregateList, Function: c.builtIn("sum"), Args: []*expr{distances}, Pos: s.pos}
			c.filter(logical.NewExpr(logical.LessOrEqual, total, given(with.args[1].Arg).expr))
		}
		c.advance(typed(c.call(builtin.Walk, walk.expr, boolean(includesEdges)), listType))
		// Without their edges, paths over parallel edges are one.
		c.op = &logical.Dedup{From: c.from(), Keys: []logical.Var{c.at.Var}}
	}))
	t.join(c)
	t.advance(c.at)
}

// shortestPattern returns the search of a shortestPath(), without its variables.
func (t *traverser) shortestPattern(s *step, options map[string]*step) *logical.PathPattern {
	move, tests := s.edgeOption(options["edges"], "bothE")
	edge := t.declare(edgeType)
	hop := &logical.Term{Kind: logical.EdgeTerm, Var: edge.Var, Labels: anyNamed(move.strings(move.args)), Orientation: orientations[strings.TrimSuffix(move.name, "E")]}
	if len(tests) > 0 {
		hop.Where = t.yields(t.reading(t.childAt(edge, tests)))
	}
	hops := &logical.Term{Kind: logical.Repeat, Terms: []*logical.Term{{Kind: logical.Sequence, Terms: []*logical.Term{hop}}}, Max: logical.Unbounded}
	selector := logical.Selector{Kind: logical.ShortestGroups, Count: integer(1)}
	if with := options["distance"]; with != nil {
		selector.Kind, hop.Cost = logical.Cheapest, t.distance(with, edge).expr
	}
	if with := options["maxDistance"]; with != nil {
		if most := with.option(intType|floatType, "a number that is not negative").Float(); hop.Cost == nil && most < math.MaxInt32 {
			hops.Max = int(most)
		}
	}
	return &logical.PathPattern{Term: &logical.Term{Kind: logical.Sequence, Terms: []*logical.Term{hops}}, Selector: selector}
}

// distance returns what the option distance, a key or a traversal, gives for an edge.
func (t *traverser) distance(with *step, edge object) object {
	return t.first(t.reading(t.childAt(edge, with.made("with", with.args[1]).by()))).value()
}
