package physical

import "github.com/plaitdb/plait/logical"

// Paths joins each row with the paths of a pattern that start at a bound node.
type Paths struct {
	Base
	Pattern *logical.PathPattern
	// Backward searches from the pattern's Right to its Left.
	Backward bool
	// EndBound is set if the row has the far end already. If not, it must have EndLabels.
	EndBound  bool
	EndLabels *logical.Labels
	// Once is set if no later step can tell how many times a row comes.
	Once bool
}

// Ends returns the node that the search starts from and the one that it reaches.
func (s *Paths) Ends() (from, to Var) {
	if s.Backward {
		return s.Pattern.Right, s.Pattern.Left
	}
	return s.Pattern.Left, s.Pattern.Right
}

// Describe implements Step.
func (s *Paths) Describe(vars logical.Vars) (string, string) {
	from, _ := s.Ends()
	return "Repeat", vars.FormatPath(s.Pattern) + " from " + vars.Name(from)
}

// Flow implements Step.
func (s *Paths) Flow() Flow {
	var parts logical.Parts
	parts.AddPath(s.Pattern)
	from, to := s.Ends()
	parts.Reads = []Var{from, to}
	if !s.EndBound {
		parts.Defines = append(parts.Defines, to)
	}
	return flowOf(parts)
}
