package executor

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func newConnect(b builder, step *physical.Connect) iterator {
	if step.Edge != 0 {
		listing := &physical.Expand{Base: step.Base, Hop: step.Hop, Edge: step.Edge, OtherEdges: step.OtherEdges}
		return &expand{input: b.input(), carrier: b.carrier(), matcher: newMatcher(b, listing, true), step: listing, pace: b.pace(), only: step.To}
	}
	s, l := b.narrowing(), b.link(step.Link)
	var space []storage.NodeID
	var counts []int64
	var pass []bool
	s.apply = func(n int) int {
		l.load()
		counts = batch.Resize(counts, n)
		if l.copies(counts, b.w.nodes(step.To, &space), nil); step.Kind == physical.Each {
			return scale(&s.carrier, counts, 0)
		}
		pass = batch.Repeated(pass, n, true)
		l.allow(pass, counts)
		return s.keep(pass)
	}
	return s
}

// edgeEnds matches a bound edge against a pattern.
type edgeEnds struct {
	*narrowing
	step  *physical.Ends
	types typeSet

	edgeSpace          []storage.EdgeID
	fromSpace, toSpace []storage.NodeID
	ends               []storage.Ends
	parents            []int32
	from, to           batch.Column
}

func newEnds(b builder, step *physical.Ends) iterator {
	e := &edgeEnds{narrowing: b.narrowing(), step: step, types: b.typeSet(step.Types)}
	e.apply = e.match
	return e
}

func (e *edgeEnds) match(n int) int {
	step, edges := e.step, e.w.edges(e.step.Edge, &e.edgeSpace)
	e.ends = batch.Resize(e.ends, n)
	check(e.w.Graph.Ends(e.w.ctx, edges, e.ends))
	var boundFrom, boundTo []storage.NodeID
	if step.FromBound {
		boundFrom = e.w.nodes(step.From, &e.fromSpace)
	}
	if step.ToBound {
		boundTo = e.w.nodes(step.To, &e.toSpace)
	}
	e.from.Reset(storage.NodeIDs, 0)
	e.to.Reset(storage.NodeIDs, 0)
	e.parents = e.parents[:0]
	try := func(row int, from, to storage.NodeID) {
		if (!step.FromBound || boundFrom[row] == from) && (!step.ToBound || boundTo[row] == to) && (step.From != step.To || from == to) {
			e.parents, e.from.Nodes, e.to.Nodes = append(e.parents, int32(row)), append(e.from.Nodes, from), append(e.to.Nodes, to)
		}
	}
	for row, ends := range e.ends {
		if edges[row] == storage.NoEdge || !e.types.has(ends.Type) || !e.w.exists(value.EdgeRef(uint32(edges[row]))) {
			continue
		}
		if try(row, ends.From, ends.To); step.Either && ends.From != ends.To {
			try(row, ends.To, ends.From)
		}
	}
	e.w.frame[step.From], e.w.frame[step.To] = &e.from, &e.to
	return e.emit(e.parents)
}

func newDisjoint(b builder, step *physical.Disjoint) iterator {
	s := b.narrowing()
	var pass []bool
	var own, other []uint32
	s.apply = func(n int) int {
		pass = batch.Repeated(pass, n, true)
		for row := range pass {
			own, other = appendEdges(own[:0], b.w.frame[step.Subject].Value(row)), other[:0]
			for _, v := range step.Others {
				other = appendEdges(other, b.w.frame[v].Value(row))
			}
			pass[row] = !overlap(own, other)
		}
		return s.keep(pass)
	}
	return s
}

// appendEdges adds the ids of an edge, or of a path's edges.
func appendEdges(ids []uint32, v value.Value) []uint32 {
	if v.Kind() == value.KindEdge {
		return append(ids, v.ID())
	}
	path := v.PathIDs()
	for i := 1; i < len(path); i += 2 {
		ids = append(ids, path[i])
	}
	return ids
}

func overlap(a, b []uint32) bool {
	const fewPairs = 256
	if len(a)*len(b) > fewPairs {
		slices.Sort(b)
		return slices.ContainsFunc(a, func(id uint32) bool {
			_, found := slices.BinarySearch(b, id)
			return found
		})
	}
	return slices.ContainsFunc(a, func(id uint32) bool { return slices.Contains(b, id) })
}
