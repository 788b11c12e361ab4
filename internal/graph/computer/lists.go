package computer

import "github.com/plaitdb/plait/storage"

// BlockSize is the number of vertices in a block. It is that of a page of the built-in back end, so that a page can serve as a block.
const BlockSize = 1 << 12

// Lists has a list of neighbours for each vertex, with an entry for each edge. Those of a Graph are ascending.
type Lists struct {
	Blocks []Block
	// Entries is the total length of the lists.
	Entries int64
}

// Block has the lists of consecutive vertices, end to end. Only its Weights may be written to.
type Block struct {
	// Offsets has where each list starts, and then where the last one ends.
	Offsets *[BlockSize + 1]uint32
	Targets []uint32
	// Edges and Weights go with Targets, position by position. They are nil unless they were asked for.
	Edges   []storage.EdgeID
	Weights []float64
}

// Span returns the block of a vertex, and where its list starts and ends there.
func (l *Lists) Span(vertex uint32) (b *Block, from, to uint32) {
	b = &l.Blocks[vertex/BlockSize]
	return b, b.Offsets[vertex%BlockSize], b.Offsets[vertex%BlockSize+1]
}

// Of returns the list of a vertex.
func (l *Lists) Of(vertex uint32) []uint32 { return l.Blocks[vertex/BlockSize].Of(vertex) }

// Of returns the list of one of the block's vertices.
func (b *Block) Of(vertex uint32) []uint32 {
	return b.Targets[b.Offsets[vertex%BlockSize]:b.Offsets[vertex%BlockSize+1]]
}

// NonEmpty returns a bit for each of the block's 64 vertices from first, a multiple of 64, that is set if its list has entries.
func (b *Block) NonEmpty(first uint32) (set uint64) {
	offsets := (*[65]uint32)(b.Offsets[first%BlockSize:])
	for i := range 64 {
		set = set>>1 | (uint64(offsets[i])-uint64(offsets[i+1]))&(1<<63)
	}
	return set
}

// Degree returns the length of a vertex's list.
func (l *Lists) Degree(vertex uint32) uint32 {
	_, from, to := l.Span(vertex)
	return to - from
}

// WithWeights returns the list of a vertex, and its weights or nil.
func (l *Lists) WithWeights(vertex uint32) ([]uint32, []float64) {
	b, from, to := l.Span(vertex)
	if b.Weights == nil {
		return b.Targets[from:to], nil
	}
	return b.Targets[from:to], b.Weights[from:to]
}

// WeightAt returns an item of a list's weights, or 1 if it has none.
func WeightAt(weights []float64, i int) float64 {
	if i < len(weights) {
		return weights[i]
	}
	return 1
}

// prefetched is how many lists are fetched into the processor's cache at a time.
const prefetched = 32

// Prefetch is called in each round i of a loop over the lists of scattered vertices.
// Now and then it touches the next few lists, so that their cache misses overlap.
func (l *Lists) Prefetch(vertices []uint32, i int) {
	if i%prefetched == 0 {
		l.touch(vertices[i:])
	}
}

// touch returns what it reads only so that the compiler keeps the reads.
//
//go:noinline
func (l *Lists) touch(vertices []uint32) (targets uint32, weights float64) {
	var spans [prefetched]struct{ from, to uint32 }
	vertices = vertices[:min(len(vertices), prefetched)]
	for i, v := range vertices {
		_, spans[i].from, spans[i].to = l.Span(v)
	}
	for i, v := range vertices {
		if b, from, to := &l.Blocks[v/BlockSize], spans[i].from, spans[i].to; from < to {
			second, third := min(from+16, to-1), min(from+32, to-1)
			targets += b.Targets[from] + b.Targets[second] + b.Targets[third]
			if b.Weights != nil {
				weights += b.Weights[from] + b.Weights[min(from+8, to-1)] + b.Weights[second]
			}
		}
	}
	return targets, weights
}

// Free gives back the memory of the lists.
func (l *Lists) Free(j *Job) {
	for i := range l.Blocks {
		l.Blocks[i].free(j)
	}
}

func (b *Block) free(j *Job) {
	j.Reserve(-b.size())
	*b = Block{}
}

func (b *Block) size() int64 {
	return sizeOf[uint32](len(b.Offsets)+cap(b.Targets)+cap(b.Edges)) + sizeOf[float64](cap(b.Weights))
}

// NewBlock returns an empty block with room for so many targets.
func NewBlock(j *Job, entries int) Block {
	return Block{Offsets: (*[BlockSize + 1]uint32)(Make[uint32](j, BlockSize+1)), Targets: Make[uint32](j, entries)[:0]}
}

// Build returns lists for n vertices. Each block comes from a call of fill, which sets the offsets of its vertices.
func Build(j *Job, n int, fill func(worker, from, to int) Block) *Lists {
	l := &Lists{Blocks: make([]Block, Ranges(n, BlockSize))}
	l.Entries = Sum(j, n, BlockSize, func(worker, from, to int) int64 {
		b := fill(worker, from, to)
		for row := to - from; row < BlockSize; row++ {
			b.Offsets[row+1] = b.Offsets[row]
		}
		l.Blocks[from/BlockSize] = b
		return int64(len(b.Targets))
	})
	return l
}

// Simplify leaves one entry for each neighbour, whose weight is merged from those of the parallel edges.
// It drops loops too, unless they are to be kept. The lists must have no Edges.
func (l *Lists) Simplify(j *Job, keepLoops bool, merge func(a, b float64) float64) {
	l.Entries = Sum(j, len(l.Blocks), 1, func(_, number, _ int) int64 {
		b, first := &l.Blocks[number], uint32(number*BlockSize)
		if !b.isSimple(first) {
			simple := b.simplified(j, first, keepLoops, merge)
			b.Weights = nil
			b.free(j)
			*b = simple
		}
		return int64(len(b.Targets))
	})
}

// isSimple reports whether a block has no loops and no parallel edges. It reads the lists as one, as a branch at the end of each would cost more.
func (b *Block) isSimple(first uint32) bool {
	targets, repeats := b.Targets, 0
	previous := None
	for i, target := range targets {
		if target == previous {
			repeats++
		}
		previous = target
		if row := target - first; row < BlockSize && uint32(i)-b.Offsets[row] < b.Offsets[row+1]-b.Offsets[row] {
			return false
		}
	}
	// A list may begin with the neighbour that ends the list before it.
	for row := 1; row < BlockSize && repeats > 0; row++ {
		if at := b.Offsets[row]; at > 0 && at < b.Offsets[row+1] && targets[at] == targets[at-1] {
			repeats--
		}
	}
	return repeats == 0
}

// simplified takes over the memory of the weights.
func (b *Block) simplified(j *Job, first uint32, keepLoops bool, merge func(a, b float64) float64) Block {
	simple := NewBlock(j, len(b.Targets))
	simple.Weights = b.Weights[:0]
	for row := range uint32(BlockSize) {
		for i := b.Offsets[row]; i < b.Offsets[row+1]; i++ {
			switch target := b.Targets[i]; {
			case target == first+row && !keepLoops:
			case i == b.Offsets[row] || target != b.Targets[i-1]:
				simple.Targets = append(simple.Targets, target)
				if b.Weights != nil {
					simple.Weights = append(simple.Weights, b.Weights[i])
				}
			case b.Weights != nil:
				last := &simple.Weights[len(simple.Weights)-1]
				*last = merge(*last, b.Weights[i])
			}
		}
		simple.Offsets[row+1] = uint32(len(simple.Targets))
	}
	return simple
}
