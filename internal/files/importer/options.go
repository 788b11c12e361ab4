// Package importer reads graphs from files: tables, edge lists, JSON, and the formats
// of graph tools. It is not offered to users, who reach it through plait.DB.Import.
//
// Readers turn a file into batches of typed columns, on every core. The ids in
// the batches are then resolved to nodes, and the batches go to the bulk loader, in order.
// Those that depend on input that is yet to be read wait in a backlog.
package importer

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
)

// File is plait.ImportFile, which documents its fields.
type File struct {
	Path   string
	Reader io.Reader
	Labels []string
	Type   string
}

// Options is plait.ImportOptions, which documents its fields.
type Options struct {
	// Into names the graph that gets the data, unless that is the home graph.
	Into                 string
	Nodes, Edges, Graphs []File
	Source               storage.Store

	Format, Encoding, DateOrder       string
	Delimiter, ListDelimiter, Decimal rune
	Nulls                             []string

	IDColumn, FromColumn, ToColumn, LabelColumn, TypeColumn string
	ColumnTypes                                             map[string]string
	Columns                                                 [][]string
	CreateMissingNodes                                      bool
	DryRun                                                  io.Writer
	KeepCase                                                bool
	MaxMemory                                               int64

	SkipBadRow func(err *status.Error)
	Notice     func(message string)
	Progress   func(rows int64)
}

// Summary is plait.ImportSummary.
type Summary struct{ Nodes, Edges, Skipped int64 }

// Check returns an error if the options make no sense, whatever the files hold.
func Check(o Options) error {
	switch {
	case o.Source != nil && len(o.Nodes)+len(o.Edges)+len(o.Graphs) > 0:
		return badOption("an import reads files or another back end, not both")
	case o.Source == nil && len(o.Nodes)+len(o.Edges)+len(o.Graphs) == 0:
		return badOption("there are no files to import")
	case o.Source != nil && o.DryRun != nil:
		return badOption("a dry run reads files, not another back end")
	case o.MaxMemory < 0:
		return badOption("the memory limit must not be negative, and is %d", o.MaxMemory)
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
	for _, in := range slices.Concat(inputs(o.Nodes, holdsNodes), inputs(o.Edges, holdsEdges), inputs(o.Graphs, holdsEither)) {
		switch {
		case slices.Contains(in.Labels, ""):
			return badOption("%s is given an empty label", in.name())
		case in.holds == holdsEdges && len(in.Labels) > 0:
			return badOption("%s is given labels, but edges have a type", in.name())
		case in.holds == holdsNodes && in.Type != "":
			return badOption("%s is given a type, but nodes have labels", in.name())
		}
	}
	return nil
}

// columnNames splits an option that may name several columns.
func columnNames(option string) []string {
	return strings.FieldsFunc(option, func(r rune) bool { return r == '\n' })
}

// idKey returns the property for the ids of nodes whose file does not name one.
func (o Options) idKey() string { return cmp.Or(cmp.Or(columnNames(o.IDColumn)...), defaultIDKey) }

func (o Options) listDelimiter() string { return string(cmp.Or(o.ListDelimiter, ';')) }

func badOption(format string, args ...any) error {
	return status.New(status.InvalidArgument, format, args...)
}
