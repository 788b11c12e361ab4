// Package functions holds the built-in functions, a file to a family. It is not offered to users.
package functions

import (
	"errors"
	"slices"
	"sync"

	"github.com/plaitdb/plait/catalog"
)

// family is a group of functions under one heading of the manual. One without a name is hidden.
type family struct {
	name      string
	functions []catalog.Function
}

func families() []family {
	return []family{
		{"Aggregates", slices.Concat(aggregates, statistics)},
		{"Numbers", numeric},
		{"Strings", textual},
		{"Lists", lists},
		{"Nodes, edges and paths", graph},
		{"Nulls and types", conversions},
		{"Dates, times and durations", temporals()},
		{"Points", points},
		{"Vectors", vectors},
		{"", slices.Concat(syntax, dynamic)},
	}
}

// builtins registers the tables. Its error says that two entries share a name, which a test rules out.
var builtins = sync.OnceValues(func() (r *catalog.Registry, err error) {
	r = catalog.NewRegistry(nil)
	for _, fam := range families() {
		for _, f := range fam.functions {
			f.Family = fam.name
			if f.Call != nil {
				f.Call = CheckedCall(f)
			}
			err = errors.Join(err, r.Functions.Register(&f))
		}
	}
	return r, err
})

// NewRegistry returns a registry for one database, which starts with the built-in functions.
func NewRegistry() *catalog.Registry {
	builtin, _ := builtins()
	return catalog.NewRegistry(builtin)
}
