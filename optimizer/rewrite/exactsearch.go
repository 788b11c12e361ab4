package rewrite

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/catalog/functions"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// searchExactly turns a SEARCH into a subquery that matches the elements that meet its condition, and sorts them by
// their similarity. That is quicker than the index if few do, and if another index or a pattern leads to them.
func (r *Rewriter) searchExactly(stages []*Stage) []*Stage {
	for at, s := range stages {
		if search, ok := s.Op.(*logical.SearchIndex); ok && !s.Volatile {
			r.changed()
			root := r.exactSearch(search)
			r.Query.Declare(root, r.boundBefore(stages, at))
			stages[at] = &Stage{Op: &logical.Apply{Subquery: root}, Defines: s.Defines, Conditions: s.Conditions}
		}
	}
	return stages
}

func (r *Rewriter) exactSearch(search *logical.SearchIndex) logical.Op {
	// The plan that walks the index is made first, and fails if there is none.
	index, _ := catalog.FindIndex(r.Data.Graph, catalog.VectorIndex, search.Index)
	similarity := functions.Similarity(r.Data.Graph.(catalog.IndexSearcher).IndexSettings(search.Index).Similarity)

	var op logical.Op = &logical.Start{}
	query := search.Query
	if query.Op != logical.Ref && query.Op != logical.Parameter && query.Op != logical.Constant {
		once := logical.Item{Var: r.Query.Vars.New("", catalog.AnyType), Expr: query}
		op, query = &logical.Project{From: logical.From{Input: op}, Items: []logical.Item{once}}, logical.NewRef(once.Var)
	}
	match := &logical.Match{From: logical.From{Input: op}}
	owner := logical.JoinLabels(logical.LabelAnd, catalog.OwnerName(r.Data.Schema, index.Owner))
	if index.Owner.Edges {
		from, to := r.Query.Vars.New("", catalog.TypeOf(value.KindNode)), r.Query.Vars.New("", catalog.TypeOf(value.KindNode))
		match.Nodes = []logical.NodePattern{{Var: from}, {Var: to}}
		match.Edges = []logical.EdgePattern{{Var: search.Var, Left: from, Right: to, Types: owner}}
	} else {
		match.Nodes = []logical.NodePattern{{Var: search.Var, Labels: owner}}
	}

	element := logical.NewRef(search.Var)
	vector := &logical.Expr{Op: logical.Property, Name: r.Data.Schema.KeyNames()[index.Keys[0]], Args: []*logical.Expr{element}, Pos: search.Pos}
	// The score is never null once these hold, as its type says.
	conditions := []*logical.Expr{isNotNull(query), isNotNull(vector)}
	if search.Condition != nil {
		conditions = append(search.Condition.Conjuncts(), conditions...)
	}
	score := logical.Item{Var: search.Score, Expr: logical.NewCall(similarity, vector, query)}
	op = &logical.Project{From: logical.From{Input: filtered(match, conditions...)}, Items: []logical.Item{score}}
	op = &logical.Sort{From: logical.From{Input: op}, Keys: []logical.SortKey{
		{Expr: logical.NewRef(search.Score), Descending: true, NullsFirst: true}, {Expr: element},
	}}
	return &logical.Slice{From: logical.From{Input: op}, Limit: search.Limit}
}
