package output

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/parser"
)

// excerptRadius is how many characters of a long line are shown on each side of a caret.
const excerptRadius = 60

// Diagnostics writes errors, warnings and notes for people, usually to standard error.
type Diagnostics struct {
	w      io.Writer
	colors terminal.Colors
}

// NewDiagnostics returns Diagnostics that write to w.
func NewDiagnostics(w io.Writer) Diagnostics { return Diagnostics{w, terminal.ColorsFor(w)} }

// Source is a statement and where it came from.
type Source struct {
	parser.Piece
	// File is the script's name, or empty.
	File string
}

// Error writes err, with a caret under its place in the statement if it has one.
func (d Diagnostics) Error(err error, source Source) {
	e, ok := err.(*plait.Error) //nolint:errorlint // An error that wraps ours has more to say than it.
	if !ok {
		d.print(terminal.Red, "error", err.Error())
		return
	}
	d.print(terminal.Red, fmt.Sprintf("%s (%s)", e.Kind, e.Status), e.Message)
	d.excerpt(terminal.Red, source, status.Position{Line: e.Line, Column: e.Column})
}

// Warning writes w, with a caret as Error does.
func (d Diagnostics) Warning(w plait.Warning, source Source) {
	d.print(terminal.Yellow, "warning", w.Message)
	d.excerpt(terminal.Yellow, source, status.Position{Line: w.Line, Column: w.Column})
}

// Note writes something that is worth knowing, under a heading such as "note".
func (d Diagnostics) Note(heading, message string) { d.print(terminal.Cyan, heading, message) }

func (d Diagnostics) print(style terminal.Style, heading, message string) {
	_, _ = fmt.Fprintf(d.w, "%s %s\n", d.colors.Paint(style, heading+":"), terminal.EscapeLines(message))
}

func (d Diagnostics) excerpt(style terminal.Style, source Source, pos status.Position) {
	if pos.Line == 0 {
		return
	}
	place := source.Locate(pos)
	where := fmt.Sprintf("line %d, column %d", place.Line, place.Column)
	if source.File != "" {
		where = terminal.Escape(source.File) + ", " + where
	}
	_, _ = fmt.Fprintf(d.w, "  at %s\n", where)
	lines := strings.SplitN(source.Text, "\n", pos.Line+1)
	if source.Text == "" || pos.Line > len(lines) {
		return
	}
	before, after := around([]rune(strings.ReplaceAll(lines[pos.Line-1], "\t", " ")), pos.Column-1)
	number := strconv.Itoa(place.Line)
	_, _ = fmt.Fprintf(d.w, "  %s │ %s%s\n  %s │ %s%s\n", number, before, after,
		strings.Repeat(" ", len(number)), strings.Repeat(" ", terminal.Width(before)), d.colors.Paint(style, "^"))
}

// around returns what is shown of a line before a column, and from it on.
func around(line []rune, column int) (before, after string) {
	column = max(0, min(column, len(line)))
	from, to := max(0, column-excerptRadius), min(len(line), column+excerptRadius)
	before, after = terminal.Escape(string(line[from:column])), terminal.Escape(strings.TrimSuffix(string(line[column:to]), "\r"))
	if from > 0 {
		before = "…" + before
	}
	if to < len(line) {
		after += "…"
	}
	return before, after
}
