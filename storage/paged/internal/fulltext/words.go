package fulltext

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

// wordTable maps words to numbers. It is asked for every word of the text, so it keeps a short word
// in its slot, where a Go map would miss the processor's cache a second time to compare it.
type wordTable struct {
	// slots has a power of two of them, at most half of which are used.
	slots []wordSlot
	used  int
	// seed keeps anyone from choosing words that collide.
	seed [2]uint64
	long map[string]uint32
}

// wordSlot has the bytes of a word in head and tail, and its length in the last byte. It is empty if tail is 0.
type wordSlot struct {
	head         uint64
	tail, number uint32
}

const longestShortWord = 11

func newWordTable() *wordTable {
	return &wordTable{slots: make([]wordSlot, 16), seed: [2]uint64{rand.Uint64(), rand.Uint64()}, long: map[string]uint32{}}
}

// number returns that of a word, which is not empty. It calls assign the first time.
func (t *wordTable) number(word string, assign func(word string) uint32) uint32 {
	if len(word) > longestShortWord {
		number, known := t.long[word]
		if !known {
			number = assign(word)
			t.long[word] = number
		}
		return number
	}
	var b [longestShortWord + 1]byte
	b[longestShortWord] = byte(copy(b[:], word))
	wanted := wordSlot{head: binary.LittleEndian.Uint64(b[:]), tail: binary.LittleEndian.Uint32(b[8:])}
	slot := t.find(wanted)
	if slot.tail != 0 {
		return slot.number
	}
	wanted.number = assign(word)
	*slot = wanted
	if t.used++; 2*t.used > len(t.slots) {
		t.grow()
	}
	return wanted.number
}

// find returns the slot that has a word, or the empty one where it belongs.
func (t *wordTable) find(wanted wordSlot) *wordSlot {
	const golden = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(wanted.head^t.seed[0], uint64(wanted.tail)^t.seed[1])
	for i := (high ^ low) * golden >> 32; ; i++ {
		if slot := &t.slots[i&uint64(len(t.slots)-1)]; slot.tail == 0 || slot.head == wanted.head && slot.tail == wanted.tail {
			return slot
		}
	}
}

func (t *wordTable) grow() {
	old := t.slots
	t.slots = make([]wordSlot, 2*len(old))
	for _, slot := range old {
		if slot.tail != 0 {
			*t.find(slot) = slot
		}
	}
}
