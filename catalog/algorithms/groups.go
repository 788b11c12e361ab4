package algorithms

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
)

// groups lists the members of each group, end to end.
type groups struct{ starts, members []uint32 }

// groupBy sorts vertices by their groups, which are below n. Members keep the given order, or ascend if it is nil.
func groupBy(j *computer.Job, group []uint32, n int, order []uint32) groups {
	if order == nil {
		order = identity(j, len(group))
		defer computer.Free(j, order)
	}
	g := groups{computer.Make[uint32](j, n+1), computer.Make[uint32](j, len(order))}
	for i, v := range order {
		j.PollAt(i)
		g.starts[group[v]]++
	}
	simd.RunningSum(g.starts, 0)
	for i, v := range slices.Backward(order) {
		j.PollAt(i)
		g.starts[group[v]]--
		g.members[g.starts[group[v]]] = v
	}
	return g
}

func (g groups) of(group int) []uint32 { return g.members[g.starts[group]:g.starts[group+1]] }

func (g groups) free(j *computer.Job) { computer.Free(j, g.starts, g.members) }

// leastMembers replaces the group of each vertex, which is below the number of vertices, by the least vertex of that group.
func leastMembers(j *computer.Job, group []uint32) {
	least := computer.Make[uint32](j, len(group))
	defer computer.Free(j, least)
	for v, g := range slices.Backward(group) {
		least[g] = uint32(v)
	}
	for v, g := range group {
		group[v] = least[g]
	}
}

// renumber numbers groups, which are below n, from 0 in the order of their first vertices. It returns how many there are.
func renumber(j *computer.Job, group []uint32, n int) int {
	numbers := computer.Make[uint32](j, n)
	defer computer.Free(j, numbers)
	var count uint32
	for v, g := range group {
		if numbers[g] == 0 {
			count++
			numbers[g] = count
		}
		group[v] = numbers[g] - 1
	}
	return int(count)
}
