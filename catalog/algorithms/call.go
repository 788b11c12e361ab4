package algorithms

import (
	"math"
	"math/rand/v2"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// grain is how many vertices a worker takes at a time, where each costs about its degree.
const grain = 1024

const none = computer.None

// call is one call of an algorithm.
type call struct {
	*computer.Graph
	out catalog.Output
}

// perVertex returns a zero for each vertex.
func perVertex[T any](c call) []T { return computer.Make[T](c.Job, c.Len()) }

// identity returns the numbers from 0 up to n.
func identity(j *computer.Job, n int) []uint32 {
	numbers := computer.Make[uint32](j, n)
	for i := range numbers {
		numbers[i] = uint32(i)
	}
	return numbers
}

func nodeColumn(nodes []storage.NodeID) *storage.Column {
	return &storage.Column{Layout: storage.NodeIDs, Nodes: nodes}
}

func intColumn(ints []int64) *storage.Column {
	return &storage.Column{Layout: storage.Ints, Ints: ints}
}

func floatColumn(floats []float64) *storage.Column {
	return &storage.Column{Layout: storage.Floats, Floats: floats}
}

// yieldFloats yields each node with its float.
func (c call) yieldFloats(floats []float64) {
	c.Yield(c.out, nodeColumn(c.Nodes), floatColumn(floats))
}

// yieldInts yields each node with an integer. fill stores those of the vertices from first on.
func (c call) yieldInts(fill func(ints []int64, first int)) {
	space := make([]int64, min(c.Len(), computer.BlockSize))
	for first := 0; first < c.Len(); first += len(space) {
		ints := space[:min(len(space), c.Len()-first)]
		if fill(ints, first); !c.Yield(c.out, nodeColumn(c.Nodes[first:first+len(ints)]), intColumn(ints)) {
			return
		}
	}
}

// yieldGroups yields each node with the id of a node that stands for its group.
func (c call) yieldGroups(leader []uint32) {
	nodes := c.Nodes
	c.yieldInts(func(ints []int64, first int) {
		for i, v := range leader[first : first+len(ints)] {
			ints[i] = int64(nodes[v])
		}
	})
}

// reversed returns the lists that lead against those of the call's direction.
func (c call) reversed(forward *computer.Lists, detail computer.Detail) *computer.Lists {
	if c.Direction == storage.Both {
		return forward
	}
	return c.Read(c.Direction.Reverse(), detail)
}

// simple returns the lists of one direction without loops, and with only the lightest of parallel edges.
func (c call) simple(direction storage.Direction, detail computer.Detail) *computer.Lists {
	lists := c.Read(direction, detail)
	lists.Simplify(c.Job, false, math.Min)
	return lists
}

// shuffle puts items in a random order.
func shuffle(j *computer.Job, random *rand.PCG, items []uint32) {
	for i := range items {
		j.PollAt(i)
		other := uint64(uint32(random.Uint64())) * uint64(i+1) >> 32
		items[i], items[other] = items[other], items[i]
	}
}
