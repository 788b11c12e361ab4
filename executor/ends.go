package executor

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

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
