// Package terminal makes text safe and tidy to print: escapes, widths, colours
// and aligned columns. It is not offered to users.
package terminal

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"
	"github.com/rivo/uniseg"
	"golang.org/x/term"

	"github.com/plaitdb/plait/internal/base/collect"
)

// Is reports whether a stream is a terminal.
func Is(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func isControl(r rune) bool {
	return r < ' ' || r >= unicode.MaxASCII && unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// Escape spells out the characters that would steer a terminal or break a line.
func Escape(text string) string {
	if text = strings.ToValidUTF8(text, "\ufffd"); !strings.ContainsFunc(text, isControl) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		switch i := strings.IndexRune("\n\r\t", r); {
		case i >= 0:
			b.WriteString(`\` + "nrt"[i:i+1])
		case isControl(r):
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// EscapeLines is Escape for text whose line ends are meant.
func EscapeLines(text string) string {
	return strings.Join(collect.Map(strings.Split(text, "\n"), Escape), "\n")
}

// Width returns how many cells escaped text takes up.
func Width(text string) int {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

// Count returns a number with its noun: "1 row", "1,024 rows".
func Count(n int64, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "y"):
		noun = strings.TrimSuffix(noun, "y") + "ies"
	default:
		noun += "s"
	}
	return humanize.Comma(n) + " " + noun
}

// Style is a way to paint text.
type Style string

// The styles, as ANSI parameters.
const (
	Plain  Style = ""
	Bold   Style = "1"
	Dim    Style = "2"
	Red    Style = "1;31"
	Yellow Style = "33"
	Cyan   Style = "36"
)

// Colors says whether text is painted.
type Colors bool

// ColorsFor allows colour on a terminal, unless NO_COLOR is set.
func ColorsFor(w io.Writer) Colors {
	return Colors(Is(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb")
}

// Paint returns text in a style.
func (c Colors) Paint(style Style, text string) string {
	if !c || style == Plain {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}
