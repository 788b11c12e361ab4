package paged

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// Census implements catalog.CensusTaker.
func (g *graph) Census() (census catalog.Census) {
	byLabelSet := map[uint32]*catalog.Group{}
	for number, members := range g.groups[onNodes].All() {
		if members.size.n > 0 {
			byLabelSet[number] = g.countGroup(onNodes, number, members)
			census.Nodes = append(census.Nodes, byLabelSet[number])
		}
	}
	for number, members := range g.groups[onEdges].All() {
		if members.size.n == 0 {
			continue
		}
		edges := g.countGroup(onEdges, number, members)
		for source, targets := range members.between.All() {
			for target, t := range targets.All() {
				if t.n > 0 {
					edges.Between[[2]*catalog.Group{byLabelSet[source], byLabelSet[target]}] = t.n
				}
			}
		}
		census.Edges = append(census.Edges, edges)
	}
	return census
}

func (g *graph) countGroup(entity entityType, number uint32, members *group) *catalog.Group {
	counted := catalog.NewGroup()
	if entity == onEdges {
		counted.Names = []string{g.schema.TypeNames()[number]}
	} else {
		counted.Names = g.labelNames(page.LabelSet(number))
	}
	counted.Count = members.size.n
	for property, t := range members.properties.All() {
		if key, kind := splitPropertyNumber(property); t.n > 0 {
			counted.Properties[catalog.TypedKey{Key: g.schema.KeyNames()[key], Kind: kind}] = t.n
		}
	}
	return counted
}
