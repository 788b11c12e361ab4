// Package hnsw finds the nearest of many vectors by walking a hierarchical navigable small world
// (Malkov and Yashunin, 2018). It is not offered to users.
//
// Each vector has a slot, which holds the id of its element, its code and its links. A code is the vector
// at a byte for each number: see codec. Links lead to near vectors in different directions. One slot in
// sixteen is also in layer 1, one in sixteen of those in layer 2, and so on, and has links in each.
//
//	layer 1    b ─────────── e
//	layer 0    a ─ b ─ c ─ d ─ e ─ f
//
// A search for a vector near d starts at the entry, say b. It moves to e in layer 1, and then goes down. In layer 0 it keeps a beam
// of the nearest slots that it has seen, and follows their links until none leads to a nearer one. The codes give only
// estimates, so those that may be among the best are then scored from the vectors themselves.
//
// Slots with equal codes would fill each other's links and the beam. So only the first is linked, and
// the others hang from it in a chain of duplicates.
//
// A Graph never changes. Update makes another, which shares the pages that it did not touch. A removed
// vector is at first only marked as dead, and walks still pass through it. Once there are enough to pay for
// reading all the links, those that lead to dead slots are replaced, as in FreshDiskANN (Singh and others, 2021).
//
// Failures, and those of the functions that it is given, unwind by package abort.
package hnsw

import (
	"iter"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/values/vector"
)

// Settings are fixed for the life of a Graph.
type Settings struct {
	Dimensions int
	// Metric is vector.Cosine or vector.Euclidean.
	Metric vector.Metric
	// Links is how many a slot may have in an upper layer. It may have twice as many in layer 0.
	Links int
	// BuildBeam is the width of the beam that finds a new slot's neighbours.
	BuildBeam int
	Quantized bool
}

const (
	// MaxSlots is the most vectors that a Graph can hold.
	MaxSlots = 1 << 30

	layers     = 7
	layerShift = 4
)

// Graph is one version of an index. It is safe for concurrent use.
type Graph struct {
	Settings
	codec codec
	// Of the slots, some are dead and some are free. The others are live.
	slots, dead, free uint32
	// entry is a slot of the highest layer that has any. height is the number of such layers.
	entry  uint32
	height int

	ids, codes table
	// links has a row for each slot of each layer: see rowIn.
	links [layers]table
	// root is the blob that lists the pages, or 0 if there is none yet.
	root uint64
}

// A row of Graph.ids is one of these, or an element's id plus firstID.
const (
	freeSlot = iota
	deadSlot
	firstID
)

// These are the most words that a page has. A walk reads, and a checkpoint changes, a few rows all over the graph, so pages are small.
const (
	idPageWords   = 1024
	linkPageWords = 1280
	codePageWords = 4096
)

// New returns an empty Graph.
func New(store *Store, s Settings) *Graph {
	g := &Graph{Settings: s, codec: newCodec(s)}
	g.ids = newTable(store, 1, idPageWords)
	g.codes = newTable(store, g.codec.words, codePageWords)
	g.codes.raw = true
	for layer := range g.links {
		g.links[layer] = newTable(store, linksHeader+g.maxLinks(layer), linkPageWords)
		g.links[layer].sound = soundLinks
	}
	return g
}

// Len returns the number of vectors.
func (g *Graph) Len() int { return int(g.slots - g.dead - g.free) }

func (g *Graph) maxLinks(layer int) int {
	if layer == 0 {
		return 2 * g.Links
	}
	return g.Links
}

// live yields each live slot, with the id of its element.
func (g *Graph) live() iter.Seq2[uint32, uint32] {
	return func(yield func(slot, id uint32) bool) {
		for number := range g.ids.pages {
			for i, id := range g.ids.page(number) {
				if id >= firstID && !yield(uint32(number<<g.ids.shift+i), id-firstID) {
					return
				}
			}
		}
	}
}

// linkRow is a slot's row in one layer: the number of its links plus one, or 0 if it is not linked; its next duplicate plus one, or 0; and the links.
type linkRow []uint32

const linksHeader = 2

func (r linkRow) isLinked() bool { return r[0] != 0 }

func (r linkRow) links() []uint32 { return r[linksHeader : linksHeader+max(r[0], 1)-1] }

func (r linkRow) setLinks(links []uint32) {
	r[0] = uint32(len(links)) + 1
	clear(r[linksHeader+copy(r[linksHeader:], links):])
}

func (r linkRow) duplicate() (slot uint32, exists bool) { return r[1] - 1, r[1] != 0 }

func soundLinks(row []uint32) bool { return row[0] <= uint32(len(row)-linksHeader+1) }

func rowIn(layer int, slot uint32) uint32 { return slot >> (layer * layerShift) }

func (g *Graph) linksOf(layer int, slot uint32) linkRow {
	return g.links[layer].row(rowIn(layer, slot))
}

// rowBelow picks, by a hash, which of sixteen rows in the layer below has the same slot as a row.
func rowBelow(layer int, row uint32) uint32 {
	hash := (row*layers + uint32(layer)) * 0x9E3779B1
	hash = (hash ^ hash>>15) * 0x85EBCA6B
	return row<<layerShift | hash>>(32-layerShift)
}

func slotAt(layer int, row uint32) uint32 {
	for ; layer > 0; layer-- {
		row = rowBelow(layer, row)
	}
	return row
}

// heightOf returns the number of layers that a slot is in.
func heightOf(slot uint32) int {
	height := 1
	for height < layers && rowBelow(height, rowIn(height, slot)) == rowIn(height-1, slot) {
		height++
	}
	return height
}

// chain appends a linked slot and its duplicates.
func (g *Graph) chain(into []uint32, slot uint32) []uint32 {
	for length, more := uint32(0), true; more; length++ {
		if length == g.slots {
			abort.With(damaged("a chain of equal vectors is a loop"))
		}
		if slot >= g.slots {
			abort.With(damaged("a link leads nowhere"))
		}
		into = append(into, slot)
		slot, more = g.linksOf(0, slot).duplicate()
	}
	return into
}

// bitset is a set of slots.
type bitset []uint64

func newBitset(slots uint32) bitset { return make(bitset, (slots+63)/64) }

func (b bitset) has(slot uint32) bool { return b[slot/64]>>(slot%64)&1 != 0 }
func (b bitset) add(slot uint32)      { b[slot/64] |= 1 << (slot % 64) }
