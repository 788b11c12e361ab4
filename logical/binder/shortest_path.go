package binder

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// narrowSteps makes shortestPath() search only the steps that the WHERE of its MATCH allows, as Cypher's
// users expect of all(x IN nodes(p) WHERE ...) and its like. f is the body that repeats e, whose term is edge.
// The WHERE still runs afterwards, which covers the first node.
func (s *search) narrowSteps(f *frame, e *ast.EdgePattern, edge *logical.Term, where ast.Expr) {
	if and, ok := where.(*ast.Logical); ok && and.Op == ast.And {
		for _, conjunct := range and.Operands {
			s.narrowSteps(f, e, edge, conjunct)
		}
		return
	}
	each, condition := demandOnEachItem(where)
	switch {
	case each == nil:
	case isVariable(each.List, e.Variable) || isCallOn(each.List, s.path.Variable, "relationships", "edges"):
		if edge.Var == 0 {
			edge.Var = s.newVar("", edgeType)
		}
		s.narrow(edge, each.Variable, condition)
	case isCallOn(each.List, s.path.Variable, "nodes"):
		s.clock++
		node := &logical.Term{Kind: logical.NodeTerm, Var: s.newVar("", nodeType)}
		f.sequence.Terms = append(f.sequence.Terms, node)
		s.narrow(node, each.Variable, condition)
	}
}

// narrow adds to a term a condition that calls its element name, unless that needs more of a search than the element.
func (s *search) narrow(term *logical.Term, name ast.Name, condition ast.Expr) {
	in := s.scope.child()
	in.put(name.Text, symbol{v: term.Var})
	s.later(in, func() {
		mark := len(s.uses)
		bound := s.condition(condition, "WHERE")
		needsMore := slices.ContainsFunc(s.uses[mark:], func(v logical.Var) bool {
			_, searched := s.searched[v]
			return searched && v != term.Var
		})
		if !needsMore {
			term.Where = conjoin(term.Where, bound)
		}
	})
}

// demandOnEachItem returns, for all(), none() and NOT any(), the call and what must be true of each item. Otherwise both are nil.
func demandOnEachItem(e ast.Expr) (*ast.Quantified, ast.Expr) {
	forbidding := "none"
	if not, ok := e.(*ast.Unary); ok && not.Op == ast.Not {
		e, forbidding = not.Operand, "any"
	}
	switch each, ok := e.(*ast.Quantified); {
	case ok && each.Name == forbidding:
		return each, &ast.Unary{At: each.At, Op: ast.Not, Operand: each.Where}
	case ok && each.Name == "all" && forbidding == "none":
		return each, each.Where
	}
	return nil, nil
}

func isVariable(e ast.Expr, name ast.Name) bool {
	variable, ok := e.(*ast.Variable)
	return ok && variable.Name == name.Text
}

func isCallOn(e ast.Expr, argument ast.Name, functions ...string) bool {
	call, ok := e.(*ast.Call)
	return ok && len(call.Args) == 1 && isVariable(call.Args[0], argument) && slices.Contains(functions, strings.ToLower(call.Name))
}
