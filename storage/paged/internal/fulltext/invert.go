package fulltext

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/value"
)

// listGap is the number of positions between the strings of a list, so that no phrase spans two.
const listGap = 100

// eachWord passes the words of a value to visit, with their positions.
func (e *Env) eachWord(v value.Value, visit func(word string, position uint32)) {
	var position uint32
	next := func(word string) {
		if position%(1<<16) == 1<<16-1 {
			e.poll()
		}
		visit(word, position)
		position++
	}
	eachText(v, func(text string) {
		e.Analyzer.Words(text, next)
		position += listGap
	})
}

// inverter lists the terms of documents as they come, and then sorts them by counting.
type inverter struct {
	*Env
	// words gives the number of the key for each word of each field, so that a word is stemmed only once.
	words   []*wordTable
	numbers map[string]uint32
	keys    []countedKey
	// tokens has those of each of texts in turn.
	tokens []token
	texts  []text
}

// stopWord is the number of a word that has no term.
const stopWord = noID

type countedKey struct {
	key           string
	number, count uint32
}

// token is a position, and the number of its key. After the sort it has the number of its text instead.
type token struct{ number, position uint32 }

// text is one field of one document. It has a token for the empty term, and length others.
type text struct{ id, length uint32 }

// invert returns a segment, in memory, of documents that are sorted by id.
func invert(env *Env, documents []Document) *segment {
	v := &inverter{Env: env, numbers: map[string]uint32{}}
	size := 0
	for _, d := range documents {
		size += weigh(d)
	}
	const bytesPerToken = 8
	v.tokens = make([]token, 0, size/bytesPerToken)
	for field := range env.Fields {
		v.words = append(v.words, newWordTable())
		v.numberOf(field, "") // so its number is that of the field
	}
	for i, d := range documents {
		if i%64 == 0 {
			env.poll()
		}
		for field, fieldValue := range d.Values {
			v.add(d.ID, field, fieldValue)
		}
	}
	return v.write(v.sort())
}

func (v *inverter) numberOf(field int, term string) uint32 {
	var buffer [32]byte
	key := termKey(buffer[:0], field, term)
	number, known := v.numbers[string(key)]
	if !known {
		number = uint32(len(v.keys))
		v.keys = append(v.keys, countedKey{key: string(key), number: number})
		v.numbers[v.keys[number].key] = number
	}
	return number
}

func (v *inverter) add(id uint32, field int, fieldValue value.Value) {
	start, words := len(v.tokens), v.words[field]
	assign := func(word string) uint32 {
		if term := v.Analyzer.Term(word); term != "" {
			return v.numberOf(field, term)
		}
		return stopWord
	}
	v.eachWord(fieldValue, func(word string, position uint32) {
		if number := words.number(word, assign); number != stopWord {
			v.tokens = append(v.tokens, token{number, position})
		}
	})
	if length := len(v.tokens) - start; length > 0 {
		v.tokens = append(v.tokens, token{number: uint32(field)})
		v.texts = append(v.texts, text{id, uint32(length)})
	}
}

// sort sorts the keys, and returns the tokens in their order.
func (v *inverter) sort() []token {
	next := make([]uint32, len(v.keys))
	for _, t := range v.tokens {
		next[t.number]++
	}
	slices.SortFunc(v.keys, func(a, b countedKey) int { return strings.Compare(a.key, b.key) })
	var start uint32
	for i, key := range v.keys {
		v.keys[i].count = next[key.number]
		next[key.number] = start
		start += v.keys[i].count
	}
	sorted, rest := make([]token, len(v.tokens)), v.tokens
	for i, text := range v.texts {
		for _, t := range rest[:text.length+1] {
			sorted[next[t.number]] = token{uint32(i), t.position}
			next[t.number]++
		}
		rest = rest[text.length+1:]
	}
	return sorted
}

func (v *inverter) write(sorted []token) *segment {
	w := newWriter(v.Env, false)
	var positions []uint32
	for _, key := range v.keys {
		w.startKey([]byte(key.key))
		for i, t := range sorted[:key.count] {
			positions = append(positions, t.position)
			if i+1 == int(key.count) || sorted[i+1].number != t.number {
				w.add(v.texts[t.number].id, v.texts[t.number].length, positions)
				positions = positions[:0]
			}
		}
		w.endKey()
		sorted = sorted[key.count:]
	}
	return w.finish()
}
