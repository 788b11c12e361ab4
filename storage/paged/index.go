package paged

import (
	"context"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// index is one version of an index of any kind. Snapshots share it, so undo and rollback need nothing from it,
// and the log is replayed through update. Its methods fail by raise.
type index interface {
	// update adds an element with the keys that it has now, or removes it. A change of a key is a removal before
	// and an addition after. It returns the receiver if that is unchanged or tx.epoch owns it, and otherwise a copy.
	update(tx *Tx, d *declaration, e element, present bool) index
	// entries counts the elements that it holds.
	entries() int64
	// checkpoint stores what has changed, and passes the version that reads the new blobs to install.
	checkpoint(f *checkpointer, install func(index))
	// root returns the blob that open will be given, and blobs all that the index takes in the file.
	root() uint64
	blobs(p *pager) []uint64
	// agrees reports whether it holds just what the data calls for. It must not write to the file.
	agrees(ctx context.Context, g *graph, d *declaration) bool
}

// rankingIndex is a full-text or a vector index.
type rankingIndex interface {
	index
	search(ctx context.Context, g *graph, d *declaration, s catalog.Search) []catalog.Hit
}

// indexKinds says how to make an index of each kind: from the data, or from the file, which it should read only when first used.
// A build may store blobs by tx.stage, so that the index need not fit in memory.
var indexKinds = [catalog.IndexKinds]struct {
	build func(ctx context.Context, tx *Tx, d *declaration) index
	open  func(d *declaration, blob uint64, entries int64) index
}{
	catalog.OrderedIndex:  {buildOrdered, openOrdered},
	catalog.VectorIndex:   {buildVectors, openVectors},
	catalog.FullTextIndex: {buildText, openText},
}

// Indexes implements storage.Indexes.
func (g *graph) Indexes() []storage.Index { return g.indexes[catalog.OrderedIndex] }

// IndexesOf implements catalog.IndexLister.
func (g *graph) IndexesOf(kind catalog.IndexKind) []storage.Index { return g.indexes[kind] }

// indexObject returns the schema object that has the index of a name.
func (g *graph) indexObject(name string) *schemaObject {
	r := g.objectNamed(name)
	if r == nil || r.index == nil {
		raise(status.New(status.SchemaConflict, "there is no index named %s", name))
	}
	return r
}

// orderedNamed returns an ordered index that can be searched by so many values.
func (g *graph) orderedNamed(name string, values int) *orderedIndex {
	r := g.indexObject(name)
	x, ordered := r.index.(*orderedIndex)
	if !ordered {
		raise(status.New(status.InvalidArgument, "the index %s has no order", name))
	}
	if values > len(r.keys) {
		raise(status.New(status.InvalidArgument, "the index %s has %d keys, not %d", name, len(r.keys), values))
	}
	return x
}

// IndexSize implements storage.Indexes.
func (g *graph) IndexSize(name string) int64 {
	if r := g.objectNamed(name); r != nil && r.index != nil {
		return r.index.entries()
	}
	return 0
}

// Lookup implements storage.Indexes.
func (g *graph) Lookup(_ context.Context, name string, values []value.Value, into []uint32) (_ []uint32, err error) {
	defer catch(&err)
	g.countRead()
	return g.orderedNamed(name, len(values)).lookup(g.pager, values, into), nil
}

// SearchIndex implements catalog.IndexSearcher.
func (g *graph) SearchIndex(ctx context.Context, name string, s catalog.Search) (_ []catalog.Hit, err error) {
	defer catch(&err)
	g.countRead()
	r := g.indexObject(name)
	x, ranks := r.index.(rankingIndex)
	if !ranks {
		return nil, status.New(status.InvalidArgument, "%s is not a full-text or a vector index", name)
	}
	return x.search(ctx, g, r.declaration, s), nil
}
