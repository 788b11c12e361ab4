package rewrite

import (
	"math"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// searchExactly gives a SEARCH a subquery that lists the elements that meet its condition, so that it can score just those.
// That is quicker than a walk of the index if they are few, and more so if another index or a pattern leads to them.
func (r *Rewriter) searchExactly(stages []*Stage) []*Stage {
	for at, s := range stages {
		search, ok := s.Op.(*logical.SearchIndex)
		if !ok || s.Volatile || search.Condition == nil || search.Candidates != nil {
			continue
		}
		r.changed()
		exact := *search
		// With c candidates, a walk passes about limit × size / c elements. That costs about as much as scoring them where c is this.
		size := float64(r.Data.Indexes.IndexSize(search.Index))
		exact.MostCandidates = int(min(3*math.Sqrt((r.Data.RowCount(search.Limit)+1)*(size+1)), math.MaxInt32-1))
		root := &logical.Slice{From: logical.From{Input: r.candidatesOf(search)}, Limit: integer(int64(exact.MostCandidates + 1))}
		r.Query.Declare(root, r.boundBefore(stages, at))
		exact.Candidates = &logical.Expr{Op: logical.AllValues, Subquery: root, Var: search.Var, Pos: search.Pos}
		s.Op = &exact
	}
	return stages
}

func (r *Rewriter) candidatesOf(search *logical.SearchIndex) logical.Op {
	// The plan that walks the index is made first, and fails if there is none.
	index, _ := catalog.FindIndex(r.Data.Graph, catalog.VectorIndex, search.Index)
	match := &logical.Match{From: logical.From{Input: &logical.Start{}}}
	owner := logical.JoinLabels(logical.LabelAnd, catalog.OwnerName(r.Data.Schema, index.Owner))
	if index.Owner.Edges {
		from, to := r.Query.Vars.New("", catalog.TypeOf(value.KindNode)), r.Query.Vars.New("", catalog.TypeOf(value.KindNode))
		match.Nodes = []logical.NodePattern{{Var: from}, {Var: to}}
		match.Edges = []logical.EdgePattern{{Var: search.Var, Left: from, Right: to, Types: owner}}
	} else {
		match.Nodes = []logical.NodePattern{{Var: search.Var, Labels: owner}}
	}
	vector := &logical.Expr{Op: logical.Property, Name: r.Data.Schema.KeyNames()[index.Keys[0]], Args: []*logical.Expr{logical.NewRef(search.Var)}, Pos: search.Pos}
	return filtered(match, append(search.Condition.Conjuncts(), isNotNull(vector))...)
}
