package paged

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
)

// checkpointer stores what has changed in a graph as loose blobs, and makes a graph that reads from them.
// It changes neither the old graph nor what the file holds for good, so it can be abandoned.
type checkpointer struct {
	*graph
	*blobWriter
	epoch cow.Epoch
	// encoders may run in parallel; then the finishers run in order.
	encoders, finishers []func()
}

// storeChanges stores a graph's changes and its root. The encoders are given to run.
func storeChanges(g *graph, blobs *blobWriter, run func(jobs []func())) *checkpointer {
	f := &checkpointer{graph: g.store.graphOf(&g.state), blobWriter: blobs, epoch: cow.NewEpoch()}
	f.discard(g.backlog.dropped...)
	f.discard(g.generation.root)
	f.objects = slices.Clone(g.objects)
	f.backlog = backlog{}
	for i, r := range f.objects {
		if r.index != nil {
			r.index.checkpoint(f, func(x index) { f.objects[i].index = x })
		}
	}
	storeTable(f, g.nodes, putRecords(f, nodeFormat, page.EncodeNodes), func(t *nodeTable) { f.nodes = t })
	storeTable(f, g.edges, putRecords(f, edgeFormat, page.EncodeEdges), func(t *edgeTable) { f.edges = t })
	for number, old := range g.adjacency.All() {
		storeTable(f, *old, f.putAdjacency, func(t *adjacencyTable) { *f.adjacency.Edit(f.epoch, number) = t })
	}
	for entity := range entityTypes {
		for key, old := range g.properties[entity].All() {
			storeTable(f, *old, f.putColumnSlot, func(t *columnTable) { *f.properties[entity].Edit(f.epoch, key) = t })
		}
	}
	for number, old := range g.labels.All() {
		f.storeLabel(number, *old)
	}
	run(f.encoders)
	inTurn(f.finishers)
	f.storeCatalog(run)
	f.generation = &generation{root: f.put(f.encodeRoot())}
	return f
}

// change returns what makes the stored blobs permanent, with the commits that have followed.
func (f *checkpointer) change(log [][]byte) volume.Checkpoint {
	return volume.Checkpoint{Root: f.generation.root, Keep: f.written, Drop: f.unused, Log: log}
}

// putSlot stores the page of a slot, given its first id. It returns the stored slot, or nil if the page is empty.
type putSlot[P, R any] func(p *pager, s *slot[P, R], first uint32) *slot[P, R]

func putRecords[P, R any](f *checkpointer, format *rowFormat[P, R], encode func(*P) []byte) putSlot[P, R] {
	return func(p *pager, s *slot[P, R], _ uint32) *slot[P, R] {
		return storedSlot[P, R](f.put(encode(format.assemble(p, s, nil))))
	}
}

func (w *blobWriter) putAdjacency(p *pager, s *adjacencySlot, first uint32) *adjacencySlot {
	return storedSlot[page.Adjacency, *listPatch](w.put(p.assembleAdjacency(s, storage.NodeID(first), true).Encode()))
}

func storeTable[P, R any](f *checkpointer, old *table[P, R], put putSlot[P, R], install func(*table[P, R])) {
	if old == nil || old.epoch == 0 {
		return
	}
	pages := slices.Clone(old.pages)
	for number, s := range old.pages.all() {
		if s.blob != 0 {
			continue
		}
		var stored *slot[P, R]
		f.discard(s.replaces)
		f.encoders = append(f.encoders, func() { stored = put(f.pager, s, number<<f.shift) })
		f.finishers = append(f.finishers, func() {
			*pages.place(f.epoch, number) = stored
			if i := number >> chunkShift; stored == nil && pages[i].slots == [chunkSize]*slot[P, R]{} {
				pages[i] = nil
			}
		})
	}
	f.discard(old.blob)
	f.finishers = append(f.finishers, func() {
		if data := pages.encode(); data != nil {
			install(newTable(pages, f.put(data), 0))
		} else {
			install(nil)
		}
	})
}

func (f *checkpointer) storeLabel(number uint32, old *labelBitmap) {
	if old == nil || old.epoch == 0 {
		return
	}
	f.discard(old.blob)
	f.finishers = append(f.finishers, func() {
		bitmap, stored := old.bitmap(f.pager), new(labelBitmap)
		if !bitmap.IsEmpty() {
			stored.blob = f.put(must(bitmap.ToBytes()))
		}
		stored.merged.Store(bitmap)
		*f.labels.Edit(f.epoch, number) = stored
	})
}

// storedBlobs lists the blobs that a graph and those in its catalog use, except its own root.
func (g *graph) storedBlobs(ctx context.Context) []uint64 {
	blobs := appendTableBlobs(slices.Clone(g.backlog.dropped), g.pager, g.nodes)
	blobs = appendTableBlobs(blobs, g.pager, g.edges)
	for _, t := range g.adjacency.All() {
		blobs = appendTableBlobs(blobs, g.pager, *t)
	}
	for entity := range entityTypes {
		for _, t := range g.properties[entity].All() {
			blobs = appendTableBlobs(blobs, g.pager, *t)
			for _, s := range (*t).open(g.pager).all() {
				raise(ctx.Err())
				blobs = g.appendSegmentBlobs(blobs, s.origin())
			}
		}
	}
	for _, m := range g.labels.All() {
		blobs = append(blobs, (*m).blob)
	}
	for _, r := range g.objects {
		blobs = append(blobs, r.blobs(g.pager)...)
	}
	blobs = append(blobs, g.catalogList().blob)
	for _, n := range g.namedGraphs() {
		blobs = append(blobs, n.blobs(ctx, g.store)...)
	}
	slices.Sort(blobs)
	return slices.DeleteFunc(blobs, func(blob uint64) bool { return blob == 0 })
}

func appendTableBlobs[P, R any](blobs []uint64, p *pager, t *table[P, R]) []uint64 {
	for _, s := range t.open(p).all() {
		blobs = append(blobs, s.origin())
	}
	return append(blobs, t.storedAt())
}
