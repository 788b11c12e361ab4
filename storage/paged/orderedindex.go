package paged

import (
	"cmp"
	"context"
	"slices"

	"github.com/tidwall/btree"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cache"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
	"github.com/plaitdb/plait/value"
)

// orderedIndex is sorted pages, and a delta of the entries added or removed since they were made.
type orderedIndex struct {
	run   *indexRun
	delta *btree.BTreeG[indexEntry]
	// epoch is the one in which this version may be changed in place.
	epoch cow.Epoch
	size  int64
}

// indexRun is an unchanging sequence of leaves.
type indexRun struct {
	keys int
	// blob has the fences and lists the leaves. It is 0 until a checkpoint stores the run.
	blob   uint64
	opened lazy
	// fences has the first entry of each leaf.
	fences *page.Index
	leaves []*indexLeaf
}

// indexLeaf has a blob once a checkpoint has stored it. Until then its page is pinned in the cell.
type indexLeaf struct {
	cell cache.Cell[page.Index]
	blob uint64
}

// indexEntry is an element under its keys, or a bound to search for.
type indexEntry struct {
	keys    []value.Value
	id      uint32
	removed bool
	// bias puts a bound before (-1) or after (+1) the entries that start with its keys.
	bias int8
}

func compareEntries(a, b indexEntry) int {
	for k := range min(len(a.keys), len(b.keys)) {
		if c := value.Compare(a.keys[k], b.keys[k]); c != 0 {
			return c
		}
	}
	return cmp.Or(cmp.Compare(a.bias, b.bias), cmp.Compare(a.id, b.id))
}

func entryLess(a, b indexEntry) bool {
	if len(a.keys) > 0 && len(b.keys) > 0 {
		if x, y := &a.keys[0], &b.keys[0]; x.Kind() == value.KindInt && y.Kind() == value.KindInt && x.Int() != y.Int() {
			return x.Int() < y.Int()
		}
	}
	return compareEntries(a, b) < 0
}

// compareRow compares entry i of a page with e.
func compareRow(pg *page.Index, i int, e indexEntry) int {
	return cmp.Or(pg.Compare(i, e.keys), cmp.Compare(pg.IDs[i], e.id))
}

func openOrdered(d *declaration, blob uint64, entries int64) index {
	return &orderedIndex{run: &indexRun{keys: len(d.keys), blob: blob}, size: entries}
}

func (x *orderedIndex) update(tx *Tx, d *declaration, e element, present bool) index {
	if tx.property(e, d.keys[0]).IsNull() {
		return x
	}
	// An empty delta is not copied, because it outlives a checkpoint, and a copy writes to it.
	if x.delta == nil || x.epoch != tx.epoch && !x.hasDelta() {
		x = &orderedIndex{x.run, btree.NewBTreeGOptions(entryLess, btree.Options{Degree: 12, NoLocks: true}), tx.epoch, x.size}
	} else if x.epoch != tx.epoch {
		x = &orderedIndex{x.run, x.delta.Copy(), tx.epoch, x.size}
	}
	entry := indexEntry{keys: tx.keyValues(d, e), id: e.id, removed: !present}
	// If the delta has the entry already, it has the opposite change, and the two cancel.
	if _, cancels := x.delta.Set(entry); cancels {
		x.delta.Delete(entry)
	}
	x.size += sizeChange(!present)
	return x
}

func (x *orderedIndex) entries() int64 { return x.size }
func (x *orderedIndex) root() uint64   { return x.run.blob }
func (x *orderedIndex) hasDelta() bool { return x.delta != nil && x.delta.Len() > 0 }

func (r *indexRun) open(p *pager) *indexRun {
	if !r.opened.done.Load() {
		r.opened.do(func() { raise(r.decode(p.read(r.blob))) })
	}
	return r
}

func (r *indexRun) encode() []byte {
	blobs := make([]uint64, len(r.leaves))
	for i, leaf := range r.leaves {
		blobs[i] = leaf.blob
	}
	var w wire.Writer
	wire.AppendInts(&w, blobs)
	w.Text(string(r.fences.Encode()))
	return w
}

