package batch

import "math/bits"

// Pairs is a set of pairs of a group and a node or an edge. Each slot of its
// hash table has 64 neighbouring handles as bits, so a dense set stays small.
type Pairs struct {
	Poll Poll
	// grid takes over the pairs in a rectangle, once they are dense enough there.
	grid  pairGrid
	slots []pairSlot
	// count is the number of keys in the table, and tried what it was when a grid was last considered.
	count, tried int
	pending      []pairSlot
	// fetched is as in KeyScratch.
	fetched uint64
}

type pairSlot struct {
	// key has the group, and the handle without its low six bits. An empty slot has no members.
	key, members uint64
}

// home returns where a key's probing starts. Four neighbouring keys share a cache line.
func home(key uint64) uint64 { return scramble(key>>2) ^ key&3 }

// pairStride steps over such a line at once, and being odd, reaches every slot.
const pairStride = 5

func probePair(slots []pairSlot, key uint64) *pairSlot {
	mask := uint64(len(slots) - 1)
	for at := home(key); ; at += pairStride {
		if slot := &slots[at&mask]; either(slot.key == key, slot.members == 0) {
			return slot
		}
	}
}

// Bytes returns how much memory the set takes.
func (p *Pairs) Bytes() int64 { return 16*int64(len(p.slots)) + 8*int64(len(p.grid.words)) }

// A grid is considered while the table has between so many keys.
const leastGridKeys, mostGridKeys = 512, 1 << 18

func (p *Pairs) reserve(more int) {
	size, gridded := slotsFor(p.count+more), false
	if p.grid.width == 0 && p.count <= mostGridKeys && p.count >= max(leastGridKeys, 4*p.tried, len(p.slots)/16) {
		p.tried = p.count
		gridded = p.grid.cover(p.slots, wordsPerKey*p.count)
	}
	if size <= len(p.slots) && !gridded {
		return
	}
	old := p.slots
	p.slots, p.count = makeSlots[pairSlot](p.Poll, size), 0
	for at, slot := range old {
		if p.Poll.every(pollSlots, at); slot.members != 0 {
			*p.members(slot.key) = slot.members
		}
	}
}

// members returns the bits of a key, of which the caller will set some.
func (p *Pairs) members(key uint64) *uint64 {
	if word := p.grid.word(uint32(key>>32), uint32(key)); word != nil {
		return word
	}
	slot := probePair(p.slots, key)
	slot.key, p.count = key, p.count+Bit(slot.members == 0)
	return &slot.members
}

// Add puts each row's group and handle in the set, and adds the new ones to their groups' counts.
// It leaves out null handles. With nil groups, every row is in group 0.
func (p *Pairs) Add(groups []int32, handles []uint32, counts []int64) {
	if p.reserve(len(handles)); p.grid.width > 0 {
		if groups, handles = p.grid.add(groups, handles, counts); len(handles) == 0 {
			return
		}
	}
	pending := p.gather(groups, handles)
	slots, used, fetched := p.slots, p.count, uint64(0)
	for i := 0; i < len(pending) && len(slots) > 8*cachedSlots; i++ {
		fetched += slots[home(pending[i].key)&uint64(len(slots)-1)].key
	}
	for _, more := range pending {
		slot := probePair(slots, more.key)
		used += Bit(slot.members == 0)
		counts[more.key>>32] += int64(bits.OnesCount64(more.members &^ slot.members))
		slot.key, slot.members = more.key, slot.members|more.members
	}
	p.count, p.fetched = used, fetched
}

// Has reports whether a pair is in the set.
func (p *Pairs) Has(group int32, handle uint32) bool {
	if word := p.grid.word(uint32(group), handle>>6); word != nil {
		return *word>>(handle&63)&1 != 0
	}
	return len(p.slots) > 0 && probePair(p.slots, uint64(group)<<32|uint64(handle>>6)).members>>(handle&63)&1 != 0
}

// gather turns rows into slots, making one of neighbouring rows that share a key.
func (p *Pairs) gather(groups []int32, handles []uint32) []pairSlot {
	p.pending = Resize(p.pending, len(handles)+1)
	pending, last, n := p.pending, pairSlot{key: ^uint64(0)}, 0
	for i, handle := range handles {
		if handle == ^uint32(0) {
			continue
		}
		key := uint64(handle >> 6)
		if groups != nil {
			key |= uint64(groups[i]) << 32
		}
		same := Bit(key == last.key)
		n += 1 - same
		last = pairSlot{key, last.members&-uint64(same) | 1<<(handle&63)}
		pending[n] = last
	}
	return pending[1 : n+1]
}

// Merge is Add for the pairs of another set, whose group i is groups[i] here.
func (p *Pairs) Merge(other *Pairs, groups []int32, counts []int64) {
	add := func(key, theirs uint64) {
		group := groups[key>>32]
		p.reserve(1)
		members := p.members(uint64(group)<<32 | uint64(uint32(key)))
		counts[group] += int64(bits.OnesCount64(theirs &^ *members))
		*members |= theirs
	}
	// Filling a small table in the order of a larger one would pile its keys up.
	p.reserve(other.count + 1)
	for at, slot := range other.slots {
		if p.Poll.every(pollSlots, at); slot.members != 0 {
			add(slot.key, slot.members)
		}
	}
	for at, word := range other.grid.words {
		if p.Poll.every(pollSlots, at); word != 0 {
			add(other.grid.key(uint32(at)), word)
		}
	}
}

// Reset empties the set.
func (p *Pairs) Reset() {
	p.slots, p.count = cleared(p.slots, p.count, p.Bytes()), 0
	p.grid.reset()
	p.tried = 0
}
