package paged

import (
	"context"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/extsort"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// loadedEdges is a load's edges of one type.
type loadedEdges struct {
	edgeType storage.TypeID
	count    int
	sorter   *extsort.Sorter
}

func (l *Loader) edgesOf(edgeType storage.TypeID) *loadedEdges {
	for int(edgeType) >= len(l.edgeTypes) {
		l.edgeTypes = append(l.edgeTypes, nil)
	}
	if l.edgeTypes[edgeType] == nil {
		l.edgeTypes[edgeType] = &loadedEdges{edgeType: edgeType, sorter: l.edgeSorts.NewSorter(false)}
	}
	return l.edgeTypes[edgeType]
}

// appendEdges adds edges to be sorted by source and target. The payload of each has the key and the value of each of its properties.
func appendEdges(rows *extsort.Rows, from, to []storage.NodeID, columns []keyedColumn) {
	if len(columns) == 0 {
		items := rows.Items
		for i := range from {
			items = append(items, extsort.Item{High: uint32(from[i]), Low: uint32(to[i])})
		}
		rows.Items = items
		return
	}
	var payload []byte
	for i := range from {
		payload = payload[:0]
		for _, column := range columns {
			if v := column.values.Value(i); !v.IsNull() {
				payload = valuecodec.Append(binary.AppendUvarint(payload, uint64(column.key)), v)
			}
		}
		rows.Append(uint32(from[i]), uint32(to[i]), payload)
	}
}

// edgeColumns reads the payloads that appendEdges made.
func edgeColumns(rows *extsort.Rows) (columns []keyedColumn) {
	if !rows.HasPayloads() {
		return nil
	}
	var byKey []*storage.Column
	for i, item := range rows.Items {
		for payload := rows.Payload(item); len(payload) > 0; {
			key, n := binary.Uvarint(payload)
			v, rest, err := valuecodec.Decode(payload[n:])
			raise(err)
			payload = rest
			for int(key) >= len(byKey) {
				byKey = append(byKey, nil)
			}
			layout := storage.LayoutOf(v.Kind())
			if byKey[key] == nil {
				byKey[key] = nullColumn(layout, len(rows.Items))
				columns = append(columns, keyedColumn{storage.KeyID(key), byKey[key]})
			} else if byKey[key].Layout != layout {
				adapt(byKey[key], i, layout, true)
			}
			byKey[key].Set(i, v)
		}
	}
	for _, column := range columns {
		if !slices.Contains(column.values.Nulls, true) {
			column.values.Nulls = nil
		}
	}
	return columns
}

func nullColumn(layout storage.Layout, rows int) *storage.Column {
	c := new(storage.Column)
	if c.Reset(layout, rows); layout != storage.Mixed {
		c.Nulls = slices.Repeat([]bool{true}, rows)
	}
	return c
}

// placeEdges builds the types side by side. They start in the order of their ids, so that few pages wait for rows at once.
func (l *Loader) placeEdges(ctx context.Context) {
	raise(l.edgeSorts.Flush())
	next := l.tx.base.next[onEdges]
	var builds []func()
	for _, e := range slices.DeleteFunc(l.edgeTypes, func(e *loadedEdges) bool { return e == nil }) {
		first := next
		builds = append(builds, func() { l.buildEdges(ctx, e, first) })
		next += uint32(e.count)
	}
	l.inParallel(builds)
}

// buildEdges numbers the edges as they come out of their sort, and sorts them again by target for the incoming lists.
func (l *Loader) buildEdges(ctx context.Context, e *loadedEdges, next uint32) {
	pool := l.edgeSorts.Sibling()
	defer pool.Close()
	byTarget := pool.NewSorter(false)
	out := l.newListLoader(e.edgeType, storage.Out)
	pending := newEdgeBatch(e.edgeType, next)
	raise(e.sorter.Read(ctx, func(rows *extsort.Rows) {
		raise(byTarget.Add(len(rows.Items), func(reversed *extsort.Rows) {
			items := reversed.Items
			for i, item := range rows.Items {
				items = append(items, extsort.Item{High: item.Low, Low: item.High, Tag: next + uint32(i)})
			}
			reversed.Items = items
		}))
		for start, end := range l.tx.pieces(next, len(rows.Items)) {
			pending.rows.AppendFrom(rows, rows.Items[start:end])
			if at := next + uint32(end); pending.isFull(at&l.tx.mask == 0) {
				l.placeEdgeBatch(pending)
				pending = newEdgeBatch(e.edgeType, at)
			}
		}
		for i := range rows.Items {
			rows.Items[i].Tag = next
			next++
		}
		out.add(rows.Items)
	}))
	l.placeEdgeBatch(pending)
	out.stagePage()

	raise(pool.Flush())
	in := l.newListLoader(e.edgeType, storage.In)
	raise(byTarget.Read(ctx, func(rows *extsort.Rows) { in.add(rows.Items) }))
	in.stagePage()
}

// edgeBatch is consecutive edges of one type, whose records and properties another goroutine may place.
type edgeBatch struct {
	edgeType storage.TypeID
	first    uint32
	rows     extsort.Rows
	records  []page.Edge
}

var edgeBatches = sync.Pool{New: func() any { return new(edgeBatch) }}

func newEdgeBatch(edgeType storage.TypeID, first uint32) *edgeBatch {
	b := edgeBatches.Get().(*edgeBatch)
	b.edgeType, b.first = edgeType, first
	b.rows.Reset()
	return b
}

// isFull prefers to end a batch with a page, whose rows then need not be joined.
func (b *edgeBatch) isFull(endsPage bool) bool {
	const enough = 128 << 10
	return b.rows.Size() >= 8*enough || endsPage && b.rows.Size() >= enough
}

func (l *Loader) placeEdgeBatch(b *edgeBatch) {
	if len(b.rows.Items) == 0 {
		return
	}
	l.build(func() {
		defer edgeBatches.Put(b)
		records := b.records[:0]
		for _, item := range b.rows.Items {
			records = append(records, page.NewEdge(b.edgeType, storage.NodeID(item.High), storage.NodeID(item.Low)))
		}
		b.records = records
		batch := rowBatch[page.Edge]{first: b.first, records: records, columns: edgeColumns(&b.rows)}
		l.countEdges(b.edgeType, batch)
		l.edges.add(batch)
	})
}

func (l *Loader) countEdges(edgeType storage.TypeID, b rowBatch[page.Edge]) {
	between := map[[2]page.LabelSet]int64{}
	var current [2]page.LabelSet
	var n, loops int64
	var from, to labelRange
	for _, record := range b.records {
		if !from.has(record.From) {
			from = l.labelRange(record.From)
		}
		if !to.has(record.To) {
			to = l.labelRange(record.To)
		}
		if from.set != current[0] || to.set != current[1] {
			if n > 0 {
				between[current] += n
			}
			current, n = [2]page.LabelSet{from.set, to.set}, 0
		}
		n++
		if record.From == record.To {
			loops++
		}
	}
	between[current] += n
	tx := l.tx
	l.edit(func() {
		edges := tx.editGroup(onEdges, uint32(edgeType))
		tx.count(&edges.size, int64(len(b.records)))
		tx.count(&edges.loops, loops)
		for ends, n := range between {
			tx.countBetween(edgeType, ends[0], ends[1], n)
		}
		for _, column := range b.columns {
			tx.countColumn(element{entity: onEdges, group: uint32(edgeType)}, column, 0, len(b.records))
		}
	})
}

// listLoader makes the pages of an adjacency table from its new entries, which come in order.
type listLoader struct {
	*Loader
	table uint32
	// first is the first node of the page that is being encoded.
	first, mask uint32
	encoder     page.AdjacencyEncoder
}

func (l *Loader) newListLoader(edgeType storage.TypeID, direction storage.Direction) *listLoader {
	return &listLoader{Loader: l, table: adjacencyNumber(edgeType, direction), mask: l.tx.mask}
}

// add takes items that have a node, the far end of its edge, and the edge.
func (p *listLoader) add(items []extsort.Item) {
	var rows, nodes, edges [1024]uint32
	for len(items) > 0 {
		if items[0].High-p.first > p.mask {
			p.stagePage()
			p.first = items[0].High &^ p.mask
		}
		n, first, mask := 0, p.first, p.mask
		for ; n < min(len(items), len(rows)) && items[n].High-first <= mask; n++ {
			rows[n], nodes[n], edges[n] = items[n].High-first, items[n].Low, items[n].Tag
		}
		p.encoder.Add(rows[:n], nodes[:n], edges[:n])
		items = items[n:]
	}
}

// stagePage ends a page, and merges in the one that the table has.
func (p *listLoader) stagePage() {
	data := p.encoder.Finish()
	if data == nil {
		return
	}
	tx := p.tx
	number := p.first >> tx.shift
	if old := tx.base.adjacency.Get(p.table).open(tx.pager).slot(number); old != nil {
		// Pages that are built here stay out of the cache.
		first := storage.NodeID(p.first)
		older := builtSlot[page.Adjacency, *listPatch](tx.assembleAdjacency(old, first, true))
		newer := builtSlot[page.Adjacency, *listPatch](must(page.DecodeAdjacency(wire.NewReader(data), page.WithEdges, nil, nil)))
		data = tx.mergePages([]adjacencyPart{{slot: older}, {slot: newer}}, first, true).Encode()
	}
	staged := &adjacencySlot{blob: tx.stage(data)}
	p.edit(func() { placeSlot(tx.editor(), tx.adjacency.Edit(tx.epoch, p.table), number, staged) })
}
