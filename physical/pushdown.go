package physical

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// Pushdown yields the rows that the back end gives for the start of a query. Its input is Unit.
type Pushdown struct {
	Base
	Query *storage.Query
	// Description is the back end's account of how it answers Query, such as SQL.
	Description string
	// Arguments mention no variable. Outputs are those of Query.
	Arguments []*logical.Expr
	Outputs   []Var
	// Fallback yields the same rows. It runs in place of Query if an argument
	// fails, or has a value that the back end declines.
	Fallback Step
}

// Describe implements Step.
func (s *Pushdown) Describe(logical.Vars) (string, string) { return "Pushdown", s.Description }

// Flow implements Step.
func (s *Pushdown) Flow() Flow {
	return Flow{Defines: s.Outputs, Exprs: s.Arguments, Sides: []Side{{Root: s.Fallback, Needs: s.Outputs, Standby: true}}}
}
