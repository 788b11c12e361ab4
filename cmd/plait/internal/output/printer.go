// Package output prints the replies to statements: as tables, JSON, CSV or a
// web page, and errors with a caret. It is not offered to users.
package output

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/value"
)

// Formats lists what New accepts.
var Formats = []string{"table", "json", "csv", "html"}

// Rows is a statement's result, as *plait.Rows gives it.
type Rows interface {
	Columns() []string
	Next() bool
	Value(column int) value.Value
	Err() error
	Result() plait.Result
	Plan() *plait.Plan
}

// Printer writes replies in one format.
type Printer interface {
	// Print writes the reply to a statement, or returns the error that cut its rows short.
	Print(statement string, rows Rows) error
	// Fail writes the reply to a statement that failed, if the format has one.
	Fail(statement string, err *plait.Error) error
	// Close writes what has been held back.
	Close() error
}

// New returns a Printer for one of Formats. With raw, CSV is not guarded against spreadsheets.
func New(w io.Writer, format string, raw bool) (Printer, error) {
	s := stream{bufio.NewWriterSize(w, 64<<10)}
	switch format {
	case "table":
		return &tablePrinter{stream: s, colors: terminal.ColorsFor(w)}, nil
	case "json":
		return &jsonPrinter{stream: s}, nil
	case "csv":
		return &csvPrinter{stream: s, raw: raw, escape: terminal.Is(w)}, nil
	case "html":
		return &pagePrinter{stream: s}, nil
	}
	return nil, fmt.Errorf("unknown format %q: it is one of %s", format, strings.Join(Formats, ", "))
}

// stream is the part of a Printer that most formats share. Its writer
// remembers a failure, and reports it from every later write or flush.
type stream struct{ out *bufio.Writer }

func (stream) Fail(string, *plait.Error) error { return nil }

func (s stream) Close() error { return s.flush() }

func (s stream) write(text string) bool {
	_, err := s.out.WriteString(text)
	return err == nil
}

func (s stream) flush() error {
	if err := s.out.Flush(); err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}

// summary says in words what a statement did.
func summary(rows Rows, count int64) string {
	var parts []string
	if len(rows.Columns()) > 0 {
		parts = append(parts, terminal.Count(count, "row"))
	}
	result := rows.Result()
	s := result.Stats
	for _, change := range []struct {
		n          int64
		noun, verb string
	}{
		{s.NodesCreated, "node", "created"}, {s.NodesDeleted, "node", "deleted"},
		{s.EdgesCreated, "edge", "created"}, {s.EdgesDeleted, "edge", "deleted"},
		{s.PropertiesSet, "property", "set"}, {s.PropertiesRemoved, "property", "removed"},
		{s.LabelsAdded, "label", "added"}, {s.LabelsRemoved, "label", "removed"},
	} {
		if change.n > 0 {
			parts = append(parts, terminal.Count(change.n, change.noun)+" "+change.verb)
		}
	}
	if len(parts) == 0 {
		return "done"
	}
	return strings.Join(parts, ", ")
}
