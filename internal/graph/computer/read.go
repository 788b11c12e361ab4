package computer

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/flat"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Detail says what lists have besides their targets.
type Detail uint8

// The details. Weights counts only if the graph is Weighted.
const (
	Targets Detail = 0
	Edges   Detail = 1
	Weights Detail = 2
)

// MaxWeight keeps every sum of weights, and of their squares, finite.
const MaxWeight = 1e100

// Read returns the lists of one direction. Both lists a loop once.
//
// If the vertices are the back end's own handles, its pages are used in place. They count against the memory
// limit all the same, because its cache cannot free them meanwhile.
func (g *Graph) Read(direction storage.Direction, detail Detail) *Lists {
	defer func(stage string) { g.stage = stage }(g.stage)
	g.Stage("reading edges")
	weighted := g.Weighted && detail&Weights != 0
	withEdges := weighted || detail&Edges != 0 || g.edges != nil
	readers := NewLocal(g.Job, func() *reader {
		return &reader{Graph: g, set: storage.EdgeSet{Types: g.types, Direction: direction}, withEdges: withEdges}
	})
	lists := Build(g.Job, g.Len(), func(worker, from, to int) Block {
		r := readers.Of(worker)
		if b, ok := r.inPlace(g.Nodes[from:to]); ok {
			return b
		}
		return r.copied(g.Nodes[from:to])
	})
	if weighted {
		g.Each(len(lists.Blocks), 1, func(worker, i, _ int) {
			b := &lists.Blocks[i]
			b.Weights = Make[float64](g.Job, len(b.Edges))
			readers.Of(worker).readWeights(b.Edges, b.Weights)
		})
	}
	for i := 0; withEdges && detail&Edges == 0 && i < len(lists.Blocks); i++ {
		Free(g.Job, lists.Blocks[i].Edges)
		lists.Blocks[i].Edges = nil
	}
	return lists
}

// reader reads blocks for one worker.
type reader struct {
	*Graph
	set       storage.EdgeSet
	withEdges bool

	runs      []flat.Run
	adjacency storage.Adjacency
	column    storage.Column
	// pairs has the targets of one list above their edges, for sorting.
	pairs []uint64
}

func (r *reader) inPlace(nodes []storage.NodeID) (b Block, ok bool) {
	pages, ok := r.source.(flat.Reader)
	if !ok || r.vertices != nil || r.edges != nil || len(r.types) == 0 {
		return b, false
	}
	ok, err := pages.ReadRuns(r.set, nodes, r.withEdges, &r.runs)
	if check(err); !ok || len(r.runs) != 1 || r.runs[0].First != 0 || r.runs[0].Offsets[0] != 0 {
		return b, false
	}
	run := r.runs[0]
	entries := run.Offsets[len(run.Offsets)-1]
	if len(run.Offsets) <= BlockSize {
		run.Offsets = slices.Concat(run.Offsets, slices.Repeat([]uint32{entries}, BlockSize+1-len(run.Offsets)))
	}
	b = Block{Offsets: (*[BlockSize + 1]uint32)(run.Offsets), Targets: simd.Recast[uint32](run.Nodes[:entries:entries])}
	if r.withEdges {
		b.Edges = run.Edges[:entries:entries]
	}
	r.Reserve(b.size())
	return b, true
}

// copied joins the lists first, and then treats them as one, as a branch at the end of each would cost more.
func (r *reader) copied(nodes []storage.NodeID) Block {
	if len(r.types) == 0 {
		return NewBlock(r.Job, 0)
	}
	r.adjacency.WantEdges = r.withEdges
	check(r.source.Neighbors(r.ctx, r.set, nodes, &r.adjacency))
	entries := 0
	for _, list := range r.adjacency.Nodes {
		entries += len(list)
	}
	b := NewBlock(r.Job, entries)
	if r.withEdges {
		b.Edges = Make[storage.EdgeID](r.Job, entries)[:0]
	}
	_, sorted := r.source.(storage.SortedNeighbors)
	for row, list := range r.adjacency.Nodes {
		if b.Targets = append(b.Targets, simd.Recast[uint32](list)...); r.withEdges {
			b.Edges = append(b.Edges, r.adjacency.Edges[row]...)
		}
		if b.Offsets[row+1] = uint32(len(b.Targets)); !sorted {
			r.sortFrom(&b, int(b.Offsets[row]))
		}
	}
	if r.edges != nil {
		for i, edge := range b.Edges {
			if r.PollAt(i); !r.edges.Contains(uint32(edge)) {
				b.Targets[i] = None
			}
		}
	}
	for i, node := range b.Targets {
		b.Targets[i] = r.VertexOf(storage.NodeID(node))
	}
	if slices.Contains(b.Targets, None) {
		dropNone(&b, len(nodes))
	}
	return b
}

