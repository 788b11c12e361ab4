package optimizer

import (
	"github.com/plaitdb/plait/physical"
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
		if barrier, ok := step.(*physical.Barrier); ok && len(barrier.Keep) == 1 && p.isNode(barrier.Keep[0]) {
			barrier.Node = barrier.Keep[0]
		}
	}
	for step := root; step != nil; step = step.Common().Input {
		p.poll()
		for _, side := range physical.Sides(step, step.Flow()) {
			p.finish(side.Root)
		}
		if !p.plan.Writes && !p.plan.Sequential && p.allows(ruleParallel) {
			p.parallelizeUnder(step)
		}
	}
}

// parallelizeUnder shares out the plans that a step reads to their end in any order.
func (p *planner) parallelizeUnder(step physical.Step) {
	input := &step.Common().Input
	switch step := step.(type) {
	case *physical.Group:
		if rows := max(step.Input.Common().Rows, 1); !step.Streaming && !p.inOrder[step] {
			// Workers' groups have to be merged, which gains nothing unless they are few.
			p.parallelize(input, p.ownCost[step]/rows*max(0, 1-2*step.Rows/rows))
		}
	case *physical.Sort:
		if !step.Presorted && !p.inOrder[step] {
			p.parallelize(input, costTopKRow)
		}
	case *physical.Barrier:
		if step.Node != 0 {
			p.parallelize(input, costWeightAdd)
		}
	case *physical.Expand:
		p.parallelize(&step.Weights, costWeightAdd)
	case *physical.CountPairs:
		p.parallelize(&step.Legs[0].Weights, costWeightAdd)
		p.parallelize(&step.Legs[1].Weights, costWeightAdd)
	case *physical.Weigh:
		p.parallelize(&step.Weights, costWeightAdd)
	case *physical.HashJoin:
		p.parallelize(&step.Build, 0)
	}
}

// parallelize puts Morsels as low in a plan's last row-wise steps as there are rows enough to share.
func (p *planner) parallelize(top *physical.Step, rowCost float64) {
	if *top == nil || !startsFromUnit(*top) {
		return
	}
	var place *physical.Step
	work := (*top).Common().Rows * rowCost
	for at := top; ; at = &(*at).Common().Input {
		if (*at).Common().Rows >= parallelRows && work >= parallelCost || p.tossesHeads() {
			place = at
		}
		if !physical.IsRowWise(*at) {
			break
		}
		work += p.ownCost[*at]
	}
	if place != nil {
		p.fire(ruleParallel)
		below := (*place).Common()
		*place = &physical.Morsels{Base: physical.Base{Input: *place, Rows: below.Rows, Cost: below.Cost, Keep: below.Keep}}
	}
}

// startsFromUnit reports whether a plan is independent of any outer row.
func startsFromUnit(step physical.Step) bool {
	for step.Common().Input != nil {
		step = step.Common().Input
	}
	_, isUnit := step.(*physical.Unit)
	return isUnit
}
