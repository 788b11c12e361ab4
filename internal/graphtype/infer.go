package graphtype

import (
	"cmp"
	"maps"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/parser/ast"
)

// Infer returns a type that a graph fits. A property is NOT NULL if every node with those labels, or edge with that type, has it.
func Infer(census catalog.Census) *ast.GraphType {
	byNames := func(a, b *catalog.Group) int { return slices.Compare(a.Names, b.Names) }
	t := new(ast.GraphType)
	for _, nodes := range slices.SortedFunc(slices.Values(census.Nodes), byNames) {
		t.Elements = append(t.Elements, ast.ElementType{TypeFiller: fillerOf(nodes)})
	}
	for _, edges := range slices.SortedFunc(slices.Values(census.Edges), byNames) {
		for _, ends := range slices.SortedFunc(maps.Keys(edges.Between), func(a, b [2]*catalog.Group) int {
			return slices.CompareFunc(a[:], b[:], byNames)
		}) {
			t.Elements = append(t.Elements, ast.ElementType{
				TypeFiller: fillerOf(edges), From: &ast.TypeFiller{Labels: ends[0].Names}, To: &ast.TypeFiller{Labels: ends[1].Names},
			})
		}
	}
	return t
}

func fillerOf(group *catalog.Group) ast.TypeFiller {
	filler, present := ast.TypeFiller{Labels: group.Names}, map[string]int64{}
	for property, count := range group.Properties {
		present[property.Key] += count
	}
	for _, property := range slices.SortedFunc(maps.Keys(group.Properties), func(a, b catalog.TypedKey) int {
		return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Kind, b.Kind))
	}) {
		if n := len(filler.Properties); n == 0 || filler.Properties[n-1].Key.Text != property.Key {
			filler.Properties = append(filler.Properties, ast.DeclaredProperty{Key: ast.Name{Text: property.Key}})
		}
		last := &filler.Properties[len(filler.Properties)-1]
		last.Type = append(last.Type, ast.Type{Name: property.Kind.String(), NotNull: present[property.Key] == group.Count})
	}
	return filler
}
