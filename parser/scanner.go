package parser

import (
	"context"
	"strings"
	"unicode/utf8"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
)

// scanner cuts a statement into tokens.
type scanner struct {
	cursor
	vocabulary *vocabulary
	tokens     []token
	// pos is that of the byte at counted, which trails offset.
	counted int
	pos     status.Position
}

// scan returns the tokens of source, ending with EOF.
func scan(ctx context.Context, source string) []token {
	s := scanner{cursor: cursor{source: source}, vocabulary: loadVocabulary(), pos: status.TextStart}
	s.tokens = make([]token, 0, min(len(source)/2+2, 1<<12))
	for s.skipGap(); s.offset < len(source); s.skipGap() {
		t := s.here()
		t.kind = int32(s.read(&t))
		t.end = int32(s.offset)
		if len(s.tokens) == cap(s.tokens) {
			s.grow()
		}
		s.tokens = append(s.tokens, t)
		if len(s.tokens)%cancelInterval == 0 {
			abort.IfCanceled(ctx)
		}
	}
	// The end is placed just after the last token, not after the comments that follow it.
	s.offset = s.counted
	if n := len(s.tokens); n > 0 {
		s.offset = int(s.tokens[n-1].end)
	}
	end := s.here()
	end.kind = g.GQLEOF
	return append(s.tokens, end)
}

// grow makes room for the tokens that the rest should hold, judging by the text so far.
func (s *scanner) grow() {
	expected := int(float64(len(s.tokens)) * float64(len(s.source)) / float64(s.offset) * 1.1)
	s.tokens = append(make([]token, 0, min(expected, 64*len(s.tokens))+16), s.tokens...)
}

// here returns an empty token at the current offset.
func (s *scanner) here() token {
	s.pos, s.counted = s.pos.After(s.source[s.counted:s.offset]), s.offset
	return token{start: int32(s.offset), end: int32(s.offset), line: int32(s.pos.Line), column: int32(s.pos.Column)}
}

// skipGap passes over white space and comments.
func (s *scanner) skipGap() {
	var before byte
	if s.offset > 0 {
		before = s.source[s.offset-1]
	}
	for space := noGap; ; {
		start := s.offset
		found, unclosed := s.skipBlank(before, space)
		if unclosed {
			fail(ast.At(s.pos.After(s.source[s.counted:start])), "this comment is never closed: expected */")
		}
		if found == noGap {
			return
		}
		space = max(space, found)
	}
}

// read passes over the token that starts at t, and returns its kind.
func (s *scanner) read(t *token) int {
	switch c := s.peek(0); {
	case isDigit(c), c == '.' && isDigit(s.peek(1)):
		return s.readNumber(t)
	case c == '\'', c == '"':
		s.readQuoted(t, true)
		return g.GQLSTRING
	case c == '@' && (s.peek(1) == '\'' || s.peek(1) == '"'):
		s.offset++
		s.readQuoted(t, false)
		return g.GQLSTRING
	case c|0x20 == 'x' && s.peek(1) == '\'':
		s.offset++
		s.readQuoted(t, true)
		return g.GQLBYTES
	case c == '`':
		s.readQuoted(t, false)
		return g.GQLIDENTIFIER
	case c == '$' && s.peek(1) == '(':
		s.offset++
		return g.GQLDYNAMIC
	case c == '$':
		s.readParameter(t)
		return g.GQLPARAMETER
	case s.skipWord():
		return s.vocabulary.wordKind(s.source[t.start:s.offset])
	}
	return s.readSymbol(t)
}

func (s *scanner) readParameter(t *token) {
	s.offset++
	if s.peek(0) == '$' {
		abort.At(t.pos(), status.NotSupported, "reference parameters such as $$g are not supported: a string parameter, $g, can name a graph")
	}
	if s.peek(0) == '`' {
		s.readQuoted(t, false)
	} else if !s.skipWord() {
		fail(t.at(), "expected a parameter's name after $")
	}
}

func (s *scanner) readQuoted(t *token, backslashEscapes bool) {
	if quote := s.peek(0); !s.skipQuoted(backslashEscapes) {
		fail(t.at(), "this quote is never closed: expected another %c", quote)
	}
	if !utf8.ValidString(s.source[t.start:s.offset]) {
		fail(t.at(), "this text is not valid UTF-8")
	}
}

func (s *scanner) readNumber(t *token) int {
	s.skipNumber()
	text := s.source[t.start:s.offset]
	if last := len(text) - 1; text[last]|0x20 == 'm' && strings.Trim(text[:last], "0123456789._eE+-") == "" {
		abort.At(t.pos(), status.NotSupported, "exact decimals such as %s are not supported: use an integer or a float", shorten(text))
	}
	if !hasRadix(text) && strings.ContainsAny(text, ".eEfFdD") {
		return g.GQLFLOAT
	}
	return g.GQLINTEGER
}

func (s *scanner) readSymbol(t *token) int {
	size := 1
	switch rest := s.source[s.offset:]; rest[:min(2, len(rest))] {
	case "..", "::", "<>", "!=", "<=", ">=", "=~", "+=", "||":
		size = 2
	case "|+":
		if s.peek(2) == '|' {
			size = 3
		}
	}
	kind, ok := s.vocabulary.kinds[s.source[s.offset:s.offset+size]]
	if !ok {
		r, size := utf8.DecodeRuneInString(s.source[s.offset:])
		if r == utf8.RuneError && size == 1 {
			fail(t.at(), "this text is not valid UTF-8")
		}
		fail(t.at(), "unexpected character %q (%U)", r, r)
	}
	s.offset += size
	return kind
}
