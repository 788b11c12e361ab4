package hnsw

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// tables lists them in the order of the root blob.
func (g *Graph) tables() []*table {
	tables := []*table{&g.ids, &g.codes}
	for layer := range g.links {
		tables = append(tables, &g.links[layer])
	}
	return tables
}

// clone returns a Graph with its own lists of pages, and no root.
func (g *Graph) clone() *Graph {
	c := *g
	c.root = 0
	for _, t := range c.tables() {
		t.pages = slices.Clone(t.pages)
	}
	return &c
}

// Root returns the blob that Open takes, or 0 if the Graph has not been saved.
func (g *Graph) Root() uint64 { return g.root }

// Blobs lists those that the Graph uses.
func (g *Graph) Blobs() (blobs []uint64) {
	for _, t := range g.tables() {
		for _, p := range t.pages {
			if p != nil && p.blob != 0 {
				blobs = append(blobs, p.blob)
			}
		}
	}
	if g.root != 0 {
		blobs = append(blobs, g.root)
	}
	return blobs
}

// Save stores the pages that have no blob yet, and returns a Graph that keeps them only in the cache.
func (g *Graph) Save(put func([]byte) uint64) *Graph {
	saved := g.clone()
	var w wire.Writer
	w.Count(g.Dimensions)
	w.Count(g.height)
	for _, n := range []uint32{g.slots, g.dead, g.free, g.entry} {
		w.Uint32(n)
	}
	for _, t := range saved.tables() {
		blobs := make([]uint64, len(t.pages))
		for number, p := range t.pages {
			if p != nil && p.blob == 0 {
				words := t.page(number)
				p = &page{blob: put(t.encode(words))}
				p.cell.Fill(t.store.Cache, nil, func() (*uint32, int) { return &words[0], 4 * len(words) })
				t.pages[number] = p
			}
			if p != nil {
				blobs[number] = p.blob
			}
		}
		wire.AppendInts(&w, blobs)
	}
	saved.root = put(w)
	return saved
}

// Open reads the root that Save wrote. That has the Dimensions, and s must have the other settings.
func Open(store *Store, s Settings, root uint64) (g *Graph) {
	store.Read(root, func(b []byte) {
		r := wire.NewReader(b)
		s.Dimensions = int(r.Below(catalog.MaxDimensions + 1))
		g = New(store, s)
		g.root = root
		g.height = int(r.Below(layers + 1))
		for _, n := range []*uint32{&g.slots, &g.dead, &g.free, &g.entry} {
			*n = r.Below(MaxSlots + 1)
		}
		for _, t := range g.tables() {
			for _, blob := range wire.ReadInts[uint64](r, 0) {
				var p *page
				if blob != 0 {
					p = &page{blob: blob}
				}
				t.pages = append(t.pages, p)
			}
		}
		covers := func(t *table) bool { return len(t.pages) == (int(g.slots)+1<<t.shift-1)>>t.shift }
		r.Require(g.dead+g.free <= g.slots && (g.height == 0 || g.entry < g.slots) && covers(&g.ids) && covers(&g.codes), "root of a vector index")
		check(r.End())
	})
	return g
}
