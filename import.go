package plait

import (
	"context"

	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/importer"
	"github.com/plaitdb/plait/storage/paged"
)

// ImportOptions says what to import: the files in Nodes, Edges and Graphs, or
// the graph of another back end in Source. Its other fields, which docs/import.md lists, settle what cannot be detected.
type ImportOptions = importer.Options

// ImportFile is one input: a Path or a Reader, with Labels for its nodes or a Type for its edges.
type ImportFile = importer.File

// ImportSummary counts the Nodes and Edges that an import added, and the rows that it Skipped.
type ImportSummary = importer.Summary

// Import adds the contents of files to the database, as one transaction: if it
// fails, the database is as it was.
func (db *DB) Import(ctx context.Context, options ImportOptions) (summary ImportSummary, err error) {
	err = db.engine().Maintain(ctx, "Import", engine.Write, func(store *paged.Store) (err error) {
		summary, err = importer.Run(ctx, store, options)
		return err
	})
	return summary, err
}
