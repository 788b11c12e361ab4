package extsort

import (
	"context"
	"slices"
	"sort"

	"github.com/plaitdb/plait/internal/base/spool"
)

// run is sorted items in the file.
type run struct {
	blocks []block
	// largest is the size of the largest block, which is what reading the run takes.
	largest int
}

// block is some items, and the payloads that their tags refer to.
type block struct {
	itemsAt, dataAt int64
	items, data     int
	packing         packing
}

func (r *run) add(b block) {
	r.blocks = append(r.blocks, b)
	r.largest = max(r.largest, b.items*itemSize+b.data)
}

type runWriter struct {
	pool *Pool
	run  run
	// filling is the next block, where there are payloads.
	filling Rows
	packed  []byte
}

// write adds sorted rows to the run.
func (w *runWriter) write(rows *Rows) error {
	if !rows.HasPayloads() {
		for items := range slices.Chunk(rows.Items, max(w.pool.blockSize/itemSize, 1)) {
			if err := w.writeBlock(&Rows{Items: items}); err != nil {
				return err
			}
		}
		return nil
	}
	for i, item := range rows.Items {
		w.filling.Append(item.High, item.Low, rows.Payload(item))
		if w.filling.Size() < w.pool.blockSize && i+1 < len(rows.Items) {
			continue
		}
		if err := w.writeBlock(&w.filling); err != nil {
			return err
		}
		w.filling.Reset()
	}
	return nil
}

func (w *runWriter) writeBlock(rows *Rows) (err error) {
	b := block{items: len(rows.Items), data: len(rows.data), packing: packingOf(rows.Items)}
	w.packed = b.packing.pack(w.packed[:0], rows.Items)
	if b.itemsAt, err = w.pool.file.Append(w.packed); err == nil && b.data > 0 {
		b.dataAt, err = w.pool.file.Append(rows.data)
	}
	w.run.add(b)
	return err
}

// runReader has one block of a run in memory.
type runReader struct {
	later []block
	block Rows
	// rest is the items of the block that no window has taken.
	rest []Item
	// taken counts those of them that the next window takes.
	taken int
}

func (r *runReader) readBlock(file *spool.File, packed *[]byte) error {
	b := r.later[0]
	r.later = r.later[1:]
	r.block.Items = slices.Grow(r.block.Items[:0], b.items)[:b.items]
	r.block.data = slices.Grow(r.block.data[:0], b.data)[:b.data]
	r.rest = r.block.Items
	size := b.items * b.packing.size
	*packed = slices.Grow((*packed)[:0], size+wordSize)[:size]
	if _, err := file.ReadAt(*packed, b.itemsAt); err != nil {
		return err
	}
	b.packing.unpack(r.block.Items, *packed)
	_, err := file.ReadAt(r.block.data, b.dataAt)
	return err
}

func (r *runReader) last() Item { return r.rest[len(r.rest)-1] }

// Read gives all the items in order, some at a time. The rows are valid until visit returns, and it may change their items.
// It may be called once, after the pool's Flush.
func (s *Sorter) Read(ctx context.Context, visit func(*Rows)) error {
	w := s.takeWaiting()
	defer s.pool.free(w)
	emit := func(rows *Rows) error {
		// Small portions keep what the caller makes of them small, and in the processor's cache.
		const portionSize = 128 << 10
		for items := range slices.Chunk(rows.Items, 1+len(rows.Items)/(1+rows.Size()/portionSize)) {
			if err := ctx.Err(); err != nil {
				return err
			}
			visit(&Rows{items, rows.data})
		}
		return nil
	}
	if s.runs == nil {
		w.sort(s.byValues)
		return emit(&w.rows)
	}
	for s.fanIn(s.runs) < len(s.runs) {
		if err := s.mergePass(ctx, w); err != nil {
			return err
		}
	}
	return s.merge(ctx, w, s.runs, emit)
}

// fanIn returns how many of the first runs can be merged at once.
func (s *Sorter) fanIn(runs []run) int {
	size := 0
	for i, r := range runs {
		if size += r.largest; size > 2*s.pool.runSize && i >= 2 {
			return i
		}
	}
	return len(runs)
}

// mergePass makes fewer and longer runs. It merges only neighbours, to keep the order of equal items.
func (s *Sorter) mergePass(ctx context.Context, w *workspace) error {
	var merged []run
	for rest := s.runs; len(rest) > 0; {
		n, out := s.fanIn(rest), runWriter{pool: s.pool}
		if err := s.merge(ctx, w, rest[:n], out.write); err != nil {
			return err
		}
		merged = append(merged, out.run)
		rest = rest[n:]
	}
	s.runs = merged
	return nil
}

func (s *Sorter) merge(ctx context.Context, w *workspace, runs []run, emit func(*Rows) error) error {
	readers := make([]*runReader, len(runs))
	for i, r := range runs {
		readers[i] = &runReader{later: r.blocks}
	}
	var packed []byte
	for ctx.Err() == nil {
		readers = slices.DeleteFunc(readers, func(r *runReader) bool { return len(r.rest)+len(r.later) == 0 })
		if len(readers) == 0 {
			return nil
		}
		for _, r := range readers {
			if len(r.rest) > 0 {
				continue
			}
			if err := r.readBlock(s.pool.file, &packed); err != nil {
				return err
			}
		}
		if err := emit(s.nextWindow(w, readers)); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s *Sorter) nextWindow(w *workspace, readers []*runReader) *Rows {
	least := 0
	for i, r := range readers {
		if s.compare(&r.block, r.last(), &readers[least].block, readers[least].last()) < 0 {
			least = i
		}
	}
	bound, boundIn := readers[least].last(), &readers[least].block
	size := 0
	for i, r := range readers {
		// The bound's run may have more items like it in its next block, and those come before a later run's.
		r.taken = sort.Search(len(r.rest), func(j int) bool {
			order := s.compare(&r.block, r.rest[j], boundIn, bound)
			return order > 0 || order == 0 && i > least
		})
		size += r.taken
	}
	if w.rows.Reset(); size > min(cap(w.rows.Items), cap(w.spare)) {
		s.pool.free(w)
		w.rows.Items, w.spare = s.pool.makeItems(size+size/2), s.pool.makeItems(size+size/2)
	}
	for _, r := range readers {
		w.rows.AppendFrom(&r.block, r.rest[:r.taken])
		r.rest = r.rest[r.taken:]
	}
	w.sort(s.byValues)
	return &w.rows
}
