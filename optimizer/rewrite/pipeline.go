package rewrite

import (
	"math/bits"
	"slices"
	"strconv"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer/analysis"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/value"
)

// This file has what several passes ask of a pipeline, or do to it.

// boundBefore returns the variables that are bound before the stage at a position.
func (r *Rewriter) boundBefore(stages []*Stage, at int) logical.VarSet {
	return r.setting.Outer.With(definedBy(stages[:at])...)
}

func definedBy(stages []*Stage) (vars []logical.Var) {
	for _, s := range stages {
		vars = append(vars, s.Defines...)
	}
	return vars
}

// liveAfter returns the variables that are needed by the stages after a position, or beyond the pipeline.
func (r *Rewriter) liveAfter(stages []*Stage, at int) logical.VarSet {
	live := r.setting.Live
	for _, s := range slices.Backward(stages[at+1:]) {
		live = r.liveBefore(s, live)
	}
	return live
}

// liveBefore returns what is needed before a stage, given what is needed after it and its conditions.
func (r *Rewriter) liveBefore(s *Stage, live logical.VarSet) logical.VarSet {
	live = live.With(r.Query.FreeVars(s.Conditions...)...)
	if project, ok := s.Op.(*logical.Project); ok {
		s = &Stage{Op: &logical.Project{Items: r.Query.LiveItems(project.Items, live)}, Defines: s.Defines}
	}
	return live.Without(s.Defines...).With(r.Reads(s)...)
}

// isUsedOnly reports whether a variable that the stage at a position defines is used nowhere but in parts that are understood.
func (r *Rewriter) isUsedOnly(stages []*Stage, at int, v logical.Var, understands func(*logical.Expr) bool) bool {
	// hide stands in for those parts, so that any mention that is left is another use.
	hide := func(e *logical.Expr) *logical.Expr {
		return r.Query.Walker.Transform(e, func(part *logical.Expr) *logical.Expr {
			if understands(part) {
				return integer(0)
			}
			return part
		})
	}
	for i, s := range stages[at:] {
		reads := r.Query.FreeVars(collect.Map(s.Conditions, hide)...)
		if rest := *s; i > 0 {
			rest.Op = logical.WithExprs(s.Op, hide)
			reads = slices.Concat(reads, r.Reads(&rest))
		} else if project, ok := s.Op.(*logical.Project); ok {
			reads = slices.Concat(reads, r.Query.FreeVars(collect.Map(logical.PartsOf(project).Exprs, hide)...))
		}
		if slices.Contains(reads, v) {
			return false
		}
	}
	return !r.setting.Live.Has(v)
}

// isRowWise reports whether a stage only reads, and treats each row by itself.
func (s *Stage) isRowWise() bool {
	switch s.Op.(type) {
	case *logical.Match, *logical.Project, *logical.Unwind, *logical.Apply:
		return !s.Writes && !s.Volatile
	}
	return false
}

// nextWhole returns the position of the first stage after at that is not row-wise, or the number of stages.
func nextWhole(stages []*Stage, at int) int {
	for at++; at < len(stages) && stages[at].isRowWise(); {
		at++
	}
	return at
}

// hidesDuplicates reports whether nothing can see how many times a row comes out of the stage at a position.
func (r *Rewriter) hidesDuplicates(stages []*Stage, at int) bool {
	if at = nextWhole(stages, at); at == len(stages) {
		return r.setting.Once
	}
	aggregate, ok := stages[at].Op.(*logical.Aggregate)
	return ok && !stages[at].Volatile && aggregate.IgnoresDuplicates()
}

// chain returns the operators of some row-wise stages, and their conditions, on top of input.
func chain(input logical.Op, stages ...*Stage) logical.Op {
	for _, s := range stages {
		input = filtered(logical.WithInput(s.Op, input), s.Conditions...)
	}
	return input
}

func filtered(input logical.Op, conditions ...*logical.Expr) logical.Op {
	if len(conditions) == 0 {
		return input
	}
	return &logical.Filter{From: logical.From{Input: input}, Condition: logical.Conjunction(conditions)}
}

// replaceByRoot puts a new subquery, which binds the same variables, in place of the stage at a position.
func (r *Rewriter) replaceByRoot(stages []*Stage, at int, root logical.Op) []*Stage {
	r.changed()
	if r.setting.Standalone && at == 1 && len(stages[0].Conditions) == 0 && isStart(stages[0]) {
		return append(r.stagesUpTo(root, r.setting.Outer), stages[2:]...)
	}
	r.Query.Declare(root, r.boundBefore(stages, at))
	stages[at] = &Stage{Op: &logical.Apply{Subquery: root, KeepsPending: true}, Defines: stages[at].Defines}
	return stages
}

