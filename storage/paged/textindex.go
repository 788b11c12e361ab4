package paged

import (
	"context"
	"iter"
	"runtime"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/fulltext"
	"github.com/plaitdb/plait/value"
)

// textIndex is a full-text index. It has the elements that have a string in any of its keys.
type textIndex struct {
	*declaration
	version fulltext.Index
	size    int64
}

// textEnv returns what package fulltext needs to read an index.
func (p *pager) textEnv(ctx context.Context, d *declaration) *fulltext.Env {
	// Only tests have pages smaller than this, and they want everything small.
	const leastUsualShift = 8
	return &fulltext.Env{
		Ctx: ctx, Analyzer: must(analyzer.Named(d.Settings.Analyzer)), Fields: d.Keys, Read: p.read, Cache: p.cache,
		Workers: runtime.GOMAXPROCS(0), Shrink: uint(max(0, leastUsualShift-int(p.shift))),
	}
}

func openText(d *declaration, blob uint64, entries int64) index {
	return &textIndex{d, fulltext.Open(blob), entries}
}

func buildText(ctx context.Context, tx *Tx, d *declaration) index {
	x, env := &textIndex{declaration: d}, tx.textEnv(ctx, d)
	env.Put = tx.stage
	x.version = fulltext.Build(env, tx.documents(ctx, d, &x.size))
	return x
}

// documents yields those of an index, and adds their number to *count.
func (g *graph) documents(ctx context.Context, d *declaration, count *int64) iter.Seq[fulltext.Document] {
	return func(yield func(fulltext.Document) bool) {
		columns := make([]*columnPass, len(d.keys))
		for i, owner := range d.owners {
			for number, ids := range g.pagesOf(owner, nil) {
				raise(ctx.Err())
				for k, key := range d.keys {
					columns[k] = g.newColumnPass(owner, key, number)
				}
				for _, id := range ids {
					document := fulltext.Document{ID: id, Values: collect.Map(columns, func(c *columnPass) value.Value { return c.value(id) })}
					yielded := slices.ContainsFunc(d.owners[:i], func(earlier storage.Owner) bool {
						return !earlier.Edges && g.schema.setHas(g.labelSet(storage.NodeID(id)), earlier.Label)
					})
					if yielded || !document.HasText() {
						continue
					}
					if *count++; !yield(document) {
						return
					}
				}
			}
		}
	}
}

func (x *textIndex) update(tx *Tx, d *declaration, e element, present bool) index {
	document := fulltext.Document{ID: e.id, Values: tx.keyValues(d, e)}
	if !document.HasText() {
		return x
	}
	if !present {
		document.Values = nil
	}
	return &textIndex{d, x.version.With(document), x.size + sizeChange(!present)}
}

func (x *textIndex) search(ctx context.Context, g *graph, d *declaration, s catalog.Search) []catalog.Hit {
	return x.version.Search(g.textEnv(ctx, d), s)
}

func (x *textIndex) entries() int64 { return x.size }
func (x *textIndex) root() uint64   { return x.version.Root() }

func (x *textIndex) blobs(p *pager) []uint64 {
	return x.version.Blobs(p.textEnv(context.Background(), x.declaration))
}

func (x *textIndex) checkpoint(f *checkpointer, install func(index)) {
	if !x.version.Changed() {
		return
	}
	var stored fulltext.Index
	f.encoders = append(f.encoders, func() {
		env := f.textEnv(context.Background(), x.declaration)
		env.Put = f.put
		var unused []uint64
		stored, unused = x.version.Checkpoint(env)
		f.discard(unused...)
	})
	f.finishers = append(f.finishers, func() { install(&textIndex{x.declaration, stored, x.size}) })
}

func (x *textIndex) agrees(ctx context.Context, g *graph, d *declaration) bool {
	var size int64
	return x.version.Agrees(g.textEnv(ctx, d), g.documents(ctx, d, &size)) && size == x.size
}
