package fulltext

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// A page, a chunk or the positions of a block end soon after they reach these sizes.
const (
	pageBytes      = 16 << 10
	chunkBytes     = 32 << 10
	blockPositions = 8 << 10
	// inlineBytes is the most data that a list keeps in its page.
	inlineBytes = 256
)

// writer makes a segment from its postings, given by key and then by id.
type writer struct {
	*Env
	// stores says whether blobs go to the file, or stay in memory.
	stores  bool
	segment *segment

	// ref, page and chunk are being filled. previousKey is the last key in any page.
	ref         *pageRef
	page        wire.Writer
	chunk       []byte
	previousKey []byte

	key     []byte
	headers wire.Writer
	// size is the field's if the key is that of its empty term, and otherwise nil.
	size *fieldSize
	// leastID is the least that the next block can start with.
	leastID uint32

	// These are the postings of the block that is being filled.
	ids, frequencies, lengths, positions []uint32
	data                                 []byte
}

func newSegment(env *Env) *segment { return &segment{first: noID, sizes: make(sizes, len(env.Fields))} }

func newWriter(env *Env, stores bool) *writer {
	return &writer{Env: env, stores: stores, segment: newSegment(env)}
}

// startKey is followed by add for each posting, if there are any, and then by endKey.
func (w *writer) startKey(key []byte) {
	w.key = key
	w.headers = w.headers[:0]
	w.leastID = 0
	w.size = nil
	if field, n := binary.Uvarint(key); n == len(key) {
		verify(field < uint64(len(w.Fields)), "field")
		w.size = &w.segment.sizes[field]
	}
}

func (w *writer) add(id, length uint32, positions []uint32) {
	if len(w.ids) >= max(blockSize>>w.Shrink, 2) || len(w.positions) >= blockPositions {
		w.endBlock(false)
	}
	w.ids = append(w.ids, id)
	w.frequencies = append(w.frequencies, uint32(len(positions)))
	w.lengths = append(w.lengths, length)
	w.positions = append(w.positions, positions...)
	if w.size != nil {
		w.size.documents++
		w.size.tokens += int64(length)
	}
}

// endBlock is told whether the block is the only one of its list.
func (w *writer) endBlock(only bool) {
	if w.ref == nil {
		w.ref = &pageRef{fence: fenceBetween(w.previousKey, w.key)}
	}
	b := block{first: w.ids[0], last: w.ids[len(w.ids)-1], maxFrequency: slices.Max(w.frequencies), minRatio: math.MaxUint32}
	for i, frequency := range w.frequencies {
		b.minRatio = min(b.minRatio, ratio(w.lengths[i], frequency))
	}
	lengthWidth, positionWidth := widthOf(slices.Max(w.lengths)), widthOf(slices.Max(w.positions))
	bits := bitWriter{data: append(w.data[:0], byte(lengthWidth), byte(positionWidth))}
	bits.write(w.ids, b.first, widthOf(b.last-b.first))
	bits.write(w.frequencies, 1, widthOf(b.maxFrequency-1))
	bits.write(w.lengths, 0, lengthWidth)
	bits.write(w.positions, 0, positionWidth)
	w.data = bits.finish()

	for _, n := range [...]uint32{b.first - w.leastID, b.last - b.first, uint32(len(w.ids)), b.maxFrequency, b.minRatio} {
		w.headers.Uint32(n)
	}
	if only && len(w.data) <= inlineBytes {
		w.headers.Count(0)
		w.headers = appendSized(w.headers, w.data)
	} else {
		w.headers.Count(len(w.ref.chunks) + 1)
		w.headers.Count(len(w.chunk))
		w.headers.Count(len(w.data))
		if w.chunk = append(w.chunk, w.data...); len(w.chunk) >= chunkBytes>>w.Shrink {
			w.endChunk()
		}
	}
	w.segment.first = min(w.segment.first, b.first)
	w.segment.last = max(w.segment.last, b.last)
	w.leastID = b.last + 1
	w.ids = w.ids[:0]
	w.frequencies = w.frequencies[:0]
	w.lengths = w.lengths[:0]
	w.positions = w.positions[:0]
}

func (w *writer) endKey() {
	if len(w.ids) == 0 {
		return
	}
	w.endBlock(len(w.headers) == 0)
	w.page = appendSized(appendSized(w.page, w.key), w.headers)
	w.previousKey = w.key
	if len(w.page) >= pageBytes>>w.Shrink {
		w.endPage()
	}
}

func appendSized(to, b []byte) []byte { return append(binary.AppendUvarint(to, uint64(len(b))), b...) }

// fenceBetween returns the shortest start of key that is above previous, or all of it if there is none before.
func fenceBetween(previous, key []byte) []byte {
	n := 0
	for n < len(key)-1 && (previous == nil || n < len(previous) && previous[n] == key[n]) {
		n++
	}
	return slices.Clone(key[:min(n+1, len(key))])
}

func padded(b []byte) []byte { return slices.Concat(b, make([]byte, padding)) }

func (w *writer) endChunk() {
	w.poll()
	ref, data := new(chunkRef), padded(w.chunk)
	if w.stores {
		ref.blob = w.Put(data)
	} else {
		ref.cell.Pin(&data)
	}
	w.ref.chunks = append(w.ref.chunks, ref)
	w.chunk = w.chunk[:0]
}

func (w *writer) endPage() {
	w.poll()
	if len(w.chunk) > 0 {
		w.endChunk()
	}
	if w.stores {
		w.ref.blob = w.Put(padded(w.page))
	} else {
		w.ref.cell.Pin(decodePage(padded(w.page)))
	}
	w.segment.pages = append(w.segment.pages, w.ref)
	w.ref = nil
	w.page = w.page[:0]
}

func (w *writer) finish() *segment {
	if w.ref != nil {
		w.endPage()
	}
	return w.segment
}

// bitWriter packs numbers, lowest bits first.
type bitWriter struct {
	data []byte
	// pending has n bits that are not in data yet.
	pending, n uint64
}

// write appends each number less base.
func (w *bitWriter) write(numbers []uint32, base uint32, width uint64) {
	for _, number := range numbers {
		w.pending |= uint64(number-base) << w.n
		if w.n += width; w.n >= 32 {
			w.data = binary.LittleEndian.AppendUint32(w.data, uint32(w.pending))
			w.pending >>= 32
			w.n -= 32
		}
	}
}

func (w *bitWriter) finish() []byte {
	for bit := uint64(0); bit < w.n; bit += 8 {
		w.data = append(w.data, byte(w.pending>>bit))
	}
	return w.data
}
