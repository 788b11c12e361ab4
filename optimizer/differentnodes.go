package optimizer

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// Edges that must differ have to be listed, but nodes that must differ can be
// counted. Where the data has no parallel edges, two edges from one node differ
// just if their far ends do; where no node has two edges, just if their near ends do.
// Learning that takes a pass over the lists, and another whenever the graph has
// changed, so it is done only for a pattern with more matches than those have items.

// compareNodes returns a graph of the pattern with inequalities of nodes in place of some of its conflicts, or else g.
func (g *graph) compareNodes(pat *pattern) *graph {
	if len(pat.conflicts) == 0 || !g.allows(ruleCompareNodes) || g.data.bitmaps == nil || g.written {
		return g
	}
	matches := g.cardinality(g.all)
	if g.demand.limit > 0 {
		matches = min(matches, g.demand.limit*g.in.runs)
	}
	s := separator{graph: g, budget: matches, unequal: unequalNodes(pat.conditions), known: map[string]bool{}}
	if g.tossesHeads() {
		s.budget = mostRows
	}
	for i, a := range g.relations {
		for _, b := range g.relations[:i] {
			if a.isPlainEdge() && b.isPlainEdge() && labelsText(a.types) == labelsText(b.types) && slices.Contains(pat.conflicts[a.v], b.v) {
				s.separate(a, b)
			}
		}
	}
	if len(s.added) == 0 {
		return g
	}
	g.rely(ruleCompareNodes, s.facts...)
	stricter := *pat
	stricter.conditions = slices.Concat(pat.conditions, s.added)
	stricter.conflicts = g.findConflicts(&stricter)
	return g.newGraph(&stricter, g.in, g.demand)
}

// separator finds the inequalities of nodes that follow from edges being different.
type separator struct {
	*graph
	// budget is how many more nodes and edges may be read.
	budget  float64
	known   map[string]bool
	unequal []nodePair
	added   []*logical.Expr
	facts   []physical.Fact
}

func (s *separator) separate(a, b *relation) {
	for endA, near := range a.nodes {
		for endB, other := range b.nodes {
			direction := a.seenFrom(endA)
			if direction != b.seenFrom(endB) {
				continue
			}
			work := near.count * (1 + a.from[endA].mean)
			if near == other {
				s.tell(a.nodes[1-endA], b.nodes[1-endB], noParallelEdges(near.labels, a.types, direction), work)
			} else if a.from[endA].mean <= 1 {
				s.tell(near, other, atMostOneEdge(near.labels, a.types, direction), work)
			}
		}
	}
}

// tell adds that two nodes differ, if a fact holds that takes so much work to check.
func (s *separator) tell(a, b *node, fact physical.Fact, work float64) {
	if a == b || slices.Contains(s.unequal, nodePair{a.v, b.v}) || slices.Contains(s.unequal, nodePair{b.v, a.v}) {
		return
	}
	if _, checked := s.known[fact.Statement]; !checked && work <= s.budget {
		s.budget, s.known[fact.Statement] = s.budget-work, s.holds(fact)
	}
	if s.known[fact.Statement] {
		s.unequal, s.facts = append(s.unequal, nodePair{a.v, b.v}), append(s.facts, fact)
		s.added = append(s.added, logical.NewExpr(logical.NotEqual, logical.NewRef(a.v), logical.NewRef(b.v)))
	}
}

func noParallelEdges(near, types *logical.Labels, direction storage.Direction) physical.Fact {
	return everyList(near, types, direction, "leads to no node twice", func(list []storage.NodeID) bool {
		for i := 1; i < len(list); i++ {
			if list[i] <= list[i-1] {
				return false
			}
		}
		return true
	})
}

func atMostOneEdge(near, types *logical.Labels, direction storage.Direction) physical.Fact {
	return everyList(near, types, direction, "is at most one edge", func(list []storage.NodeID) bool { return len(list) <= 1 })
}

// everyList says that something holds of the neighbours of each node with some labels.
func everyList(near, types *logical.Labels, direction storage.Direction, claim string, holds func([]storage.NodeID) bool) physical.Fact {
	from := "()"
	if near != nil {
		from = "(:" + near.String() + ")"
	}
	return physical.Fact{
		Statement: from + arrowText(types, direction) + " " + claim,
		Holds: func(ctx context.Context, g storage.Graph) bool {
			index, ok := g.(storage.LabelBitmaps)
			if !ok {
				return false
			}
			members, err := near.Bitmap(ctx, g.Schema(), index)
			if err != nil {
				return false
			}
			const batchSize = 512
			var lists storage.Adjacency
			set, ids, nodes := storage.EdgeSet{Types: types.EdgeTypes(g.Schema()), Direction: direction}, make([]uint32, batchSize), make([]storage.NodeID, batchSize)
			for iterator := members.ManyIterator(); ; {
				n := iterator.NextMany(ids)
				if n == 0 {
					return true
				}
				for i, id := range ids[:n] {
					nodes[i] = storage.NodeID(id)
				}
				if ctx.Err() != nil || g.Neighbors(ctx, set, nodes[:n], &lists) != nil ||
					slices.ContainsFunc(lists.Nodes, func(list []storage.NodeID) bool { return !holds(list) }) {
					return false
				}
			}
		},
	}
}
