// Package rewrite improves a logical plan by a list of passes. Each has a file of its own and a line in passes.go.
// It is not offered to users.
package rewrite

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer/analysis"
	"github.com/plaitdb/plait/optimizer/estimate"
	"github.com/plaitdb/plait/optimizer/rules"
	"github.com/plaitdb/plait/physical"
)

// pass is one rewrite of a pipeline. If it changes anything, it calls changed.
type pass struct {
	name   string
	apply  func(*Rewriter, []*Stage) []*Stage
	traits traits
	effect string
}

type traits uint8

// restarts marks a pass whose changes may give the passes before it more to do.
const restarts traits = 1

// costed names the passes that do not always help, in the order that they are tried. The pipeline is planned with and without each.
var costed = []string{"split-aggregate", "correlate-aggregate", "bound-distances", "any-to-join", "split-or", "exists-to-join", "exact-search"}

// passes lists the rewrites in the order that they run.
var passes = []pass{
	{"inline-calls", (*Rewriter).inlineCalls, 0, "a CALL that only matches and projects joins the outer query"},
	{"prove-no-self-loops", (*Rewriter).dropIdleScales, 0, "both() does not look for self-loops where the data has none"},
	{"unwind-subqueries", (*Rewriter).unwindSubqueries, restarts, "a collected list that is only unwound again is never built"},
	{"edge-ends", (*Rewriter).nameEdgeEnds, 0, "startNode and endNode are the nodes that the pattern has bound already"},
	{"push-filters", (*Rewriter).pushFilters, 0, "a condition is tested as soon as its variables are bound"},
	{"specialize", (*Rewriter).specialize, restarts, "the parts of a condition that depend only on parameters are decided when the plan is made"},
	{"simplify-lists", (*Rewriter).simplifyLists, restarts, "a list or a path that is only counted, tested for emptiness or cut is not built"},
	{"normalize-conditions", (*Rewriter).normalizeConditions, restarts, "conditions become tests of labels, types, ids and lists"},
	{"trust-graph-type", (*Rewriter).dropRequiredTests, 0, "a property that the graph's type requires is not tested for null"},
	{"test-subqueries", (*Rewriter).testSubqueries, restarts, "a condition that needs a subquery to have some row is an EXISTS"},
	{"decide-optionals", (*Rewriter).decideOptionals, restarts, "an OPTIONAL MATCH that must match is a MATCH, and one that must not is a NOT EXISTS"},
	{"drop-optionals", (*Rewriter).dropOptionals, restarts, "an OPTIONAL MATCH is dropped, or made a MATCH, if the aggregates above cannot tell"},
	{"test-optionals", (*Rewriter).testOptionals, 0, "a match whose count is only compared with 0 stops at its first row"},
	{"delete-sets", (*Rewriter).deleteSets, 0, "a DELETE after several OPTIONAL MATCH clauses collects each of its targets once"},
	{"filter-branches", (*Rewriter).filterBranches, 0, "a condition after a UNION is tested in each branch"},
	{"prune-paths", (*Rewriter).prunePaths, 0, "a condition on every step or on the length of a path is tested during the search"},
	{"path-elements", (*Rewriter).listPathElements, 0, "the set of nodes or edges on some paths is found without listing the paths"},
	{"shortest-only", (*Rewriter).keepShortest, 0, "where only the shortest paths can be seen, no others are searched for"},
	{"top-in-groups", (*Rewriter).keepTopInGroups, 0, "rows are not sorted for aggregates that take only the first few of each group, or take no order"},
	{"merge-matches", (*Rewriter).mergeMatches, 0, "consecutive MATCH clauses are planned as one pattern"},
	{"correlate-aggregate", (*Rewriter).correlateAggregate, restarts, "aggregates over branches, optional or not, are subqueries of the rows that they hang from"},
	{"split-aggregate", (*Rewriter).splitAggregate, 0, "aggregates over independent branches are computed apart"},
	{"drop-distinct", (*Rewriter).dropDistinct, 0, "DISTINCT is dropped from an aggregate whose values cannot repeat"},
	{"count-rows", (*Rewriter).countRows, 0, "count(x) counts rows, so that x need not be listed"},
	{"bound-distances", (*Rewriter).boundDistances, 0, "a bound on the absolute difference of two numbers is a range for one of them"},
	{"any-to-join", (*Rewriter).joinItems, restarts, "two lists that must share an item are joined on their items"},
	{"split-or", (*Rewriter).splitDisjunction, 0, "the alternatives of an OR are matched one by one, each in its own best way"},
	{"exists-to-join", (*Rewriter).joinExists, restarts, "a pattern in a condition is matched together with the pattern that it tests"},
	{"exact-search", (*Rewriter).searchExactly, 0, "a SEARCH scores the elements that meet its condition if those are few, and does not walk the index"},
	{"late-projection", (*Rewriter).projectLate, 0, "values are computed only for the rows that a limit lets through"},
	{"early-limit", (*Rewriter).limitEarly, 0, "a subquery that only adds to rows runs for those that a limit lets through"},
	{"inline-keys", (*Rewriter).inlineKeys, 0, "an aggregation computes its keys itself"},
}

