package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/logical"
)

// planMatch chooses the steps for a pattern and its conditions.
func (p *planner) planMatch(match *logical.Match, conditions []*logical.Expr, in stream, d demand) stream {
	pat := p.newPattern(p.unroll(match, conditions, d), conditions, in)
	p.adviseOnCrossProduct(pat, in)
	pieces := p.cut(pat, in.bound)
	if len(pieces) == 1 {
		return p.newGraph(pat, in, d).compareNodes(pat).plan()
	}
	demands := make([]demand, len(pieces))
	for at, piece := range slices.Backward(pieces) {
		demands[at] = d
		d.live, d.top, d.rowCost = d.live.With(p.mentions(piece)...), nil, costStageRow
	}
	for at, piece := range pieces {
		in = p.newGraph(piece, in, demands[at]).plan()
	}
	return in
}
