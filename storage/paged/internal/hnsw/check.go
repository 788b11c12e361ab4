package hnsw

import (
	"iter"
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
)

// Check fails if the counts, the links or the chains of duplicates are damaged.
func (g *Graph) Check() {
	require := func(ok bool, otherwise string) {
		if !ok {
			abort.With(damaged(otherwise))
		}
	}
	var states [firstID + 1]uint32
	var chain []uint32
	chained := newBitset(g.slots)
	for slot := range g.slots {
		states[min(g.ids.row(slot)[0], firstID)]++
		if !g.linksOf(0, slot).isLinked() {
			continue
		}
		chain = g.chain(chain[:0], slot)
		for _, duplicate := range chain {
			require(!chained.has(duplicate) && slices.Equal(g.codes.row(duplicate), g.codes.row(slot)), "a chain of equal vectors is wrong")
			chained.add(duplicate)
		}
	}
	for slot := range g.slots {
		require(chained.has(slot) == (g.ids.row(slot)[0] != freeSlot), "a vector is not linked, or a free slot is")
	}
	live := 0
	for range g.live() {
		live++
	}
	require(states[deadSlot] == g.dead && states[freeSlot] == g.free && live == g.Len(), "a count is wrong")
	require(g.height == 0 && live == 0 || g.height > 0 && g.linksOf(g.height-1, g.entry).isLinked(), "the entry is not linked")
	for layer := range g.links {
		for row := range uint32(len(g.links[layer].pages)) << g.links[layer].shift {
			links, slot := linkRow(g.links[layer].row(row)), slotAt(layer, row)
			require(!links.isLinked() || layer < g.height && slot < g.slots && chained.has(slot), "a free slot has links")
			for _, link := range links.links() {
				require(link < g.slots && heightOf(link) > layer && g.linksOf(layer, link).isLinked(), "a link leads nowhere")
			}
		}
	}
}

// Elements yields the id of each element, with a function that reports whether its code is that of a vector.
func (g *Graph) Elements() iter.Seq2[uint32, func([]float32) bool] {
	return func(yield func(uint32, func([]float32) bool) bool) {
		code := make([]uint32, g.codec.words)
		for slot, id := range g.live() {
			standsFor := func(v []float32) bool {
				g.codec.encode(code, v)
				// Another processor may have rounded differently.
				stored := g.codes.row(slot)
				return slices.Equal(code, stored) || g.codec.least(code, stored, g.codec.distance(code, stored)) == 0
			}
			if !yield(id, standsFor) {
				return
			}
		}
	}
}
