package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// mostProvedConnections is the size of pattern up to which the ends of edges are reasoned about.
const mostProvedConnections = 40

// findConflicts returns, for each edge and path, those that it is not proved to be disjoint from.
func (p *planner) findConflicts(pat *pattern) map[logical.Var][]logical.Var {
	conflicts := map[logical.Var][]logical.Var{}
	unequal := unequalNodes(pat.conditions)
	for _, group := range pat.disjoint {
		inGroup := logical.VarSet{}.With(group...)
		var members []*connection
		for i := range pat.connections {
			if inGroup.Has(pat.connections[i].v) {
				members = append(members, &pat.connections[i])
			}
		}
		for i, a := range members {
			p.poll()
			for _, b := range members[:i] {
				if !p.allows(ruleProveDifferentEdges) || !p.areDifferent(pat, unequal, a, b) {
					conflicts[a.v], conflicts[b.v] = append(conflicts[a.v], b.v), append(conflicts[b.v], a.v)
				}
			}
		}
	}
	return conflicts
}

type nodePair [2]logical.Var

// unequalNodes returns the pairs of variables that cannot be the same element if the conditions hold.
func unequalNodes(conditions []*logical.Expr) []nodePair {
	var pairs []nodePair
	for _, e := range conditions {
		if a, b, ok := inequality(e); ok {
			pairs = append(pairs, nodePair{a, b})
		} else if e.Op == logical.Less || e.Op == logical.Greater {
			// Not so for <>, as NaN differs from itself.
			a, keyA, okA := propertyOf(e.Args[0])
			b, keyB, okB := propertyOf(e.Args[1])
			if okA && okB && keyA == keyB {
				pairs = append(pairs, nodePair{a, b})
			} else if a, b = idSubject(e.Args[0]), idSubject(e.Args[1]); a != 0 && b != 0 {
				pairs = append(pairs, nodePair{a, b})
			}
		}
	}
	return pairs
}

// inequality recognises a <> b, NOT a = b and id(a) <> id(b).
func inequality(e *logical.Expr) (a, b logical.Var, ok bool) {
	switch {
	case e.Op == logical.Not && e.Args[0].Op == logical.Equal:
		e = e.Args[0]
	case e.Op != logical.NotEqual:
		return 0, 0, false
	}
	if left, right := e.Args[0], e.Args[1]; left.Op == logical.Ref && right.Op == logical.Ref {
		return left.Var, right.Var, true
	}
	a, b = idSubject(e.Args[0]), idSubject(e.Args[1])
	return a, b, a != 0 && b != 0
}

// idSubject returns n for id(n), or else none.
func idSubject(e *logical.Expr) logical.Var {
	if e.Op == logical.Call && e.Function.Name == "id" && e.Args[0].Op == logical.Ref {
		return e.Args[0].Var
	}
	return 0
}

// areDifferent proves that two connections never share an edge: by their types,
// or because sharing one would make nodes equal that cannot be.
func (p *planner) areDifferent(pat *pattern, unequal []nodePair, a, b *connection) bool {
	if shareNoType(a.types, b.types) {
		p.fire(ruleProveDifferentEdges)
		return true
	}
	if a.path != nil || b.path != nil || len(pat.connections) > mostProvedConnections {
		return false
	}
	facts, ok := p.refute(pat, unequal, nodePair{a.ends[0], b.ends[0]}, nodePair{a.ends[1], b.ends[1]})
	if ok && (a.direction == storage.Both || b.direction == storage.Both) {
		var more []physical.Fact
		more, ok = p.refute(pat, unequal, nodePair{a.ends[0], b.ends[1]}, nodePair{a.ends[1], b.ends[0]})
		facts = append(facts, more...)
	}
	if ok {
		p.rely(ruleProveDifferentEdges, facts...)
	}
	return ok
}

// shareNoType reports whether no edge type, existing or not, suits both expressions.
func shareNoType(a, b *logical.Labels) bool {
	suitsBoth := func(has func(string) bool) bool { return a.Holds(true, has) && b.Holds(true, has) }
	var mentioned []string
	var collect func(l *logical.Labels)
	collect = func(l *logical.Labels) {
		if l != nil {
			mentioned = append(mentioned, l.Name)
			for _, arg := range l.Args {
				collect(arg)
			}
		}
	}
	collect(a)
	collect(b)
	return !suitsBoth(func(string) bool { return false }) &&
		!slices.ContainsFunc(mentioned, func(name string) bool { return suitsBoth(func(wanted string) bool { return wanted == name }) })
}

// refute shows that the nodes of two pairs cannot both be equal, and returns the facts that this takes.
func (p *planner) refute(pat *pattern, unequal []nodePair, first, second nodePair) ([]physical.Fact, bool) {
	classes := [][]logical.Var{first[:], second[:]}
	if slices.Contains(first[:], second[0]) || slices.Contains(first[:], second[1]) {
		classes = [][]logical.Var{slices.Concat(first[:], second[:])}
	}
	areEqual := func(pair nodePair) bool {
		return slices.ContainsFunc(classes, func(class []logical.Var) bool {
			return slices.Contains(class, pair[0]) && slices.Contains(class, pair[1])
		})
	}
	if slices.ContainsFunc(unequal, areEqual) {
		return nil, true
	}
	for _, c := range pat.connections {
		if c.path == nil && areEqual(c.ends) {
			if fact := noSelfLoops(c.types); p.holds(fact) {
				return []physical.Fact{fact}, true
			}
		}
	}
	for _, pair := range []nodePair{first, second} {
		if a, b := pat.labels[pair[0]], pat.labels[pair[1]]; a != nil && b != nil {
			if fact := neverTogether(a, b); p.holds(fact) {
				return []physical.Fact{fact}, true
			}
		}
	}
	return nil, false
}
