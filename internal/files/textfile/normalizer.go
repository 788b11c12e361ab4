package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	blockSize = 64 << 10
	// Western words seldom have this many accented letters in a row; words in other scripts do.
	foreignRun = 4
)

// normalizer turns UTF-8 or Windows-1252 into UTF-8 with \n line endings, a block at a time.
type normalizer struct {
	source io.Reader
	notice func(string)
	// mayGuess holds while nothing has shown the text to be UTF-8.
	mayGuess bool
	guessed  bool
	started  bool
	afterCR  bool
	line     int

	block   []byte
	partial []byte // the start of a character that the last block cut
	ready   []byte
	err     error
}

func (n *normalizer) Read(p []byte) (int, error) {
	for len(n.ready) == 0 {
		if n.err != nil {
			return 0, n.err
		}
		n.fill()
	}
	count := copy(p, n.ready)
	n.ready = n.ready[count:]
	return count, nil
}

func (n *normalizer) fill() {
	if n.block == nil {
		n.block = make([]byte, blockSize)
	}
	kept := copy(n.block, n.partial)
	count, err := n.source.Read(n.block[kept:])
	text := n.block[:kept+count]
	whole := len(text)
	if !errors.Is(err, io.EOF) {
		whole = wholeCharacters(text)
	}
	n.partial = append(n.partial[:0], text[whole:]...)
	text = text[:whole]
	if !n.started && len(text) > 0 {
		n.started = true
		text = bytes.TrimPrefix(text, []byte("\ufeff"))
	}
	if n.ready, n.err = n.toUTF8(n.unifyLineEnds(text)); n.err == nil {
		n.err = err
	}
	n.line += bytes.Count(n.ready, []byte{'\n'})
}

func wholeCharacters(text []byte) int {
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) {
			if utf8.FullRune(text[i:]) {
				break
			}
			return i
		}
	}
	return len(text)
}

// unifyLineEnds rewrites \r\n and \r as \n, in place.
func (n *normalizer) unifyLineEnds(text []byte) []byte {
	if len(text) == 0 {
		return text
	}
	skipFirst := n.afterCR && text[0] == '\n'
	n.afterCR = text[len(text)-1] == '\r'
	if skipFirst {
		text = text[1:]
	}
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	out := text[:0]
	for {
		line, rest, found := bytes.Cut(text, []byte{'\r'})
		out = append(out, line...)
		if !found {
			return out
		}
		out = append(out, '\n')
		text = bytes.TrimPrefix(rest, []byte{'\n'})
	}
}

func (n *normalizer) toUTF8(text []byte) ([]byte, error) {
	switch {
	case (n.mayGuess || n.guessed) && isASCII(text):
		return text, nil
	case !n.guessed && utf8.Valid(text):
		n.mayGuess = false
		return text, nil
	}
	return n.fromWindows1252(text)
}

func isASCII(text []byte) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		bits |= uint64(b)
	}
	return bits&0x8080808080808080 == 0
}

// fromWindows1252 converts text that is not UTF-8, unless it shows signs of being something else.
func (n *normalizer) fromWindows1252(text []byte) ([]byte, error) {
	out := make([]byte, 0, len(text)+len(text)/8)
	line, run, firstGuess := n.line, 0, 0
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case r < utf8.RuneSelf:
			run = 0
		case size > 1 && n.guessed:
			return nil, notUTF8(line, "the file mixes UTF-8 with another encoding, or is in one that must be named")
		case size > 1:
			n.mayGuess = false
		case !n.mayGuess:
			return nil, notUTF8(line, fmt.Sprintf("byte 0x%02X is not UTF-8", text[0]))
		default:
			r = charmap.Windows1252.DecodeByte(text[0])
			if run++; run == foreignRun || r == utf8.RuneError {
				return nil, notUTF8(line, "the text is neither UTF-8 nor Windows-1252")
			}
			if !n.guessed {
				n.guessed, firstGuess = true, line
			}
		}
		if r == '\n' {
			line++
		}
		out, text = utf8.AppendRune(out, r), text[size:]
	}
	if firstGuess != 0 {
		n.notice(fmt.Sprintf("line %d is not UTF-8, so the file is read as Windows-1252; --encoding names another encoding", firstGuess))
	}
	return out, nil
}

func notUTF8(line int, cause string) error {
	return &Error{line, cause + ": save the file as UTF-8" + EncodingAdvice}
}

// EncodingAdvice ends the message about text in an unknown encoding.
const EncodingAdvice = ", or name its encoding with --encoding (such as windows-1251, gbk or shift_jis)"