func isStart(s *Stage) bool {
	_, ok := s.Op.(*logical.Start)
	return ok
}

// isRepeatable reports whether a stage gives the same rows by any plan. A selector may pick any of several paths.
func (r *Rewriter) isRepeatable(s *Stage) bool {
	var picks func(op logical.Op) bool
	picks = func(op logical.Op) bool {
		switch op := op.(type) {
		case *logical.Slice, *logical.SearchIndex:
			return true
		case *logical.Aggregate:
			return slices.ContainsFunc(op.Calls, func(call logical.AggregateCall) bool { return call.Function.Ordered })
		case *logical.Match:
			if slices.ContainsFunc(op.Paths, func(p *logical.PathPattern) bool {
				return p.Selector.Kind != logical.AllPaths && p.Selector.Kind != logical.ShortestGroups
			}) {
				return true
			}
		}
		parts := logical.PartsOf(op)
		for _, e := range parts.Exprs {
			if r.Query.Walker.Has(e, func(part *logical.Expr) bool { return part.Op == logical.FirstValue || part.Op == logical.AllValues }) {
				return true
			}
		}
		return slices.ContainsFunc(parts.Subqueries, func(sub logical.Op) bool { return slices.ContainsFunc(logical.Pipeline(sub), picks) })
	}
	return s.isRowWise() && !picks(s.Op) && (len(s.Conditions) == 0 || !picks(filtered(nil, s.Conditions...)))
}

// rewriteExpr returns e with f applied to each of its parts, and notes any change.
func (r *Rewriter) rewriteExpr(e *logical.Expr, f func(*logical.Expr) *logical.Expr) *logical.Expr {
	changed := r.Query.Walker.Transform(e, f)
	if changed != e {
		r.Query.Replace(e, changed)
		r.changed()
	}
	return changed
}

// rewriteConditions applies f to each part of a stage's conditions. It splits those that become an AND, and drops those that become true.
func (r *Rewriter) rewriteConditions(s *Stage, f func(*logical.Expr) *logical.Expr) {
	var conditions []*logical.Expr
	for _, condition := range s.Conditions {
		conditions = append(conditions, r.rewriteExpr(condition, f).Conjuncts()...)
	}
	s.Conditions = slices.DeleteFunc(conditions, func(e *logical.Expr) bool { return e.Op == logical.Constant && e.Value.Bool() })
}

// rewriteStage applies f to each part of a stage's expressions and conditions.
func (r *Rewriter) rewriteStage(s *Stage, f func(*logical.Expr) *logical.Expr) {
	before := r.changes
	if op := logical.WithExprs(s.Op, func(e *logical.Expr) *logical.Expr { return r.rewriteExpr(e, f) }); r.changes > before {
		s.Op = op
	}
	r.rewriteConditions(s, f)
}

// mostEvaluatedParts bounds the size of an expression that is computed while planning.
const mostEvaluatedParts = 32

// peek returns the value that an expression has with the parameters at hand. A pass that uses it must call assume.
func (r *Rewriter) peek(e *logical.Expr) (value.Value, bool) {
	if e.HasMoreParts(mostEvaluatedParts) {
		return value.Null(), false
	}
	c, ok := analysis.Evaluate(e, r.Data.Params)
	return c.Value, ok && !c.Timed
}

// assume makes the plan depend on an expression having the value v, which it has now.
func (r *Rewriter) assume(e *logical.Expr, v value.Value) {
	r.assumeThat(e, "is "+v.String(), func(now value.Value) bool { return now.Kind() == v.Kind() && value.Same(now, v) })
}

func (r *Rewriter) assumeThat(e *logical.Expr, claim string, holds func(value.Value) bool) {
	if e.Has(func(part *logical.Expr) bool { return part.Op == logical.Parameter }) {
		r.Rules.Assume(r.Query.Vars.Format(e)+" "+claim, func(params []value.Value) bool {
			now, ok := analysis.Evaluate(e, params)
			return ok && holds(now.Value)
		})
	}
}

// count returns the value of an expression that is an integer from 0 to most, and assumes that it stays so.
func (r *Rewriter) count(e *logical.Expr, most int64) (int, bool) {
	v, ok := r.peek(e)
	if !ok || v.Kind() != value.KindInt || v.Int() < 0 || v.Int() > most {
		return 0, false
	}
	r.assume(e, v)
	return int(v.Int()), true
}

func not(e *logical.Expr) *logical.Expr {
	return &logical.Expr{Op: logical.Not, Args: []*logical.Expr{e}, Pos: e.Pos}
}

func isNotNull(e *logical.Expr) *logical.Expr { return not(logical.NewExpr(logical.IsNull, e)) }

