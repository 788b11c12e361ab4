package workload

import (
	"slices"

	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/parser/ast"
)

// Reversed returns a query with the same meaning whose leading MATCH clauses,
// and the paths within each, are written in the opposite order and from the other end.
func Reversed(query string) (string, error) {
	statement, err := parser.Parse(query, parser.Limits{})
	if err != nil {
		return "", err
	}
	if linear, ok := statement.(*ast.Linear); ok {
		plain := 0
		for i, clause := range linear.Clauses {
			if match, ok := clause.(*ast.Match); ok {
				reverse(match)
				if plain == i && !match.Optional && match.Where == nil {
					plain++
				}
			}
		}
		slices.Reverse(linear.Clauses[:plain])
	}
	return ast.Format(statement), nil
}

func reverse(match *ast.Match) {
	slices.Reverse(match.Paths)
	for _, path := range match.Paths {
		slices.Reverse(path.Elements)
		for _, element := range path.Elements {
			if edge, ok := element.(*ast.EdgePattern); ok && (edge.Direction == ast.Left || edge.Direction == ast.Right) {
				edge.Direction = ast.Left + ast.Right - edge.Direction
			}
		}
	}
}
