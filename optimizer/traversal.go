package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer/analysis"
	"github.com/plaitdb/plait/optimizer/costs"
	"github.com/plaitdb/plait/optimizer/estimate"
	"github.com/plaitdb/plait/optimizer/fragment"
	"github.com/plaitdb/plait/optimizer/rewrite"
	"github.com/plaitdb/plait/optimizer/rules"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/value"
)

// This file plans the operators of logical/traversal.go.

// requiredByTraversal returns what an operator needs of its input, but for the variables that it reads.
func requiredByTraversal(s *rewrite.Stage, d fragment.Required) fragment.Required {
	switch op := s.Op.(type) {
	case *logical.Dedup:
		d.Ordered = d.Ordered || !isAllKeys(op, d)
		d.Once, d.Limit = true, d.Limit/estimate.DefaultSelectivity
	case *logical.Tail:
		d.Ordered, d.Once, d.Limit = true, false, 0
	case *logical.Barrier:
		d.Limit = 0
	case *logical.Process:
		d.Ordered, d.Once = d.Ordered || op.Effects, d.Once && !op.Effects
	case *logical.Fork:
		return requiredByNested(s, op.Whole, d)
	case *logical.Loop:
		return requiredByNested(s, op.Whole, d)
	}
	return d
}

// requiredByNested is for the input of a Fork or a Loop, and for the rows between a Loop's rounds.
func requiredByNested(s *rewrite.Stage, whole bool, above fragment.Required) fragment.Required {
	if whole || s.Volatile || s.Writes {
		return fragment.Required{Ordered: true, RowCost: costs.StageRow}
	}
	return fragment.Required{Ordered: above.Ordered, Once: above.Once, Limit: above.Limit, RowCost: costs.StageRow}
}

// isAllKeys reports whether nothing of a Dedup's rows is needed but its keys.
func isAllKeys(op *logical.Dedup, d fragment.Required) bool {
	return len(d.Live.Without(op.Keys...).List()) == 0
}

func (p *planner) planTraversal(s *rewrite.Stage, in fragment.Plan, d fragment.Required) fragment.Plan {
	if s.Writes {
		in = p.steps.Materialized(in)
		defer p.steps.EnterWrites()()
	}
	out := p.planTraversalStep(s, in, d)
	if s.Writes {
		return p.steps.Materialized(out)
	}
	return out
}

func (p *planner) planTraversalStep(s *rewrite.Stage, in fragment.Plan, d fragment.Required) fragment.Plan {
	switch op := s.Op.(type) {
	case *logical.Entry:
		return in
	case *logical.Scale:
		return p.steps.Then(in, &physical.Scale{Factor: op.Factor}, in.Rows, in.Rows*(p.data.ExprCost(op.Factor)+costs.FilterRow))
	case *logical.Barrier:
		return p.steps.Materialized(in)
	case *logical.RowByRow:
		if op.Watched {
			in = p.steps.Flattened(in)
		}
		in.Ordered = true
		return p.steps.Then(in, &physical.Traverse{Op: op}, in.Rows, in.Rows*costs.Rerun)
	case *logical.Tail:
		return p.steps.Then(in, &physical.Traverse{Op: op}, min(in.Rows, float64(op.Count)*in.Runs), in.Rows*costs.BoxedRow)
	case *logical.Dedup:
		return p.planDedup(op, in, d)
	case *logical.Process:
		if !op.Bulked {
			in = p.steps.Flattened(in)
		}
		// Ordered rows are not gathered or joined out of turn, so the work stays lazy.
		in.Ordered, in.Presorted, in.Distinct = true, false, nil
		return p.steps.Then(in, &physical.Traverse{Op: op}, in.Rows, in.Rows*costs.Call)
	case *logical.Fork:
		return p.planFork(s, op, in, d)
	case *logical.Loop:
		return p.planLoop(s, op, in, d)
	}
	panic(analysis.Abandoned{Err: status.New(status.NotSupported, "the operator %T has no plan", s.Op)})
}

// planDedup uses a Group, which can work on several cores, if all the rows will be read anyway.
func (p *planner) planDedup(op *logical.Dedup, in fragment.Plan, d fragment.Required) fragment.Plan {
	if !op.Lasting && !op.KeepsPending && !d.Ordered && d.Limit == 0 && !in.InSubquery && isAllKeys(op, d) {
		distinct := &logical.Aggregate{Keys: op.Keys}
		return p.planGroup(p.rewriter.NewStage(distinct, in.Bound), distinct, in, d)
	}
	rows := in.DistinctValues(op.Keys)
	in.Distinct = nil
	return p.steps.Then(in, &physical.Traverse{Op: op}, rows, in.Rows*costs.GroupRow(len(op.Keys), nil)+rows*costs.Group)
}

