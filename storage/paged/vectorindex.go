package paged

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/hnsw"
	"github.com/plaitdb/plait/value"
)

// vectorIndex is a graph of vectors as the last checkpoint left it, and the changes since. A write only records
// its change, and a search scores every vector that is new. So neither a commit nor a replay of the log does any work on the graph.
type vectorIndex struct {
	linked  *linkedVectors
	changes cow.Array[vectorChange]
	// epoch is the one in which this version may be changed in place.
	epoch cow.Epoch
	size  int64
	// dimensions is that of the vectors among the changes, or 0.
	dimensions int
}

// vectorChange is what has happened to an element.
type vectorChange struct {
	// added is its new vector, or null.
	added value.Value
	// removed is set if its vector in the graph no longer counts.
	removed bool
}

// linkedVectors is a graph that is read on first use. Its blob is 0 while it has never had a vector.
type linkedVectors struct {
	declaration *declaration
	blob        uint64
	opened      lazy
	graph       *hnsw.Graph
}

func openVectors(d *declaration, blob uint64, entries int64) index {
	return &vectorIndex{linked: &linkedVectors{declaration: d, blob: blob}, size: entries}
}

func (l *linkedVectors) open(p *pager) *hnsw.Graph {
	if !l.opened.done.Load() {
		l.opened.do(func() {
			if d := l.declaration; l.blob == 0 {
				l.graph = p.emptyVectors(d, d.Settings.Dimensions)
			} else {
				l.graph = hnsw.Open(p.vectorStore(), graphSettings(d, 0), l.blob)
			}
		})
	}
	return l.graph
}

func (p *pager) emptyVectors(d *declaration, dimensions int) *hnsw.Graph {
	return hnsw.New(p.vectorStore(), graphSettings(d, dimensions))
}

func graphSettings(d *declaration, dimensions int) hnsw.Settings {
	s := d.Settings
	return hnsw.Settings{Dimensions: dimensions, Metric: s.Similarity, Links: s.Links, BuildBeam: s.BuildBeam, Quantized: s.Quantized}
}

func (p *pager) vectorStore() *hnsw.Store {
	return &hnsw.Store{Cache: p.cache, Arena: p.arena, Read: func(blob uint64, use func([]byte)) {
		decodeBlob(p, blob, func(b []byte) (*struct{}, error) {
			use(b)
			return nil, nil //nolint:nilnil // use keeps the result.
		})
	}}
}

// length returns that of the index's vectors, or 0 if it has never had one.
func (x *vectorIndex) length(p *pager) int {
	if x.dimensions != 0 {
		return x.dimensions
	}
	if declared := x.linked.declaration.Settings.Dimensions; declared != 0 {
		return declared
	}
	return x.linked.open(p).Dimensions
}

// vectorOf converts a value that the index must be able to hold or compare. If length is 0, any will do.
func (d *declaration) vectorOf(v value.Value, length int, buffer *vector.Buffer) ([]float32, error) {
	floats, err := buffer.Floats(v)
	switch {
	case length != 0 && v.Kind() == value.KindList && v.Len() != length:
		return nil, status.New(status.InvalidArgument, "the vector has %d numbers, and those of the index have %d", v.Len(), length)
	case err != nil:
		return nil, err
	case len(floats) > catalog.MaxDimensions:
		return nil, status.New(status.InvalidArgument, "the vector has %d numbers, and an index allows at most %d", len(floats), catalog.MaxDimensions)
	}
	return floats, d.Settings.Similarity.Check(floats)
}

// requireVector is vectorOf for the property of an element.
func (d *declaration) requireVector(id uint32, v value.Value, length int, buffer *vector.Buffer) []float32 {
	floats, err := d.vectorOf(v, length, buffer)
	if err != nil {
		raise(status.Prefix(err, "the vector index %s cannot hold the property %s of %s %d", d.Name, d.Keys[0], entityOf(d.owner), id))
	}
	return floats
}

func (x *vectorIndex) update(tx *Tx, d *declaration, e element, present bool) index {
	v := tx.property(e, d.keys[0])
	if v.IsNull() {
		return x
	}
	if x.epoch != tx.epoch {
		x = &vectorIndex{x.linked, x.changes, tx.epoch, x.size, x.dimensions}
	}
	change := x.changes.Edit(tx.epoch, e.id)
	if present {
		x.dimensions = len(d.requireVector(e.id, v, x.length(tx.pager), new(vector.Buffer)))
		change.added = v
	} else {
		*change = vectorChange{removed: change.removed || change.added.IsNull()}
	}
	x.size += sizeChange(!present)
	return x
}

func (x *vectorIndex) entries() int64          { return x.size }
func (x *vectorIndex) root() uint64            { return x.linked.blob }
func (x *vectorIndex) blobs(p *pager) []uint64 { return x.linked.open(p).Blobs() }

func (x *vectorIndex) isRemoved(id uint32) bool {
	change := x.changes.Find(id)
	return change != nil && change.removed
}

// added lists the elements with a new vector, and reports whether any has lost its old one.
func (x *vectorIndex) added() (ids []uint32, anyRemoved bool) {
	for id, change := range x.changes.All() {
		if anyRemoved = anyRemoved || change.removed; !change.added.IsNull() {
			ids = append(ids, id)
		}
	}
	return ids, anyRemoved
}

