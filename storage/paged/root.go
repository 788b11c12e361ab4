package paged

import (
	"cmp"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// The root blob has the schema, the counts, and the blob of each table, label
// and index. Its size does not depend on the number of nodes and edges.

// hasExtension stands before the page size, which cannot be 0, if the graph has a catalog or a type. They come next.
const hasExtension = 0

func (f *checkpointer) encodeRoot() []byte {
	var w wire.Writer
	if f.graphType != nil || f.catalog.list != nil {
		w.Uint(hasExtension)
		w.Uint(cmp.Or(f.catalog.list, noCatalog).blob)
		cmp.Or(f.graphType, new(storedType)).appendTo(&w)
	}
	w.Uint32(f.shift)
	sets := f.schema.sets.all() // before the names, which a writer may be adding to meanwhile
	for i, t := range f.schema.tables() {
		names := t.all()
		w.Texts(names)
		f.named[i] = len(names)
	}
	w.Count(len(sets))
	for _, labels := range sets {
		wire.AppendInts(&w, labels)
	}
	w.Uint(f.nodes.storedAt())
	w.Uint(f.edges.storedAt())
	appendBlobs(&w, &f.adjacency, (*adjacencyTable).storedAt)
	appendBlobs(&w, &f.labels, func(m *labelBitmap) uint64 { return m.blob })
	for entity := range entityTypes {
		w.Uint32(f.next[entity])
		appendBlobs(&w, &f.properties[entity], (*columnTable).storedAt)
	}
	f.appendCounters(&w)
	f.appendObjects(&w)
	return w
}

func (s *Store) decodeRoot(b []byte, root *state) error {
	r := wire.NewReader(b)
	s.pager.setShift(root.readRoot(r))
	if r.More() {
		s.outdated = &outdatedRoot{garbage: wire.ReadInts[uint64](r, 0)}
	}
	return r.End()
}

func (s *Store) readNamedRoot(blob uint64) *graph {
	r, root := wire.NewReader(s.pager.read(blob)), newState(blob)
	r.Require(root.readRoot(r) == s.pager.shift && root.catalog.list == nil, "root of a named graph")
	raise(r.End())
	return s.graphOf(root)
}

// readRoot returns the logarithm of the page size.
func (s *state) readRoot(r *wire.Reader) (shift uint32) {
	epoch := cow.NewEpoch()
	if shift = r.Below(maxPageShift + 1); shift == hasExtension {
		if blob := r.Uint(); blob != 0 {
			s.catalog.list = &catalogList{blob: blob}
		}
		if t := readStoredType(r); t.text != "" {
			s.graphType = t
		}
		shift = r.Below(maxPageShift + 1)
	}
	r.Require(shift > 0, "page size")
	s.schema.readNames(r)
	for n := range r.Count() {
		labels := wire.ReadInts[storage.LabelID](r, 0)
		r.Require(attempt(func() { r.Require(int(s.schema.makeSet(labels)) == n+1, "label set") }) == nil, "label")
	}
	s.named = s.schema.counts()
	s.nodes, s.edges = s.nodes.stored(r.Uint()), s.edges.stored(r.Uint())
	readBlobs(r, epoch, &s.adjacency, (*adjacencyTable)(nil).stored)
	readBlobs(r, epoch, &s.labels, func(blob uint64) *labelBitmap { return &labelBitmap{blob: blob} })
	for entity := range entityTypes {
		s.next[entity] = r.Uint32()
		readBlobs(r, epoch, &s.properties[entity], (*columnTable)(nil).stored)
	}
	s.readCounters(r, epoch)
	s.setObjects(s.schema.readObjects(r))
	return shift
}

// appendBlobs writes pairs of a blob and its number in the array, and then 0.
func appendBlobs[T any](w *wire.Writer, items *cow.Array[T], blobOf func(T) uint64) {
	for number, item := range items.All() {
		if blob := blobOf(*item); blob != 0 {
			w.Uint(blob)
			w.Uint32(number)
		}
	}
	w.Uint(0)
}

func readBlobs[T any](r *wire.Reader, epoch cow.Epoch, items *cow.Array[T], itemOf func(uint64) T) {
	for blob := r.Uint(); blob != 0; blob = r.Uint() {
		*items.Edit(epoch, r.Uint32()) = itemOf(blob)
	}
}

func (s *state) appendCounters(w *wire.Writer) {
	for name, n := range s.counters {
		w.Uint(uint64(n))
		for _, number := range [...]uint32{uint32(name.entity), name.group, name.kind, name.i, name.j} {
			w.Uint32(number)
		}
	}
	w.Uint(0)
}

func (s *state) readCounters(r *wire.Reader, epoch cow.Epoch) {
	for n := int64(r.Uint()); n != 0; n = int64(r.Uint()) {
		name := counterKey{entityType(r.Below(int(entityTypes))), r.Uint32(), r.Below(betweenCounter + 1), r.Uint32(), r.Uint32()}
		*s.editCounter(epoch, name) = counter{n: n, plannedN: n}
	}
}

// One number holds both kinds of a definition: Kind + definitionKinds*IndexKind.
// Version 1 multiplied by 3, but had only IndexKind 0.
const definitionKinds = 16

func (s *state) appendObjects(w *wire.Writer) {
	w.Count(len(s.objects))
	for _, r := range s.objects {
		w.Text(r.Name)
		w.Uint32(uint32(r.Kind) + definitionKinds*uint32(r.IndexKind))
		w.Bool(r.Edges)
		if r.IndexKind == catalog.OrderedIndex {
			w.Text(r.Owner())
		} else {
			w.Texts(r.Owners)
			appendSettings(w, r.Settings)
		}
		w.Texts(r.Keys)
		if r.Kind == Typed {
			w.Uint32(uint32(r.Type.Kinds))
			w.Uint32(uint32(r.Type.Items))
		}
		if r.Kind.hasIndex() {
			w.Uint(r.index.root())
			w.Uint(uint64(r.index.entries()))
		}
	}
}

func (s *schema) readObjects(r *wire.Reader) []schemaObject {
	objects := make([]schemaObject, r.Count())
	for i := range objects {
		name, kinds := r.Text(), r.Below(definitionKinds*int(catalog.IndexKinds))
		read := Definition{Name: name, Kind: DefinitionKind(kinds % definitionKinds), IndexKind: catalog.IndexKind(kinds / definitionKinds), Edges: r.Bool()}
		if read.IndexKind != catalog.OrderedIndex {
			read.Owners = r.Texts()
			read.Settings = readSettings(r)
		} else if owner := r.Text(); read.Kind != LookupIndex {
			read.Owners = []string{owner}
		}
		read.Keys = r.Texts()
		if !r.Require(read.wellFormed(), "definition") {
			return nil
		}
		d := s.declare(read)
		if d.Kind == Typed {
			d.Type = catalog.PropertyType{Kinds: catalog.Type(r.Uint32()), Items: catalog.Type(r.Uint32())}
		}
		objects[i].declaration = d
		if d.Kind.hasIndex() {
			objects[i].index = indexKinds[d.IndexKind].open(d, r.Uint(), int64(r.Uint()))
		}
	}
	return objects
}

func appendSettings(w *wire.Writer, s catalog.IndexSettings) {
	w.Text(s.Analyzer)
	w.Bool(s.EventuallyConsistent)
	w.Count(s.Dimensions)
	w.Uint32(uint32(s.Similarity))
	w.Count(s.Links)
	w.Count(s.BuildBeam)
	w.Bool(s.Quantized)
}

func readSettings(r *wire.Reader) catalog.IndexSettings {
	return catalog.IndexSettings{
		Analyzer: r.Text(), EventuallyConsistent: r.Bool(),
		Dimensions: int(r.Below(catalog.MaxDimensions + 1)), Similarity: vector.Metric(r.Below(int(vector.Euclidean) + 1)),
		Links: int(r.Below(catalog.MaxLinks + 1)), BuildBeam: int(r.Below(catalog.MaxBuildBeam + 1)), Quantized: r.Bool(),
	}
}