func (r *indexRun) decode(b []byte) (err error) {
	reader := wire.NewReader(b)
	blobs := wire.ReadInts[uint64](reader, 0)
	if r.fences, err = page.DecodeIndex([]byte(reader.Text()), r.keys); err != nil {
		return err
	}
	reader.Require(len(blobs) == len(r.fences.IDs), "index fences")
	r.leaves = make([]*indexLeaf, len(blobs))
	for i, blob := range blobs {
		r.leaves[i] = &indexLeaf{blob: blob}
	}
	return reader.End()
}

func (x *orderedIndex) blobs(p *pager) []uint64 {
	if x.run.blob == 0 {
		return nil
	}
	blobs := []uint64{x.run.blob}
	for _, leaf := range x.run.open(p).leaves {
		blobs = append(blobs, leaf.blob)
	}
	return blobs
}

func (r *indexRun) leaf(p *pager, i int) *page.Index {
	leaf := r.leaves[i]
	if pg := leaf.cell.Warm(p.cache); pg != nil {
		return pg
	}
	return leaf.cell.Fill(p.cache, nil, func() (*page.Index, int) {
		pg := decodeBlob(p, leaf.blob, func(b []byte) (*page.Index, error) { return page.DecodeIndex(b, r.keys) })
		return pg, pg.Size()
	})
}

// position is a place between two entries of a run. Its row may be the length of its leaf.
type position struct{ leaf, row int }

// seek returns the place before, or after, the entries that start with keys.
func (r *indexRun) seek(p *pager, keys []value.Value, after bool) position {
	leaf := r.fences.Search(keys, after) - 1
	if leaf < 0 {
		return position{}
	}
	return position{leaf, r.leaf(p, leaf).Search(keys, after)}
}

// lookup appends, in order, the elements whose leading keys are the same as keys.
func (x *orderedIndex) lookup(p *pager, keys []value.Value, into []uint32) []uint32 {
	start := len(into)
	into = x.run.open(p).lookup(p, keys, into)
	if !x.hasDelta() {
		return into
	}
	inRun, mixed := len(into) > start, false
	x.delta.Ascend(indexEntry{keys: keys, bias: -1}, func(e indexEntry) bool {
		if !entryLess(e, indexEntry{keys: keys, bias: +1}) {
			return false
		}
		// If the run has no such entry, the delta has only additions. Otherwise the two must be merged.
		into, mixed = append(into, e.id), inRun
		return !mixed
	})
	if mixed {
		return x.newScan(p, keys, keys, false).appendAll(into[:start])
	}
	return into
}

func (r *indexRun) lookup(p *pager, keys []value.Value, into []uint32) []uint32 {
	start := r.seek(p, keys, false)
	for leaf, row := start.leaf, start.row; leaf < len(r.leaves); leaf, row = leaf+1, 0 {
		if row == 0 && r.fences.Compare(leaf, keys) != 0 {
			break
		}
		pg := r.leaf(p, leaf)
		end := pg.EndOfRun(row, keys)
		into = append(into, pg.IDs[row:end]...)
		if end < len(pg.IDs) {
			break
		}
	}
	return into
}

// Range implements storage.Indexes.
func (g *graph) Range(name string, r storage.Range) storage.Iterator[uint32] {
	bound := func(v value.Value) []value.Value {
		if v.IsNull() {
			return slices.Clone(r.Equal)
		}
		return append(slices.Clip(r.Equal), v)
	}
	return &rangeIterator{graph: g, name: name, low: bound(r.Low), high: bound(r.High), descending: r.Descending}
}

type rangeIterator struct {
	graph      *graph
	name       string
	low, high  []value.Value
	descending bool
	scan       *indexScan
}

// Next implements storage.Iterator.
func (it *rangeIterator) Next(_ context.Context, into []uint32) (n int, err error) {
	defer catch(&err)
	if it.scan == nil {
		x := it.graph.orderedNamed(it.name, max(len(it.low), len(it.high)))
		it.scan = x.newScan(it.graph.pager, it.low, it.high, it.descending)
	}
	return it.scan.fill(into), nil
}

// Close implements storage.Iterator.
func (*rangeIterator) Close() {}
