package algorithms

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// exit is an edge that leaves a tree. Edges of equal weight are ordered by id, so the least forest is unique.
type exit struct {
	weight float64
	edge   storage.EdgeID
	target uint32
}

var noExit = exit{weight: math.Inf(1), target: none}

func (e exit) isBelow(other exit) bool {
	return e.weight < other.weight || e.weight == other.weight && e.edge < other.edge
}

// spanningForest is Borůvka's algorithm: in each round, every tree takes the lightest edge that leaves it.
func spanningForest(c call) {
	lists, tree := c.Read(storage.Both, computer.Weights|computer.Edges), unionFind(identity(c.Job, c.Len()))
	ofVertex, ofTree := perVertex[exit](c), perVertex[exit](c)
	forest := perVertex[storage.EdgeID](c)[:0]
	for round, grown := 1, true; grown; round++ {
		c.Stage("round %d", round)
		c.Each(c.Len(), grain, func(_, from, to int) {
			for v := uint32(from); v < uint32(to); v++ {
				// A vertex's lightest exit stays so for as long as it leaves the tree.
				if target := ofVertex[v].target; round == 1 || target != none && tree[target] == tree[v] {
					ofVertex[v] = lightestExit(lists, tree, v)
				}
				ofTree[v] = noExit
			}
		})
		for v, e := range ofVertex {
			if c.PollAt(v); e.isBelow(ofTree[tree[v]]) {
				ofTree[tree[v]] = e
			}
		}
		grown = false
		for root, e := range ofTree {
			if c.PollAt(root); e.target != none && tree.union(uint32(root), e.target) {
				forest, grown = append(forest, e.edge), true
			}
		}
		tree.flatten()
	}
	computer.Sort(c.Job, forest)
	for edges := range slices.Chunk(forest, computer.BlockSize) {
		starts := make([]storage.NodeID, len(edges))
		for i, ends := range c.Ends(edges) {
			starts[i] = ends.From
		}
		if !c.Yield(c.out, nodeColumn(starts), &storage.Column{Layout: storage.EdgeIDs, Edges: edges}) {
			return
		}
	}
}

func lightestExit(lists *computer.Lists, tree []uint32, v uint32) exit {
	b, from, to := lists.Span(v)
	best := noExit
	for i := from; i < to; i++ {
		if e := (exit{computer.WeightAt(b.Weights, int(i)), b.Edges[i], b.Targets[i]}); e.isBelow(best) && tree[e.target] != tree[v] {
			best = e
		}
	}
	return best
}
