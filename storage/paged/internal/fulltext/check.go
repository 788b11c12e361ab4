package fulltext

import (
	"bytes"
	"hash/maphash"
	"iter"
	"slices"
	"strings"
)

// Agrees reports whether the index has just the terms of some documents. It fails if its structure is not sound.
func (x Index) Agrees(env *Env, documents iter.Seq[Document]) bool {
	seed := maphash.MakeSeed()
	held, wanted := newDigest(env, seed), newDigest(env, seed)
	for _, p := range x.partsAfter(env, x.last) {
		held.addPart(&p)
	}
	for d := range documents {
		env.poll()
		wanted.addDocument(d)
	}
	return held.sum == wanted.sum && slices.Equal(held.sizes, wanted.sizes)
}

// digest adds up a hash of every token, so it takes little memory and does not depend on their order.
type digest struct {
	*Env
	seed  maphash.Seed
	sum   uint64
	sizes sizes
	// terms has those of recent words, because stemming is slow.
	terms map[string]string
}

func newDigest(env *Env, seed maphash.Seed) *digest {
	return &digest{Env: env, seed: seed, sizes: make(sizes, len(env.Fields)), terms: map[string]string{}}
}

func (d *digest) add(key []byte, id, length, position uint32) {
	d.sum += maphash.Comparable(d.seed, [...]uint64{maphash.Bytes(d.seed, key), uint64(id), uint64(length), uint64(position)})
}

func (d *digest) term(word string) string {
	term, known := d.terms[word]
	if !known {
		if len(d.terms) == 1<<16 {
			clear(d.terms)
		}
		word = strings.Clone(word) // or it would keep its page in memory
		term = d.Analyzer.Term(word)
		d.terms[word] = term
	}
	return term
}

func (d *digest) addDocument(document Document) {
	for field, v := range document.Values {
		terms, positions := []string{""}, []uint32{0}
		d.eachWord(v, func(word string, position uint32) {
			if term := d.term(word); term != "" {
				terms = append(terms, term)
				positions = append(positions, position)
			}
		})
		length := len(terms) - 1
		if length == 0 {
			continue
		}
		d.sizes[field].documents++
		d.sizes[field].tokens += int64(length)
		var key []byte
		for i, term := range terms {
			key = termKey(key[:0], field, term)
			d.add(key, document.ID, uint32(length), positions[i])
		}
	}
}

func (d *digest) addPart(p *part) {
	d.sizes.add(p.live)
	var previous []byte
	var c cursor
	var positions []uint32
	for t := p.termsFrom(d.Env, nil); t.key != nil; t.next() {
		fence := t.pages[0].fence
		verify(bytes.Compare(previous, t.key) < 0 && bytes.Compare(fence, t.key) <= 0, "order of terms")
		verify(t.entry > 0 || bytes.Compare(previous, fence) < 0, "fence")
		previous = t.key
		least := p.first
		for id := t.postings(&c).seek(0); id != noID; id = c.next() {
			positions = c.appendPositions(positions[:0])
			verify(least <= id && id <= p.last && slices.IsSorted(positions), "order of postings")
			verify(c.frequency() <= c.blocks[0].maxFrequency && ratio(c.length(), c.frequency()) >= c.blocks[0].minRatio, "bound on scores")
			least = id + 1
			for _, position := range positions {
				if !p.isDeleted(id) {
					d.add(t.key, id, c.length(), position)
				}
			}
		}
	}
}
