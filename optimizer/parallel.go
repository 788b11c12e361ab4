package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/optimizer/costs"
	"github.com/plaitdb/plait/optimizer/rules"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/value"
)

// Work is shared among cores only if it costs parallelCost, about what waking
// one takes, and comes from at least parallelRows rows.
const (
	parallelCost = 120_000
	parallelRows = 8
)

// finish makes the choices that need to know which variables each step keeps, for a step and all under it.
func (p *planner) finish(root physical.Step) {
	for step := root; step != nil; step = step.Common().Input {
		if barrier, ok := step.(*physical.Barrier); ok && len(barrier.Keep) == 1 && p.query.IsNode(barrier.Keep[0]) {
			barrier.Node = barrier.Keep[0]
		}
	}
	for step := root; step != nil; step = step.Common().Input {
		p.query.Poll()
		for _, side := range physical.Sides(step, step.Flow()) {
			p.finish(side.Root)
		}
		if !p.query.Plan.Writes && !p.query.Plan.Sequential && p.rules.Allows(rules.Parallel) {
			p.parallelizeUnder(step)
		}
	}
}

// parallelizeUnder shares out the plans that a step reads to their end in any order.
func (p *planner) parallelizeUnder(step physical.Step) {
	input := &step.Common().Input
	switch step := step.(type) {
	case *physical.Group:
		if !step.Streaming && !p.inOrder[step] {
			p.parallelize(input, p.steps.OwnCost[step], step.Rows)
		}
	case *physical.Order:
		if !step.Presorted && !p.inOrder[step] {
			// The workers compute the keys too.
			var work float64
			for _, key := range step.Keys {
				work += step.Input.Common().Rows * p.data.ExprCost(key.Expr)
			}
			p.parallelize(input, work, 0)
		}
	case *physical.Barrier:
		if !step.Flow().RowWise {
			p.parallelize(input, step.Input.Common().Rows*costs.WeightAdd, step.Rows)
		}
	}
	for _, side := range step.Flow().Sides {
		switch rows := side.Root.Common().Rows; {
		case side.Weighs != 0:
			p.parallelize(side.Built, rows*costs.WeightAdd, min(rows, p.data.Population(p.data.Labels[side.Weighs]).Count)/4)
		case side.Built != nil:
			p.parallelize(side.Built, 0, 0)
		}
	}
}

// parallelize puts Morsels as low in a plan's last row-wise steps as there are
// rows enough to share. work is what reading the plan's rows costs, and merged
// is how many results of one worker must then be merged into another's.
func (p *planner) parallelize(top *physical.Step, work, merged float64) {
	if !startsFromUnit(*top) {
		return
	}
	var place *physical.Step
	for at := top; ; at = &(*at).Common().Input {
		pays := (*at).Common().Rows >= parallelRows && work >= parallelCost+merged*costs.Merge
		if (pays || p.rules.ByChance()) && !slices.ContainsFunc((*at).Common().Keep, p.isBulky) {
			place = at
		}
		if !(*at).Flow().RowWise {
			break
		}
		work += p.steps.OwnCost[*at]
	}
	if place != nil {
		p.rules.Fire(rules.Parallel)
		below := (*place).Common()
		*place = &physical.Parallel{Base: physical.Base{Input: *place, Rows: below.Rows, Cost: below.Cost, Keep: below.Keep}}
	}
}

// isBulky reports whether a variable's values are too large to pile up for workers.
func (p *planner) isBulky(v physical.Var) bool {
	return p.query.Vars[v].Type.Is(value.KindList) || p.query.Vars[v].Type.Is(value.KindPath)
}

// startsFromUnit reports whether a plan is independent of any outer row.
func startsFromUnit(step physical.Step) bool {
	for step.Common().Input != nil {
		step = step.Common().Input
	}
	_, isUnit := step.(*physical.Unit)
	return isUnit
}
