package physical

import (
	"slices"

	"github.com/plaitdb/plait/logical"
)

// Traverse runs a logical Dedup, Tail, RowByRow or Process just as it is.
type Traverse struct {
	Base
	Op logical.Extension
}

// Describe implements Step.
func (s *Traverse) Describe(vars logical.Vars) (string, string) { return s.Op.Describe(vars) }

// Flow implements Step.
func (s *Traverse) Flow() Flow { return Flow{}.with(s.Op.Parts()) }

// Scale multiplies each row's bulk by Factor.
type Scale struct {
	Base
	Factor *logical.Expr
}

// Describe implements Step.
func (s *Scale) Describe(vars logical.Vars) (string, string) { return "Scale", vars.Format(s.Factor) }

// Flow implements Step.
func (s *Scale) Flow() Flow { return Flow{RowWise: true, Exprs: []*logical.Expr{s.Factor}} }

// Chunk is how much of its input a Fork or a Loop takes on at once.
type Chunk uint8

// The sizes of chunk.
const (
	// ByBatch is lazy and fast.
	ByBatch Chunk = iota
	// ByRow keeps the order of the input.
	ByRow
	// AllAtOnce reads the whole input first.
	AllAtOnce
)

func (l Chunk) text() string {
	return [...]string{ByBatch: "", ByRow: ", a row at a time", AllAtOnce: ", all rows at once"}[l]
}

// Fork runs a logical.Fork, whose Op has only the columns that are needed. Outer variables of a subquery stay visible.
type Fork struct {
	Base
	Op       *logical.Fork
	Branches []Step
	// Shared has the variables of the Input that branches need.
	Shared []Var
	Chunk  Chunk
}

// Describe implements Step.
func (s *Fork) Describe(vars logical.Vars) (string, string) {
	name, detail := s.Op.Describe(vars)
	return name, detail + s.Chunk.text()
}

// Flow implements Step.
func (s *Fork) Flow() Flow {
	flow := Flow{Defines: s.Op.Columns, Reads: append(slices.Clone(s.Shared), s.Op.Choice), Replaces: true}
	for i, branch := range s.Branches {
		flow.Sides = append(flow.Sides, Side{Root: branch, Needs: s.Op.Branches[i].Columns})
	}
	return flow
}

// Loop runs a logical.Loop. Outer variables of a subquery stay visible.
type Loop struct {
	Base
	Op    *logical.Loop
	Body  Step
	Chunk Chunk
	// Merge adds up the bulks of equal rows between rounds.
	Merge bool
	// Deep takes a batch of rows through all their rounds before the next, which holds less than whole rounds do.
	Deep bool
	// Deepens goes on by iterative deepening once a round is too large to hold. Only then is the Op's Guide used.
	Deepens bool
}

// Describe implements Step.
func (s *Loop) Describe(vars logical.Vars) (string, string) {
	name, detail := s.Op.Describe(vars)
	switch {
	case s.Merge:
		detail += ", merging between rounds"
	case s.Deep:
		detail += ", depth first"
	case s.Deepens:
		detail += ", deepening if large"
	}
	return name, detail + s.Chunk.text()
}

// Flow implements Step.
func (s *Loop) Flow() Flow {
	flow := Flow{}.with(s.Op.Parts())
	flow.Replaces, flow.Sides = true, []Side{{Root: s.Body, Needs: s.Op.Next}}
	return flow
}

// Entry yields the rows of a round of the Loop whose Body it starts.
type Entry struct {
	Base
	Op *logical.Entry
}

// Describe implements Step.
func (s *Entry) Describe(vars logical.Vars) (string, string) { return s.Op.Describe(vars) }

// Flow implements Step.
func (s *Entry) Flow() Flow { return Flow{}.with(s.Op.Parts()) }
