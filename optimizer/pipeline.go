package optimizer

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// planPipeline chooses the steps for some stages, given the rows that they start from.
func (p *planner) planPipeline(stages []*stage, start stream, last demand) stream {
	stages, start = p.pushDown(stages, start, last)
	return p.planStages(stages, start, last)
}

// planStages is planPipeline with none of the work left to the back end.
func (p *planner) planStages(stages []*stage, start stream, last demand) stream {
	out := start
	for at, d := range p.demands(stages, last) {
		p.poll()
		s := stages[at]
		if s.volatile || s.writes {
			out = p.flattened(out)
		}
		if match := matchOf(s); match != nil {
			out = p.planMatch(match, s.conditions, out, d)
			continue
		}
		d.live = d.live.With(p.freeVars(s.conditions...)...)
		out = p.planStage(stages[at:], out, d)
		out.bound = out.bound.With(s.defines...)
		out = p.planConditions(s.conditions, out)
	}
	return out
}

// planStage plans the operator of the first of stages.
func (p *planner) planStage(stages []*stage, in stream, d demand) stream {
	s := stages[0]
	switch op := s.op.(type) {
	case *logical.Start, *logical.Incoming:
		return in
	case *logical.Filter:
		return p.planConditions([]*logical.Expr{op.Condition}, in)
	case *logical.Project:
		return p.planProject(p.liveItems(op.Items, d.live), in)
	case *logical.Unwind:
		in.ordered, in.presorted, in.distinct = true, false, nil
		rows := in.rows * p.data.listLength(op.List)
		return p.then(in, &physical.Unwind{Op: op}, rows, in.rows*p.exprCost(op.List)+rows*costBoxedRow)
	case *logical.Aggregate:
		return p.planGroup(s, op, in, d)
	case *logical.Sort:
		return p.planSort(op, stages[1:], in, d)
	case *logical.Slice:
		rows := max(0, in.rows-p.data.rowCount(op.Offset)*in.runs)
		if op.Limit != nil {
			rows = min(rows, p.data.rowCount(op.Limit)*in.runs)
		}
		if op.Limit != nil {
			in = p.stoppedAfter(in, (p.data.rowCount(op.Offset)+p.data.rowCount(op.Limit))*in.runs)
		}
		return p.then(in, &physical.Slice{Offset: op.Offset, Limit: op.Limit}, rows, rows*costCopy)
	case *logical.Apply:
		return p.planApply(s, op, in, d)
	case *logical.Combine:
		return p.planCombine(s, op, in, d)
	case *logical.CallProcedure:
		in.ordered, in.presorted, in.distinct = true, false, nil
		return p.then(in, &physical.CallProcedure{Op: op}, in.rows*defaultListLength, in.rows*defaultListLength*costCall)
	case logical.Extension:
		return p.planTraversal(s, in, d)
	}
	return p.planWrite(s, in)
}

func (p *planner) planConditions(conditions []*logical.Expr, in stream) stream {
	for _, condition := range conditions {
		in = p.then(in, &physical.Filter{Condition: condition}, in.rows*p.selectivity(condition), in.rows*(p.exprCost(condition)+costFilterRow))
	}
	return in
}

func (p *planner) planProject(items []logical.Item, in stream) stream {
	if len(items) == 0 {
		return in
	}
	var cost float64
	for _, item := range items {
		cost += p.exprCost(item.Expr)
		if item.Expr.Op == logical.Ref {
			p.labels[item.Var], p.types[item.Var] = p.labels[item.Expr.Var], p.types[item.Expr.Var]
		}
	}
	return p.then(in, &physical.Project{Items: items}, in.rows, in.rows*cost)
}

func (p *planner) planSort(op *logical.Sort, later []*stage, in stream, d demand) stream {
	step := &physical.Sort{Keys: op.Keys, Presorted: in.presorted}
	p.inOrder[step] = in.ordered && d.ordered
	rows := in.rows
	if d.top != nil && len(later) > 0 && p.allows(ruleTopK) {
		if slice, ok := later[0].op.(*logical.Slice); ok && slice.Limit != nil && !p.isVolatile(slice.Offset, slice.Limit) {
			p.fire(ruleTopK)
			step.Offset, step.Limit, rows = slice.Offset, slice.Limit, min(rows, d.top.count*in.runs)
		}
	}
	if step.Presorted && step.Limit != nil {
		in = p.stoppedAfter(in, rows)
	}
	cost := in.rows*costTopKRow + rows*costComparison*math.Log2(2+in.rows/in.runs)
	for _, key := range op.Keys {
		cost += in.rows * p.exprCost(key.Expr)
	}
	in.ordered, in.presorted = true, false
	return p.then(in, step, rows, cost)
}

