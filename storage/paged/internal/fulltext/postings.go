package fulltext

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// noID is above every id.
const noID = math.MaxUint32

// blockSize is the most postings in a block.
const blockSize = 128

// block is the header of some postings of a term. A search can skip the block without reading its data.
//
// The data is the widths of a length and of a position, a byte each, and then four arrays of packed bits: each id less
// the first, each frequency less 1, the length of each document's field, and all the positions. None is a difference from
// the one before, so any can be read by itself, and a block is never unpacked.
type block struct {
	first, last, count uint32
	// maxFrequency and minRatio bound the scores. The ratio is of length to frequency, in units of 1/ratioScale.
	maxFrequency, minRatio uint32
	// chunk counts from 1 among those of the page. It is 0 if the data is in the page.
	chunk, offset, size uint32
}

const ratioScale = 8

func ratio(length, frequency uint32) uint32 {
	return uint32(min(uint64(length)*ratioScale/uint64(frequency), math.MaxUint32))
}

// packed is an array of numbers of one width, which starts at some bit of a block's data.
type packed struct{ start, width uint64 }

func (p packed) after(n uint32, width uint64) packed {
	return packed{p.start + uint64(n)*p.width, width}
}

func (p packed) get(data []byte, i uint32) uint32 {
	bit := p.start + uint64(i)*p.width
	return uint32(binary.LittleEndian.Uint64(data[bit/8:]) >> (bit % 8) & (1<<(p.width%64) - 1))
}

func widthOf(n uint32) uint64 { return uint64(bits.Len32(n)) }

// cursor moves forward through the postings of a term. A copy moves by itself.
type cursor struct {
	env    *Env
	chunks []*chunkRef
	inline []byte
	// count is the number of postings in all the blocks.
	count int
	// blocks is the rest of all, from the current one.
	all, blocks []block

	// data is that of the current block, with padding. It is nil until it is needed, and then the cursor is on posting i.
	data                                 []byte
	i                                    uint32
	ids, frequencies, lengths, positions packed
	// skipped counts the positions of the first counted postings.
	counted, skipped uint32
}

func (c *cursor) open(env *Env, chunks []*chunkRef, headers decoder) {
	*c = cursor{env: env, chunks: chunks, all: c.all[:0]}
	for least := uint64(0); len(headers) > 0; {
		first := least + uint64(headers.uint32())
		last := first + uint64(headers.uint32())
		b := block{
			first: uint32(first), last: uint32(last), count: headers.uint32(),
			maxFrequency: headers.uint32(), minRatio: headers.uint32(), chunk: headers.uint32(),
		}
		if b.chunk == 0 {
			c.inline = headers.bytes()
		} else {
			b.offset = headers.uint32()
			b.size = headers.uint32()
		}
		verify(last < noID && b.count-1 < blockSize && b.maxFrequency > 0 && uint64(b.chunk) <= uint64(len(chunks)), "block header")
		c.all = append(c.all, b)
		c.count += int(b.count)
		least = last + 1
	}
	c.blocks = c.all
}

// load reads the current block's data, and puts the cursor on its first posting.
func (c *cursor) load() {
	b, data := &c.blocks[0], c.inline
	if b.chunk != 0 {
		data = c.chunks[b.chunk-1].load(c.env)
		verify(uint64(b.offset)+uint64(b.size) <= uint64(len(data)), "block offset")
		data = data[b.offset:][:b.size]
	}
	verify(len(data) >= 2 && data[0] <= 32 && data[1] <= 32, "width")
	c.ids = packed{16, widthOf(b.last - b.first)}
	c.frequencies = c.ids.after(b.count, widthOf(b.maxFrequency-1))
	c.lengths = c.frequencies.after(b.count, uint64(data[0]))
	c.positions = c.lengths.after(b.count, uint64(data[1]))
	verify(c.positions.start <= 8*uint64(len(data)), "block size")
	c.data = data[:len(data)+padding]
	c.i, c.counted, c.skipped = 0, 0, 0
	verify(c.idAt(0) == b.first && c.idAt(b.count-1) == b.last, "block range")
}

func (c *cursor) nextBlock() {
	c.blocks = c.blocks[1:]
	c.data = nil
}

// skipBlocks moves to the first block that reaches an id, and reports whether there is one.
func (c *cursor) skipBlocks(id uint32) bool {
	for len(c.blocks) > 0 && c.blocks[0].last < id {
		c.nextBlock()
	}
	return len(c.blocks) > 0
}

// seek moves to the first posting from an id on, and returns its id, or noID.
func (c *cursor) seek(id uint32) uint32 {
	if !c.skipBlocks(id) {
		return noID
	}
	if c.data == nil {
		c.load()
	}
	if current := c.idAt(c.i); current >= id {
		return current
	}
	low, high := c.i+1, c.blocks[0].count-1
	for low < high {
		if middle := (low + high) / 2; c.idAt(middle) < id {
			low = middle + 1
		} else {
			high = middle
		}
	}
	c.i = low
	return c.idAt(low)
}

// lowestFrom returns an id that is at most what seek would return. It reads a block only if
// that has fewer postings than windows, because a search would then spend longer on the empty ones.
func (c *cursor) lowestFrom(id uint32) uint32 {
	if !c.skipBlocks(id) {
		return noID
	}
	if b := &c.blocks[0]; c.data == nil && (b.last-b.first)/windowSize < b.count {
		return max(id, b.first)
	}
	return c.seek(id)
}

// at seeks an id, and reports whether it is there.
func (c *cursor) at(id uint32) bool {
	return c.skipBlocks(id) && c.blocks[0].first <= id && c.seek(id) == id
}

// next moves on from a posting, and returns the id of the next, or noID.
func (c *cursor) next() uint32 {
	if c.i++; c.i < c.blocks[0].count {
		return c.idAt(c.i)
	}
	c.nextBlock()
	return c.seek(0)
}

func (c *cursor) idAt(i uint32) uint32 { return c.blocks[0].first + c.ids.get(c.data, i) }

// frequency counts the term in the current document's field, and length all the terms there.
func (c *cursor) frequency() uint32 { return c.frequencies.get(c.data, c.i) + 1 }
func (c *cursor) length() uint32    { return c.lengths.get(c.data, c.i) }

// appendPositions appends those of the term in the current document, in order.
func (c *cursor) appendPositions(positions []uint32) []uint32 {
	for ; c.counted < c.i; c.counted++ {
		c.skipped += c.frequencies.get(c.data, c.counted) + 1
	}
	n := c.frequency()
	mine := c.positions.after(c.skipped, c.positions.width)
	verify(n > 0 && (n == 1 || mine.width > 0) && mine.after(n, 0).start <= 8*uint64(len(c.data)-padding), "frequency")
	for i := range n {
		positions = append(positions, mine.get(c.data, i))
	}
	return positions
}
