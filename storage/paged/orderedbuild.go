package paged

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// entryColumns is index entries, a column for each key.
type entryColumns struct {
	keys []*storage.Column
	ids  []uint32
}

func (c entryColumns) entry(i int) indexEntry {
	keys := make([]value.Value, len(c.keys))
	for k, column := range c.keys {
		keys[k] = column.Value(i)
	}
	return indexEntry{keys: keys, id: c.ids[i]}
}

func (c entryColumns) page(from, to int) *page.Index {
	pg := &page.Index{IDs: c.ids[from:to]}
	for _, column := range c.keys {
		pg.Keys = append(pg.Keys, page.NewColumn(column, from, to))
	}
	return pg
}

func newEntryColumns(keys int) entryColumns {
	c := entryColumns{keys: make([]*storage.Column, keys)}
	for k := range c.keys {
		c.keys[k] = new(storage.Column)
	}
	return c
}

func (c *entryColumns) addRow(pg *page.Index, row int) {
	c.ids = append(c.ids, pg.IDs[row])
	for k, column := range c.keys {
		column.Values = append(column.Values, pg.Keys[k].Row(uint32(row)))
	}
}

func (c *entryColumns) addEntry(e indexEntry) {
	c.ids = append(c.ids, e.id)
	for k, column := range c.keys {
		column.Values = append(column.Values, e.keys[k])
	}
}

// runBuilder makes a run from its first leaf to its last.
type runBuilder struct {
	leafSize int
	fences   entryColumns
	leaves   []*indexLeaf
}

func (p *pager) newRunBuilder(keys int) *runBuilder {
	return &runBuilder{leafSize: max(p.pageSize()/2, 2), fences: newEntryColumns(keys)}
}

// addEntries cuts sorted entries into leaves of even size.
func (b *runBuilder) addEntries(entries entryColumns) {
	for from, end := 0, len(entries.ids); from < end; {
		leaves := (end - from + b.leafSize - 1) / b.leafSize
		pg := entries.page(from, entries.leafEnd(from, from+(end-from)/leaves))
		b.addLeaf(pinnedLeaf(pg), pg, 0)
		from += len(pg.IDs)
	}
}

// leastEntries is how many entries a leaf may have however long they are, since its first is kept in memory.
const leastEntries = 16

// leafEnd returns where a leaf of the entries from up to end should stop: earlier, if their keys are long.
func (c entryColumns) leafEnd(from, end int) int {
	payload := 0
	for i := from; i < end; i++ {
		if payload > maxPagePayload && i-from >= leastEntries {
			return i
		}
		for _, column := range c.keys {
			payload += page.Payload(column.Value(i))
		}
	}
	return end
}

func pinnedLeaf(pg *page.Index) *indexLeaf {
	leaf := new(indexLeaf)
	leaf.cell.Pin(pg)
	return leaf
}

// addLeaf adds a leaf whose first entry is the given row of a page.
func (b *runBuilder) addLeaf(leaf *indexLeaf, fence *page.Index, row int) {
	b.leaves = append(b.leaves, leaf)
	b.fences.addRow(fence, row)
}

func (b *runBuilder) run() *indexRun {
	r := &indexRun{keys: len(b.fences.keys), fences: b.fences.page(0, len(b.leaves)), leaves: b.leaves}
	r.opened.done.Store(true)
	return r
}

// compacted returns a run with the delta merged into it, and the blobs that it no longer uses. Untouched leaves are shared.
func (x *orderedIndex) compacted(p *pager) (_ *indexRun, unused []uint64) {
	old := x.run.open(p)
	var changes []indexEntry
	if x.hasDelta() {
		changes = x.delta.Items()
	}
	builder, touched := p.newRunBuilder(old.keys), newEntryColumns(old.keys)
	for i, leaf := range old.leaves {
		n := 0
		for n < len(changes) && (i+1 == len(old.leaves) || compareRow(old.fences, i+1, changes[n]) > 0) {
			n++
		}
		if n == 0 || len(touched.ids) >= 8*builder.leafSize {
			builder.addEntries(touched)
			touched = newEntryColumns(old.keys)
		}
		if n == 0 {
			builder.addLeaf(leaf, old.fences, i)
			continue
		}
		touched.addChanged(old.leaf(p, i), changes[:n])
		changes, unused = changes[n:], append(unused, leaf.blob)
	}
	touched.addChanged(new(page.Index), changes)
	builder.addEntries(touched)
	return builder.run(), append(unused, old.blob)
}

func (c *entryColumns) addChanged(pg *page.Index, changes []indexEntry) {
	row := 0
	for _, change := range changes {
		for ; row < len(pg.IDs) && compareRow(pg, row, change) < 0; row++ {
			c.addRow(pg, row)
		}
		if change.removed {
			row++
		} else {
			c.addEntry(change)
		}
	}
	for ; row < len(pg.IDs); row++ {
		c.addRow(pg, row)
	}
}

func (x *orderedIndex) checkpoint(f *checkpointer, install func(index)) {
	if x.run.blob != 0 && !x.hasDelta() {
		return
	}
	var run *indexRun
	var unused []uint64
	var leaves [][]byte
	f.encoders = append(f.encoders, func() {
		run, unused = x.compacted(f.pager)
		leaves = make([][]byte, len(run.leaves))
		for i, leaf := range run.leaves {
			if leaf.blob == 0 {
				leaves[i] = leaf.cell.Hot().Encode()
			}
		}
	})
	f.finishers = append(f.finishers, func() {
		for i, data := range leaves {
			if data != nil {
				run.leaves[i] = &indexLeaf{blob: f.put(data)}
			}
		}
		run.blob = f.put(run.encode())
		f.discard(unused...)
		install(&orderedIndex{run: run, size: x.size})
	})
}

func (x *orderedIndex) agrees(ctx context.Context, g *graph, d *declaration) bool {
	rebuilt := g.sortInMemory(ctx, d)
	actual, expected := x.readAll(g.pager), rebuilt.readAll(g.pager)
	sameValues := func(a, b *storage.Column) bool { return slices.EqualFunc(a.Values, b.Values, value.Same) }
	return x.size == rebuilt.entries() && slices.Equal(actual.ids, expected.ids) && slices.EqualFunc(actual.keys, expected.keys, sameValues)
}

// readAll returns every entry, and checks the fences on the way.
func (x *orderedIndex) readAll(p *pager) entryColumns {
	run, _ := x.compacted(p)
	all := newEntryColumns(run.keys)
	for i := range run.leaves {
		pg, first := run.leaf(p, i), len(all.ids)
		all.addChanged(pg, nil)
		if len(pg.IDs) == 0 || compareRow(run.fences, i, all.entry(first)) != 0 {
			raise(damaged("leaf %d of an index does not start at its fence", i))
		}
	}
	return all
}
