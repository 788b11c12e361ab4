// Package importer reads graphs from files: CSV and its kin, edge lists, JSON
// Lines, GraphML, and formats that register themselves. It is not offered to
// users, who reach it through plait.DB.Import.
//
// Readers turn a file into batches of typed columns, on every core. The ids in
// the batches are then resolved to nodes, and the batches go to the bulk loader.
package importer

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/storage"
)

// File is one input of an import. It may be compressed with gzip.
type File struct {
	// Path names the file. If Reader is set, it only names it in messages.
	Path string
	// Reader, if not nil, is read in place of Path. It is not closed.
	Reader io.Reader
	// Labels are given to each of the file's nodes, beside those that its rows name.
	Labels []string
	// Type is given to each of the file's edges whose row names none.
	Type string
}

// Options says what to import and how to read it. Only the files are required:
// the rest is detected, and an import stops with a message where that is ambiguous.
type Options struct {
	// Nodes and Edges are files with a node or an edge in each row.
	Nodes, Edges []File
	// Graphs are files that say themselves what they hold: GraphML, JSON Lines,
	// an edge list, or a table whose header shows whether it has nodes or edges.
	Graphs []File
	// Source is another back end, one snapshot of which is copied in place of files. It is not closed.
	Source storage.Store

	// Format is "csv", "edgelist", "jsonl", "graphml" or "parquet".
	Format string
	// Encoding names the character set of files that do not mark theirs, such as "windows-1250".
	Encoding string
	// Delimiter separates the fields of a CSV file.
	Delimiter rune
	// ListDelimiter separates labels and list items within a field. It is ';' if zero.
	ListDelimiter rune
	// Decimal is '.' or ',': the mark before a number's fraction.
	Decimal rune
	// DateOrder is "dmy" or "mdy": how to read 03/04/2024.
	DateOrder string
	// Nulls are texts that stand for a missing value, as an empty field does.
	Nulls []string

	// IDColumn, FromColumn, ToColumn, LabelColumn and TypeColumn name the
	// columns that play those parts, where their headers do not say so.
	IDColumn, FromColumn, ToColumn, LabelColumn, TypeColumn string
	// ColumnTypes maps column names to types such as "string" or "date", in place of inference.
	ColumnTypes map[string]string
	// KeepCase keeps a plain header such as "ID,Name" as it is, rather than put it in lower case.
	KeepCase bool

	// SkipBadRow, if not nil, is told of each bad row, which is then left out.
	// Otherwise the first bad row fails the import.
	SkipBadRow func(err *status.Error)
	// Notice, if not nil, is told of each guess that a user may want to overrule.
	Notice func(message string)
	// Progress, if not nil, is told from time to time how many rows have been read.
	// No two calls of these three functions overlap.
	Progress func(rows int64)
}

// Summary counts what an import did.
type Summary struct {
	// Nodes and Edges count what was added.
	Nodes, Edges int64
	// Skipped counts the rows that were passed to Options.SkipBadRow.
	Skipped int64
}

// Check returns an error if the options make no sense, whatever the files hold.
func Check(o Options) error {
	switch {
	case o.Source != nil && len(o.Nodes)+len(o.Edges)+len(o.Graphs) > 0:
		return badOption("an import reads files or another back end, not both")
	case o.Source == nil && len(o.Nodes)+len(o.Edges)+len(o.Graphs) == 0:
		return badOption("there are no files to import")
	case o.Format != "" && !slices.Contains(Formats, o.Format):
		return badOption("unknown format %q: it is one of %s", o.Format, strings.Join(Formats, ", "))
	case o.Delimiter < 0 || o.Delimiter >= utf8.RuneSelf || strings.ContainsRune("\"\r\n", o.Delimiter):
		return badOption("the delimiter %q is not allowed: it is an ASCII character other than a quote or a line end", o.Delimiter)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return badOption("the decimal mark is '.' or ',', not %q", o.Decimal)
	case o.DateOrder != "" && o.DateOrder != "dmy" && o.DateOrder != "mdy":
		return badOption("the date order is dmy or mdy, not %q", o.DateOrder)
	}
	for name, spec := range o.ColumnTypes {
		if err := new(column).declare(spec); err != nil {
			return badOption("column %q: %v", name, err)
		}
	}
	for _, f := range slices.Concat(o.Nodes, o.Edges, o.Graphs) {
		if slices.Contains(f.Labels, "") {
			return badOption("%s is given an empty label", f.Path)
		}
	}
	return nil
}

func (o Options) listDelimiter() string { return string(cmp.Or(o.ListDelimiter, ';')) }

func badOption(format string, args ...any) error {
	return status.New(status.InvalidArgument, format, args...)
}
