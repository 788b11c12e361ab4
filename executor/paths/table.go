package paths

import "math/bits"

// table maps ids to numbers, all at first 0. Emptying it takes no time, which a Go map cannot offer.
type table struct {
	slots []slot
	count int
	// age tells the slots in use from those that were.
	age uint32
}

type slot struct {
	key, age uint32
	number   int32
}

func spread(word uint64) uint64 {
	high, low := bits.Mul64(word^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
	return high ^ low
}

func (t *table) probe(key uint32) *slot {
	mask := uint64(len(t.slots) - 1)
	for at := spread(uint64(key)); ; at++ {
		if s := &t.slots[at&mask]; s.age != t.age || s.key == key {
			return s
		}
	}
}

func (t *table) get(key uint32) int32 {
	if t.count > 0 {
		if s := t.probe(key); s.age == t.age {
			return s.number
		}
	}
	return 0
}

// at returns the place of a key's number, which is valid until the next call.
func (t *table) at(key uint32) *int32 {
	if 2*t.count >= len(t.slots) {
		t.grow()
	}
	s := t.probe(key)
	if s.age != t.age {
		*s = slot{key: key, age: t.age}
		t.count++
	}
	return &s.number
}

func (t *table) grow() {
	old, age := t.slots, t.age
	t.slots, t.age = make([]slot, max(64, 2*len(old))), 1
	for _, s := range old {
		if s.age == age {
			*t.probe(s.key) = slot{s.key, t.age, s.number}
		}
	}
}

func (t *table) empty() {
	if t.count, t.age = 0, t.age+1; t.age == 0 {
		t.slots = nil
	}
}

func (t *table) bytes() int64 { return 36 * int64(t.count) }
