package hnsw

import "slices"

// repair frees the dead slots, and replaces the links that lead to them. It reads the links from old, which no job changes.
func (e *editor) repair(old *Graph) {
	e.shortenChains()
	dead := newBitset(e.slots)
	for slot := range e.slots {
		if e.ids.row(slot)[0] == deadSlot {
			dead.add(slot)
			e.ids.edit(e.epoch, slot)[0] = freeSlot
		}
	}
	e.free += e.dead
	e.dead = 0
	for layer := range e.height {
		t := &e.links[layer]
		backlinks := make([][]backlink, len(t.pages))
		e.each(len(t.pages), func(number int) {
			for i := range uint32(1) << t.shift {
				slot := slotAt(layer, uint32(number)<<t.shift+i)
				switch row := old.linksOf(layer, slot); {
				case !row.isLinked():
				case dead.has(slot):
					clear(e.editLinks(layer, slot))
				case slices.ContainsFunc(row.links(), dead.has):
					backlinks[number] = appendBacklinks(backlinks[number], slot, e.bypass(old, layer, slot, dead))
				}
			}
		})
		e.linkBack(layer, slices.Concat(backlinks...))
	}
	if dead.has(e.entry) {
		e.chooseEntry()
	}
}

// shortenChains leaves no dead slot in a chain of duplicates, unless all are dead. Their codes are equal, so only ids move.
func (e *editor) shortenChains() {
	var chain, ids []uint32
	for first := range e.slots {
		row := e.linksOf(0, first)
		if _, hasDuplicate := row.duplicate(); !hasDuplicate || !row.isLinked() {
			continue
		}
		chain, ids = e.chain(chain[:0], first), ids[:0]
		for _, slot := range chain {
			if id := e.ids.row(slot)[0]; id != deadSlot {
				ids = append(ids, id)
			}
		}
		if len(ids) == len(chain) {
			continue
		}
		for i, slot := range chain {
			id := uint32(deadSlot)
			if i < len(ids) {
				id = ids[i]
			}
			e.ids.edit(e.epoch, slot)[0] = id
			if i >= len(ids)-1 {
				e.editLinks(0, slot)[1] = 0
			}
		}
	}
}

// bypass replaces a slot's links to dead slots by some of the live ones beyond those, and returns the new links.
func (e *editor) bypass(old *Graph, layer int, slot uint32, dead bitset) []uint32 {
	var kept, passed, beyond []uint32
	for _, link := range old.linksOf(layer, slot).links() {
		if dead.has(link) {
			passed = append(passed, link)
		} else {
			kept = append(kept, link)
		}
	}
	// Where a whole region has died, it takes several hops to get out.
	direct, limit := len(passed), e.maxLinks(layer)
	for i := 0; i < len(passed) && (i < direct || len(beyond) < limit/4); i++ {
		for _, link := range old.linksOf(layer, passed[i]).links() {
			switch {
			case !dead.has(link):
				if link != slot && !slices.Contains(kept, link) {
					beyond = append(beyond, link)
				}
			case len(passed) < 4*limit && !slices.Contains(passed, link):
				passed = append(passed, link)
			}
		}
	}
	slices.Sort(beyond)
	links := e.diverse(kept, e.measure(slot, slices.Compact(beyond)), limit)
	e.editLinks(layer, slot).setLinks(links)
	return links[len(kept):]
}

func (e *editor) chooseEntry() {
	for ; e.height > 0; e.height-- {
		layer := e.height - 1
		for row := range rowIn(layer, e.slots) + 1 {
			if linkRow(e.links[layer].row(row)).isLinked() {
				e.entry = slotAt(layer, row)
				return
			}
		}
	}
}