// linkedIndex saves a graph, and returns the index of just that.
func linkedIndex(d *declaration, g *hnsw.Graph, blobs *blobWriter) *vectorIndex {
	g = g.Save(blobs.put)
	linked := &linkedVectors{declaration: d, blob: g.Root(), graph: g}
	linked.opened.done.Store(true)
	return &vectorIndex{linked: linked, size: int64(g.Len())}
}

// cancelably returns what runs jobs on every core, and stops once canceled gives an error. That may be nil.
func cancelably(canceled func() error) func([]func()) {
	if canceled == nil {
		return inParallel
	}
	return func(jobs []func()) {
		inParallel(collect.Map(jobs, func(job func()) func() {
			return func() {
				raise(canceled())
				job()
			}
		}))
	}
}

func (x *vectorIndex) checkpoint(f *checkpointer, install func(index)) {
	if x.changes.Empty() {
		return
	}
	d, old := x.linked.declaration, x.linked.open(f.pager)
	changes := hnsw.Changes{Run: cancelably(f.canceled), Vector: func(id uint32, buffer *vector.Buffer) []float32 {
		return must(buffer.Floats(x.changes.Get(id).added))
	}}
	var anyRemoved bool
	if changes.Added, anyRemoved = x.added(); anyRemoved {
		changes.Removed = x.isRemoved
	}
	if old.Dimensions == 0 {
		old = f.emptyVectors(d, x.dimensions)
	}
	stored := linkedIndex(d, old.Update(changes), f.blobWriter)
	kept := stored.blobs(f.pager)
	slices.Sort(kept)
	f.discard(slices.DeleteFunc(x.blobs(f.pager), func(blob uint64) bool {
		_, found := slices.BinarySearch(kept, blob)
		return found
	})...)
	install(stored)
}

func buildVectors(ctx context.Context, tx *Tx, d *declaration) index {
	ids, read := tx.elementsWithKey(ctx, d), tx.keyReader(d)
	if len(ids) == 0 {
		return openVectors(d, 0, 0)
	}
	length := len(d.requireVector(ids[0], read(ids[0]), d.Settings.Dimensions, new(vector.Buffer)))
	return linkedIndex(d, tx.emptyVectors(d, length).Update(hnsw.Changes{
		Added: ids, Run: cancelably(ctx.Err),
		Vector: func(id uint32, buffer *vector.Buffer) []float32 { return d.requireVector(id, read(id), length, buffer) },
	}), &tx.staged)
}

// keyReader returns what reads the first key of an index.
func (g *graph) keyReader(d *declaration) func(id uint32) value.Value {
	column := g.column(entityOf(d.owner), d.keys[0])
	return func(id uint32) value.Value { return columnFormat.get(g.pager, column, id) }
}

// elementsWithKey lists, in order, the elements that an index covers and that have its first key.
func (g *graph) elementsWithKey(ctx context.Context, d *declaration) []uint32 {
	const idsPerJob = 256
	var all []uint32
	for _, ids := range g.pagesOf(d.owner, g.column(entityOf(d.owner), d.keys[0])) {
		all = append(all, ids...)
	}
	parts, read := slices.Collect(slices.Chunk(all, idsPerJob)), g.keyReader(d)
	jobs := make([]func(), len(parts))
	for i := range parts {
		jobs[i] = func() { parts[i] = slices.DeleteFunc(parts[i], func(id uint32) bool { return read(id).IsNull() }) }
	}
	cancelably(ctx.Err)(jobs)
	return slices.Concat(parts...)
}

func (x *vectorIndex) agrees(ctx context.Context, g *graph, d *declaration) bool {
	linked, read := x.linked.open(g.pager), g.keyReader(d)
	linked.Check()
	held, _ := x.added()
	if slices.ContainsFunc(held, func(id uint32) bool { return !value.Same(read(id), x.changes.Get(id).added) }) {
		return false
	}
	var buffer vector.Buffer
	for id, standsFor := range linked.Elements() {
		if raise(ctx.Err()); x.isRemoved(id) {
			continue
		}
		if floats, err := d.vectorOf(read(id), linked.Dimensions, &buffer); err != nil || !standsFor(floats) {
			return false
		}
		held = append(held, id)
	}
	slices.Sort(held)
	return x.size == int64(len(held)) && slices.Equal(held, g.elementsWithKey(ctx, d))
}

func (x *vectorIndex) search(ctx context.Context, g *graph, d *declaration, s catalog.Search) []catalog.Hit {
	const bytesPerHit = 64
	target, err := d.vectorOf(s.Query, x.length(g.pager), new(vector.Buffer))
	if err != nil {
		raise(status.Prefix(err, "the vector index %s cannot be searched for that", d.Name))
	}
	raise(s.Reserve(bytesPerHit * min(int64(s.Limit), x.size)))
	listed, anyRemoved := s.Among, false
	if listed == nil {
		listed, anyRemoved = x.added()
	}
	return x.linked.open(g.pager).Search(hnsw.Query{
		Vector: target, Count: s.Limit, Listed: listed, OnlyListed: s.Among != nil, Read: g.keyReader(d),
		Poll: func() {
			g.countRead()
			raise(ctx.Err())
		},
		Select: func(ids []uint32, keep []bool, linked bool) {
			for i, id := range ids {
				keep[i] = !linked || !anyRemoved || !x.isRemoved(id)
			}
			if s.Filter != nil {
				raise(s.Filter(ids, keep))
			}
		},
	})
}