func chunkFor(whole bool, in fragment.Plan, below fragment.Required) physical.Chunk {
	switch {
	case whole:
		return physical.AllAtOnce
	case in.Ordered && below.Ordered:
		return physical.ByRow
	}
	return physical.ByBatch
}

func (p *planner) planFork(s *rewrite.Stage, whole *logical.Fork, in fragment.Plan, d fragment.Required) fragment.Plan {
	op, below := liveColumns(whole, d.Live), requiredByNested(s, whole.Whole, d)
	step := &physical.Fork{Op: op, Shared: in.Bound.Among(p.rewriter.Reads(s)), Chunk: chunkFor(op.Whole, in, below)}
	var rows, cost float64
	for _, branch := range op.Branches {
		start := in
		if start.Cost, start.Presorted = 0, false; op.Choice != 0 {
			start.Rows /= float64(len(op.Branches))
		}
		start.Step = &physical.Incoming{Base: physical.Base{Rows: start.Rows}}
		wanted := fragment.Required{Live: logical.VarSet{}.With(branch.Columns...), Ordered: d.Ordered, Once: d.Once, Limit: d.Limit, RowCost: d.RowCost}
		planned := p.planPipeline(branch.Op, start, wanted)
		step.Branches, rows, cost = append(step.Branches, planned.Step), rows+planned.Rows, cost+planned.Cost
	}
	in.Ordered, in.Presorted, in.Distinct = true, false, nil
	return p.steps.Then(in, step, max(rows, estimate.LeastRows), cost+in.Rows*costs.BoxedRow)
}

// liveColumns returns a Fork without the columns that nothing needs, so that its branches may only count them.
func liveColumns(whole *logical.Fork, live logical.VarSet) *logical.Fork {
	op := *whole
	op.Columns, op.Branches = live.Among(whole.Columns), nil
	for _, branch := range whole.Branches {
		kept := logical.Branch{Op: branch.Op}
		for i, v := range whole.Columns {
			if live.Has(v) {
				kept.Columns = append(kept.Columns, branch.Columns[i])
			}
		}
		op.Branches = append(op.Branches, kept)
	}
	return &op
}

// mayNotEnd reports whether a subquery has a loop, whose rows must be taken in order so that none is waited for in vain.
func mayNotEnd(root logical.Op) bool {
	return slices.ContainsFunc(logical.Pipeline(root), func(op logical.Op) bool {
		_, isLoop := op.(*logical.Loop)
		return isLoop || slices.ContainsFunc(logical.PartsOf(op).Subqueries, mayNotEnd)
	})
}

// Nothing tells how a loop will go. Its body is planned for at least guessedFrontier rows, and taken to run guessedRounds times.
const (
	guessedFrontier = 32
	guessedRounds   = 3
)

func (p *planner) planLoop(s *rewrite.Stage, op *logical.Loop, in fragment.Plan, d fragment.Required) fragment.Plan {
	between := requiredByNested(s, op.Whole, d)
	between.Live, between.Limit = logical.VarSet{}.With(op.Next...), 0
	start := in
	start.Rows, start.Cost, start.Presorted, start.Distinct = max(in.Rows, guessedFrontier), 0, false, nil
	start.Step = &physical.Entry{Base: physical.Base{Rows: start.Rows}, Op: op.Entry}
	body := p.planPipeline(op.Body, start, between)
	if p.query.IsVolatile(op.Until, op.Emit) {
		body = p.steps.Flattened(body)
	}
	step := &physical.Loop{Op: op, Body: body.Step, Chunk: chunkFor(op.Whole, in, between)}
	// A body that meets whole rounds may depend on their order; any other cannot tell where in a round a row stands.
	step.Merge = p.rules.Allows(rules.Barriers) && (!op.Whole || !body.Ordered) && !slices.ContainsFunc(op.Entry.Vars, p.isUnmergeable)
	step.Deep = !step.Merge && !between.Ordered && d.Limit == 0
	// Deepening runs the body again for the same rows, which nothing must be able to tell.
	step.Deepens = !step.Merge && !step.Deep && !op.Whole && !s.Volatile && !s.Writes
	if !step.Deepens {
		step.Op = new(*op)
		step.Op.Guide = nil
	}
	if step.Merge {
		p.rules.Fire(rules.Barriers)
	}
	growth := in.Rows / start.Rows * guessedRounds
	in.Ordered, in.Presorted, in.Distinct = true, false, nil
	return p.steps.Then(in, step, max(body.Rows*growth, in.Rows*guessedRounds), (body.Cost+body.Rows*costs.HashRow)*growth)
}

// isUnmergeable reports whether values of v that group together may yet differ, as 1 and 1.0 do, or are costly to compare.
func (p *planner) isUnmergeable(v logical.Var) bool {
	return p.query.Vars[v].Type&^catalog.TypeOf(value.KindNull, value.KindNode, value.KindEdge, value.KindBool, value.KindInt, value.KindString) != 0
}
