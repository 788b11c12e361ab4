package page

import (
	"sync/atomic"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cache"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// splitTag stands in the place of the layout in an encoded Split.
const splitTag = 64

// segmentOverhead is about what a segment costs in its Split, once it has been read.
const segmentOverhead = 112

// Split is a column whose values are too large for one blob. It only lists its segments.
type Split struct {
	// Segments are in order, and do not overlap. The rows between them are null.
	Segments []Segment
	cells    []atomic.Pointer[cache.Cell[Column]]
}

// Segment is a blob that has a column of the rows from First up to End.
type Segment struct {
	Blob       uint64
	First, End uint32
}

// Find returns the number of the segment that has a row.
func (s *Split) Find(row uint32) (_ int, found bool) {
	low, high := 0, len(s.Segments)
	// Values of one size, such as vectors, make segments of one length.
	if first := s.Segments[0]; row >= first.First {
		if guess := int((row - first.First) / (first.End - first.First)); guess < high && s.Segments[guess].First <= row && row < s.Segments[guess].End {
			return guess, true
		}
	}
	for low < high {
		if middle := (low + high) / 2; s.Segments[middle].End <= row {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(s.Segments) && s.Segments[low].First <= row
}

// Cell returns the place of a segment's page.
func (s *Split) Cell(i int) *cache.Cell[Column] {
	if s.cells[i].Load() == nil {
		s.cells[i].CompareAndSwap(nil, new(cache.Cell[Column]))
	}
	return s.cells[i].Load()
}

// Locate returns the page that holds a row's value itself, and the row there. The page is nil if it is not cached.
func (p *Column) Locate(row int) (*Column, int) {
	if s := p.Split; s != nil {
		i, found := s.Find(uint32(row))
		if !found {
			return NoColumn, 0
		}
		if p, row = s.Cell(i).Hot(), row-int(s.Segments[i].First); p == nil {
			return nil, 0
		}
	}
	if p.sparse != nil {
		return p.sparse.locate(row)
	}
	return p, row
}

// EncodeSplit encodes a page of a property table that is made of segments.
func EncodeSplit(segments []Segment) []byte {
	if len(segments) == 0 {
		return nil
	}
	blobs, gaps, lengths := make([]uint64, len(segments)), make([]uint32, len(segments)), make([]uint32, len(segments))
	var end uint32
	for i, s := range segments {
		blobs[i] = s.Blob
		gaps[i] = s.First - end
		lengths[i] = s.End - s.First
		end = s.End
	}
	var w wire.Writer
	w.Uint(splitTag)
	wire.AppendInts(&w, blobs)
	wire.AppendInts(&w, gaps)
	wire.AppendInts(&w, lengths)
	return w
}

// IsSplit reports whether an encoded column is a Split.
func IsSplit(b []byte) bool { return len(b) > 0 && b[0] == splitTag }

func readSplit(r *wire.Reader) *Column {
	const maxRows = 1 << 16
	r.Uint()
	blobs, gaps, lengths := wire.ReadInts[uint64](r, 0), wire.ReadInts[uint32](r, 0), wire.ReadInts[uint32](r, 0)
	if !r.Require(len(blobs) > 0 && len(gaps) == len(blobs) && len(lengths) == len(blobs), "list of segments") {
		return NoColumn
	}
	s := &Split{Segments: make([]Segment, len(blobs)), cells: make([]atomic.Pointer[cache.Cell[Column]], len(blobs))}
	var end uint64
	for i, blob := range blobs {
		first := end + uint64(gaps[i])
		end = first + uint64(lengths[i])
		r.Require(blob != 0 && first < end && end <= maxRows, "segment")
		s.Segments[i] = Segment{blob, uint32(first), uint32(end)}
	}
	return &Column{Layout: storage.Mixed, Split: s}
}
