// Package fulltext is an inverted index that ranks by BM25. It is not offered to users.
//
// An index is a few immutable segments, each with a set of the documents that have since been deleted from it, and a
// list of the changes since the last checkpoint. A write only adds to that list, so it reads and analyzes nothing.
// A checkpoint turns the list into a segment, and merges segments of like size.
//
// A search needs the changes as segments too. It makes those in memory, and leaves them on the list for later searches.
// They cover the list as the digits of its length do, in base 8:
//
//	83 changes = 64 + 8 + 8 + 1 + 1 + 1      [1-64] [65-72] [73-80] [81] [82] [83]
//	88 changes = 64 + 8 + 8 + 8              [1-64] [65-72] [73-80] [81-88]
//
// So a search after a write usually analyzes only that write, and finds few segments. Versions share the older
// part of the list, and nothing in it changes, which is all that snapshots and rollbacks need.
//
// Scores depend only on the documents that are there now, never on how they are spread over segments.
//
// A failure unwinds by package abort, out of the exported functions too.
package fulltext

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/storage/paged/internal/cache"
	"github.com/plaitdb/plait/value"
)

// Env is what an operation on an index needs.
type Env struct {
	Ctx      context.Context
	Analyzer *analyzer.Analyzer
	// Fields names the properties.
	Fields []string
	Read   func(blob uint64) []byte
	Cache  *cache.Cache
	// Put stores a blob, and must be safe for concurrent use. Only Build and Checkpoint call it, and they never read what they put.
	Put func(data []byte) (blob uint64)
	// Workers is how many goroutines may build segments.
	Workers int
	// Shrink divides the sizes of blocks, blobs and segments by 2 so many times, so that tests have many of each.
	Shrink uint
}

func (e *Env) poll() { abort.IfCanceled(e.Ctx) }

func must[T any](result T, err error) T {
	abort.Check(err, status.Position{})
	return result
}

// verify fails unless something that was read from the file is sound.
func verify(ok bool, what string) {
	if !ok {
		abort.With(status.New(status.Damaged, "the database is damaged: a full-text index has a bad %s", what))
	}
}

// Document is a node or an edge, with a value for each field. Only strings count, alone or in a list.
type Document struct {
	ID     uint32
	Values []value.Value
}

// HasText reports whether a document has any string.
func (d Document) HasText() (found bool) {
	for _, v := range d.Values {
		eachText(v, func(string) { found = true })
	}
	return found
}

func eachText(v value.Value, visit func(string)) {
	switch v.Kind() {
	case value.KindString:
		visit(v.Str())
	case value.KindList:
		for i := range v.Len() {
			if item := v.Item(i); item.Kind() == value.KindString {
				visit(item.Str())
			}
		}
	}
}

// Index is one version of an index. It is safe for concurrent use.
type Index struct {
	stored *stored
	// last is the newest change since the checkpoint, or nil.
	last *change
}

// stored is an index as a checkpoint left it.
type stored struct {
	root  uint64
	parts memo
}

// change gives a document new values, or deletes it if it has none.
type change struct {
	Document
	previous *change
	// number counts from 1.
	number int
	// parts is the whole index after this change.
	parts memo
}

// memo holds parts that are worked out when they are first needed.
type memo struct {
	known atomic.Pointer[[]part]
	mu    sync.Mutex
}

func (m *memo) get(work func() []part) []part {
	if parts := m.known.Load(); parts != nil {
		return *parts
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if parts := m.known.Load(); parts != nil {
		return *parts
	}
	parts := work()
	m.known.Store(&parts)
	return parts
}

// Open returns the index that has a root blob. It reads nothing yet.
func Open(root uint64) Index { return Index{stored: &stored{root: root}} }

// Root returns the blob to give to Open. It does not have the changes since the last checkpoint.
func (x Index) Root() uint64 { return x.stored.root }

// Changed reports whether Checkpoint has anything to do.
func (x Index) Changed() bool { return x.last != nil }

// With returns a version in which a document has new values, which it keeps. With no values it is deleted.
func (x Index) With(d Document) Index {
	c := &change{Document: d, previous: x.last, number: 1}
	if x.last != nil && x.last.ID == d.ID && x.last.parts.known.Load() == nil {
		// Properties are set one at a time, and only the outcome matters.
		c.previous = x.last.previous
	}
	if c.previous != nil {
		c.number += c.previous.number
	}
	return Index{x.stored, c}
}

// partsAfter returns the index as it is after a change, or as it is stored if that is nil.
func (x Index) partsAfter(env *Env, c *change) []part {
	if c == nil {
		return x.stored.parts.get(func() []part { return readRoot(env, x.stored.root) })
	}
	return c.parts.get(func() []part {
		const base = 8
		span := 1
		for c.number%(span*base) == 0 {
			span *= base
		}
		documents, before := c.outcome(span)
		m := &merger{Env: env, parts: without(env, x.partsAfter(env, before), documents)}
		m.addDocuments(slices.Values(documents))
		m.flush()
		// The smaller segments that this one replaces would only take memory.
		for covered := c.previous; covered != before; covered = covered.previous {
			covered.parts.known.Store(nil)
		}
		return m.parts
	})
}

// outcome returns what the n changes up to c leave of each document, by id, and the change before them.
func (c *change) outcome(n int) (documents []Document, before *change) {
	documents = make([]Document, n)
	for i := range documents {
		documents[i] = c.Document
		c = c.previous
	}
	slices.SortStableFunc(documents, byID)
	return slices.CompactFunc(documents, func(a, b Document) bool { return a.ID == b.ID }), c
}

func byID(a, b Document) int { return cmp.Compare(a.ID, b.ID) }
