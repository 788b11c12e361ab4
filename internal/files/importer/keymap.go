package importer

import (
	"iter"
	"math/bits"
	"runtime"

	"github.com/plaitdb/plait/internal/base/hashing"
	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// keyMap finds a node by its id. Reads may run in parallel. An integer id takes about
// 13 bytes, or 5 if the ids count up, and a text takes 21 more than its length.
//
// Entries are kept in the order they came, because edge files tend to follow
// the order of their node files: the entries after the last hit are tried before
// the hash table, whose every probe is a cache miss.
type keyMap struct {
	chunks []keyChunk
	count  int
	// texts says whether any id is not an integer.
	texts bool

	// A slot has an entry's position plus one in the bits of positionMask. The other
	// bits are those of its hash, so that a probe seldom has to look at a wrong entry.
	slots        []uint32
	positionMask uint32
	// capacity is how many entries the slots are for.
	capacity int

	budget   *paged.LoadBudget
	reserved int64
}

const keyChunkSize = 1 << 12

// keyChunk is consecutive entries. An entry's word is its integer, or the hash of its text.
type keyChunk struct {
	words sequence[int64]
	nodes sequence[storage.NodeID]
	// ends has where each entry's text ends, up to the last entry that has one.
	text []byte
	ends []int
}

// sequence is the numbers of a chunk. They take no memory as long as they count up by one.
type sequence[T int64 | storage.NodeID] struct {
	first T
	items []T
}

func (s *sequence[T]) at(i uint) T {
	if i < uint(len(s.items)) {
		return s.items[i]
	}
	return s.first + T(i)
}

// append adds item i.
func (s *sequence[T]) append(i uint, item T) {
	if i == 0 {
		s.first = item
	}
	s.set(i, item)
}

func (s *sequence[T]) set(i uint, item T) {
	if s.items == nil {
		if item == s.first+T(i) {
			return
		}
		s.items = make([]T, keyChunkSize)
		for j := range s.items {
			s.items[j] = s.first + T(j)
		}
	}
	s.items[i] = item
}

func (c *keyChunk) textAt(i uint) []byte {
	switch {
	case i >= uint(len(c.ends)):
		return nil
	case i == 0:
		return c.text[:c.ends[0]]
	}
	return c.text[c.ends[i-1]:c.ends[i]]
}

func (m *keyMap) word(position uint) int64 {
	return m.chunks[position/keyChunkSize].words.at(position % keyChunkSize)
}

func (m *keyMap) node(position uint) storage.NodeID {
	return m.chunks[position/keyChunkSize].nodes.at(position % keyChunkSize)
}

func (m *keyMap) setNode(position uint, node storage.NodeID) {
	m.chunks[position/keyChunkSize].nodes.set(position%keyChunkSize, node)
}

func (m *keyMap) reserve(bytes int) error {
	m.reserved += int64(bytes)
	return m.budget.Reserve(int64(bytes))
}

// free empties the map, and gives its memory back to the budget.
func (m *keyMap) free() {
	_ = m.budget.Reserve(-m.reserved) // giving back never fails
	*m = keyMap{budget: m.budget}
}

// grow makes room for n more entries.
func (m *keyMap) grow(n int) error {
	if m.count+n <= m.capacity {
		return nil
	}
	capacity := max(m.count+n, m.capacity+m.capacity/2, 16)
	// A small table can afford to be sparse, which makes probes shorter.
	size := max(capacity+capacity/3, min(4*capacity, 1<<17))
	if err := m.reserve(4 * (size - len(m.slots))); err != nil {
		return err
	}
	m.slots = nil // The entries are all that the new table is made from.
	m.slots = hugepage.Make[uint32](size)
	m.capacity = capacity
	m.positionMask = 1<<bits.Len(uint(capacity)) - 1
	for position := range uint(m.count) {
		i, tag := m.home(m.word(position))
		for m.slots[i] != 0 {
			i = m.after(i)
		}
		m.slots[i] = tag | uint32(position+1)
	}
	return nil
}

// home returns the slot where the search for a word starts, and the bits that its own slot has beside the position.
func (m *keyMap) home(word int64) (i uint, tag uint32) {
	hash := hashing.Int(word)
	high, _ := bits.Mul64(hash, uint64(len(m.slots)))
	return uint(high), uint32(hash) &^ m.positionMask
}

func (m *keyMap) after(i uint) uint {
	if i+1 == uint(len(m.slots)) {
		return 0
	}
	return i + 1
}

// search returns the position of a key's entry, or else the empty slot where it would go.
func (m *keyMap) search(k key) (at uint, found bool) {
	if m.slots == nil {
		return 0, false
	}
	i, tag := m.home(k.n)
	for ; m.slots[i] != 0; i = m.after(i) {
		if m.slots[i]&^m.positionMask != tag {
			continue
		}
		position := uint(m.slots[i]&m.positionMask) - 1
		c, row := &m.chunks[position/keyChunkSize], position%keyChunkSize
		if c.words.at(row) == k.n && (c.ends == nil && k.text == "" || string(c.textAt(row)) == k.text) {
			return position, true
		}
	}
	return i, false
}

// add makes an entry unless the key has one, and returns its position.
func (m *keyMap) add(k key, node storage.NodeID) (position uint, added bool, err error) {
	at, found := m.search(k)
	if found {
		return at, false, nil
	}
	if m.count == m.capacity {
		if err := m.grow(1); err != nil {
			return 0, false, err
		}
		at, _ = m.search(k)
	}
	position = uint(m.count)
	row := position % keyChunkSize
	if row == 0 {
		m.chunks = append(m.chunks, keyChunk{})
	}
	c := &m.chunks[len(m.chunks)-1]
	c.words.append(row, k.n)
	c.nodes.append(row, node)
	if k.text != "" {
		for uint(len(c.ends)) < row {
			c.ends = append(c.ends, len(c.text))
		}
		c.text = append(c.text, k.text...)
		c.ends = append(c.ends, len(c.text))
		m.texts = true
	}
	_, tag := m.home(k.n)
	m.slots[at] = tag | uint32(position+1)
	if m.count++; row == keyChunkSize-1 {
		err = m.reserve(8*len(c.words.items) + 4*len(c.nodes.items) + cap(c.text) + 8*cap(c.ends))
	}
	return position, true, err
}

// find returns the node with an id, or NoNode.
func (m *keyMap) find(k key) storage.NodeID {
	if position, found := m.search(k); found {
		return m.node(position)
	}
	return storage.NoNode
}

// findAll is find for a column.
func (m *keyMap) findAll(ids keys, out []storage.NodeID) {
	if ids.texts != nil || m.texts || m.count == 0 {
		for row, k := range m.prefetched(ids, true) {
			out[row] = m.find(k)
		}
		return
	}
	var last uint
	for first, jumps := 0, 0; first < len(out); first += prefetchRows {
		ints := ids.ints[first:min(first+prefetchRows, len(out))]
		// What pays for these ids is judged by how those before them fared.
		if jumps > prefetchRows/4 {
			m.prefetch(ints, true)
		}
		scattered := jumps > prefetchRows*3/4
		jumps = 0
		for i, n := range ints {
			position, found := uint(0), false
			if !scattered {
				position, found = m.searchAfter(last, n)
			}
			if !found {
				position, found = m.search(key{n: n})
			}
			if !found {
				out[first+i] = storage.NoNode
				continue
			}
			if position-last+behind >= behind+ahead {
				jumps++
			}
			last = position
			out[first+i] = m.node(position)
		}
	}
}

// searchAfter tries nearby entries one by one, and then so many behind and ahead together, which takes less than one cache miss.
const nearby, behind, ahead = 2, 16, 112

// searchAfter looks for an integer in the entries around a position.
func (m *keyMap) searchAfter(position uint, n int64) (at uint, found bool) {
	words, row := &m.chunks[position/keyChunkSize].words, position%keyChunkSize
	if words.items == nil {
		offset := uint64(n - words.first)
		at = position - row + uint(offset)
		return at, offset < keyChunkSize && at < uint(m.count)
	}
	for i, word := range words.items[row:min(row+nearby, keyChunkSize)] {
		if word == n {
			return position + uint(i), position+uint(i) < uint(m.count)
		}
	}
	var hits [behind + ahead]int32
	from := row - min(row, behind)
	if len(m.slots) <= cachedSlots || simd.SelectInRange(hits[:], words.items[from:min(row+ahead, keyChunkSize)], n, 0) == 0 {
		return 0, false
	}
	at = position - row + from + uint(hits[0])
	return at, at < uint(m.count)
}

// cachedSlots is the size of a table that stays in the processor's cache.
const cachedSlots = 1 << 17

const prefetchRows = 64

// prefetched yields each row of a column with its id, and prefetches ahead of that.
func (m *keyMap) prefetched(ids keys, entries bool) iter.Seq2[int, key] {
	return func(yield func(int, key) bool) {
		var next [prefetchRows]key
		var words [prefetchRows]int64
		for first, rows := 0, len(ids.ints)+len(ids.texts); first < rows; first += prefetchRows {
			n := min(prefetchRows, rows-first)
			for i := range n {
				next[i] = ids.at(first + i)
				words[i] = next[i].n
			}
			m.prefetch(words[:n], entries)
			for i, k := range next[:n] {
				if !yield(first+i, k) {
					return
				}
			}
		}
	}
}

// prefetch reads the slots of the next words, and perhaps their entries. No read here
// waits for another's result, so the cache misses overlap, which those of searches do not.
func (m *keyMap) prefetch(words []int64, entries bool) {
	if len(m.slots) <= cachedSlots || m.count == 0 {
		return
	}
	var positions [prefetchRows]uint
	words = words[:min(len(words), prefetchRows)]
	for row, word := range words {
		i, _ := m.home(word)
		positions[row] = uint(max(m.slots[i]&m.positionMask, 1) - 1)
	}
	sum := int64(positions[0])
	for row := 0; entries && row < len(words); row++ {
		sum += m.word(positions[row])
	}
	for row := 0; entries && m.texts && row < len(words); row++ {
		if text := m.chunks[positions[row]/keyChunkSize].textAt(positions[row] % keyChunkSize); len(text) > 0 {
			sum += int64(text[0])
		}
	}
	runtime.KeepAlive(sum)
}
