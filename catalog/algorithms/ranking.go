package algorithms

import (
	"github.com/plaitdb/plait/internal/graph/computer"
)

// ranking numbers the vertices by falling degree.
type ranking struct {
	// of has the rank of each vertex, and vertex the vertex of each rank.
	of, vertex []uint32
}

func rankByDegree(c call, lists *computer.Lists) ranking {
	var most uint32
	rank := perVertex[uint32](c)
	for v := range rank {
		rank[v] = lists.Degree(uint32(v))
		most = max(most, rank[v])
	}
	for v, degree := range rank {
		rank[v] = most - degree
	}
	byDegree := groupBy(c.Job, rank, int(most)+1, nil)
	computer.Free(c.Job, byDegree.starts)
	for r, v := range byDegree.members {
		rank[v] = uint32(r)
	}
	return ranking{rank, byDegree.members}
}

// renumber replaces lists by a copy that has ranks in place of vertices.
func (r ranking) renumber(c call, lists *computer.Lists) *computer.Lists {
	defer lists.Free(c.Job)
	return computer.Build(c.Job, c.Len(), func(_, from, to int) computer.Block {
		vertices, entries := r.vertex[from:to], 0
		for _, v := range vertices {
			entries += int(lists.Degree(v))
		}
		b := computer.NewBlock(c.Job, entries)
		if c.Weighted {
			b.Weights = computer.Make[float64](c.Job, entries)[:0]
		}
		for row, v := range vertices {
			lists.Prefetch(vertices, row)
			targets, weights := lists.WithWeights(v)
			b.Targets, b.Weights = append(b.Targets, targets...), append(b.Weights, weights...)
			b.Offsets[row+1] = uint32(len(b.Targets))
		}
		for i, v := range b.Targets {
			b.Targets[i] = r.of[v]
		}
		return b
	})
}
