package valuecodec

import (
	"encoding/binary"
	"math"

	"github.com/plaitdb/plait/internal/zone"
	"github.com/plaitdb/plait/value"
)

// keyTags are the first bytes of keys. Zero ends a list.
var keyTags = [...]byte{
	value.KindMap: 0x08, value.KindNode: 0x10, value.KindEdge: 0x18, value.KindList: 0x20, value.KindPath: 0x28,
	value.KindDateTime: 0x30, value.KindLocalDateTime: 0x38, value.KindDate: 0x40, value.KindTime: 0x48,
	value.KindLocalTime: 0x50, value.KindDuration: 0x58, value.KindBytes: 0x60, value.KindString: 0x68,
	value.KindBool: 0x70, value.KindInt: 0x78, value.KindFloat: 0x78, value.KindNull: 0x88,
}

const keyTagNaN = 0x80

// AppendKey appends the index key of v. The keys of storable values compare as
// bytes just as value.Compare compares the values, so 1 and 1.0 share one. No
// key is a prefix of another, and none starts with 0xFF: keys can be
// concatenated. A value that is not storable gets a key that no storable value has.
func AppendKey(dst []byte, v value.Value) []byte {
	if math.IsNaN(v.Float()) {
		return append(dst, keyTagNaN)
	}
	dst = append(dst, keyTags[v.Kind()])
	switch v.Kind() {
	case value.KindBool:
		if v.Bool() {
			return append(dst, 1)
		}
		return append(dst, 0)
	case value.KindInt, value.KindFloat:
		return appendNumberKey(dst, v)
	case value.KindString:
		return appendTextKey(dst, v.Str())
	case value.KindBytes:
		return appendTextKey(dst, v.Bytes())
	case value.KindList:
		for _, item := range v.List() {
			dst = AppendKey(dst, item)
		}
		return append(dst, 0)
	case value.KindDuration:
		return appendDurationKey(dst, v.Duration())
	case value.KindDate, value.KindLocalTime, value.KindTime, value.KindLocalDateTime, value.KindDateTime:
		return appendInstantKey(dst, v)
	default:
		return dst
	}
}

// PrefixRange returns the keys, from low up to but not including high, of the strings that start with prefix.
func PrefixRange(prefix string) (low, high []byte) {
	low = appendEscaped([]byte{keyTags[value.KindString]}, prefix)
	end := len(low)
	for low[end-1] == 0xFF {
		end--
	}
	high = append(high, low[:end]...)
	high[end-1]++
	return low, high
}

// KindRange returns the keys, from low up to but not including high, of the
// values that an inequality can compare with one of the kind: for a number,
// the integers and the floats other than NaN.
func KindRange(kind value.Kind) (low, high []byte) {
	return []byte{keyTags[kind]}, []byte{keyTags[kind] + 1}
}

// appendNumberKey writes the nearest float, then how far a large integer lies from it.
func appendNumberKey(dst []byte, v value.Value) []byte {
	nearest, distance := v.Float(), int64(0)
	switch {
	case v.Kind() == value.KindFloat:
	case nearest == 0x1p63:
		distance = v.Int() - math.MaxInt64 - 1
	default:
		distance = v.Int() - int64(nearest)
	}
	return binary.BigEndian.AppendUint16(appendFloatKey(dst, nearest), uint16(distance+1<<15))
}

func appendFloatKey(dst []byte, f float64) []byte {
	if f < 0 {
		return binary.BigEndian.AppendUint64(dst, ^math.Float64bits(f))
	}
	return binary.BigEndian.AppendUint64(dst, math.Float64bits(f)|1<<63)
}

func appendIntKey(dst []byte, i int64) []byte {
	return binary.BigEndian.AppendUint64(dst, uint64(i)^1<<63)
}

func appendTextKey[T string | []byte](dst []byte, text T) []byte {
	return append(appendEscaped(dst, text), 0, 1)
}

func appendEscaped[T string | []byte](dst []byte, text T) []byte {
	for i := range len(text) {
		if dst = append(dst, text[i]); text[i] == 0 {
			dst = append(dst, 0xFF)
		}
	}
	return dst
}

func appendInstantKey(dst []byte, v value.Value) []byte {
	t := v.Time()
	dst = binary.BigEndian.AppendUint32(appendIntKey(dst, t.Unix()), uint32(t.Nanosecond()))
	if v.Kind() != value.KindTime && v.Kind() != value.KindDateTime {
		return dst
	}
	_, offset := t.Zone()
	return appendTextKey(binary.BigEndian.AppendUint32(dst, uint32(offset)^1<<31), zone.Name(t.Location()))
}

func appendDurationKey(dst []byte, d value.Duration) []byte {
	const secondsPerMonth = 2629746
	dst = appendFloatKey(dst, float64(float64(d.Months)*secondsPerMonth)+float64(float64(d.Days)*secondsPerDay)+float64(d.Seconds))
	dst = appendIntKey(appendIntKey(appendIntKey(dst, d.Months), d.Days), d.Seconds)
	return binary.BigEndian.AppendUint32(dst, uint32(d.Nanoseconds))
}