// Names returns the names by which rewrites are switched off.
func Names() []string {
	return collect.Map(passes, func(p pass) string { return p.name })
}

// Costed returns the names of the rewrites that run only when a Setting asks for them.
func Costed() []string { return costed }

// Setting is what surrounds a pipeline.
type Setting struct {
	// Outer has the variables that are bound before it, and Live those that are needed after it.
	Outer, Live logical.VarSet
	// Once is set if it cannot be seen how many times each of its rows comes.
	Once bool
	// Standalone is set if it starts from one empty row, and not from outer rows.
	Standalone bool
	// Costed names the costed rewrites to make.
	Costed []string
	// Budget is the cost that may be spent on checking facts.
	Budget float64
}

// Rewriter turns logical operators into rewritten pipelines.
type Rewriter struct {
	Query *analysis.Query
	Rules *rules.Set
	Data  *estimate.Estimator

	setting Setting
	// running is the pass that is at work, and changes counts what all passes have changed.
	running *pass
	changes int
	// isNew is set once the last of the setting's costed passes has changed the pipeline.
	isNew   bool
	visited map[visit]bool
	// checked has the outcome of each fact that has been checked, by its statement.
	checked map[string]bool
}

type visit struct {
	pass      *pass
	condition *logical.Expr
}

// isFirstVisit lets the running pass derive a weaker condition from another only once, however often it is restarted.
func (r *Rewriter) isFirstVisit(condition *logical.Expr) bool {
	first := !r.visited[visit{r.running, condition}]
	r.visited[visit{r.running, condition}] = true
	return first
}

// StagesOf returns the rewritten pipeline that ends in root. It returns nil if the last of the setting's costed rewrites finds nothing to do.
func (r *Rewriter) StagesOf(root logical.Op, setting Setting) []*Stage {
	r.setting = setting
	r.isNew = false
	r.visited = map[visit]bool{}
	stages := r.run(passes, r.stagesUpTo(root, setting.Outer))
	if len(setting.Costed) > 0 && !r.isNew {
		return nil
	}
	for _, s := range stages {
		s.Conditions = r.bundle(s.Conditions)
	}
	return stages
}

func (r *Rewriter) run(passes []pass, stages []*Stage) []*Stage {
	for i := range passes {
		p, before := &passes[i], r.changes
		if !r.Rules.Allows(p.rule()) || slices.Contains(costed, p.name) && !slices.Contains(r.setting.Costed, p.name) {
			continue
		}
		r.running = p
		if stages = p.apply(r, stages); r.changes == before {
			continue
		}
		if p.traits&restarts != 0 {
			stages = r.run(passes[:i], stages)
		}
		if n := len(r.setting.Costed); n > 0 && p.name == r.setting.Costed[n-1] {
			r.isNew = true
		}
	}
	return stages
}

func (p *pass) rule() rules.Rule { return rules.Rule{Name: p.name, Effect: p.effect} }

// changed notes that the running pass has changed the pipeline, which then relies on any facts given.
func (r *Rewriter) changed(facts ...physical.Fact) {
	r.changes++
	r.Rules.Fire(r.running.rule(), facts...)
}
