package facts

import (
	"context"
	"slices"
	"strconv"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// statementView is a graph that a subquery or a procedure may be given while the statement around it writes.
type statementView interface{ MayBreakType() bool }

// Required says that the graph's type requires a property of the nodes with some labels, or of the edges of some types.
func Required(edges bool, labels *logical.Labels, key string) physical.Fact {
	elements := nodeText(labels)
	if edges {
		elements = typesText(labels)
	}
	return physical.Fact{
		Statement: "the graph's type requires " + strconv.Quote(key) + " of every " + elements,
		Holds: func(_ context.Context, g storage.Graph) bool {
			t, _ := catalog.TypeOfGraph(g) // A type that cannot be read promises nothing.
			if view, ok := g.(statementView); t == nil || ok && view.MayBreakType() {
				return false
			}
			types := t.Nodes
			if edges {
				types = t.Edges
			}
			return !slices.ContainsFunc(types, func(e catalog.ElementType) bool {
				declared := e.Property(key)
				lacksLabel := slices.ContainsFunc(labels.Required(), func(name string) bool { return !slices.Contains(e.Labels, name) })
				return !lacksLabel && (declared == nil || declared.Allows(value.Null()))
			})
		},
	}
}
