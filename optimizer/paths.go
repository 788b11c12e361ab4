package optimizer

import (
	"math"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// costPathStep is what a path search spends on each edge that it tries.
const costPathStep = 8.0

// estimatePath sets a path relation's density, and in its degrees the work of a search from each end.
func (g *graph) estimatePath(r *relation) {
	const assumedRounds = 4
	types := r.types.EdgeTypes(g.data.schema)
	rounds := 1.0
	r.path.Term.Walk(func(t *logical.Term) {
		if t.Kind == logical.Repeat && t.Max == logical.Unbounded {
			rounds = max(rounds, assumedRounds)
		} else if t.Kind == logical.Repeat {
			rounds = max(rounds, min(float64(t.Max), assumedRounds))
		}
	})
	for end, near := range r.nodes {
		d := g.data.degrees(near.population, types, r.direction, r.nodes[1-end].population)
		d.mean = max(d.mean, math.Pow(d.mean, rounds))
		r.from[end] = d
	}
	r.density = math.Sqrt(r.from[0].mean / r.nodes[1].count * r.from[1].mean / r.nodes[0].count)
	if r.path.Selector.Kind != logical.AllPaths {
		r.density = min(1, r.density)
	}
}

// followPath searches for a path from one end.
func (k *sketch) followPath(r *relation, end int) {
	far, rows := r.nodes[1-end], k.plan.rows
	step := physical.Paths{Pattern: r.path, Backward: end == 1, EndBound: k.plan.set&far.bit != 0, Once: k.demand.once}
	work := r.from[end].mean
	if !step.EndBound {
		step.EndLabels, k.plan.last = far.labels, far.bit
	} else if r.path.Selector.Kind != logical.AllPaths {
		work = 2 * math.Sqrt(work)
	}
	k.add(rows*k.growth(r.bit|far.bit), rows*work*costPathStep, func() physical.Step { return new(step) })
	k.finish(r.bit|far.bit, 0)
}
