package parser

import (
	"encoding/hex"
	"errors"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/plaitdb/plait/parser/ast"
)

var radixes = map[byte]int{'x': 16, 'o': 8, 'b': 2}

func hasRadix(number string) bool {
	return len(number) > 1 && number[0] == '0' && radixes[number[1]|0x20] != 0
}

// withoutSeparators removes the underscores that stand between digits, and leaves any other to be refused.
func withoutSeparators(number string) string {
	if !strings.Contains(number, "_") || strings.Contains(number, "__") || strings.HasSuffix(number, "_") ||
		strings.Contains(number, "_.") {
		return number
	}
	return strings.ReplaceAll(number, "_", "")
}

func parseInteger(at ast.At, text string, negative bool) int64 {
	digits, base := withoutSeparators(text), 10
	if hasRadix(text) {
		digits, base = digits[2:], radixes[text[1]|0x20]
	}
	if negative {
		digits, text = "-"+digits, "-"+text
	}
	n, err := strconv.ParseInt(digits, base, 64)
	if errors.Is(err, strconv.ErrRange) {
		fail(at, "the integer %s does not fit in 64 bits", shorten(text))
	}
	if err != nil {
		fail(at, "%s is not a valid number", shorten(text))
	}
	return n
}

func parseFloat(at ast.At, text string, negative bool) float64 {
	digits := text
	if last := text[len(text)-1] | 0x20; last == 'f' || last == 'd' {
		digits = text[:len(text)-1]
	}
	f, err := strconv.ParseFloat(withoutSeparators(digits), 64)
	if errors.Is(err, strconv.ErrRange) {
		fail(at, "the number %s is too large for a float", shorten(text))
	}
	if err != nil {
		fail(at, "%s is not a valid number", shorten(text))
	}
	if negative {
		return -f
	}
	return f
}

func parseBytes(at ast.At, text string) []byte {
	bytes, err := hex.DecodeString(strings.ReplaceAll(text[len("X'"):len(text)-1], " ", ""))
	if err != nil {
		fail(at, "a byte string holds pairs of hexadecimal digits, as in X'0A FF'")
	}
	return bytes
}

// unquoteName returns the name that a word or a quoted text stands for.
func unquoteName(text string) string {
	if text[0] != '`' && text[0] != '"' {
		return text
	}
	return unquoteVerbatim(text)
}

func unquoteVerbatim(text string) string {
	quote := text[:1]
	return strings.ReplaceAll(text[1:len(text)-1], quote+quote, quote)
}

// unquoteString returns a string literal's value. It shares no memory with the
// statement, which a stored value would otherwise keep alive.
func unquoteString(at ast.At, text string) string {
	if text[0] == '@' {
		return strings.Clone(unquoteVerbatim(text[1:]))
	}
	if !strings.Contains(text, `\`) {
		return strings.Clone(unquoteVerbatim(text))
	}
	quote, rest := text[0], text[1:len(text)-1]
	out := make([]byte, 0, len(rest))
	for rest != "" {
		switch rest[0] {
		case quote:
			out, rest = append(out, quote), rest[2:]
		case '\\':
			r, size := readEscape(at, rest)
			out, rest = utf8.AppendRune(out, r), rest[size:]
		default:
			out, rest = append(out, rest[0]), rest[1:]
		}
	}
	return string(out)
}

var escapes = map[byte]rune{
	'\\': '\\', '\'': '\'', '"': '"', '`': '`', 't': '\t', 'b': '\b', 'n': '\n', 'r': '\r', 'f': '\f',
}

// readEscape decodes the escape that starts text, and returns its length.
func readEscape(at ast.At, text string) (rune, int) {
	if r, ok := escapes[text[1]]; ok {
		return r, 2
	}
	if text[1]|0x20 != 'u' {
		r, _ := utf8.DecodeRuneInString(text[1:])
		fail(at, `this string has a backslash before %q, which is no escape: write \\ for a backslash`, r)
	}
	r, size := readCodePoint(text)
	if utf16.IsSurrogate(r) && strings.HasPrefix(text[size:], `\u`) {
		low, lowSize := readCodePoint(text[size:])
		if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
			return pair, size + lowSize
		}
	}
	if !utf8.ValidRune(r) {
		fail(at, `this string has a bad Unicode escape: \u takes four hexadecimal digits and \U six, which must name a character`)
	}
	return r, size
}

// readCodePoint reads \uXXXX, GQL's \UXXXXXX or openCypher's \U00XXXXXX. It returns -1 for anything else.
func readCodePoint(text string) (rune, int) {
	lengths := []int{4}
	if text[1] == 'U' {
		lengths = []int{8, 6}
	}
	for _, length := range lengths {
		if len(text) < 2+length {
			continue
		}
		if n, err := strconv.ParseUint(text[2:2+length], 16, 32); err == nil && n <= utf8.MaxRune {
			return rune(n), 2 + length
		}
	}
	return -1, 0
}
