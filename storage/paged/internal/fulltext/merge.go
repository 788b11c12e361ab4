package fulltext

import (
	"bytes"
	"iter"
	"math/bits"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
)

const (
	// Text is inverted a batch at a time, and each worker takes a share of it.
	batchBytes      = 16 << 20
	leastShareBytes = 256 << 10
	// fullTokens is the size from which a segment is merged no further. It bounds the time of a merge, and the memory of a build.
	fullTokens = 8 << 20
	// A tier has the segments of about one size, and the next those that are fanIn times as large.
	fanIn = 4
)

// merger gathers new documents and old parts into as few segments as their size allows.
type merger struct {
	*Env
	// stores says whether those segments go to the file, or stay in memory.
	stores bool
	// parts is the result.
	parts []part
	// pending is what the next segment will be made of, and tokens its size.
	pending []part
	tokens  int64
}

func (m *merger) isFull(tokens int64) bool { return tokens >= fullTokens>>(2*m.Shrink) }

func (m *merger) add(p part) {
	if tokens := p.live.tokens(); tokens > 0 {
		m.pending = append(m.pending, p)
		m.tokens += tokens
	}
	if m.isFull(m.tokens) {
		m.flush()
	}
}

// addDocuments takes each document once, in any order.
func (m *merger) addDocuments(documents iter.Seq[Document]) {
	var batch []Document
	size := 0
	for d := range documents {
		batch = append(batch, d)
		if size += weigh(d); size >= batchBytes>>(2*m.Shrink) {
			m.addBatch(batch, size)
			batch, size = batch[:0], 0
		}
	}
	m.addBatch(batch, size)
}

// weigh returns about how much memory a document takes.
func weigh(d Document) int {
	const valueBytes = 32
	size := valueBytes * (len(d.Values) + 1)
	for _, v := range d.Values {
		eachText(v, func(text string) { size += len(text) })
	}
	return size
}

func (m *merger) addBatch(batch []Document, size int) {
	slices.SortFunc(batch, byID)
	shareBytes := max(size/m.Workers+1, leastShareBytes>>(2*m.Shrink))
	var shares [][]Document
	for len(batch) > 0 {
		n := 0
		for taken := 0; n < len(batch) && taken < shareBytes; n++ {
			taken += weigh(batch[n])
		}
		shares = append(shares, batch[:n])
		batch = batch[n:]
	}
	for _, s := range inParallel(len(shares), func(i int) *segment { return invert(m.Env, shares[i]) }) {
		m.add(newPart(s))
	}
}

func inParallel(n int, job func(i int) *segment) []*segment {
	if n == 1 {
		return []*segment{job(0)}
	}
	segments := make([]*segment, n)
	var jobs errgroup.Group
	for i := range segments {
		jobs.Go(func() (err error) {
			defer abort.Catch(&err)
			segments[i] = job(i)
			return nil
		})
	}
	abort.Check(jobs.Wait(), status.Position{})
	return segments
}

func tierOf(tokens int64) int { return bits.Len64(uint64(tokens)) / bits.Len(fanIn-1) }

// absorb adds the old parts that are due for a merge, and returns the others. Those are due that have lost a third
// of their size, and those of a tier that the pending segment would fill.
func (m *merger) absorb(old []part) (kept []part) {
	for _, p := range old {
		if 3*p.live.tokens() < 2*p.sizes.tokens() {
			m.add(p)
		} else {
			kept = append(kept, p)
		}
	}
	for m.tokens > 0 {
		var peers, others []part
		for _, p := range kept {
			if tokens := p.live.tokens(); tierOf(tokens) == tierOf(m.tokens) && !m.isFull(tokens) {
				peers = append(peers, p)
			} else {
				others = append(others, p)
			}
		}
		if len(peers)+1 < fanIn {
			break
		}
		for _, p := range peers {
			m.add(p)
		}
		kept = others
	}
	return kept
}

// flush makes a segment of what is pending.
func (m *merger) flush() {
	if len(m.pending) == 1 && !m.stores {
		m.parts = append(m.parts, m.pending[0])
	} else if len(m.pending) > 0 {
		m.parts = append(m.parts, newPart(m.merge()))
	}
	m.pending, m.tokens = nil, 0
}

// merge gives each worker a range of keys.
func (m *merger) merge() *segment {
	const leastPages = 8
	pages := slices.MaxFunc(m.pending, func(a, b part) int { return len(a.pages) - len(b.pages) }).pages
	n := max(1, min(m.Workers, len(pages)/leastPages))
	bounds := make([][]byte, n+1)
	for i := 1; i < n; i++ {
		bounds[i] = pages[i*len(pages)/n].fence
	}
	merged := newSegment(m.Env)
	for _, s := range inParallel(n, func(i int) *segment { return m.mergeRange(bounds[i], bounds[i+1]) }) {
		merged.first = min(merged.first, s.first)
		merged.last = max(merged.last, s.last)
		merged.sizes.add(s.sizes)
		merged.pages = append(merged.pages, s.pages...)
	}
	if m.stores {
		merged.blob = m.Put(merged.encode())
	}
	return merged
}

// mergeInput is a part, at some key and posting.
type mergeInput struct {
	*part
	terms    terms
	postings cursor
	id       uint32
}

// mergeRange merges the keys from low up to high, which is nil for no end.
func (m *merger) mergeRange(low, high []byte) *segment {
	w := newWriter(m.Env, m.stores)
	inputs := make([]mergeInput, len(m.pending))
	for i := range inputs {
		inputs[i] = mergeInput{part: &m.pending[i], terms: m.pending[i].termsFrom(m.Env, low)}
	}
	var least []*mergeInput
	var positions []uint32
	for {
		least = appendLeast(least[:0], inputs)
		if len(least) == 0 || high != nil && bytes.Compare(least[0].terms.key, high) >= 0 {
			return w.finish()
		}
		w.startKey(least[0].terms.key)
		for _, in := range least {
			in.id = in.terms.postings(&in.postings).seek(0)
			in.terms.next()
		}
		for in, limit := nextRun(least); in.id != noID; in, limit = nextRun(least) {
			for ; in.id <= limit; in.id = in.postings.next() {
				if !in.isDeleted(in.id) {
					positions = in.postings.appendPositions(positions[:0])
					w.add(in.id, in.postings.length(), positions)
				}
			}
		}
		w.endKey()
	}
}

// appendLeast fills an empty list with the inputs that are at the least key.
func appendLeast(least []*mergeInput, inputs []mergeInput) []*mergeInput {
	for i := range inputs {
		in := &inputs[i]
		if in.terms.key == nil {
			continue
		}
		order := 0
		if len(least) > 0 {
			order = bytes.Compare(in.terms.key, least[0].terms.key)
		}
		if order < 0 {
			least = least[:0]
		}
		if order <= 0 {
			least = append(least, in)
		}
	}
	return least
}

// nextRun returns the input that is at the least id, and the id up to which no other is before it.
func nextRun(inputs []*mergeInput) (least *mergeInput, limit uint32) {
	least, limit = inputs[0], noID-1
	for _, in := range inputs[1:] {
		if in.id < least.id {
			in, least = least, in
		}
		limit = min(limit, in.id)
	}
	return least, limit
}
