package algorithms

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
)

// sssp is delta-stepping (Meyer and Sanders, 2003). Arrivals wait in buckets by their distance, and the workers
// follow the edges of the nearest bucket together. The order cannot change a distance, only how often it is lowered.
func sssp(c call) {
	source, lists := c.Source(), c.Read(c.Direction, computer.Weights)
	// Distances are kept as their bits, which order as they do, for the atomic operations.
	distance, unreached := perVertex[uint64](c), math.Float64bits(math.Inf(1))
	for v := range distance {
		distance[v] = unreached
	}
	distance[source] = 0
	waiting := buckets{Job: c.Job, scale: 1 / bucketWidth(c, lists), byKey: map[float64]*[]arrival{}}
	waiting.add(arrival{vertex: source})
	improved := computer.NewLocal(c.Job, func() *relaxer { return &relaxer{Job: c.Job, lists: lists, distance: distance} })
	isStale := func(a arrival) bool { return distance[a.vertex] != math.Float64bits(a.distance) }
	var frontier []uint32
	for len(waiting.keys) > 0 {
		nearest := waiting.takeNearest()
		frontier = computer.Grow(c.Job, frontier[:0], len(nearest))
		var edges int64
		for _, a := range nearest {
			if !isStale(a) {
				frontier = append(frontier, a.vertex)
				edges += int64(lists.Degree(a.vertex))
			}
		}
		computer.Free(c.Job, nearest)
		c.Each(len(frontier), frontierGrain(len(frontier), edges), func(worker, from, to int) {
			r := improved.Of(worker)
			for i, v := range frontier[from:to] {
				lists.Prefetch(frontier[from:to], i)
				r.relax(v)
			}
		})
		for r := range improved.All {
			for i, a := range r.arrivals {
				if c.PollAt(i); !isStale(a) && lists.Degree(a.vertex) > 0 {
					waiting.add(a)
				}
			}
			r.arrivals = r.arrivals[:0]
		}
	}

	floats := make([]float64, min(c.Len(), computer.BlockSize))
	nodes := make([]storage.NodeID, len(floats))
	for from := 0; from < c.Len(); from += len(nodes) {
		var n uint32
		for v := from; v < min(from+len(nodes), c.Len()); v++ {
			nodes[n], floats[n] = c.Nodes[v], math.Float64frombits(distance[v])
			n += oneIf(distance[v] != unreached)
		}
		if !c.Yield(c.out, nodeColumn(nodes[:n]), floatColumn(floats[:n])) {
			return
		}
	}
}

// bucketWidth is a typical weight over the mean degree, so that few edges stay within a bucket.
func bucketWidth(c call, lists *computer.Lists) float64 {
	const samples = 256
	var sample []float64
	var at int
	for _, b := range lists.Blocks {
		for ; at < len(b.Weights); at += int(lists.Entries/samples) + 1 {
			if b.Weights[at] > 0 {
				sample = append(sample, b.Weights[at])
			}
		}
		at -= len(b.Weights)
	}
	if len(sample) == 0 {
		return 1
	}
	slices.Sort(sample)
	return max(sample[len(sample)/2]*float64(c.Len())/float64(lists.Entries), 1/computer.MaxWeight)
}

// relaxer follows edges for one worker.
type relaxer struct {
	*computer.Job
	lists    *computer.Lists
	distance []uint64
	// arrivals has the distances that it has lowered.
	arrivals []arrival
	_        [64]byte
}

func (r *relaxer) relax(from uint32) {
	targets, weights := r.lists.WithWeights(from)
	distance := r.distance
	start := math.Float64frombits(atomic.LoadUint64(&distance[from]))
	for i, v := range targets {
		if d := start + computer.WeightAt(weights, i); math.Float64bits(d) < atomic.LoadUint64(&distance[v]) {
			r.lower(arrival{d, v})
		}
	}
}

func (r *relaxer) lower(a arrival) {
	for place, d := &r.distance[a.vertex], math.Float64bits(a.distance); ; {
		old := atomic.LoadUint64(place)
		if old <= d {
			return
		}
		if atomic.CompareAndSwapUint64(place, old, d) {
			r.arrivals = append(computer.Grow(r.Job, r.arrivals, 1), a)
			return
		}
	}
}

// buckets groups arrivals by the whole part of their scaled distance. Only the buckets in use exist, so weights may be of any range.
type buckets struct {
	*computer.Job
	scale float64
	byKey map[float64]*[]arrival
	// keys has each bucket's key as a distance.
	keys heap
}

func (b *buckets) add(a arrival) {
	key := math.Floor(a.distance * b.scale)
	bucket := b.byKey[key]
	if bucket == nil {
		bucket = new([]arrival)
		b.byKey[key] = bucket
		b.keys.push(b.Job, arrival{distance: key})
	}
	*bucket = append(computer.Grow(b.Job, *bucket, 1), a)
}

func (b *buckets) takeNearest() []arrival {
	key := b.keys.pop().distance
	defer delete(b.byKey, key)
	return *b.byKey[key]
}
