package fulltext

import (
	"iter"
	"math/bits"
	"slices"
	"sync"

	"github.com/plaitdb/plait/storage/paged/internal/cow"
)

// part is a segment, less the documents that have been deleted from it.
type part struct {
	*segment
	// deleted is a bitmap of ids.
	deleted      cow.Array[uint64]
	deletedCount int
	// deletedBlob is the bitmap as the last checkpoint stored it, or 0.
	deletedBlob uint64
	// live counts what has not been deleted.
	live sizes
	// liveCounts maps the keys of common terms to their liveCount, once that has been needed. It is set if any document is deleted.
	liveCounts *sync.Map
}

// sizes has the size of each field of some documents.
type sizes []fieldSize

// fieldSize counts the documents that have any term in a field, and the occurrences of terms there.
type fieldSize struct{ documents, tokens int64 }

func (s sizes) add(other sizes) {
	for field, size := range other {
		s[field].documents += size.documents
		s[field].tokens += size.tokens
	}
}

func (s sizes) tokens() (n int64) {
	for _, size := range s {
		n += size.tokens
	}
	return n
}

func newPart(s *segment) part { return part{segment: s, live: s.sizes} }

func (p *part) isDeleted(id uint32) bool {
	return p.deletedCount > 0 && p.deleted.Get(id/64)&(1<<(id%64)) != 0
}

func (p *part) markDeleted(epoch cow.Epoch, id uint32) {
	if !p.isDeleted(id) {
		*p.deleted.Edit(epoch, id/64) |= 1 << (id % 64)
		p.deletedCount++
	}
}

func (p *part) deletedIDs() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i, word := range p.deleted.All() {
			for rest := *word; rest != 0; rest &= rest - 1 {
				if !yield(i*64 + uint32(bits.TrailingZeros64(rest))) {
					return
				}
			}
		}
	}
}

// without returns a copy of parts from which some documents, sorted by id, have been deleted.
func without(env *Env, parts []part, documents []Document) []part {
	parts = slices.Clone(parts)
	epoch := cow.NewEpoch()
	for i := range parts {
		p, before := &parts[i], parts[i]
		if documents[0].ID > p.last || documents[len(documents)-1].ID < p.first {
			continue
		}
		p.live = slices.Clone(p.live)
		for field := range p.live {
			lengths := p.find(env, termKey(nil, field, ""))
			for _, d := range documents {
				if lengths != nil && !before.isDeleted(d.ID) && lengths.at(d.ID) {
					p.markDeleted(epoch, d.ID)
					p.live[field].documents--
					p.live[field].tokens -= int64(lengths.length())
				}
			}
		}
		if p.deletedCount != before.deletedCount {
			p.liveCounts = new(sync.Map)
		}
	}
	return parts
}

// liveCount counts the documents of a term that have not been deleted. It does not move the cursor.
func (p *part) liveCount(key []byte, postings *cursor) int {
	if p.deletedCount == 0 {
		return postings.count
	}
	// Counting a long list would cost more than the search, which skips most of it.
	const longList = 8
	if len(postings.all) < longList {
		return p.countLive(*postings)
	}
	known, _ := p.liveCounts.Load(string(key))
	n, found := known.(int)
	if !found {
		n = p.countLive(*postings)
		p.liveCounts.Store(string(key), n)
	}
	return n
}

func (p *part) countLive(c cursor) int {
	n := c.count
	const postingsPerSeek = 4
	if p.deletedCount < n/postingsPerSeek {
		for id := range p.deletedIDs() {
			if c.at(id) {
				n--
			}
		}
		return n
	}
	for id := c.seek(0); id != noID; id = c.next() {
		if p.isDeleted(id) {
			n--
		}
	}
	return n
}
