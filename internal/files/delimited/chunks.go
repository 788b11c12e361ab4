package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/plaitdb/plait/internal/files/textfile"
)

// maxRecord bounds the memory that one unclosed quote or endless line can take.
const maxRecord = 64 << 20

// buffers holds the memory of released chunks. Touching fresh memory costs more than scanning it.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Chunk is some whole records.
type Chunk struct {
	// Text is overwritten after Release: whatever is kept of it must be a copy.
	Text string
	// Line is the line that Text starts on.
	Line   int
	buffer *[]byte
}

// Release gives up the chunk's memory.
func (c Chunk) Release() { buffers.Put(c.buffer) }

// Chunks cuts a stream into pieces that can be scanned in parallel.
type Chunks struct {
	source io.Reader
	size   int
	// pending is what has been read and not consumed.
	pending *[]byte
	line    int
	ended   bool
}

// NewChunks returns Chunks of about size bytes.
func NewChunks(source io.Reader, size int) *Chunks {
	return &Chunks{source: source, size: size, line: 1, pending: bufferOf(nil)}
}

func bufferOf(text []byte) *[]byte {
	buffer := buffers.Get().(*[]byte)
	*buffer = append((*buffer)[:0], text...)
	return buffer
}

// view returns up to n pending bytes without copying them.
func (c *Chunks) view(n int) string {
	return unsafe.String(unsafe.SliceData(*c.pending), min(n, len(*c.pending))) //nolint:gosec // See Chunk.Text.
}

// Start returns the next size bytes, or as many as there are, without consuming them.
func (c *Chunks) Start(size int) (string, error) {
	err := c.fill(size)
	return strings.Clone(c.view(size)), err
}

// Head is Start for whole lines, of which it returns at least one.
func (c *Chunks) Head(size int) (string, error) {
	end, err := c.cut(size, WholeLines)
	return strings.Clone(c.view(end)), err
}

// Skip consumes n bytes of what Head returned.
func (c *Chunks) Skip(n int) { c.take(n).Release() }

// Rest returns the text that has not been consumed, as a stream.
func (c *Chunks) Rest() io.Reader {
	if c.ended {
		return bytes.NewReader(*c.pending)
	}
	return io.MultiReader(bytes.NewReader(*c.pending), c.source)
}

// Next returns a chunk, or io.EOF. The function whole says how much of a text
// is whole records: it is WholeLines or Dialect.WholeRecords.
func (c *Chunks) Next(whole func(text string) int) (Chunk, error) {
	end, err := c.cut(c.size, whole)
	if end == 0 {
		return Chunk{}, cmp.Or(err, io.EOF)
	}
	return c.take(end), nil
}

// cut returns the length of about size bytes of whole records, or of what is left.
func (c *Chunks) cut(size int, whole func(text string) int) (int, error) {
	for ; ; size *= 2 {
		if err := c.fill(size); err != nil {
			return 0, err
		}
		if c.ended && len(*c.pending) <= size {
			return len(*c.pending), nil
		}
		if end := whole(c.view(size)); end > 0 {
			return end, nil
		}
	}
}

func (c *Chunks) take(n int) Chunk {
	chunk := Chunk{c.view(n), c.line, c.pending}
	c.line, c.pending = c.line+strings.Count(chunk.Text, "\n"), bufferOf((*c.pending)[n:])
	return chunk
}

// fill reads until size bytes are pending or the stream ends.
func (c *Chunks) fill(size int) error {
	have := len(*c.pending)
	if c.ended || have >= size {
		return nil
	}
	if size > maxRecord {
		return &textfile.Error{Line: c.line, Message: fmt.Sprintf("the row is longer than %d MiB: is a quote left open?", maxRecord>>20)}
	}
	buffer := slices.Grow(*c.pending, max(size, c.size)-have)
	// Not io.ReadFull, which gives the same error for the end of a stream as for a stream that is cut short.
	var err error
	for have < size && err == nil {
		var n int
		n, err = c.source.Read(buffer[have:size])
		have += n
	}
	*c.pending = buffer[:have]
	if c.ended = errors.Is(err, io.EOF); c.ended {
		return nil
	}
	return err
}

// WholeLines returns the length of text up to its last line end.
func WholeLines(text string) int { return strings.LastIndexByte(text, '\n') + 1 }

// WholeRecords returns the length of text up to the end of its last whole record.
func (d Dialect) WholeRecords(text string) int {
	text = text[:WholeLines(text)]
	if strings.IndexByte(text, '"') < 0 {
		return len(text)
	}
	if d.Comments {
		return d.scanWholeRecords(text)
	}
	recordStart := 0
	for at := 0; ; {
		i := strings.IndexByte(text[at:], '"')
		if i < 0 {
			return len(text)
		}
		if n := WholeLines(text[at : at+i]); n > 0 {
			recordStart = at + n
		}
		at += i + 1
		if !d.startsField(text[:at-1]) {
			continue
		}
		length, _ := closingQuote(text[at:])
		if length < 0 {
			return recordStart
		}
		at += length + 1
	}
}

// startsField reports whether a field starts after the given text.
func (d Dialect) startsField(before string) bool {
	for i := len(before) - 1; i >= 0; i-- {
		switch c := before[i]; {
		case c == '\n' || c == d.Delimiter || c == '\t' && d.Delimiter == Blanks:
			return true
		case c != ' ' && c != '\t':
			return false
		}
	}
	return true
}

// scanWholeRecords is the slow way, for text where a quote may be inside a comment.
func (d Dialect) scanWholeRecords(text string) int {
	end := 0
	for s := NewScanner(text, 1, d); s.Next(); end = s.at {
		if s.at > len(text) {
			return end
		}
	}
	return len(text)
}
