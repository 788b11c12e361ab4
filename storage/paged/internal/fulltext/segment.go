package fulltext

import (
	"bytes"
	"encoding/binary"
	"math"
	"sort"

	"github.com/plaitdb/plait/storage/paged/internal/cache"
)

// segment is the terms of some documents, sorted by key and cut into pages. A key is the number of a field and then
// a term. In each field the empty term occurs once in every document that has any other, which gives their lengths.
//
// A page is a run of entries, each a key and then the headers of its blocks of postings, both with their sizes before
// them. The data of a short list follows its one header. That of longer lists is in chunks, which are blobs of their own.
type segment struct {
	// blob has the rest of this struct. It is 0 if the segment is only in memory.
	blob uint64
	// first and last bound the ids.
	first, last uint32
	sizes       sizes
	pages       []*pageRef
}

// pageRef is the place of a page. In a segment that is only in memory, blobs are 0 and cells are pinned.
type pageRef struct {
	// fence is above every key of the page before, and at most the first of this one.
	fence  []byte
	blob   uint64
	cell   cache.Cell[page]
	chunks []*chunkRef
}

type chunkRef struct {
	blob uint64
	cell cache.Cell[[]byte]
}

// padding ends each page and chunk, so that packed numbers can be read eight bytes at a time.
const padding = 8

type page struct {
	data []byte
	// entries has the offset of each.
	entries []uint32
}

func termKey(b []byte, field int, term string) []byte {
	return append(binary.AppendUvarint(b, uint64(field)), term...)
}

// decoder reads the numbers and bytes of a page in place.
type decoder []byte

func (d *decoder) uint32() uint32 {
	if rest := *d; len(rest) > 0 && rest[0] < 0x80 {
		*d = rest[1:]
		return uint32(rest[0])
	}
	n, size := binary.Uvarint(*d)
	verify(size > 0 && n <= math.MaxUint32, "number")
	*d = (*d)[size:]
	return uint32(n)
}

// bytes reads a size, and so many bytes. Their capacity reaches the end of the page.
func (d *decoder) bytes() []byte {
	size := d.uint32()
	verify(uint64(size) <= uint64(len(*d)), "size")
	b := (*d)[:size]
	*d = (*d)[size:]
	return b
}

func decodePage(data []byte) *page {
	verify(len(data) > padding, "page")
	p := &page{data: data[:len(data)-padding]}
	for d := decoder(p.data); len(d) > 0; {
		p.entries = append(p.entries, uint32(len(p.data)-len(d)))
		d.bytes()
		d.bytes()
	}
	return p
}

func (p *page) key(i int) []byte {
	d := decoder(p.data[p.entries[i]:])
	return d.bytes()
}

func (r *pageRef) load(env *Env) *page {
	if p := r.cell.Warm(env.Cache); p != nil {
		return p
	}
	return r.cell.Fill(env.Cache, nil, func() (*page, int) {
		p := decodePage(env.Read(r.blob))
		return p, cap(p.data) + 4*cap(p.entries)
	})
}

// load returns a chunk without its padding, which is within its capacity.
func (r *chunkRef) load(env *Env) []byte {
	data := r.cell.Warm(env.Cache)
	if data == nil {
		data = r.cell.Fill(env.Cache, nil, func() (*[]byte, int) {
			data := env.Read(r.blob)
			verify(len(data) > padding, "chunk")
			return &data, cap(data)
		})
	}
	return (*data)[:len(*data)-padding]
}

// terms walks the keys of a segment in order.
type terms struct {
	env *Env
	// pages starts with the current one. It is empty at the end.
	pages []*pageRef
	page  *page
	entry int
	// key is nil at the end, and must not be changed.
	key []byte
}

// termsFrom starts at the first key that is at least the given one.
func (s *segment) termsFrom(env *Env, key []byte) terms {
	t := terms{env: env, pages: s.pages}
	t.seek(key)
	return t
}

// seek moves forward to the first key that is at least the given one.
func (t *terms) seek(key []byte) {
	if len(t.pages) == 0 {
		return
	}
	later := t.pages[1:]
	t.pages = t.pages[sort.Search(len(later), func(i int) bool { return bytes.Compare(later[i].fence, key) > 0 }):]
	t.page = t.pages[0].load(t.env)
	t.entry = sort.Search(len(t.page.entries), func(i int) bool { return bytes.Compare(t.page.key(i), key) >= 0 }) - 1
	t.next()
}

// skipTo is seek for a key that is likely to be near, or to have been passed.
func (t *terms) skipTo(key []byte) {
	const stepsPerSeek = 8
	for steps := 0; t.key != nil && bytes.Compare(t.key, key) < 0; steps++ {
		if steps == stepsPerSeek {
			t.seek(key)
			return
		}
		t.next()
	}
}

func (t *terms) next() {
	if t.entry++; t.entry == len(t.page.entries) {
		if t.pages = t.pages[1:]; len(t.pages) == 0 {
			t.key = nil
			return
		}
		t.env.poll()
		t.page = t.pages[0].load(t.env)
		t.entry = 0
	}
	t.key = t.page.key(t.entry)
}

// postings puts c before the first posting of the current key. It reuses the memory of c.
func (t *terms) postings(c *cursor) *cursor {
	d := decoder(t.page.data[t.page.entries[t.entry]:])
	d.bytes()
	c.open(t.env, t.pages[0].chunks, d.bytes())
	return c
}

// find returns the postings of a key, or nil.
func (s *segment) find(env *Env, key []byte) *cursor {
	if t := s.termsFrom(env, key); t.key != nil && bytes.Equal(t.key, key) {
		return t.postings(new(cursor))
	}
	return nil
}
