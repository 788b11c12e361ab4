package hnsw

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage/paged/internal/cache"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// Store is where a Graph's pages are kept.
type Store struct {
	// Read passes a blob's bytes to use, which must not keep them.
	Read  func(blob uint64, use func([]byte))
	Cache *cache.Cache
	// Arena may be nil.
	Arena *hugepage.Arena
}

func check(err error) {
	if err != nil {
		abort.With(err)
	}
}

func damaged(what string) error {
	return status.New(status.Damaged, "the database is damaged: in a vector index, %s", what)
}

// table is rows of words, all of one width, in pages. A page that is nil or beyond the end has only zeros.
type table struct {
	store *Store
	pages []*page
	width int
	// A page has 1<<shift rows.
	shift uint
	// raw is set if the words are not worth packing.
	raw bool
	// sound, if it is set, checks a row that has been read.
	sound func(row []uint32) bool
}

// page is pinned in its cell until it has a blob.
type page struct {
	// cell points at the first word, which spares a walk one cache miss for each code.
	cell cache.Cell[uint32]
	blob uint64
	// epoch is the one in which it may be changed in place.
	epoch cow.Epoch
}

// newTable makes a table whose pages have at most so many words, or one row.
func newTable(store *Store, width, words int) table {
	return table{store: store, width: width, shift: uint(bits.Len(uint(max(words/width, 1))) - 1)}
}

func (t *table) pageWords() int { return t.width << t.shift }

func (t *table) row(i uint32) []uint32 { return t.rowOf(t.page(int(i>>(t.shift&31))), i) }

func (t *table) rowOf(words []uint32, i uint32) []uint32 {
	start := int(i&(1<<(t.shift&31)-1)) * t.width
	return words[start : start+t.width : start+t.width]
}

// zeros is as long as any page.
var zeros [codePageWords]uint32

func (t *table) page(number int) []uint32 {
	if number >= len(t.pages) || t.pages[number] == nil {
		return zeros[:t.pageWords()]
	}
	p := t.pages[number]
	first := p.cell.Hot()
	if first == nil {
		first = t.load(p)
	}
	return unsafe.Slice(first, t.pageWords())
}

func (t *table) load(p *page) *uint32 {
	return p.cell.Fill(t.store.Cache, nil, func() (*uint32, int) {
		words := t.allocate()
		t.store.Read(p.blob, func(b []byte) { check(t.decode(words, b)) })
		return &words[0], 4 * len(words)
	})
}

func (t *table) allocate() []uint32 { return hugepage.From[uint32](t.store.Arena, t.pageWords()) }

// grow makes room for so many rows.
func (t *table) grow(rows uint32) {
	for uint32(len(t.pages))<<t.shift < rows {
		t.pages = append(t.pages, nil)
	}
}

// edit returns a row for changing. Rows of different pages may be edited at once. The list of pages must not be shared.
func (t *table) edit(epoch cow.Epoch, i uint32) []uint32 {
	number := int(i >> t.shift)
	if p := t.pages[number]; p == nil || p.epoch != epoch {
		words := t.allocate()
		copy(words, t.page(number))
		t.pages[number] = &page{epoch: epoch}
		t.pages[number].cell.Pin(&words[0])
	}
	return t.row(i)
}

// encode leaves out the zeros at the end.
func (t *table) encode(words []uint32) []byte {
	for len(words) > 1 && words[len(words)-1] == 0 {
		words = words[:len(words)-1]
	}
	if !t.raw {
		var w wire.Writer
		wire.AppendInts(&w, words)
		return w
	}
	b := make([]byte, 4*len(words))
	for i, word := range words {
		binary.LittleEndian.PutUint32(b[4*i:], word)
	}
	return b
}

func (t *table) decode(words []uint32, b []byte) error {
	if t.raw {
		if len(b)%4 != 0 || len(b)/4 > len(words) {
			return damaged("a page of codes has the wrong size")
		}
		for i := range words[:len(b)/4] {
			words[i] = binary.LittleEndian.Uint32(b[4*i:])
		}
		return nil
	}
	r := wire.NewReader(b)
	if n := r.IntsLength(); r.Require(n <= len(words), "page of a vector index") {
		wire.FillInts(r, words[:n])
	}
	for ; t.sound != nil && len(words) > 0; words = words[t.width:] {
		r.Require(t.sound(words[:t.width]), "list of links")
	}
	return r.End()
}
