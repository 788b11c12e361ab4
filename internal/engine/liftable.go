package engine

import (
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// liftable holds, by position, the literals of a query that mean the same as
// parameters: values of properties that are matched, inserted or set. None of
// them is part of a column's name, or has its type checked before the query runs.
type liftable map[status.Position]value.Value

func (l liftable) query(query ast.Statement) {
	switch q := query.(type) {
	case *ast.Linear:
		for _, clause := range q.Clauses {
			l.clause(clause)
		}
	case *ast.Composite:
		for _, branch := range q.Branches {
			l.query(branch)
		}
	case *ast.Definitions:
		l.query(q.Query)
	case *ast.Next:
		for _, part := range q.Parts {
			l.query(part)
		}
	}
}

func (l liftable) clause(clause ast.Clause) {
	switch c := clause.(type) {
	case *ast.Match:
		l.paths(c.Paths...)
		l.condition(c.Where)
	case *ast.Filter:
		l.condition(c.Condition)
	case *ast.Insert:
		l.paths(c.Paths...)
	case *ast.Merge:
		l.paths(c.Path)
		l.updates(c.OnCreate)
		l.updates(c.OnMatch)
	case *ast.Set:
		l.updates(c.Updates)
	}
}

func (l liftable) paths(paths ...*ast.Path) {
	for _, path := range paths {
		for _, element := range path.Elements {
			switch e := element.(type) {
			case *ast.NodePattern:
				l.filler(e.Filler)
			case *ast.EdgePattern:
				l.filler(e.Filler)
			}
		}
	}
}

func (l liftable) filler(filler ast.Filler) {
	if properties, ok := filler.Properties.(*ast.Map); ok {
		for _, entry := range properties.Entries {
			l.operand(entry.Value)
		}
	}
	l.condition(filler.Where)
}

func (l liftable) updates(updates []ast.Update) {
	for _, update := range updates {
		if update.Op == ast.SetProperty {
			l.operand(update.Value)
		}
	}
}

func (l liftable) condition(condition ast.Expr) {
	switch c := condition.(type) {
	case *ast.Logical:
		if c.Op == ast.And {
			for _, operand := range c.Operands {
				l.condition(operand)
			}
		}
	case *ast.Comparison:
		if len(c.Ops) == 1 && c.Ops[0] == ast.Equal {
			for i, operand := range c.Operands {
				if _, ok := operand.(*ast.Property); ok {
					l.operand(c.Operands[1-i])
				}
			}
		}
	}
}

func (l liftable) operand(operand ast.Expr) {
	switch e := operand.(type) {
	case *ast.Integer:
		l[e.Pos()] = value.Int(e.Value)
	case *ast.Float:
		l[e.Pos()] = value.Float(e.Value)
	case *ast.String:
		l[e.Pos()] = value.String(e.Value)
	}
}
