package algorithms

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/simd"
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
	scale := 1 / bucketWidth(c, lists)
	relaxers := computer.NewLocal(c.Job, func() *relaxer {
		return &relaxer{Job: c.Job, lists: lists, distance: distance, scale: scale, buckets: map[uint64]*[]arrival{}}
	})
	relaxers.Of(0).lower(arrival{vertex: source})
	for frontier := takeNearest(relaxers, nil); len(frontier) > 0; frontier = takeNearest(relaxers, frontier[:0]) {
		c.Each(len(frontier), frontierGrain(c.Len(), lists.Entries), func(worker, from, to int) {
			relaxers.Of(worker).relax(frontier[from:to])
		})
	}

	floats := make([]float64, min(c.Len(), computer.BlockSize))
	nodes := make([]storage.NodeID, len(floats))
	for from := 0; from < c.Len(); from += len(nodes) {
		var n uint32
		for v := from; v < min(from+len(nodes), c.Len()); v++ {
			nodes[n], floats[n] = c.Nodes[v], math.Float64frombits(distance[v])
			n += simd.OneIf[uint32](distance[v] != unreached)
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

// relaxer follows edges for one worker, and keeps the arrivals that it makes.
type relaxer struct {
	*computer.Job
	lists    *computer.Lists
	distance []uint64
	// buckets groups arrivals by a key, the whole part of their scaled distance, which keys has as a distance.
	// Only the buckets in use exist, so weights may be of any range.
	scale   float64
	buckets map[uint64]*[]arrival
	keys    heap
	fresh   [grain]uint32
}

func (r *relaxer) relax(arrivals []arrival) {
	distance, n := r.distance, uint32(0)
	for _, a := range arrivals {
		r.fresh[n] = a.vertex
		n += simd.OneIf[uint32](atomic.LoadUint64(&distance[a.vertex]) == math.Float64bits(a.distance))
	}
	for at, from := range r.fresh[:n] {
		r.lists.Prefetch(r.fresh[:n], at)
		targets, weights := r.lists.WithWeights(from)
		start := math.Float64frombits(atomic.LoadUint64(&distance[from]))
		for i, v := range targets {
			if d := start + computer.WeightAt(weights, i); math.Float64bits(d) < atomic.LoadUint64(&distance[v]) {
				r.lower(arrival{d, v})
			}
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
			break
		}
	}
	key := math.Floor(a.distance * r.scale)
	bucket := r.buckets[math.Float64bits(key)]
	if bucket == nil {
		bucket = new([]arrival)
		r.buckets[math.Float64bits(key)] = bucket
		r.keys.push(r.Job, arrival{distance: key})
	}
	*bucket = append(computer.Grow(r.Job, *bucket, 1), a)
}

// takeNearest moves the arrivals with the least key to the end of a frontier.
func takeNearest(relaxers computer.Local[relaxer], frontier []arrival) []arrival {
	least := math.Inf(1)
	for r := range relaxers.All {
		if len(r.keys) > 0 {
			least = min(least, r.keys[0].distance)
		}
	}
	for r := range relaxers.All {
		if bucket := r.buckets[math.Float64bits(least)]; bucket != nil {
			r.keys.pop()
			delete(r.buckets, math.Float64bits(least))
			frontier = append(computer.Grow(r.Job, frontier, len(*bucket)), *bucket...)
			computer.Free(r.Job, *bucket)
		}
	}
	return frontier
}
