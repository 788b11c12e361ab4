package fulltext

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// The root blob lists the parts: the blob of each one's segment, that of its deleted ids, and its live sizes.

// Build stores an index of some documents, each of which comes once.
func Build(env *Env, documents iter.Seq[Document]) Index {
	m := &merger{Env: env, stores: true}
	m.addDocuments(documents)
	m.flush()
	return writeRoot(env, m.parts)
}

// Checkpoint stores the changes, of which there must be some. It also returns the blobs that the new version no longer uses.
func (x Index) Checkpoint(env *Env) (_ Index, unused []uint64) {
	documents, _ := x.last.outcome(x.last.number)
	old := x.partsAfter(env, nil)
	m := &merger{Env: env, stores: true}
	m.addDocuments(slices.Values(documents))
	kept := m.absorb(without(env, old, documents))
	m.flush()

	unused = []uint64{x.stored.root}
	for _, before := range old {
		i := slices.IndexFunc(kept, func(p part) bool { return p.segment == before.segment })
		if i < 0 {
			unused = before.appendBlobs(unused)
		} else if p := &kept[i]; p.deletedCount != before.deletedCount {
			var w wire.Writer
			wire.AppendInts(&w, slices.Collect(p.deletedIDs()))
			p.deletedBlob = env.Put(w)
			unused = append(unused, before.deletedBlob)
		}
	}
	return writeRoot(env, append(kept, m.parts...)), unused
}

// Blobs lists those that the index takes in the file.
func (x Index) Blobs(env *Env) []uint64 {
	blobs := []uint64{x.stored.root}
	for _, p := range x.partsAfter(env, nil) {
		blobs = p.appendBlobs(blobs)
	}
	return blobs
}

func (p *part) appendBlobs(blobs []uint64) []uint64 {
	blobs = append(blobs, p.blob)
	if p.deletedBlob != 0 {
		blobs = append(blobs, p.deletedBlob)
	}
	for _, ref := range p.pages {
		blobs = append(blobs, ref.blob)
		for _, chunk := range ref.chunks {
			blobs = append(blobs, chunk.blob)
		}
	}
	return blobs
}

func writeRoot(env *Env, parts []part) Index {
	var w wire.Writer
	w.Count(len(parts))
	for _, p := range parts {
		w.Uint(p.blob)
		w.Uint(p.deletedBlob)
		p.live.encode(&w)
	}
	x := Open(env.Put(w))
	x.stored.parts.known.Store(&parts)
	return x
}

// readBlob passes all of a blob to decode.
func readBlob(env *Env, blob uint64, decode func(*wire.Reader)) {
	r := wire.NewReader(env.Read(blob))
	decode(r)
	abort.Check(r.End(), status.Position{})
}

func readRoot(env *Env, root uint64) (parts []part) {
	readBlob(env, root, func(r *wire.Reader) {
		parts = make([]part, r.Count())
		for i := range parts {
			parts[i] = part{segment: &segment{blob: r.Uint()}, deletedBlob: r.Uint(), live: readSizes(env, r)}
		}
	})
	epoch := cow.NewEpoch()
	for i := range parts {
		p := &parts[i]
		readBlob(env, p.blob, func(r *wire.Reader) { p.decode(env, r) })
		if p.deletedBlob != 0 {
			p.liveCounts = new(sync.Map)
			readBlob(env, p.deletedBlob, func(r *wire.Reader) {
				for _, id := range wire.ReadInts[uint32](r, 0) {
					p.markDeleted(epoch, id)
				}
			})
		}
	}
	return parts
}

func (s sizes) encode(w *wire.Writer) {
	for _, size := range s {
		w.Uint(uint64(size.documents))
		w.Uint(uint64(size.tokens))
	}
}

func readSizes(env *Env, r *wire.Reader) sizes {
	s := make(sizes, len(env.Fields))
	for field := range s {
		documents, tokens := r.Uint32(), r.Uint()
		r.Require(uint64(documents) <= tokens && tokens <= uint64(documents)*math.MaxInt32, "size of a field")
		s[field] = fieldSize{int64(documents), int64(tokens)}
	}
	return s
}

func (s *segment) encode() []byte {
	var w wire.Writer
	w.Uint32(s.first)
	w.Uint32(s.last)
	s.sizes.encode(&w)
	w.Count(len(s.pages))
	for _, ref := range s.pages {
		w.Text(string(ref.fence))
		w.Uint(ref.blob)
		w.Count(len(ref.chunks))
		for _, chunk := range ref.chunks {
			w.Uint(chunk.blob)
		}
	}
	return w
}

func (s *segment) decode(env *Env, r *wire.Reader) {
	s.first = r.Uint32()
	s.last = r.Uint32()
	s.sizes = readSizes(env, r)
	for range r.Count() {
		ref := &pageRef{fence: []byte(r.Text()), blob: r.Uint()}
		for range r.Count() {
			ref.chunks = append(ref.chunks, &chunkRef{blob: r.Uint()})
		}
		s.pages = append(s.pages, ref)
	}
}
