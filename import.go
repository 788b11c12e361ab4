package plait

import (
	"context"
	"io"

	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// ImportOptions says what to import and how to read it. Only the files, or a
// Source, are required: the rest is detected, and an import fails where that is ambiguous.
type ImportOptions struct {
	// Nodes and Edges are files with a node or an edge in each row.
	Nodes, Edges []ImportFile
	// Graphs are files that say themselves what they hold: GraphML, GML, JSON,
	// an edge list and the like, or a table whose header shows whether it has nodes or edges.
	Graphs []ImportFile
	// Source is another back end, one snapshot of which is copied in place of files. It is not closed.
	Source storage.Store

	// Format is "csv", "edgelist", "triples", "sif", "networkx", "adjlist", "lgl", "mtx", "ntriples", "json", "jsonl",
	// "graphml", "gexf", "gml" or "parquet". The last needs package parquet to be imported.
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
	// Each may hold several names, separated by newlines, of which a file uses the one that it has.
	IDColumn, FromColumn, ToColumn, LabelColumn, TypeColumn string
	// ColumnTypes maps column names to types such as "string" or "date", in place of inference.
	ColumnTypes map[string]string
	// Columns are headers for tables that have none. A file takes the first that fits it.
	Columns [][]string
	// CreateMissingNodes makes a node for each edge's end that no node has, labelled by its group if it has one.
	CreateMissingNodes bool
	// DryRun, if not nil, is sent a description of each file and its first rows, for people to read.
	// The files are checked and counted, and nothing is added.
	DryRun io.Writer
	// KeepCase keeps a plain header such as "ID,Name" as it is, rather than put it in lower case.
	KeepCase bool

	// MaxMemory bounds the bytes that the import holds, and is 1 GiB if zero. What does not fit waits in temporary files,
	// beside the database unless [Spill] names a folder. If the nodes' ids do not fit, it fails with [ErrMemoryLimit].
	MaxMemory int64

	// SkipBadRow, if not nil, is told of each bad row, which is then left out.
	// Otherwise the first bad row fails the import.
	SkipBadRow func(err *Error)
	// Notice, if not nil, is told of each guess that a user may want to overrule.
	Notice func(message string)
	// Progress, if not nil, is told from time to time how many rows have been read.
	// No two calls of these three functions overlap.
	Progress func(rows int64)
}

// ImportFile is one input of an import. It may be compressed with gzip or bzip2.
type ImportFile struct {
	// Path names the file, a member as in data.zip/people.csv or book.xlsx/People, or the folder of a Kuzu or Ladybug export.
	// If Reader is set, it only names it in messages.
	Path string
	// Reader, if not nil, is read in place of Path. It is not closed.
	Reader io.Reader
	// Labels are given to each of the file's nodes, beside those that its rows name.
	Labels []string
	// Type is given to each of the file's edges whose row names none.
	Type string
}

// ImportSummary counts what an import did.
type ImportSummary struct {
	// Nodes and Edges count what was added.
	Nodes, Edges int64
	// Skipped counts the rows that were passed to SkipBadRow.
	Skipped int64
}

// Import adds the contents of files to the graph, as one transaction: if it
// fails, the database is as it was.
func (db *DB) Import(ctx context.Context, options ImportOptions) (ImportSummary, error) {
	var summary importer.Summary
	err := db.engine().Maintain(ctx, "Import", engine.Write, func(store *paged.Store) (err error) {
		settings := options.forImporter()
		settings.Into = db.engine().Scope().Graph()
		summary, err = importer.Run(ctx, store, settings)
		return err
	})
	return ImportSummary(summary), err
}

// Validate returns the error that [DB.Import] would give for these options whatever the files hold. It opens nothing.
func (o ImportOptions) Validate() error { return importer.Check(o.forImporter()) }

func (o ImportOptions) forImporter() importer.Options {
	return importer.Options{
		Nodes: importerFiles(o.Nodes), Edges: importerFiles(o.Edges), Graphs: importerFiles(o.Graphs), Source: o.Source,
		Format: o.Format, Encoding: o.Encoding, Delimiter: o.Delimiter, ListDelimiter: o.ListDelimiter,
		Decimal: o.Decimal, DateOrder: o.DateOrder, Nulls: o.Nulls,
		IDColumn: o.IDColumn, FromColumn: o.FromColumn, ToColumn: o.ToColumn, LabelColumn: o.LabelColumn, TypeColumn: o.TypeColumn,
		ColumnTypes: o.ColumnTypes, KeepCase: o.KeepCase, MaxMemory: o.MaxMemory,
		Columns: o.Columns, CreateMissingNodes: o.CreateMissingNodes, DryRun: o.DryRun,
		SkipBadRow: o.SkipBadRow, Notice: o.Notice, Progress: o.Progress,
	}
}

func importerFiles(files []ImportFile) []importer.File {
	converted := make([]importer.File, len(files))
	for i, file := range files {
		converted[i] = importer.File(file)
	}
	return converted
}
