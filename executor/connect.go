package executor

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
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
