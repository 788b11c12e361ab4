package optimizer

import (
	"slices"

	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// dropImplied removes the inequalities that the rest of a graph implies: a node
// that has an edge from another differs from one that must have no such edge.
func (g *graph) dropImplied() {
	all := slices.Clone(g.predicates)
	g.predicates = slices.DeleteFunc(g.predicates, func(p *predicate) bool {
		if p.pair[0] == nil || p.link != nil {
			return false
		}
		implied := slices.ContainsFunc(all, func(absent *predicate) bool {
			return absent.link != nil && absent.linkKind == physical.None && (g.separates(absent, p.pair[0], p.pair[1]) || g.separates(absent, p.pair[1], p.pair[0]))
		})
		if implied {
			g.fire(ruleDropImplied)
		}
		return implied
	})
}

// separates reports whether the pattern gives linked the very edge that absent denies to unlinked.
func (g *graph) separates(absent *predicate, linked, unlinked *node) bool {
	hub := 1 - slices.Index(absent.pair[:], unlinked)
	if hub > 1 {
		return false
	}
	denied := absent.linkFrom(hub)
	for r := range g.relationsIn(linked.relations) {
		end := 1 - r.endAt(linked)
		if r.path == nil && r.nodes[end] == absent.pair[hub] && (denied.Types == nil || labelsText(denied.Types) == labelsText(r.types)) &&
			(denied.Direction == storage.Both || denied.Direction == r.seenFrom(end)) {
			return true
		}
	}
	return false
}