func (p *planner) planWrite(s *stage, in stream) stream {
	var step physical.Step
	work := in.rows * costWrite * float64(max(1, len(s.defines)))
	switch op := s.op.(type) {
	case *logical.Insert:
		step = &physical.Insert{Op: op}
	case *logical.Update:
		step = &physical.Update{Op: op}
	case *logical.Delete:
		step = &physical.Delete{Op: op}
	case *logical.Merge:
		defer p.enterWrites()()
		defined := logical.VarSet{}.With(s.defines...)
		match, out := p.planSubquery(subqueryRequest{root: op.Match, outputs: defined.Among(appendDefined(nil, op.Match))}, in)
		step, work = &physical.Merge{Op: op, Match: match}, work+out.cost
	default:
		panic(abandoned{status.New(status.NotSupported, "the operator %T has no plan", op)})
	}
	p.noteWrites()
	in.presorted, in.distinct = false, nil
	return p.then(in, step, in.rows, work)
}

// enterWrites marks the start of a subquery that runs again after writes, and returns what marks its end.
func (p *planner) enterWrites() (leave func()) {
	before := p.rerunning
	p.noteWrites()
	p.rerunning = true
	return func() { p.rerunning = before }
}

// noteWrites stops trusting what the graph was like when the statement began.
func (p *planner) noteWrites() { p.written, p.data.leastNodes = true, defaultNodes }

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
		return p.then(out, &physical.Materialize{}, rows, rows*costBoxedRow)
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

func (p *planner) planGroup(s *stage, op *logical.Aggregate, in stream, d demand) stream {
	step := &physical.Group{Keys: s.keys, Calls: op.Calls, Streaming: len(op.Calls) == 0 && len(s.keys) > 0 && d.limit > 0 && d.limit < mostRowsRead}
	p.inOrder[step] = in.ordered && d.ordered && len(s.keys) > 0 || slices.ContainsFunc(op.Calls, func(call logical.AggregateCall) bool {
		return call.Function.Ordered || call.Distinct && len(call.Args) > 1
	})
	var parts logical.Parts
	parts.AddItems(s.keys)
	free := p.freeVars(parts.Exprs...)
	sources, groups := in.distinctValues(free), 1.0
	for _, key := range s.keys {
		groups *= p.distinctValues(key.Expr)
	}
	switch {
	case len(s.keys) == 0:
		groups = in.runs
	case len(free) == 1 && p.isNode(free[0]):
		// The nodes that share a value are some of a label's nodes, each at most once.
		nodes := p.distinctValues(logical.NewRef(free[0]))
		groups = min(groups, nodes) * in.runs * anyOf(max(1, nodes/groups), sources/nodes/in.runs)
	default:
		groups = occupied(groups*in.runs, sources)
	}
	cost := p.chooseDeterminants(step, in) + in.rows*groupRowCost(len(s.keys), op.Calls) + groups*costGroup
	in.presorted, in.distinct, in.ordered = false, nil, in.ordered && len(s.keys) > 0
	return p.then(in, step, groups, cost)
}

// chooseDeterminants finds the keys that are better computed once for each node, and returns the cost of all the keys.
func (p *planner) chooseDeterminants(step *physical.Group, in stream) float64 {
	step.Determinants = make([]logical.Var, len(step.Keys))
	var total float64
	for i, key := range step.Keys {
		free, cost := p.freeVars(key.Expr), p.keyCost(step.Keys[i:i+1])
		if len(free) == 1 && p.isNode(free[0]) && p.allows(ruleGroupByNode) {
			// A node that is a key itself goes with the keys computed from it.
			isShared := slices.ContainsFunc(step.Keys, func(other logical.Item) bool {
				return other.Expr.Op != logical.Ref && slices.Equal(p.freeVars(other.Expr), free)
			})
			if nodes := in.distinctValues(free); isShared && (nodes < in.rows*barrierGain || p.tossesHeads()) {
				p.fire(ruleGroupByNode)
				step.Determinants[i], total = free[0], total+nodes*cost
				continue
			}
		}
		total += in.rows * cost
	}
	return total
}

// keyCost is what it takes to compute and hash one row's grouping keys, apart from those that are elements.
func (p *planner) keyCost(keys []logical.Item) float64 {
	var cost float64
	for _, key := range keys {
		if key.Expr.Op != logical.Ref || !p.isElement(key.Expr.Var) {
			cost += p.exprCost(key.Expr) + costHashValue
		}
	}
	return cost
}

// tossesHeads is always false, except in a shuffled plan.
func (p *planner) tossesHeads() bool { return p.random != nil && p.random.IntN(2) == 0 }
