package batch

import (
	"unsafe"

	"github.com/plaitdb/plait/internal/base/hashing"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// hashIndex is a hash table for keys of any shape.
type hashIndex struct {
	slots []hashSlot
	count int
	// coded remembers recent strings by address. Equal strings from one page's
	// dictionary share theirs, so it serves as their code and saves hashing them.
	coded *[codedSlots]codedString
}

type hashSlot struct {
	hash uint32
	// id is one more than the key's, so that 0 is an empty slot.
	id int32
}

const (
	codedSlots = 256
	// codedRows is how many rows each key must have had for codes to be worth trying.
	codedRows = 4
)

type codedString struct {
	text string
	id   int32
}

func (x *hashIndex) insert(k *Keys, columns []*Column, ids []int32) {
	x.reserve(k.Rows.Poll, x.count+len(ids))
	if c := columns[0]; len(columns) == 1 && c.Layout == storage.Strings && len(c.Nulls) == 0 && x.count > 0 && codedRows*x.count < len(ids) {
		x.insertCoded(k, columns, ids)
		return
	}
	for i, hash := range x.fetch(&k.scratch, columns, len(ids)) {
		ids[i] = x.insertRow(k, columns, i, hash)
	}
	k.storeFresh(columns)
}

// fetch returns each row's hash, having read its slot as wordIndex.fetch does.
func (x *hashIndex) fetch(scratch *KeyScratch, columns []*Column, n int) []uint64 {
	hashes := scratch.Hash(columns, n)
	if slots := x.slots; len(slots) > cachedSlots {
		var sum uint32
		for _, hash := range hashes {
			sum += slots[uint32(hash)&uint32(len(slots)-1)].hash
		}
		scratch.fetched = uint64(sum)
	}
	return hashes
}

func (x *hashIndex) insertCoded(k *Keys, columns []*Column, ids []int32) {
	if x.coded == nil {
		x.coded = new([codedSlots]codedString)
	}
	for i, text := range columns[0].Strings[:len(ids)] {
		address := unsafe.StringData(text)
		known := &x.coded[uint64(uintptr(unsafe.Pointer(address)))*0x9e3779b97f4a7c15>>56]
		if known.id == 0 || unsafe.StringData(known.text) != address || len(known.text) != len(text) {
			*known = codedString{text, x.insertRow(k, columns, i, hashing.String(text)) + 1}
		}
		ids[i] = known.id - 1
	}
	k.storeFresh(columns)
}

func (x *hashIndex) insertRow(k *Keys, columns []*Column, row int, hash uint64) int32 {
	slot := x.probe(k, columns, row, uint32(hash))
	if slot.id == 0 {
		x.count++
		*slot = hashSlot{uint32(hash), int32(x.count)}
		k.fresh = append(k.fresh, int32(row))
	}
	return slot.id - 1
}

func (x *hashIndex) probe(k *Keys, columns []*Column, row int, hash uint32) *hashSlot {
	mask := uint32(len(x.slots) - 1)
	for at := hash; ; at++ {
		if slot := &x.slots[at&mask]; slot.id == 0 || slot.hash == hash && k.matches(int(slot.id-1), columns, row) {
			return slot
		}
	}
}

// matches compares a row with a key, which is still in columns if it is fresh.
func (k *Keys) matches(id int, columns []*Column, row int) bool {
	for i, c := range columns {
		holder, at := c, id
		if id < k.Len() {
			holder = &k.Rows.Columns[i]
		} else {
			at = int(k.fresh[id-k.Len()])
		}
		if !Same(holder, at, c, row) {
			return false
		}
	}
	return true
}

// Same is value.Same for row i of a and row j of b.
func Same(a *Column, i int, b *Column, j int) bool {
	if a.Layout == b.Layout && len(a.Nulls)+len(b.Nulls) == 0 {
		switch a.Layout {
		case storage.NodeIDs:
			return a.Nodes[i] == b.Nodes[j]
		case storage.Ints:
			return a.Ints[i] == b.Ints[j]
		case storage.Strings:
			return a.Strings[i] == b.Strings[j]
		default:
		}
	}
	x, y := a.Value(i), b.Value(j)
	return IsOneList(x, y) || value.Same(x, y)
}

// IsOneList reports whether two values share their items. A collected list that is
// carried through a later grouping is in every row, and must not be read for each.
func IsOneList(a, b value.Value) bool {
	return a.Len() > 0 && a.Len() == b.Len() && packed.Address(a) == packed.Address(b)
}

func (x *hashIndex) reserve(poll Poll, keys int) {
	if size := slotsFor(keys); size > len(x.slots) {
		old := x.slots
		x.slots = makeSlots[hashSlot](poll, size)
		for at, slot := range old {
			if poll.every(pollSlots, at); slot.id != 0 {
				x.place(slot)
			}
		}
	}
}

func (x *hashIndex) place(slot hashSlot) {
	at, mask := slot.hash, uint32(len(x.slots)-1)
	for x.slots[at&mask].id != 0 {
		at++
	}
	x.slots[at&mask] = slot
}

// adopt indexes the keys that another index has gathered.
func (x *hashIndex) adopt(k *Keys) {
	x.count = k.Len()
	x.reserve(k.Rows.Poll, x.count)
	k.Rows.EachWindow(pollSlots, func(columns []*Column, from, to int) {
		for i, hash := range k.scratch.Hash(columns, to-from) {
			x.place(hashSlot{uint32(hash), int32(from + i + 1)})
		}
	})
}

func (x *hashIndex) find(k *Keys, columns []*Column, ids []int32, scratch *KeyScratch) {
	for i, hash := range x.fetch(scratch, columns, len(ids)) {
		ids[i] = x.probe(k, columns, i, uint32(hash)).id - 1
	}
}

func (x *hashIndex) reset() {
	x.slots, x.count = cleared(x.slots, x.count, x.bytes()), 0
	if x.coded != nil {
		clear(x.coded[:])
	}
}

func (x *hashIndex) bytes() int64 { return 8 * int64(len(x.slots)) }

// Hash returns each row's hash, which is the same whatever the columns' layouts.
func (s *KeyScratch) Hash(columns []*Column, n int) []uint64 {
	s.words = Zeroed(s.words, n)
	for at, c := range columns {
		var hash uint64
		for i := range s.words {
			if c.Layout != storage.Mixed || i == 0 || !IsOneList(c.Values[i-1], c.Values[i]) {
				hash = hashAt(c, i)
			}
			if at == 0 {
				s.words[i] = hash
			} else {
				s.words[i] = hashing.Combine(s.words[i], hash)
			}
		}
	}
	return s.words
}

func hashAt(c *Column, i int) uint64 {
	if len(c.Nulls) == 0 {
		switch c.Layout {
		case storage.Strings:
			return hashing.String(c.Strings[i])
		case storage.Ints:
			return hashing.Int(c.Ints[i])
		default:
		}
	}
	return value.Hash(c.Value(i))
}
