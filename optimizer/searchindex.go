package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer/analysis"
	"github.com/plaitdb/plait/optimizer/costs"
	"github.com/plaitdb/plait/optimizer/fragment"
	"github.com/plaitdb/plait/optimizer/rewrite"
	"github.com/plaitdb/plait/physical"
)

// planIndexSearch plans a SEARCH, which walks its index unless the rewrite exact-search has given it candidates.
func (p *planner) planIndexSearch(s *rewrite.Stage, op *logical.SearchIndex, in fragment.Plan) fragment.Plan {
	index, err := catalog.FindIndex(p.data.Graph, catalog.VectorIndex, op.Index)
	if err == nil && index.Owner.Edges == p.query.IsNode(op.Var) {
		held := map[bool]string{false: "nodes", true: "edges"}[index.Owner.Edges]
		err = status.New(status.InvalidArgument, "the index %s is on %s, and %s is not one", op.Index, held, p.query.Vars.Name(op.Var))
	}
	if err != nil {
		analysis.Abandon(status.At(err, op.Pos))
	}
	owner := logical.JoinLabels(logical.LabelAnd, catalog.OwnerName(p.data.Schema, index.Owner))
	if index.Owner.Edges {
		p.data.Types[op.Var] = owner
	} else {
		p.data.Labels[op.Var] = owner
	}

	const leastBeam = 30
	size, share, test := max(1, float64(p.data.Indexes.IndexSize(op.Index))), 1.0, 0.0
	if op.Condition != nil {
		share, test = max(p.data.Selectivity(op.Condition), 1/size), p.data.ExprCost(op.Condition)+costs.FilterRow
	}
	hits := min(p.data.RowCount(op.Limit), size*share)
	beam := min(leastBeam+p.data.RowCount(op.Limit)/share, size)
	// A walk that takes too long gives way to a scan of the index, at about twice the cost of that.
	cost := min(beam*(costs.BeamSlot+test), 2*size*(costs.BoxedRow+test+share*costs.Code)) + hits*costs.Vector
	// The subqueries of the condition run for the elements that are tested.
	tested := beam
	if op.Candidates != nil && size*share <= float64(op.MostCandidates) {
		cost, tested = size*share*costs.Vector, 1
	}

	isOuter := func(v logical.Var) bool { return v != op.Var }
	step := &physical.SearchIndex{Op: op, Invariant: !s.Volatile && !slices.ContainsFunc(p.query.FreeVars(op.Query, op.Condition), isOuter)}
	searches, rows := in.Rows, in.Rows*hits
	if step.Invariant {
		searches = in.Runs
	}
	in.Ordered, in.Presorted, in.Distinct = true, false, in.DistinctSoFar()
	in.Rows = searches * tested
	return p.steps.Then(in, step, rows, searches*cost)
}