// dropNone takes the entries that lead to no vertex out of a block's first rows.
func dropNone(b *Block, rows int) {
	var from, kept uint32
	for row, to := range b.Offsets[1 : rows+1] {
		for ; from < to; from++ {
			if b.Targets[kept] = b.Targets[from]; b.Edges != nil {
				b.Edges[kept] = b.Edges[from]
			}
			if b.Targets[from] != None {
				kept++
			}
		}
		b.Offsets[row+1] = kept
	}
	if b.Targets = b.Targets[:kept]; b.Edges != nil {
		b.Edges = b.Edges[:kept]
	}
}

// sortFrom sorts the last list of a block.
func (r *reader) sortFrom(b *Block, start int) {
	if !r.withEdges {
		slices.Sort(b.Targets[start:])
		return
	}
	r.pairs = r.pairs[:0]
	for i := start; i < len(b.Targets); i++ {
		r.pairs = append(r.pairs, uint64(b.Targets[i])<<32|uint64(b.Edges[i]))
	}
	slices.Sort(r.pairs)
	for i, pair := range r.pairs {
		b.Targets[start+i] = uint32(pair >> 32)
		b.Edges[start+i] = storage.EdgeID(pair)
	}
}

func (r *reader) readWeights(edges []storage.EdgeID, weights []float64) {
	key, known := r.source.Schema().Key(r.Options.Key("weight"))
	for from := 0; from < len(edges); from += BlockSize {
		if r.Poll(); !known {
			r.refuseWeight(edges[0], value.Null())
		}
		batch := edges[from:min(from+BlockSize, len(edges))]
		check(r.source.EdgeProperty(r.ctx, key, batch, &r.column))
		if unboxWeights(&r.column, weights[from:]) {
			continue
		}
		for i, edge := range batch {
			v := r.column.Value(i)
			if v.Kind() != value.KindInt && v.Kind() != value.KindFloat || !isWeight(v.Float()) {
				r.refuseWeight(edge, v)
			}
			weights[from+i] = math.Abs(v.Float())
		}
	}
}

func isWeight(f float64) bool { return f >= 0 && f <= MaxWeight }

// unboxWeights converts a column of numbers, and reports whether it did and all are sound.
func unboxWeights(c *storage.Column, weights []float64) bool {
	if slices.Contains(c.Nulls, true) {
		return false
	}
	weights = weights[:c.Len()]
	switch c.Layout {
	case storage.Ints:
		var signs int64
		for i, n := range c.Ints {
			signs |= n
			weights[i] = float64(n)
		}
		return signs >= 0
	case storage.Floats:
		// As bits, a negative number and NaN are above every sound weight.
		var most uint64
		for i, f := range c.Floats {
			most = max(most, math.Float64bits(f))
			weights[i] = f
		}
		return most <= math.Float64bits(MaxWeight)
	default:
		return false
	}
}

func (r *reader) refuseWeight(edge storage.EdgeID, weight value.Value) {
	ends, key := r.Ends([]storage.EdgeID{edge})[0], r.Options.Key("weight")
	name := "an edge from " + r.Describe(value.NodeRef(uint32(ends.From))) + " to " + r.Describe(value.NodeRef(uint32(ends.To)))
	switch {
	case weight.IsNull():
		Fail(status.InvalidArgument, "the weight %s is missing on %s", key, name)
	case weight.Kind() != value.KindInt && weight.Kind() != value.KindFloat:
		Fail(status.InvalidValueType, "the weight %s must be a number, and is %s on %s", key, r.Describe(weight), name)
	case weight.Float() < 0:
		Fail(status.InvalidArgument, "the weight %s must not be negative, and is %s on %s", key, weight, name)
	}
	Fail(status.InvalidArgument, "the weight %s must be from 0 to %g, and is %s on %s", key, MaxWeight, weight, name)
}
