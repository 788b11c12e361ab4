package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/logical"
)

// scopes knows, of each subquery, what it takes from outside and what it does.
type scopes struct {
	subqueries map[logical.Op]traits
	// definedAt numbers the variables in the order that they are bound, from 1.
	definedAt []int
	clock     int
	walker    *logical.Walker
}

// traits describes some operators or expressions, with the subqueries inside them.
type traits struct {
	free             []logical.Var
	writes, volatile bool
}

func (t *traits) add(other traits) {
	t.free, t.writes, t.volatile = append(t.free, other.free...), t.writes || other.writes, t.volatile || other.volatile
}

func analyzeScopes(plan *logical.Plan, walker *logical.Walker) *scopes {
	s := &scopes{walker: walker, subqueries: map[logical.Op]traits{}, definedAt: make([]int, len(plan.Vars))}
	s.visit(plan.Root)
	return s
}

func (s *scopes) visit(root logical.Op) traits {
	if known, ok := s.subqueries[root]; ok {
		return known
	}
	var all traits
	entered := s.clock
	for _, op := range logical.Pipeline(root) {
		s.walker.Poll()
		parts := logical.PartsOf(op)
		// A subquery's own variables come first: MERGE defines them again.
		for _, sub := range parts.Subqueries {
			all.add(s.visit(sub))
		}
		s.define(parts.Defines)
		all.add(traits{free: parts.Reads, writes: parts.Writes, volatile: parts.Effects})
		for _, e := range parts.Exprs {
			s.walker.Walk(e, func(part *logical.Expr) { s.visitExpr(part, &all) })
		}
	}
	all.free = slices.DeleteFunc(logical.Unique(all.free), func(v logical.Var) bool { return s.definedAt[v] == 0 || s.definedAt[v] > entered })
	if root.Source() != nil || len(logical.PartsOf(root).Subqueries) > 0 { // Empty structs may share an address.
		s.subqueries[root] = all
	}
	return all
}

func (s *scopes) visitExpr(e *logical.Expr, all *traits) {
	s.define(e.Binds())
	switch {
	case e.Op == logical.Ref:
		all.free = logical.Mention(all.free, e.Var)
	case e.Subquery != nil:
		all.add(s.visit(e.Subquery))
		all.free = append(all.free, e.Var)
	case e.Function != nil && e.Function.Volatile:
		all.volatile = true
	}
}

func (s *scopes) define(vars []logical.Var) {
	for _, v := range vars {
		if v != 0 && s.definedAt[v] == 0 {
			s.clock++
			s.definedAt[v] = s.clock
		}
	}
}

// argsOf returns the outer variables of a subquery expression. Its result may be one of them.
func (p *planner) argsOf(e *logical.Expr) []logical.Var {
	free := p.scopes.subqueries[e.Subquery].free
	if e.Var != 0 && !slices.Contains(free, e.Var) && !defines(e.Subquery, e.Var) {
		return append(slices.Clone(free), e.Var)
	}
	return free
}

// defines reports whether v may be bound by root or an operator under it.
func defines(root logical.Op, v logical.Var) bool {
	for op := root; op != nil; op = op.Source() {
		parts := logical.PartsOf(op)
		if slices.Contains(parts.Defines, v) || slices.ContainsFunc(parts.Subqueries, func(sub logical.Op) bool { return defines(sub, v) }) {
			return true
		}
	}
	return false
}

// freeVars returns the variables that exprs need from the row.
func (p *planner) freeVars(exprs ...*logical.Expr) []logical.Var {
	p.poll()
	return p.walker.FreeVars(p.argsOf, exprs...)
}

// isVolatile reports whether one of exprs must be evaluated just where it is written, once for each row.
func (p *planner) isVolatile(exprs ...*logical.Expr) bool {
	p.poll()
	return slices.ContainsFunc(exprs, func(e *logical.Expr) bool {
		return p.walker.Has(e, func(part *logical.Expr) bool {
			if part.Subquery != nil {
				inner := p.scopes.subqueries[part.Subquery]
				return inner.volatile || inner.writes
			}
			return part.Function != nil && part.Function.Volatile
		})
	})
}
