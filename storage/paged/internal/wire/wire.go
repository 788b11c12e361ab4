// Package wire has the encodings that pages and records are made of. It is not offered to users.
package wire

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/bits"

	"github.com/klauspost/compress/s2"

	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// Writer builds an encoding by appending.
type Writer []byte

// Uint appends a number.
func (w *Writer) Uint(n uint64) { *w = binary.AppendUvarint(*w, n) }

// Uint32 appends a handle.
func (w *Writer) Uint32(n uint32) { w.Uint(uint64(n)) }

// Count appends the length of something that follows.
func (w *Writer) Count(n int) { w.Uint(uint64(n)) }

// Bool appends a flag.
func (w *Writer) Bool(b bool) {
	if b {
		w.Uint(1)
	} else {
		w.Uint(0)
	}
}

// Text appends a string.
func (w *Writer) Text(s string) {
	w.Count(len(s))
	*w = append(*w, s...)
}

// Texts appends a list of strings.
func (w *Writer) Texts(list []string) {
	w.Count(len(list))
	for _, s := range list {
		w.Text(s)
	}
}

// Value appends a storable value or null.
func (w *Writer) Value(v value.Value) { *w = valuecodec.Append(*w, v) }

// Compressed appends bytes in Snappy's block format.
func (w *Writer) Compressed(b []byte) {
	packed := s2.EncodeSnappy(nil, b)
	w.Count(len(packed))
	*w = append(*w, packed...)
}

// Reader takes an encoding apart. After its first failure it returns zeros.
// What it returns does not share memory with its input, and is never out of proportion to it.
type Reader struct {
	rest []byte
	err  error

	// The fields of a reader that NewStreamReader has made. unread counts the bytes that source still has.
	source io.Reader
	window []byte
	unread int
}

// NewReader reads b.
func NewReader(b []byte) *Reader { return &Reader{rest: b} }

// NewStreamReader reads lists of integers, and nothing else, from a source of so many bytes. They pass through the window.
func NewStreamReader(source io.Reader, size int, window []byte) *Reader {
	r := &Reader{source: source, window: window, unread: size}
	r.refill()
	return r
}

// topUp makes sure that a block of integers is at hand.
func (r *Reader) topUp() {
	if r.unread > 0 && len(r.rest) < maxBlockBytes {
		r.refill()
	}
}

func (r *Reader) refill() {
	kept := copy(r.window, r.rest)
	r.rest = r.window[:min(len(r.window), kept+r.unread)]
	r.unread -= len(r.rest) - kept
	_, err := io.ReadFull(r.source, r.rest[kept:])
	r.Require(err == nil, "length")
}

// Require fails the reader unless ok, and reports whether it is still sound.
func (r *Reader) Require(ok bool, what string) bool {
	if !ok {
		r.fail(what)
	}
	return r.err == nil
}

func (r *Reader) fail(what string) {
	if r.err == nil {
		r.rest = nil
		r.unread = 0
		r.err = status.New(status.Damaged, "the database is damaged: bad %s", what)
	}
}

// More reports whether there is anything left to read.
func (r *Reader) More() bool { return len(r.rest)+r.unread > 0 }

// Err returns the first failure.
func (r *Reader) Err() error { return r.err }

// End returns the first failure, counting unread bytes as one.
func (r *Reader) End() error {
	r.Require(!r.More(), "length")
	return r.err
}

// Uint reads a number.
func (r *Reader) Uint() uint64 {
	// A number of up to eight bytes needs no branch on its length, which would be mispredicted.
	if rest := r.rest; len(rest) > 8 {
		word := binary.LittleEndian.Uint64(rest)
		if ends := ^word & 0x8080808080808080; ends != 0 {
			r.rest = rest[bits.TrailingZeros64(ends)/8+1:]
			word &= ends ^ (ends - 1)
			word = word&0x007f007f007f007f | word&0x7f007f007f007f00>>1
			word = word&0x00003fff00003fff | word&0x3fff00003fff0000>>2
			return word&0x0fffffff | word>>32<<28
		}
	}
	n, size := binary.Uvarint(r.rest)
	if !r.Require(size > 0, "number") {
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

// Below reads a number that must be less than limit.
func (r *Reader) Below(limit int) uint32 {
	if rest := r.rest; len(rest) > 0 && int(rest[0]) < min(limit, 0x80) {
		r.rest = rest[1:]
		return uint32(rest[0])
	}
	if n := r.Uint(); r.Require(n < uint64(limit) && n <= math.MaxUint32, "handle") {
		return uint32(n)
	}
	return 0
}

// Uint32 reads a handle.
func (r *Reader) Uint32() uint32 {
	n := r.Uint()
	r.Require(n <= math.MaxUint32, "handle")
	return uint32(n)
}

// Count reads the length of a list whose items take at least a byte each.
func (r *Reader) Count() int { return int(r.Below(len(r.rest))) }

// Bool reads a flag.
func (r *Reader) Bool() bool { return r.Below(2) == 1 }

func (r *Reader) take(n int) []byte {
	if !r.Require(n <= len(r.rest), "length") {
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

// Skip passes over some bytes if they come next, and reports whether they did.
func (r *Reader) Skip(encoded []byte) (found bool) {
	r.rest, found = bytes.CutPrefix(r.rest, encoded)
	return found
}

// Text reads a string.
func (r *Reader) Text() string { return string(r.take(r.Count())) }

// Texts reads a list of strings.
func (r *Reader) Texts() []string {
	list := make([]string, r.Count())
	for i := range list {
		list[i] = r.Text()
	}
	return list
}

// Value reads a value.
func (r *Reader) Value() value.Value {
	v, rest, err := valuecodec.Decode(r.rest)
	if !r.Require(err == nil, "value") {
		return value.Null()
	}
	r.rest = rest
	return v
}

// maxExpansion is above what Snappy can reach: 64 bytes from 3.
const maxExpansion = 32

// Compressed reads what Writer.Compressed wrote.
func (r *Reader) Compressed() []byte {
	packed := r.take(r.Count())
	size, err := s2.DecodedLen(packed)
	if !r.Require(err == nil && size/maxExpansion <= len(packed), "compressed length") {
		return nil
	}
	b := make([]byte, size)
	hugepage.Touch(b)
	b, err = s2.Decode(b, packed)
	r.Require(err == nil, "compressed text")
	return b
}
