// Package packstream reads and writes PackStream, the encoding of Bolt's
// messages, with the structures that Bolt gives to Plait's values.
package packstream

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plaitdb/plait/value"
)

// The markers. A tiny one has a size below 16 in its low bits. Each sized one
// is followed by the markers for sizes of 16 and 32 bits.
const (
	tinyString = 0x80
	tinyList   = 0x90
	tinyMap    = 0xA0
	tinyStruct = 0xB0
	nullMark   = 0xC0
	floatMark  = 0xC1
	falseMark  = 0xC2
	trueMark   = 0xC3
	int8Mark   = 0xC8
	int16Mark  = 0xC9
	int32Mark  = 0xCA
	int64Mark  = 0xCB
	bytes8     = 0xCC
	string8    = 0xD0
	list8      = 0xD4
	map8       = 0xD8

	leastTinyInt = -16
)

// Dialect is what differs between the versions of Bolt.
type Dialect struct {
	// ElementIDs gives nodes and edges their element ids, as from 5.0.
	ElementIDs bool
	// UTC counts a zoned datetime's seconds in UTC, as from 5.0, and not on its own clock.
	UTC bool
}

// Encoder appends to a buffer.
type Encoder struct {
	Dialect
	Buffer []byte
}

// Int appends an integer in its shortest form.
func (e *Encoder) Int(i int64) {
	switch {
	case i >= leastTinyInt && i <= math.MaxInt8:
		e.Buffer = append(e.Buffer, byte(i))
	case i == int64(int8(i)):
		e.Buffer = append(e.Buffer, int8Mark, byte(i))
	case i == int64(int16(i)):
		e.Buffer = binary.BigEndian.AppendUint16(append(e.Buffer, int16Mark), uint16(i))
	case i == int64(int32(i)):
		e.Buffer = binary.BigEndian.AppendUint32(append(e.Buffer, int32Mark), uint32(i))
	default:
		e.Buffer = binary.BigEndian.AppendUint64(append(e.Buffer, int64Mark), uint64(i))
	}
}

func (e *Encoder) float(f float64) {
	e.Buffer = binary.BigEndian.AppendUint64(append(e.Buffer, floatMark), math.Float64bits(f))
}

// String appends a string. Drivers fail on one that is not UTF-8, which a Go program can store, so it is mended.
func (e *Encoder) String(s string) {
	if !utf8.ValidString(s) {
		s = strings.ToValidUTF8(s, "\ufffd")
	}
	e.header(tinyString, string8, len(s))
	e.Buffer = append(e.Buffer, s...)
}

// Strings appends a list of strings.
func (e *Encoder) Strings(list []string) {
	e.List(len(list))
	for _, s := range list {
		e.String(s)
	}
}

// List starts a list, whose items follow.
func (e *Encoder) List(items int) { e.header(tinyList, list8, items) }

// Map starts a map, whose keys and values follow in turn.
func (e *Encoder) Map(entries int) { e.header(tinyMap, map8, entries) }

// Struct starts a structure, whose fields follow.
func (e *Encoder) Struct(tag byte, fields int) {
	e.Buffer = append(e.Buffer, tinyStruct|byte(fields), tag)
}

func (e *Encoder) header(tiny, sized byte, size int) {
	if size < 16 {
		e.Buffer = append(e.Buffer, tiny|byte(size))
	} else {
		e.sized(sized, size)
	}
}

func (e *Encoder) sized(marker byte, size int) {
	switch {
	case size <= math.MaxUint8:
		e.Buffer = append(e.Buffer, marker, byte(size))
	case size <= math.MaxUint16:
		e.Buffer = binary.BigEndian.AppendUint16(append(e.Buffer, marker+1), uint16(size))
	default:
		e.Buffer = binary.BigEndian.AppendUint32(append(e.Buffer, marker+2), uint32(size))
	}
}

// Value appends any value.
func (e *Encoder) Value(v value.Value) {
	switch v.Kind() {
	case value.KindNull:
		e.Buffer = append(e.Buffer, nullMark)
	case value.KindBool:
		marker := byte(falseMark)
		if v.Bool() {
			marker = trueMark
		}
		e.Buffer = append(e.Buffer, marker)
	case value.KindInt:
		e.Int(v.Int())
	case value.KindFloat:
		e.float(v.Float())
	case value.KindString:
		e.String(v.Str())
	case value.KindBytes:
		e.sized(bytes8, len(v.Bytes()))
		e.Buffer = append(e.Buffer, v.Bytes()...)
	case value.KindList:
		e.List(v.Len())
		for i := range v.Len() {
			e.Value(v.Item(i))
		}
	case value.KindMap:
		e.mapping(v.Entries())
	default:
		e.structure(v)
	}
}

// mapping appends a map. Only a traversal makes keys that are not strings. Their texts
// need not differ, so such a map becomes a list of maps, each with a key and a value.
func (e *Encoder) mapping(entries []value.Entry) {
	if slices.ContainsFunc(entries, func(entry value.Entry) bool { return entry.Key.Kind() != value.KindString }) {
		e.List(len(entries))
		for _, entry := range entries {
			e.mapping([]value.Entry{{Key: value.String("key"), Value: entry.Key}, {Key: value.String("value"), Value: entry.Value}})
		}
		return
	}
	e.Map(len(entries))
	for _, entry := range entries {
		e.String(entry.Key.Str())
		e.Value(entry.Value)
	}
}
