package batch

import (
	"math"
	"math/bits"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

const leastSlots = 64

// wordIndex is a hash table for keys that fit in 64 bits: an integer, or up to two elements.
type wordIndex struct {
	slots []wordSlot
	count int
}

type wordSlot struct {
	word uint64
	// id is one more than the key's, so that 0 is an empty slot.
	id int32
}

// scramble spreads a word's bits, for a position in a hash table.
func scramble(word uint64) uint64 {
	high, low := bits.Mul64(word^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
	return high ^ low
}

// either is || with one branch: which of the two holds cannot be predicted, but that one does can.
func either(a, b bool) bool { return Bit(a)|Bit(b) != 0 }

// probe returns the slot that holds word, or the empty one where it belongs.
func probe(slots []wordSlot, word uint64) *wordSlot {
	mask := uint64(len(slots) - 1)
	for at := scramble(word); ; at++ {
		if slot := &slots[at&mask]; either(slot.word == word, slot.id == 0) {
			return slot
		}
	}
}

// cachedSlots is the size of table up to which its slots are likely to be in a cache.
const cachedSlots = 1 << 13

// fetch reads the slots of a large table that some words will need. With no
// branch between them the reads overlap, where probes would wait one by one.
func (x *wordIndex) fetch(scratch *KeyScratch) {
	if slots := x.slots; len(slots) > cachedSlots {
		var sum uint64
		for _, word := range scratch.words {
			sum += slots[scramble(word)&uint64(len(slots)-1)].word
		}
		scratch.fetched = sum
	}
}

func (x *wordIndex) insert(k *Keys, columns []*Column, ids []int32) {
	k.scratch.pack(k, columns, len(ids))
	if size := slotsFor(x.count + len(ids)); size > len(x.slots) {
		old := x.slots
		x.slots = makeSlots[wordSlot](k.Rows.Poll, size)
		for at, slot := range old {
			if k.Rows.Poll.every(pollSlots, at); slot.id != 0 {
				*probe(x.slots, slot.word) = slot
			}
		}
	}
	x.fetch(&k.scratch)
	slots, fresh, count, n := x.slots, Resize(k.fresh, len(ids)), int32(x.count), 0
	for i, word := range k.scratch.words {
		slot := probe(slots, word)
		isNew := int32(Bit(slot.id == 0))
		count += isNew
		slot.word, slot.id = word, slot.id|count&-isNew
		ids[i], fresh[n] = slot.id-1, int32(i)
		n += int(isNew)
	}
	x.count, k.fresh = int(count), fresh[:n]
	k.storeFresh(columns)
}

// slotsFor returns a power of two that leaves a table of n keys at most half full, and a small one emptier still.
func slotsFor(n int) int {
	slots := 1 << bits.Len(uint(2*n-1))
	return max(leastSlots, slots, min(2*slots, cachedSlots))
}

func (x *wordIndex) find(k *Keys, columns []*Column, ids []int32, scratch *KeyScratch) {
	scratch.pack(k, columns, len(ids))
	x.fetch(scratch)
	for i, word := range scratch.words {
		ids[i] = probe(x.slots, word).id - 1
	}
	scratch.dropInvalid(ids)
}

func (x *wordIndex) reset() {
	x.slots, x.count = cleared(x.slots, x.count, x.bytes()), 0
}

// cleared clears a hash table, or drops one that is too large to keep or was mostly unused.
func cleared[T any](slots []T, used int, bytes int64) []T {
	if bytes > keptBytes || len(slots) > 4096+32*used {
		return nil
	}
	clear(slots)
	return slots
}

func (x *wordIndex) bytes() int64 { return 16 * int64(len(x.slots)) }

// pack turns each row into a word by k's layouts, noting the rows that no such word equals.
func (s *KeyScratch) pack(k *Keys, columns []*Column, n int) {
	s.words, s.valid = Zeroed(s.words, n), s.valid[:0]
	words := s.words
	for at, c := range columns {
		switch layout := k.layouts[at]; {
		case c.Layout != layout || len(c.Nulls) != 0:
			s.packBoxed(c, layout)
		case layout == storage.NodeIDs:
			packHandles(words, c.Nodes)
		case layout == storage.EdgeIDs:
			packHandles(words, c.Edges)
		default:
			for i, v := range c.Ints[:n] {
				words[i] = uint64(v)
			}
		}
	}
}

func packHandles[T ~uint32](words []uint64, handles []T) {
	for i, handle := range handles[:len(words)] {
		words[i] = words[i]<<32 | uint64(handle)
	}
}

func (s *KeyScratch) packBoxed(c *Column, layout storage.Layout) {
	if len(s.valid) == 0 {
		s.valid = Repeated(s.valid, len(s.words), true)
	}
	for i := range s.words {
		switch v := c.Value(i); {
		case layout == storage.Ints:
			whole := v.Int()
			if v.Kind() == value.KindFloat {
				whole = int64(v.Float())
			}
			s.words[i], s.valid[i] = uint64(whole), value.Same(v, value.Int(whole))
		case v.IsNull():
			s.words[i] = s.words[i]<<32 | math.MaxUint32
		default:
			s.words[i], s.valid[i] = s.words[i]<<32|uint64(v.ID()), s.valid[i] && storage.LayoutOf(v.Kind()) == layout
		}
	}
}

func (s *KeyScratch) dropInvalid(ids []int32) {
	for i, valid := range s.valid {
		if !valid {
			ids[i] = Absent
		}
	}
}
