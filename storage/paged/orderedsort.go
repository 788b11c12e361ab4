package paged

import (
	"context"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/plaitdb/plait/internal/base/tempfile"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/extsort"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// pagesOf yields the number of each page that has elements of an owner, with their ids, which are valid until the next.
// It may skip the pages that a column lacks, if one is given.
func (g *graph) pagesOf(owner storage.Owner, wanted columns) iter.Seq2[uint32, []uint32] {
	return func(yield func(uint32, []uint32) bool) {
		if g.ownerCounter(owner).n == 0 {
			return
		}
		ids := make([]uint32, g.pageSize())
		if !owner.Edges {
			members := g.members(owner.Label).ManyIterator()
			for n := members.NextMany(ids); n > 0; n = members.NextMany(ids) {
				for rest := ids[:n]; len(rest) > 0; {
					end, found := slices.BinarySearch(rest, rest[0]|g.mask)
					if found {
						end++
					}
					if !yield(rest[0]>>g.shift, rest[:end]) {
						return
					}
					rest = rest[end:]
				}
			}
			return
		}
		for number, s := range g.edges.open(g.pager).all() {
			if wanted != nil && wanted.slot(number) == nil {
				continue
			}
			ids = ids[:0]
			for row, record := range edgeFormat.assemble(g.pager, s, nil).Rows {
				if record.Exists() && record.Type() == owner.Type {
					ids = append(ids, number<<g.shift+uint32(row))
				}
			}
			if len(ids) > 0 && !yield(number, ids) {
				return
			}
		}
	}
}

// columnPass reads a page for a pass over a whole table, and so leaves it and its segments out of the cache.
type columnPass struct {
	*pager
	page *page.Column
	// segment is the last that was read of a split page, and blob is its blob.
	segment *page.Column
	blob    uint64
}

func (g *graph) newColumnPass(owner storage.Owner, key storage.KeyID, number uint32) *columnPass {
	c := &columnPass{pager: g.pager, page: page.NoColumn}
	if s := g.column(entityOf(owner), key).slot(number); s != nil {
		c.page = columnFormat.assemble(g.pager, s, nil)
	}
	return c
}

func (c *columnPass) value(id uint32) value.Value {
	row := id & c.mask
	if c.page.Split == nil {
		return c.page.Row(row)
	}
	i, found := c.page.Split.Find(row)
	if !found {
		return value.Null()
	}
	segment := c.page.Split.Segments[i]
	if segment.Blob != c.blob {
		c.segment, c.blob = c.readSegment(segment.Blob), segment.Blob
	}
	return c.segment.Row(row - segment.First)
}

// onlyKind returns the kind that all of a property's values have, or KindNull.
func (g *graph) onlyKind(owner storage.Owner, key storage.KeyID) value.Kind {
	only := value.KindNull
	for members := range g.groupsOf(owner) {
		for number, t := range members.properties.All() {
			if k, kind := splitPropertyNumber(number); k == key && t.n > 0 && kind != only {
				if only != value.KindNull {
					return value.KindNull
				}
				only = kind
			}
		}
	}
	return only
}

// entryCodec turns the entries of an index into items of a sort, and back. An item's key
// is as much of the entry's first value as fits, and its payload has all the values and then the id.
type entryCodec struct {
	// firstKind is the kind of all the first values, if they have one.
	firstKind value.Kind
	// plain says that the entries are single integers, which need no payload: the tag is the id.
	plain   bool
	payload []byte
}

const signBit = 1 << 63

func plainItem(n int64, id uint32) extsort.Item {
	return extsort.Item{High: uint32((uint64(n) ^ signBit) >> 32), Low: uint32(n), Tag: id}
}

func (c *entryCodec) encode(rows *extsort.Rows, first value.Value, others []*columnPass, id uint32) {
	if c.plain {
		rows.Items = append(rows.Items, plainItem(first.Int(), id))
		return
	}
	var key uint64
	switch c.firstKind {
	case value.KindInt:
		key = uint64(first.Int()) ^ signBit
	case value.KindString:
		var prefix [8]byte
		copy(prefix[:], first.Str())
		key = binary.BigEndian.Uint64(prefix[:])
	default:
	}
	c.payload = valuecodec.Append(c.payload[:0], first)
	for _, column := range others {
		c.payload = valuecodec.Append(c.payload, column.value(id))
	}
	c.payload = valuecodec.Append(c.payload, value.Int(int64(id)))
	rows.Append(uint32(key>>32), uint32(key), c.payload)
}

func (c *entryCodec) decode(rows *extsort.Rows, items []extsort.Item, into *entryColumns) {
	if c.plain {
		column := into.keys[0]
		column.Layout = storage.Ints
		column.Ints, into.ids = slices.Grow(column.Ints, len(items)), slices.Grow(into.ids, len(items))
		for _, item := range items {
			column.Ints = append(column.Ints, int64(uint64(item.High)<<32^uint64(item.Low)^signBit))
			into.ids = append(into.ids, item.Tag)
		}
		return
	}
	var values []value.Value
	for _, item := range items {
		values = extsort.AppendValues(values[:0], rows.Payload(item))
		into.addEntry(indexEntry{keys: values, id: uint32(values[len(values)-1].Int())})
	}
}

// buildOrdered makes an index whose leaves stay in memory until a checkpoint, so it sorts in memory too.
func buildOrdered(ctx context.Context, tx *Tx, d *declaration) index { return tx.sortInMemory(ctx, d) }

// sortInMemory returns an index whose leaves are not stored yet.
func (g *graph) sortInMemory(ctx context.Context, d *declaration) *orderedIndex {
	const runSize = 1 << 29
	return g.sortIndex(ctx, d, extsort.NewPool(&tempfile.Space{Dir: g.store.options.TempDir}, runSize), pinnedLeaf)
}

// sortIndex builds an index from the data, and closes the pool. It fails if the index is unique and the data is not.
func (g *graph) sortIndex(ctx context.Context, d *declaration, pool *extsort.Pool, keep func(*page.Index) *indexLeaf) *orderedIndex {
	defer pool.Close()
	codec := entryCodec{firstKind: g.onlyKind(d.owner, d.keys[0])}
	codec.plain = codec.firstKind == value.KindInt && len(d.keys) == 1
	sorter := pool.NewSorter(!codec.plain)
	columns := make([]*columnPass, len(d.keys))
	for number, ids := range g.pagesOf(d.owner, g.column(entityOf(d.owner), d.keys[0])) {
		for k, key := range d.keys {
			columns[k] = g.newColumnPass(d.owner, key, number)
		}
		for len(ids) > 0 {
			raise(ctx.Err())
			raise(sorter.Add(len(ids), func(rows *extsort.Rows) {
				if dense := columns[0].page.Dense; codec.plain && int(ids[len(ids)-1]&g.mask) < len(dense) {
					items := rows.Items
					for _, id := range ids {
						items = append(items, plainItem(dense[id&g.mask], id))
					}
					rows.Items, ids = items, nil
				}
				// Long values end a run before the page's end.
				for limit := rows.Size() + maxPagePayload; len(ids) > 0 && rows.Size() < limit; ids = ids[1:] {
					if first := columns[0].value(ids[0]); !first.IsNull() {
						codec.encode(rows, first, columns[1:], ids[0])
					}
				}
			}))
		}
	}
	raise(pool.Flush())

	x, builder, leaf := new(orderedIndex), g.newRunBuilder(len(d.keys)), newEntryColumns(len(d.keys))
	var previous []value.Value
	endLeaf := func() {
		if d.Kind.IsUnique() {
			previous = leaf.requireDistinct(d, previous)
		}
		// The fence is not taken from the page, whose text it would keep in memory.
		builder.fences.addEntry(leaf.entry(0))
		builder.leaves = append(builder.leaves, keep(leaf.page(0, len(leaf.ids))))
		x.size += int64(len(leaf.ids))
		leaf = newEntryColumns(len(d.keys))
	}
	payload := 0
	raise(sorter.Read(ctx, func(rows *extsort.Rows) {
		for items := rows.Items; len(items) > 0; {
			n := min(len(items), builder.leafSize-len(leaf.ids))
			if !codec.plain {
				n = min(n, leastEntries)
				for _, item := range items[:n] {
					payload += len(rows.Payload(item))
				}
			}
			codec.decode(rows, items[:n], &leaf)
			if items = items[n:]; len(leaf.ids) == builder.leafSize || payload > maxPagePayload {
				endLeaf()
				payload = 0
			}
		}
	}))
	if len(leaf.ids) > 0 {
		endLeaf()
	}
	x.run = builder.run()
	return x
}

// requireDistinct fails if sorted entries repeat any keys that have no null. It is given the keys before the first, and returns the last.
func (c entryColumns) requireDistinct(d *declaration, previous []value.Value) []value.Value {
	var keys []value.Value
	for i := range c.ids {
		keys = keys[:0]
		for _, column := range c.keys {
			keys = append(keys, column.Value(i))
		}
		if slices.CompareFunc(previous, keys, value.Compare) == 0 && !slices.ContainsFunc(keys, value.Value.IsNull) {
			raise(d.repeated(keys))
		}
		previous, keys = keys, previous
	}
	return previous
}
