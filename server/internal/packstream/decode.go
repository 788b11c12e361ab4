package packstream

import (
	"math"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// MaxDepth is how deep lists and maps may nest in what is read.
const MaxDepth = 200

// chargeStep is how much is decoded between charges, so that a small message needs none.
const chargeStep = 64 << 10

// Decoder reads from a buffer. Its values share no memory with that. After an
// error it reads only nulls, so a caller may look at Err when it has finished.
type Decoder struct {
	Rest []byte
	// Memory, unless nil, is charged for the values, which can take many times their encoded size.
	Memory *memlimit.Share

	uncharged int64
	err       error
}

// Err returns the first error.
func (d *Decoder) Err() error { return d.err }

func (d *Decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
	d.Rest = nil
}

func (d *Decoder) malformed(format string, args ...any) {
	if d.err == nil {
		d.fail(status.New(status.Protocol, "the message is not valid PackStream: "+format, args...))
	}
}

func (d *Decoder) take(n uint64) []byte {
	if n > uint64(len(d.Rest)) {
		d.malformed("it ends inside a value")
		return nil
	}
	taken := d.Rest[:n]
	d.Rest = d.Rest[n:]
	return taken
}

// unsigned reads a number of so many bytes.
func (d *Decoder) unsigned(width uint64) (n uint64) {
	for _, b := range d.take(width) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (d *Decoder) charge(bytes int64) {
	if d.uncharged += bytes; d.uncharged >= chargeStep && d.Memory != nil {
		if err := d.Memory.Add(d.uncharged); err != nil {
			d.fail(err)
		}
		d.uncharged = 0
	}
}

// Struct reads the start of a structure, whose fields follow.
func (d *Decoder) Struct() (tag byte, fields int) {
	marker := byte(d.unsigned(1))
	if marker&0xF0 != tinyStruct {
		d.malformed("it is not a structure")
	}
	return byte(d.unsigned(1)), int(marker & 0x0F)
}

// Value reads a value.
func (d *Decoder) Value() value.Value { return d.value(0) }

func (d *Decoder) value(depth int) value.Value {
	if depth > MaxDepth {
		d.fail(status.New(status.DepthLimit, "the message nests more than %d deep", MaxDepth))
	}
	d.charge(valuecodec.ValueSize)
	marker := byte(d.unsigned(1))
	if d.err != nil {
		return value.Null()
	}
	if int8(marker) >= leastTinyInt {
		return value.Int(int64(int8(marker)))
	}
	switch size := uint64(marker & 0x0F); marker & 0xF0 {
	case tinyString:
		return d.string(size)
	case tinyList:
		return d.list(size, depth)
	case tinyMap:
		return d.mapping(size, depth)
	case tinyStruct:
		return d.structure(byte(d.unsigned(1)), int(size), depth)
	}
	// The two low bits of a marker say how many bytes its number or size has.
	switch width := uint64(1) << (marker & 3); marker {
	case nullMark:
		return value.Null()
	case falseMark, trueMark:
		return value.Bool(marker == trueMark)
	case floatMark:
		return value.Float(math.Float64frombits(d.unsigned(8)))
	case int8Mark, int16Mark, int32Mark, int64Mark:
		unused := 64 - 8*width
		return value.Int(int64(d.unsigned(width)<<unused) >> unused)
	case bytes8, bytes8 + 1, bytes8 + 2:
		data := d.take(d.unsigned(width))
		d.charge(int64(len(data)))
		return value.Bytes(append([]byte{}, data...))
	case string8, string8 + 1, string8 + 2:
		return d.string(d.unsigned(width))
	case list8, list8 + 1, list8 + 2:
		return d.list(d.unsigned(width), depth)
	case map8, map8 + 1, map8 + 2:
		return d.mapping(d.unsigned(width), depth)
	}
	d.malformed("0x%02X is not a marker", marker)
	return value.Null()
}

func (d *Decoder) string(size uint64) value.Value {
	text := d.take(size)
	if !utf8.Valid(text) {
		d.malformed("a string is not UTF-8")
	}
	d.charge(int64(len(text)))
	return value.String(string(text))
}

// list grows as the items come, and so does mapping: the stated size is the client's word.
func (d *Decoder) list(size uint64, depth int) value.Value {
	var items packed.Builder
	for ; size > 0 && d.err == nil; size-- {
		items.Add(d.value(depth + 1))
	}
	return items.List()
}

// fewEntries is the size up to which a map is searched for a repeated key, rather than indexed.
const fewEntries = 16

func (d *Decoder) mapping(size uint64, depth int) value.Value {
	entries := make([]value.Entry, 0, min(size, fewEntries))
	var places map[string]int
	if size > fewEntries {
		places = map[string]int{}
	}
	for ; size > 0 && d.err == nil; size-- {
		key := d.value(depth + 1)
		if key.Kind() != value.KindString {
			d.malformed("a map has a key that is not a string")
		}
		place, repeated := places[key.Str()]
		for i := 0; places == nil && i < len(entries) && !repeated; i++ {
			place, repeated = i, entries[i].Key.Str() == key.Str()
		}
		// The last value of a key counts.
		if v := d.value(depth + 1); repeated {
			entries[place].Value = v
		} else {
			if places != nil {
				places[key.Str()] = len(entries)
			}
			entries = append(entries, value.Entry{Key: key, Value: v})
		}
	}
	return value.Map(entries)
}
