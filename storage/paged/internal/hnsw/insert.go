package hnsw

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/simd/distance"
)

// Slots are linked a batch at a time. All of a batch search the graph as it was, at once and without locks, and each is also
// compared with those before it in the batch. So the result does not depend on the number of cores.
const batchSize = 128

// newcomer is a slot that is being linked.
type newcomer struct {
	slot uint32
	code []uint32
	// near and links have an item for each layer that it is in.
	near  [][]candidate
	links [][]uint32
	// isDuplicate is set if the slot duplicateOf has the same code.
	isDuplicate bool
	duplicateOf uint32
}

func (e *editor) insert(slots []uint32) {
	batch := make([]newcomer, len(slots))
	e.each(len(batch), func(i int) { batch[i] = e.explore(slots[i]) })
	for i := range batch {
		for n, j := &batch[i], 0; j < i && !n.isDuplicate; j++ {
			n.isDuplicate, n.duplicateOf = !batch[j].isDuplicate && slices.Equal(n.code, batch[j].code), batch[j].slot
		}
	}
	e.each(len(batch), func(i int) {
		if !batch[i].isDuplicate {
			e.chooseLinks(&batch[i], batch[:i])
		}
	})
	var backlinks [layers][]backlink
	for _, n := range batch {
		if n.isDuplicate {
			first := e.editLinks(0, n.duplicateOf)
			e.editLinks(0, n.slot)[1] = first[1]
			first[1] = n.slot + 1
		}
		for layer, links := range n.links {
			e.editLinks(layer, n.slot).setLinks(links)
			backlinks[layer] = appendBacklinks(backlinks[layer], n.slot, links)
		}
		if len(n.links) > e.height {
			e.entry, e.height = n.slot, len(n.links)
		}
	}
	for layer, list := range backlinks {
		e.linkBack(layer, list)
	}
}

// explore finds the linked slots that are nearest to a new one.
func (e *editor) explore(slot uint32) newcomer {
	n := newcomer{slot: slot, code: e.codes.row(slot), near: make([][]candidate, heightOf(slot))}
	w := e.newWalker(n.code)
	w.descend(len(n.near) - 1)
	for layer := min(len(n.near), e.height) - 1; layer >= 0; layer-- {
		w.walk(layer, e.BuildBeam)
		w.leaveLayer()
		n.near[layer] = append(make([]candidate, 0, len(w.beam)+batchSize), w.beam...)
	}
	for i := 0; i < len(w.beam) && w.beam[i].distance() == w.beam[0].distance() && !n.isDuplicate; i++ {
		n.duplicateOf = w.beam[i].slot()
		n.isDuplicate = slices.Equal(n.code, e.codes.row(n.duplicateOf))
	}
	w.release()
	return n
}

func (e *editor) chooseLinks(n *newcomer, earlier []newcomer) {
	for i := range earlier {
		other := &earlier[i]
		if other.isDuplicate {
			continue
		}
		c := newCandidate(other.slot, e.codec.distance(n.code, other.code))
		for layer, near := range n.near[:min(len(n.near), len(other.near))] {
			if len(near) < e.BuildBeam || c < near[e.BuildBeam-1] {
				n.near[layer] = append(near, c)
			}
		}
	}
	n.links = make([][]uint32, len(n.near))
	for layer, near := range n.near {
		links := e.diverse(nil, near, e.maxLinks(layer))
		// An outlier has all others on one side, and so would get one link. With so few backlinks it would soon be lost.
		for i := 0; i < len(near) && len(links) < e.Links/2; i++ {
			if !slices.Contains(links, near[i].slot()) {
				links = append(links, near[i].slot())
			}
		}
		n.links[layer] = links
	}
}

// diverse adds candidates to a slot's links, nearest first, up to a limit. It skips one that is clearly nearer to
// a link than to the slot, since a walk can get there through that link.
func (g *Graph) diverse(links []uint32, candidates []candidate, limit int) []uint32 {
	slices.Sort(candidates)
	links = slices.Grow(links, limit-len(links))
	codes := make([][]uint32, 0, 64)
	for _, link := range links {
		codes = append(codes, g.codes.row(link))
	}
	for _, c := range candidates {
		if len(links) >= limit {
			break
		}
		code, covered := g.codes.row(c.slot()), c.distance()/slack
		if !slices.ContainsFunc(codes, func(link []uint32) bool { return g.codec.distance(code, link) < covered }) {
			links = append(links, c.slot())
			codes = append(codes, code)
		}
	}
	return links
}

// slack is by what factor the square of a distance must be less to be clearly less. It keeps a few more links, which help after deletions.
const slack = 1.05

// measure returns slots with their distances from another.
func (g *Graph) measure(from uint32, slots []uint32) []candidate {
	code := g.codes.row(from)
	candidates := make([]candidate, len(slots))
	for i, slot := range slots {
		distance.Prefetch(g.codes.row(slots[min(i+2, len(slots)-1)]))
		candidates[i] = newCandidate(slot, g.codec.distance(code, g.codes.row(slot)))
	}
	return candidates
}

// backlink is a link that is to be made because there is one the other way. Its source is in the upper half.
type backlink uint64

func (b backlink) source() uint32 { return uint32(b >> 32) }

func appendBacklinks(list []backlink, slot uint32, links []uint32) []backlink {
	for _, link := range links {
		list = append(list, backlink(link)<<32|backlink(slot))
	}
	return list
}

// linkBack makes the links, and chooses anew for each slot that then has too many.
func (e *editor) linkBack(layer int, list []backlink) {
	slices.Sort(list)
	pageOf := func(i int) uint32 { return rowIn(layer, list[i].source()) >> e.links[layer].shift }
	e.eachRun(len(list), pageOf, func(i, end int) {
		links := make([]uint32, 0, 64)
		for i < end {
			slot := list[i].source()
			row := e.editLinks(layer, slot)
			for links = append(links[:0], row.links()...); i < end && list[i].source() == slot; i++ {
				if !slices.Contains(links, uint32(list[i])) {
					links = append(links, uint32(list[i]))
				}
			}
			if limit := e.maxLinks(layer); len(links) > limit {
				// Leaving some room spares the next few backlinks this work.
				links = e.diverse(links[:0], e.measure(slot, links), limit-limit/8)
			}
			row.setLinks(links)
		}
	})
}
