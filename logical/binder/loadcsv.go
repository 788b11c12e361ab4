package binder

import (
	"strings"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// loadCSV binds LOAD CSV as a call of a procedure, whose line number and file go to variables that have no name in scope.
func (b *binder) loadCSV(c *ast.LoadCSV) {
	args := []*logical.Expr{
		b.operand(c.URL, stringType, "LOAD CSV").Expr,
		constant(value.Bool(c.Headers), c).Expr,
		constant(value.String(c.Delimiter), c).Expr,
	}
	rowType := staticType{kinds: listType, items: stringType | nullType}
	if c.Headers {
		rowType = exactly(mapType)
	}
	row := b.declare(c.Variable, rowType)
	line := b.newSymbol("linenumber", exactly(intType))
	file := b.newSymbol("file", exactly(stringType))
	b.scope.csv = map[string]symbol{"linenumber": line, "file": file}
	b.op = &logical.CallProcedure{From: b.from(), Procedure: b.registry.LoadCSV, Args: args, Outputs: []logical.Var{row, line.v, file.v}, Pos: c.Pos()}
}

func isCSVFunction(e *ast.Call) bool {
	return !e.Distinct && !e.Star && (strings.EqualFold(e.Name, "linenumber") || strings.EqualFold(e.Name, "file"))
}

// csvFunction binds linenumber() or file(). They are null unless the row comes from one row of a LOAD CSV.
func (b *binder) csvFunction(e *ast.Call) typed {
	checkArity(e, e.Name, len(e.Args), 0, 0)
	if sym, ok := b.scope.nearestCSV()[strings.ToLower(e.Name)]; ok {
		return b.ref(sym, e)
	}
	return constant(value.Null(), e)
}

func (s *scope) nearestCSV() map[string]symbol {
	for ; s != nil; s = s.outer {
		if s.csv != nil {
			return s.csv
		}
	}
	return nil
}
