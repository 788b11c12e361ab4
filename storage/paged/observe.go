package paged

import (
	"cmp"
	"context"
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// Describer is the trait that SHOW uses. Every snapshot and transaction of a Store has it.
type Describer interface {
	// Definitions lists the indexes and constraints, oldest first.
	Definitions() []Definition
	// Observe describes the data as it is, exactly and without reading it:
	// labels before types, each by name, and under each its keys by name.
	Observe(ctx context.Context) ([]Observed, error)
}

// Observed counts the elements of a label or a type that have a property.
type Observed struct {
	Edges bool
	// Owner is empty for the nodes that have no label. Key is empty in the row that counts all of the owner's elements.
	Owner, Key string
	// Kinds lists the kinds of value that the property has, ascending.
	Kinds []value.Kind
	Count int64
}

// Observe implements Describer.
func (g *graph) Observe(context.Context) (all []Observed, _ error) {
	for entity := range entityTypes {
		var rows []Observed
		for number, members := range g.groups[entity].All() {
			for _, owner := range g.ownerNames(entity, number) {
				rows = append(rows, g.observeGroup(entity, owner, members)...)
			}
		}
		all = append(all, combineObserved(rows)...)
	}
	return all, nil
}

func (g *graph) ownerNames(entity entityType, group uint32) []string {
	if entity == onEdges {
		return []string{g.schema.TypeNames()[group]}
	}
	labels := g.schema.labelsOf(page.LabelSet(group))
	if len(labels) == 0 {
		return []string{""}
	}
	return pick(g.schema.LabelNames(), simd.Recast[uint32](labels))
}

func (g *graph) observeGroup(entity entityType, owner string, members *group) []Observed {
	rows := []Observed{{Edges: entity == onEdges, Owner: owner, Count: members.size.n}}
	for number, t := range members.properties.All() {
		key, kind := splitPropertyNumber(number)
		rows = append(rows, Observed{entity == onEdges, owner, g.schema.KeyNames()[key], []value.Kind{kind}, t.n})
	}
	return slices.DeleteFunc(rows, func(row Observed) bool { return row.Count == 0 })
}

func combineObserved(rows []Observed) (combined []Observed) {
	compare := func(a, b Observed) int {
		return cmp.Or(cmp.Compare(a.Owner, b.Owner), cmp.Compare(a.Key, b.Key), cmp.Compare(min(len(a.Kinds), 1), min(len(b.Kinds), 1)))
	}
	slices.SortFunc(rows, compare)
	for _, row := range rows {
		if len(combined) == 0 || compare(combined[len(combined)-1], row) != 0 {
			combined = append(combined, row)
			continue
		}
		last := &combined[len(combined)-1]
		last.Count += row.Count
		last.Kinds = slices.Compact(slices.Sorted(slices.Values(append(last.Kinds, row.Kinds...))))
	}
	return combined
}
