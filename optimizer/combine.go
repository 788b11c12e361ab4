package optimizer

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

func (p *planner) planCombine(s *stage, op *logical.Combine, in stream, d demand) stream {
	step := &physical.Combine{Op: op}
	if op.Input != nil {
		step.Shared = in.bound.Among(p.reads(s))
	}
	out := stream{runs: in.runs, bound: in.bound, ordered: true, inSubquery: in.inSubquery}
	var rows, cost float64
	for i, branch := range op.Branches {
		start := in
		start.cost, start.step = 0, branchStart(op, in)
		wanted := demand{live: logical.VarSet{}.With(branch.Columns...), ordered: d.ordered, once: op.Distinct, rowCost: costStageRow}
		if !op.Distinct && op.Kind == logical.Union {
			wanted.limit, wanted.once = d.limit, d.once
		}
		planned := p.planPipeline(p.stagesOf(branch.Op, start.bound), start, wanted)
		step.Branches, cost = append(step.Branches, planned.step), cost+planned.cost
		if i == 0 || op.Kind == logical.Union {
			rows += planned.rows
		}
	}
	if op.Input != nil {
		out.step, out.cost = in.step, in.cost
	}
	out = p.then(out, step, rows, cost+rows*costHashRow)
	if s.writes {
		return p.materialized(out)
	}
	return out
}

func branchStart(op *logical.Combine, in stream) physical.Step {
	base := physical.Base{Rows: in.rows}
	switch {
	case op.Input != nil:
		return &physical.Incoming{Base: base}
	case in.inSubquery:
		return &physical.Start{Base: base}
	}
	return &physical.Unit{Base: base}
}
