package executor

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// expand yields a row for each match.
type expand struct {
	input iterator
	carrier
	matcher matcher
	step    *physical.Expand
	pace    pace
	// only, if not none, is the one node that a row's edges may lead to.
	only      physical.Var
	onlySpace []storage.NodeID
	to, edge  batch.Column
}

func newExpand(b builder, step *physical.Expand) iterator {
	if step.Count {
		return newCountEdges(b, step)
	}
	return &expand{input: b.input(), carrier: b.carrier(), matcher: newMatcher(b, step, false), step: step, pace: b.pace()}
}

func (e *expand) next() int {
	m, limit := &e.matcher, e.pace.next(e.w)
	for {
		if m.isDone() {
			n := e.input.next()
			if n == 0 {
				return 0
			}
			if e.load(n); e.takeSingles() {
				return n
			}
		}
		if found, factors := m.find(limit); found > 0 {
			e.show(found)
			return e.emitTimes(m.parents[:found], factors)
		}
	}
}

func (e *expand) load(n int) {
	e.capture()
	e.matcher.load(n)
	if e.only != 0 {
		h := &e.matcher.hop
		for row, node := range e.w.nodes(e.only, &e.onlySpace) {
			from, to := batch.Span(h.Nodes[row], node)
			h.cut(row, from, to)
		}
	}
}

// takeSingles handles a batch in which every row has just one match, whose other columns then need no copying.
func (e *expand) takeSingles() bool {
	m := &e.matcher
	if !m.unlabelled || m.weights != nil || m.hop.WantEdges || len(m.links)+len(m.otherNodes) > 0 {
		return false
	}
	m.nodes = batch.Resize(m.nodes, m.n)
	nodes := m.nodes
	for row, list := range m.hop.Nodes[:len(nodes)] {
		if len(list) != 1 {
			return false
		}
		nodes[row] = list[0]
	}
	m.row = m.n
	e.show(m.n)
	return true
}

func (e *expand) show(found int) {
	if e.only == 0 {
		e.to.Layout, e.to.Nodes = storage.NodeIDs, e.matcher.nodes[:found]
		e.w.frame[e.step.To] = &e.to
	}
	if e.matcher.hop.WantEdges {
		e.edge.Layout, e.edge.Edges = storage.EdgeIDs, e.matcher.edges[:found]
		e.w.frame[e.step.Edge] = &e.edge
	}
}

func (e *expand) reset() {
	e.matcher.n, e.matcher.row, e.matcher.list = 0, 0, nil
	e.pace.reset()
	e.input.reset()
}
