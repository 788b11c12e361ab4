package wire

import "encoding/binary"

// IntStream encodes a list of integers as they come, so that the list need not be held. The zero IntStream is empty.
type IntStream struct {
	// done has the older blocks in pieces, which spares a long list the copying of a slice that grows.
	done   []Writer
	blocks Writer
	// partial has the items that do not yet fill a block.
	partial  [blockSize]uint32
	previous int64
	count    int
}

// Add appends integers.
func (s *IntStream) Add(list []uint32) {
	for len(list) > 0 {
		filled := s.count % blockSize
		n := min(len(list), blockSize-filled)
		if n == blockSize {
			s.addBlock(list[:n])
		} else if copy(s.partial[filled:], list); filled+n == blockSize {
			s.addBlock(s.partial[:])
		}
		s.count += n
		list = list[n:]
	}
}

func (s *IntStream) addBlock(items []uint32) {
	const pieceSize = 64 << 10
	if len(s.blocks) >= pieceSize {
		s.done = append(s.done, s.blocks)
		s.blocks = make(Writer, 0, pieceSize+pieceSize/32)
	}
	if !appendEven(&s.blocks, items, s.previous) {
		appendBlock(&s.blocks, items, s.previous)
	}
	s.previous = int64(items[len(items)-1])
}

// Join returns the lists as AppendInts would encode them, end to end, and empties the streams.
func Join(streams ...*IntStream) []byte {
	size := 0
	for _, s := range streams {
		if n := s.count % blockSize; n > 0 {
			s.addBlock(s.partial[:n])
		}
		size += binary.MaxVarintLen64 + len(s.blocks)
		for _, piece := range s.done {
			size += len(piece)
		}
	}
	w := make(Writer, 0, size)
	for _, s := range streams {
		w.Count(s.count)
		for _, piece := range s.done {
			w = append(w, piece...)
		}
		w = append(w, s.blocks...)
		*s = IntStream{blocks: s.blocks[:0]}
	}
	return w
}
