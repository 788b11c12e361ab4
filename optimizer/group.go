package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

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
