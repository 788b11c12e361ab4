package reference

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

func (ev *evaluator) write(clause ast.Clause, in table) table {
	if !ev.cloned {
		ev.graph, ev.cloned = ev.graph.Clone(), true
	}
	out := in.widened()
	for _, r := range in.rows {
		out.add(r.scope)
	}
	switch c := clause.(type) {
	case *ast.Insert:
		return ev.insert(c, in)
	case *ast.Merge:
		return ev.join(in, pathVariables([]*ast.Path{c.Path}), false, func(s *scope) []*scope { return ev.merge(c, s) })
	case *ast.Set:
		ev.update(c.Updates, out.rows)
	case *ast.Remove:
		ev.update(c.Updates, out.rows)
	case *ast.Delete:
		ev.delete(c, out.rows)
	case *ast.Foreach:
		for _, r := range out.rows {
			for _, item := range items(ev.eval(c.List, r)) {
				ev.clauses(c.Clauses, in.only(r.with(c.Variable.Text, item)))
			}
		}
	default:
		panic(unsupported(clause))
	}
	return out
}

// insert adds to a copy of the graph, so that the clause does not see its own writes.
func (ev *evaluator) insert(c *ast.Insert, in table) table {
	written := ev.graph.Clone()
	out := ev.join(in, pathVariables(c.Paths), false, func(s *scope) []*scope {
		for _, p := range c.Paths {
			s = ev.create(written, p, s)
		}
		return []*scope{s}
	})
	ev.graph = written
	return out
}

// create adds a path of alternating nodes and edges to a graph.
func (ev *evaluator) create(into *Graph, p *ast.Path, s *scope) *scope {
	ids := make([]uint32, len(p.Elements))
	for i := 0; i < len(ids); i += 2 {
		n := p.Elements[i].(*ast.NodePattern)
		v, bound := s.find(n.Variable.Text)
		if !bound {
			labels, _ := ast.LabelNames(n.Labels)
			v = nodeRef(into.AddNode(labels, ev.initial(n.Properties, s)))
			s = s.with(n.Variable.Text, v)
		}
		if v.IsNull() {
			raise(status.NullNotAllowed, "an edge cannot end at null")
		}
		ids[i] = v.ID()
	}
	for i := 1; i < len(ids); i += 2 {
		e := p.Elements[i].(*ast.EdgePattern)
		from, to := int(ids[i-1]), int(ids[i+1])
		if e.Direction == ast.Left {
			from, to = to, from
		}
		id := into.AddEdge(e.Labels.(*ast.Label).Name, from, to, ev.initial(e.Properties, s))
		ids[i], s = uint32(id), s.with(e.Variable.Text, edgeRef(id))
	}
	return s.with(p.Variable.Text, value.PathRef(ids))
}

func (ev *evaluator) initial(e ast.Expr, s *scope) Properties {
	properties := Properties{}
	for _, entry := range ev.eval(e, row{scope: s}).Entries() {
		if !entry.Value.IsNull() {
			refuseUnstorable(entry.Value)
			properties[entry.Key.Str()] = entry.Value
		}
	}
	return properties
}

func refuseUnstorable(v value.Value) {
	if slices.Contains([]value.Kind{value.KindMap, value.KindNode, value.KindEdge, value.KindPath}, v.Kind()) {
		raise(status.InvalidValueType, "a property cannot hold %s", v)
	}
	for _, item := range v.List() {
		refuseUnstorable(item)
	}
}

func (ev *evaluator) merge(c *ast.Merge, s *scope) []*scope {
	found, updates := ev.matches(&ast.Match{Paths: []*ast.Path{c.Path}}, s), c.OnMatch
	if len(found) == 0 {
		for _, element := range c.Path.Elements {
			ev.refuseNulls(element, s)
		}
		found, updates = []*scope{ev.create(ev.graph, c.Path, s)}, c.OnCreate
	}
	ev.update(updates, mapped(found, func(s *scope) row { return row{scope: s} }))
	return found
}

func (ev *evaluator) refuseNulls(element ast.Element, s *scope) {
	var properties ast.Expr
	switch e := element.(type) {
	case *ast.NodePattern:
		properties = e.Properties
	case *ast.EdgePattern:
		properties = e.Properties
	}
	for _, entry := range ev.eval(properties, row{scope: s}).Entries() {
		if entry.Value.IsNull() {
			raise(status.NullInMerge, "cannot merge on a null %s", entry.Key)
		}
	}
}

// update works out every change before it makes any.
func (ev *evaluator) update(updates []ast.Update, rows []row) {
	type change struct {
		update     ast.Update
		target, to value.Value
	}
	var changes []change
	for _, r := range rows {
		for _, u := range updates {
			if c := (change{u, ev.eval(u.Target, r), ev.eval(u.Value, r)}); !c.target.IsNull() {
				changes = append(changes, c)
			}
		}
	}
	// Items that may write one property are in conflict when they differ.
	for _, rivals := range classes(ev, changes, func(c change) value.Value {
		return value.List([]value.Value{c.target, value.String(c.update.Key), value.Bool(c.update.Labels == nil)})
	}) {
		if slices.ContainsFunc(rivals, func(c change) bool { return !ev.same(c.to, rivals[0].to) }) {
			panic(failure{ErrAmbiguous})
		}
	}
	for _, c := range changes {
		ev.apply(c.update, c.target, c.to)
	}
}

func (ev *evaluator) apply(u ast.Update, target, to value.Value) {
	stored, properties := ev.stored(target), Properties{}
	if u.Op != ast.SetProperties {
		maps.Copy(properties, *stored)
	}
	switch u.Op {
	case ast.SetProperty, ast.RemoveProperty:
		properties[u.Key] = to
	case ast.SetProperties, ast.MergeProperties:
		maps.Copy(properties, ev.properties(to))
	case ast.SetLabels:
		n := &ev.graph.Nodes[target.ID()]
		n.Labels = labelSet(slices.Concat(n.Labels, u.Labels))
	case ast.RemoveLabels:
		n := &ev.graph.Nodes[target.ID()]
		n.Labels = slices.DeleteFunc(slices.Clone(n.Labels), func(label string) bool { return slices.Contains(u.Labels, label) })
	}
	maps.DeleteFunc(properties, func(_ string, v value.Value) bool { return v.IsNull() })
	for _, v := range properties {
		refuseUnstorable(v)
	}
	*stored = properties
}

func (ev *evaluator) delete(c *ast.Delete, rows []row) {
	var targets []value.Value
	for _, r := range rows {
		for _, v := range ev.evalAll(c.Targets, r) {
			if targets = append(targets, v); v.Kind() == value.KindPath {
				targets = append(append(targets, ofPath("nodes", v.PathIDs()).List()...), ofPath("edges", v.PathIDs()).List()...)
			}
		}
	}
	for _, v := range targets {
		if v.Kind() == value.KindEdge {
			ev.graph.deleteEdge(int(v.ID()))
		}
	}
	for _, v := range targets {
		if v.Kind() != value.KindNode {
			continue
		}
		n := &ev.graph.Nodes[v.ID()]
		if len(n.Edges) > 0 && !c.Detach {
			raise(status.EdgesStillExist, "node %d still has edges", v.ID())
		}
		for _, id := range n.Edges {
			ev.graph.deleteEdge(id)
		}
		n.Deleted = true
	}
}
