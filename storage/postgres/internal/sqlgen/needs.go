package sqlgen

import "github.com/plaitdb/plait/storage"

// needs has the variables that some clauses mention, with what they ask of each.
type needs map[storage.Var]*need

type need struct {
	properties map[string]bool
	// returned is set if the variable is an output.
	returned bool
	// matched is set if it is a node of a pattern.
	matched bool
}

func needsOf(clauses []storage.Clause, outputs []storage.Var) needs {
	n := needs{}
	n.addClauses(clauses)
	for _, v := range outputs {
		n.of(v).returned = true
	}
	return n
}

// hasPattern reports whether there is one anywhere in some clauses.
func hasPattern(clauses []storage.Clause) bool {
	for _, needed := range needsOf(clauses, nil) {
		if needed.matched {
			return true
		}
	}
	return false
}

func (n needs) of(v storage.Var) *need {
	if n[v] == nil {
		n[v] = &need{properties: map[string]bool{}}
	}
	return n[v]
}

func (n needs) addClauses(clauses []storage.Clause) {
	for _, clause := range clauses {
		switch clause := clause.(type) {
		case storage.Match:
			for _, node := range clause.Nodes {
				n.of(node.Var).matched = true
			}
			for _, edge := range clause.Edges {
				n.of(edge.Var)
			}
		case storage.Optional:
			n.addClauses(clause.Clauses)
		case storage.Filter:
			n.add(clause.Condition)
		case storage.Let:
			n.add(clause.Value)
		case storage.Unwind:
			n.add(clause.List)
		case storage.Group:
			for _, key := range clause.Keys {
				n.of(key)
			}
			for _, aggregate := range clause.Aggregates {
				n.add(aggregate.Value)
			}
		case storage.Sort:
			for _, key := range clause.Keys {
				n.add(key.Value)
			}
		}
	}
}

func (n needs) add(e *storage.Expr) {
	if e == nil {
		return
	}
	if e.Op == storage.OpPropertyOf {
		n.of(e.Var).properties[e.Name] = true
	} else if e.Var != 0 {
		n.of(e.Var)
	}
	for _, operand := range e.Operands {
		n.add(operand)
	}
	n.addClauses(e.Clauses)
}
