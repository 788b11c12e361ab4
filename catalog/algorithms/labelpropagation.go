package algorithms

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// labelPropagation is CDLP of LDBC Graphalytics: all vertices at once take the commonest label of their neighbours, and the least of equals.
func labelPropagation(c call) {
	iterations := c.Options.Int("iterations", 10, 0)
	label, names := firstLabels(c)
	lists := c.Read(storage.Both, computer.Weights)
	next, tallies := perVertex[uint32](c), newTallies(c.Job, len(names))
	for iteration := range iterations {
		c.Stage("iteration %d", iteration+1)
		c.Each(c.Len(), grain, func(worker, from, to int) {
			votes := tallies.Of(worker)
			for v := uint32(from); v < uint32(to); v++ {
				targets, weights := lists.WithWeights(v)
				votes.addGroups(label, targets, weights)
				best, most := label[v], 0.0
				for candidate, sum := range votes.drain {
					if sum > most || sum == most && candidate < best {
						best, most = candidate, sum
					}
				}
				next[v] = best
			}
		})
		if slices.Equal(label, next) {
			break
		}
		label, next = next, label
	}
	c.yieldInts(func(ints []int64, first int) {
		for i := range ints {
			ints[i] = names[label[first+i]]
		}
	})
}

// firstLabels returns the label of each vertex as a position in names, which ascends.
func firstLabels(c call) (label []uint32, names []int64) {
	seeds := perVertex[int64](c)
	if !c.Options.Has("seed") {
		for v, node := range c.Nodes {
			seeds[v] = int64(node)
		}
		return identity(c.Job, c.Len()), seeds
	}
	readSeeds(c, seeds)
	defer computer.Free(c.Job, seeds)
	names, label = computer.Clone(c.Job, seeds), perVertex[uint32](c)
	computer.Sort(c.Job, names)
	names = slices.Compact(names)
	c.Each(c.Len(), grain, func(_, from, to int) {
		for v := from; v < to; v++ {
			at, _ := slices.BinarySearch(names, seeds[v])
			label[v] = uint32(at)
		}
	})
	return label, names
}

// readSeeds gives each vertex without a seed a number of its own, above all the seeds.
func readSeeds(c call, seeds []int64) {
	key, missing := c.Options.Key("seed"), perVertex[bool](c)
	defer computer.Free(c.Job, missing)
	c.Each(c.Len(), computer.BlockSize, func(_, from, to int) {
		var column storage.Column
		c.Property(key, from, to, &column)
		for v := from; v < to; v++ {
			seed := column.Value(v - from)
			if !seed.IsNull() && seed.Kind() != value.KindInt {
				computer.Fail(status.InvalidValueType, "the seed %s must be an integer, and is %s on %s", key, c.Describe(seed), c.Describe(c.Node(uint32(v))))
			}
			seeds[v], missing[v] = seed.Int(), seed.IsNull()
		}
	})
	if c.Len() == 0 {
		return
	}
	if !slices.Contains(missing, false) {
		computer.Fail(status.InvalidArgument, "the seed %s is missing on every node", key)
	}
	last := slices.Max(seeds)
	for v := range seeds {
		if missing[v] {
			if last == math.MaxInt64 {
				computer.Fail(status.OutOfRange, "no integer above the seeds is left for %s", c.Describe(c.Node(uint32(v))))
			}
			last++
			seeds[v] = last
		}
	}
}
