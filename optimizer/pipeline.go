package optimizer

import (
	"cmp"
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer/analysis"
	"github.com/plaitdb/plait/optimizer/costs"
	"github.com/plaitdb/plait/optimizer/estimate"
	"github.com/plaitdb/plait/optimizer/fragment"
	"github.com/plaitdb/plait/optimizer/joinorder"
	"github.com/plaitdb/plait/optimizer/rewrite"
	"github.com/plaitdb/plait/optimizer/rules"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// planPipeline chooses the steps for the operators up to root, given the rows that they start from.
// It tries each costed rewrite in turn, and keeps it if the plan gets clearly cheaper.
func (p *planner) planPipeline(root logical.Op, start fragment.Plan, last fragment.Required) fragment.Plan {
	const (
		// worthTrying is the cost from which other plans are worth their planning time.
		worthTrying = 30_000
		// gain is how much cheaper one must seem, since its estimates come about differently.
		gain = 0.7
	)
	_, standalone := start.Step.(*physical.Unit)
	setting := rewrite.Setting{Outer: start.Bound, Live: last.Live, Once: last.Once, Standalone: standalone}
	total := func(plan fragment.Plan) float64 { return plan.Cost + plan.Rows*last.RowCost }
	_, pushesDown := p.data.Graph.(storage.Pushdown)
	mayRetry := !pushesDown && p.retries < mostRetries && len(p.query.Vars) < mostRetriedVars
	before := p.save(mayRetry)
	best := p.planRewritten(p.rewriter.StagesOf(root, setting), start, last)
	for _, name := range rewrite.Costed() {
		if !mayRetry || total(best) < worthTrying && p.rules.Random == nil {
			break
		}
		kept, other := p.save(true), setting
		other.Costed = append(slices.Clip(setting.Costed), name)
		if other.Budget = total(best); p.rules.Random != nil {
			other.Budget = estimate.MostRows
		}
		p.restore(before)
		if stages := p.rewriter.StagesOf(root, other); stages != nil {
			p.retries++
			if plan := p.planRewritten(stages, start, last); total(plan) < gain*total(best) || p.rules.ByChance() {
				best, setting = plan, other
				continue
			}
		}
		p.restore(kept)
	}
	return best
}

// Planning a pipeline again also plans its subqueries again, so that is done only so often, and not for very large statements.
const (
	mostRetries     = 24
	mostRetriedVars = 1000
)

// progress is what planning a pipeline changes, besides making its steps.
type progress struct {
	record  rules.Record
	learned estimate.Learned
}

// save returns the progress so far, if it is wanted.
func (p *planner) save(wanted bool) progress {
	if !wanted {
		return progress{}
	}
	return progress{p.rules.Clipped(), p.data.Clone()}
}

func (p *planner) restore(saved progress) {
	p.rules.Record, p.data.Learned = saved.record, saved.learned.Clone()
}

func (p *planner) planRewritten(stages []*rewrite.Stage, start fragment.Plan, last fragment.Required) fragment.Plan {
	stages, start = p.pushDown(stages, start, last)
	return p.planStages(stages, start, last)
}

// planStages is planRewritten with none of the work left to the back end.
func (p *planner) planStages(stages []*rewrite.Stage, start fragment.Plan, last fragment.Required) fragment.Plan {
	out := start
	for at, d := range p.requirements(stages, last) {
		p.query.Poll()
		s := stages[at]
		if _, deletes := s.Op.(*logical.Delete); s.Volatile || s.Writes && !deletes {
			out = p.steps.Flattened(out)
		}
		if match := s.Match(); match != nil {
			out = joinorder.PlanMatch(p.joinOrder(), match, s.Conditions, out, d)
			continue
		}
		d.Live = d.Live.With(p.query.FreeVars(s.Conditions...)...)
		out = p.planStage(stages[at:], out, d)
		out.Bound = out.Bound.With(s.Defines...)
		out = p.steps.PlanConditions(s.Conditions, out)
	}
	return out
}

// planStage plans the operator of the first of stages.
func (p *planner) planStage(stages []*rewrite.Stage, in fragment.Plan, d fragment.Required) fragment.Plan {
	s := stages[0]
	switch op := s.Op.(type) {
	case *logical.Start, *logical.Incoming:
		return in
	case *logical.Filter:
		return p.steps.PlanConditions([]*logical.Expr{op.Condition}, in)
	case *logical.Project:
		return p.steps.PlanProject(p.query.LiveItems(op.Items, d.Live), in)
	case *logical.Unwind:
		in.Ordered, in.Presorted, in.Distinct = true, false, in.DistinctSoFar()
		rows := in.Rows * p.data.ListLength(op.List)
		return p.steps.Then(in, &physical.Unfold{Op: op}, rows, in.Rows*p.data.ExprCost(op.List)+rows*costs.BoxedRow)
	case *logical.Aggregate:
		return p.planGroup(s, op, in, d)
	case *logical.Sort:
		return p.planSort(op, stages[1:], in, d)
	case *logical.Slice:
		rows := max(0, in.Rows-p.data.RowCount(op.Offset)*in.Runs)
		if op.Limit != nil {
			rows = min(rows, p.data.RowCount(op.Limit)*in.Runs)
			in = p.steps.StoppedAfter(in, (p.data.RowCount(op.Offset)+p.data.RowCount(op.Limit))*in.Runs)
		}
		return p.steps.Then(in, &physical.Range{Offset: op.Offset, Limit: op.Limit}, rows, rows*costs.Copy)
	case *logical.Apply:
		return p.planApply(s, op, in, d)
	case *logical.Combine:
		return p.planCombine(s, op, in, d)
	case *logical.CallProcedure:
		return p.planCall(op, in)
	case *logical.SearchIndex:
		return p.planIndexSearch(s, op, in)
	case logical.Extension:
		return p.planTraversal(s, in, d)
	}
	return p.planWrite(s, in)
}

func (p *planner) planCall(op *logical.CallProcedure, in fragment.Plan) fragment.Plan {
	in.Ordered, in.Presorted, in.Distinct = true, false, nil
	step, rows := &physical.CallProcedure{Op: op}, in.Rows*cmp.Or(op.Procedure.Rows, estimate.DefaultListLength)
	if !op.Procedure.Writes {
		return p.steps.Then(in, step, rows, rows*costs.Call)
	}
	p.data.Written = true
	return p.steps.Materialized(p.steps.Then(p.steps.Materialized(in), step, rows, rows*costs.Call))
}

func (p *planner) planSort(op *logical.Sort, later []*rewrite.Stage, in fragment.Plan, d fragment.Required) fragment.Plan {
	step := &physical.Order{Keys: op.Keys, Presorted: in.Presorted}
	p.inOrder[step] = in.Ordered && d.Ordered
	rows := in.Rows
	if d.Top != nil && len(later) > 0 && p.rules.Allows(rules.TopK) {
		if slice, ok := later[0].Op.(*logical.Slice); ok && slice.Limit != nil && !p.query.IsVolatile(slice.Offset, slice.Limit) {
			p.rules.Fire(rules.TopK)
			step.Offset, step.Limit, rows = slice.Offset, slice.Limit, min(rows, d.Top.Count*in.Runs)
		}
	}
	if step.Presorted && step.Limit != nil {
		in = p.steps.StoppedAfter(in, rows)
	}
	cost := in.Rows*costs.TopKRow + rows*costs.Comparison*math.Log2(2+in.Rows/in.Runs)
	for _, key := range op.Keys {
		cost += in.Rows * p.data.ExprCost(key.Expr)
	}
	in.Ordered, in.Presorted = true, false
	return p.steps.Then(in, step, rows, cost)
}

func (p *planner) planWrite(s *rewrite.Stage, in fragment.Plan) fragment.Plan {
	var step physical.Step
	work := in.Rows * costs.Write * float64(max(1, len(s.Defines)))
	switch op := s.Op.(type) {
	case *logical.Insert:
		step = &physical.Insert{Op: op}
	case *logical.Update:
		if slices.Contains(logical.Rereads(op.Changes), true) {
			defer p.steps.EnterWrites()() // A subquery in a value then runs between writes.
		}
		step = &physical.Update{Op: op}
	case *logical.Delete:
		step = &physical.Delete{Op: op}
	case *logical.Merge:
		defer p.steps.EnterWrites()()
		defined := logical.VarSet{}.With(s.Defines...)
		match, out := p.planSubquery(subqueryRequest{root: op.Match, outputs: defined.Among(rewrite.AppendDefined(nil, op.Match))}, in)
		step, work = &physical.Merge{Op: op, Match: match}, work+out.Cost
	default:
		panic(analysis.Abandoned{Err: status.New(status.NotSupported, "the operator %T has no plan", op)})
	}
	p.data.Written = true
	in.Presorted, in.Distinct = false, nil
	return p.steps.Then(in, step, in.Rows, work)
}
