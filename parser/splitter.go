package parser

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/plaitdb/plait/internal/base/status"
)

// Piece is one statement of a script.
type Piece struct {
	// Text runs from the statement's first token to just before its semicolon.
	Text string
	// Start is where Text begins in the script.
	Start status.Position
}

// Locate turns a position in Text into one in the script. It keeps an unknown position unknown.
func (p Piece) Locate(pos status.Position) status.Position {
	if pos.Line == 0 {
		return pos
	}
	if pos.Line == 1 {
		pos.Column += p.Start.Column - 1
	}
	pos.Line += p.Start.Line - 1
	return pos
}

// Splitter cuts a script into statements at the semicolons outside strings, quoted names and comments.
// A command for a shell, which starts with a colon, also ends with the first line that closes its brackets.
// It holds one statement and one read of the script at a time.
type Splitter struct {
	cursor
	input  io.Reader
	buffer []byte
	err    error
	limits Limits
	// pos is that of the first byte of the cursor's source.
	pos status.Position
	// The statement being read. It has not begun while start is zero. Past the size limit only its size grows.
	text  []byte
	size  int
	start status.Position
}

// NewSplitter returns a Splitter that reads from r.
func NewSplitter(r io.Reader, limits Limits) *Splitter {
	s := &Splitter{input: r, buffer: make([]byte, 4096), limits: limits.InForce(), pos: status.TextStart}
	s.refill = s.read
	return s
}

// Next returns the next statement as soon as its semicolon has been read, and
// skips empty ones. The last needs no semicolon; after it comes io.EOF. A
// statement past the size limit is passed over and gives an error, after which
// Next can go on. An error from the reader is returned once, and then io.EOF.
func (s *Splitter) Next() (Piece, error) {
	if !s.readStatement() && !errors.Is(s.err, io.EOF) {
		err := s.err
		s.err = io.EOF
		return Piece{}, err
	}
	switch {
	case !s.begun():
		return Piece{}, io.EOF
	case s.size > s.limits.Size:
		return Piece{Start: s.start}, status.At(tooLong(s.limits), s.start)
	}
	return Piece{Text: string(s.text), Start: s.start}, nil
}

// Complete reports whether text leaves no statement, string or comment unfinished.
func Complete(text string) bool {
	s := Splitter{cursor: cursor{source: text}, pos: status.TextStart}
	for more := true; more; {
		more = s.readStatement()
	}
	return !s.begun()
}

func (s *Splitter) begun() bool { return s.start.Line != 0 }

// read is the cursor's refill.
func (s *Splitter) read() bool {
	if s.err != nil {
		return false
	}
	s.flush()
	n, err := s.input.Read(s.buffer)
	s.source, s.err = s.source+string(s.buffer[:n]), err
	return true
}

// flush drops from the source what the cursor has passed, and adds that to the statement if one has begun.
func (s *Splitter) flush() {
	passed := s.source[:s.offset]
	s.source, s.offset = s.source[s.offset:], 0
	s.pos = s.pos.After(passed)
	if s.begun() {
		if s.size += len(passed); s.size <= s.limits.Size {
			s.text = append(s.text, passed...)
		}
	}
}

// readStatement reads through the semicolon that ends a statement, and reports whether there was one.
// It takes a comment or a quoted text whole, and anything else a byte at a time.
func (s *Splitter) readStatement() bool {
	s.text, s.size, s.start = s.text[:0], 0, status.Position{}
	before, space := byte(0), noGap
	brackets := 0
	for s.flush(); s.has(0); s.flush() {
		pos, next := s.pos, s.peek(0)
		if next == '\n' && brackets <= 0 && isLineCommand(s.text) {
			return true
		}
		switch found, unclosed := s.skipBlank(before, space); {
		case unclosed && !s.begun():
			// An unclosed comment may have swallowed statements: hand it on, for the parser to refuse.
			s.flush()
			s.start, s.text = pos, append(s.text, "/*"...)
		case found != noGap:
			space = max(space, found)
		case next == ';':
			s.source, s.pos = s.source[1:], s.pos.After(";")
			if s.begun() {
				return true
			}
		default:
			s.start = cmp.Or(s.start, pos)
			if verbatim := next == '`' || before == '@' && space == noGap; next == '\'' || next == '"' || next == '`' {
				s.skipQuoted(!verbatim)
			} else {
				s.offset++
			}
			switch before, space = next, noGap; next {
			case '(', '[', '{':
				brackets++
			case ')', ']', '}':
				brackets--
			}
		}
	}
	return false
}

// isLineCommand reports whether text starts with a command other than :auto, which goes before a statement.
func isLineCommand(text []byte) bool {
	const auto = ":auto"
	return len(text) > 0 && text[0] == ':' && !bytes.EqualFold(text[:min(len(text), len(auto))], []byte(auto))
}
