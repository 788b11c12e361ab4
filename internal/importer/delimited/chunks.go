package delimited

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/plaitdb/plait/internal/textfile"
)

// maxRecord bounds the memory that one unclosed quote or endless line can take.
const maxRecord = 64 << 20

// Chunks cuts a stream into pieces that hold whole records, to be scanned in parallel.
type Chunks struct {
	source  io.Reader
	size    int
	buffer  []byte
	pending string
	line    int
	ended   bool
}

// NewChunks returns Chunks of about size bytes.
func NewChunks(source io.Reader, size int) *Chunks {
	return &Chunks{source: source, size: size, line: 1}
}

// Head returns the whole lines among the next size bytes, and at least one, without consuming them.
func (c *Chunks) Head(size int) (string, error) {
	for {
		if err := c.fill(size); err != nil {
			return "", err
		}
		if c.ended && len(c.pending) <= size {
			return c.pending, nil
		}
		if end := strings.LastIndexByte(c.pending[:size], '\n'); end >= 0 {
			return c.pending[:end+1], nil
		}
		size *= 2
	}
}

// Start returns the first size bytes or more, whether or not they end a line.
func (c *Chunks) Start(size int) (string, error) {
	err := c.fill(size)
	return c.pending, err
}

// Skip consumes n bytes of what Head returned.
func (c *Chunks) Skip(n int) {
	c.line += strings.Count(c.pending[:n], "\n")
	c.pending = c.pending[n:]
}

// Rest returns the text that has not been consumed, as a stream.
func (c *Chunks) Rest() io.Reader {
	if c.ended {
		return strings.NewReader(c.pending)
	}
	return io.MultiReader(strings.NewReader(c.pending), c.source)
}

// Next returns a chunk and the line that it starts on, or io.EOF. The function
// whole says how much of a text is whole records: WholeLines or Dialect.WholeRecords.
func (c *Chunks) Next(whole func(text string) int) (text string, line int, err error) {
	for size := c.size; ; size *= 2 {
		if err := c.fill(size); err != nil {
			return "", 0, err
		}
		if c.pending == "" {
			return "", 0, io.EOF
		}
		end := len(c.pending)
		if !c.ended || end > size {
			end = whole(c.pending[:size])
		}
		if end > 0 {
			text, line = c.pending[:end], c.line
			c.Skip(end)
			return text, line, nil
		}
	}
}

// fill reads until size bytes are pending or the stream ends.
func (c *Chunks) fill(size int) error {
	if c.ended || len(c.pending) >= size {
		return nil
	}
	if size > maxRecord {
		return &textfile.Error{Line: c.line, Message: fmt.Sprintf("the row is longer than %d MiB: is a quote left open?", maxRecord>>20)}
	}
	if cap(c.buffer) < size {
		c.buffer = make([]byte, size)
	}
	kept := copy(c.buffer[:size], c.pending)
	n, err := io.ReadFull(c.source, c.buffer[kept:size])
	c.pending = string(c.buffer[:kept+n])
	if c.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); c.ended {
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