func integer(n int64) *logical.Expr { return logical.NewConstant(value.Int(n)) }

// always is the constant true.
var always = logical.NewConstant(value.Bool(true))

// projection returns the stage that computes some items, none of which is volatile.
func (r *Rewriter) projection(items ...logical.Item) *Stage {
	return r.NewStage(&logical.Project{Items: items}, logical.VarSet{})
}

func hasSubquery(e *logical.Expr) bool {
	return e.Has(func(part *logical.Expr) bool { return part.Subquery != nil })
}

func (s *Stage) isApply() bool {
	_, ok := s.Op.(*logical.Apply)
	return ok
}

// partition sorts some row-wise stages, which have no conditions, into those that some variables need and the others.
// Each item of a projection becomes a stage of its own.
func (r *Rewriter) partition(stages []*Stage, vars []logical.Var) (needed, others []*Stage) {
	live := logical.VarSet{}.With(vars...)
	for _, whole := range slices.Backward(stages) {
		parts := []*Stage{whole}
		if project, ok := whole.Op.(*logical.Project); ok {
			parts = collect.Map(project.Items, func(item logical.Item) *Stage { return r.projection(item) })
		}
		for _, s := range slices.Backward(parts) {
			if live.HasAny(s.Defines) {
				needed = append(needed, s)
				live = live.With(r.Reads(s)...)
			} else {
				others = append(others, s)
			}
		}
	}
	slices.Reverse(needed)
	slices.Reverse(others)
	return r.withProjectionsMerged(needed), others
}

func (r *Rewriter) withProjectionsMerged(stages []*Stage) (merged []*Stage) {
	var items []logical.Item
	for i, s := range stages {
		project, ok := s.Op.(*logical.Project)
		if !ok {
			merged = append(merged, s)
			continue
		}
		if items = append(items, project.Items...); i+1 == len(stages) || stages[i+1].isApply() {
			merged = append(merged, r.projection(items...))
			items = nil
		}
	}
	return merged
}

// mayFail reports whether a subquery can raise an error. If it cannot, the plan assumes that its parameters keep their types.
func (r *Rewriter) mayFail(root logical.Op) bool {
	return slices.ContainsFunc(logical.Pipeline(root), func(op logical.Op) bool {
		if filter, ok := op.(*logical.Filter); ok {
			return !r.isSafe(filter.Condition)
		}
		return r.Query.MayStop(op)
	})
}

// failsFor reports whether a condition is not true if some part of it has a value. The plan then assumes that.
func (r *Rewriter) failsFor(condition, part, value *logical.Expr) bool {
	if !isSmall(condition) {
		return false
	}
	tried := r.Query.Walker.Transform(condition, func(e *logical.Expr) *logical.Expr {
		if e.Equals(part) {
			return value
		}
		return e
	})
	if v, ok := r.peek(tried); tried == condition || !ok || v.Bool() {
		return false
	}
	_, isDecided := r.decide(tried)
	return isDecided
}

// upperBound returns a number that an expression does not pass, if that is an integer from 0 to mostItemsRead.
// For parameters it is rounded up and assumed, so that one plan serves many pages.
func (r *Rewriter) upperBound(e *logical.Expr) (int64, bool) {
	isUpTo := func(most int64) func(value.Value) bool {
		return func(v value.Value) bool { return v.Kind() == value.KindInt && v.Int() >= 0 && v.Int() <= most }
	}
	v, ok := r.peek(e)
	if !ok || !isUpTo(mostItemsRead)(v) {
		return 0, false
	}
	most := v.Int()
	if e.Has(func(part *logical.Expr) bool { return part.Op == logical.Parameter }) {
		most = 1 << bits.Len64(uint64(most))
		r.assumeThat(e, "is from 0 to "+strconv.FormatInt(most, 10), isUpTo(most))
	}
	return most, true
}

// What checking a fact costs for each list of neighbours, each item of those, each property that is hashed, and each that is only looked at.
const (
	costCheckedList     = 4.0
	costCheckedItem     = 1.0
	costCheckedProperty = 40.0
	costCheckedNumber   = 6.0
)

// holds reports whether a fact that takes a pass over the data is true, and may be used. It is checked again
// whenever the graph has changed, so it is used only if that costs less than the plan that does without it.
func (r *Rewriter) holds(fact physical.Fact, cost float64) bool {
	if _, isChecked := r.checked[fact.Statement]; !isChecked && cost <= r.setting.Budget && !r.Query.Plan.Writes {
		if r.checked == nil {
			r.checked = map[string]bool{}
		}
		r.setting.Budget -= cost
		r.checked[fact.Statement] = r.Data.Holds(fact)
	}
	return r.checked[fact.Statement]
}
