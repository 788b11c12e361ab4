// Package exporter writes a whole graph as JSON Lines, CSV, GraphML or a GQL
// script, so that importing the result gives the same graph. It is not offered to users.
package exporter

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuejson"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// Formats lists what Options.Format may be.
var Formats = []string{"jsonl", "csv", "graphml", "gql"}

// Options says what to write, and where.
type Options struct {
	Format string
	// Graph names the one graph to write. If it is empty the whole database is meant, and only a GQL script can hold several graphs.
	Graph string
	// Path is a file that does not exist or, for CSV, a folder. If it is empty, Out is written to.
	Path string
	Out  io.Writer
	// Raw lets CSV hold text that a spreadsheet would take for a formula.
	Raw bool
	// Notice is told of what the format leaves out.
	Notice func(message string)
}

// FormatOf returns the format that a path implies, or "".
func FormatOf(path string) string {
	if path == "" {
		return "jsonl"
	}
	return map[string]string{
		".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".csv": "csv",
		".graphml": "graphml", ".xml": "graphml", ".gql": "gql", ".cypher": "gql",
	}[strings.ToLower(filepath.Ext(path))]
}

// export is one export in progress. It lives no longer than the call that made it.
type export struct {
	Options
	graph storage.Graph
	// otherGraphs and namedTypes list the rest of the database, if all of it is meant.
	otherGraphs, namedTypes []string
}

// Export writes a snapshot of the graph that the options name, or else of the home graph and through it the others. If it fails, it leaves no file.
func Export(ctx context.Context, graph storage.Graph, options Options) error {
	e := &export{Options: options, graph: graph}
	err := e.listCatalog()
	switch {
	case err != nil:
		return err
	case e.Format == "gql":
		return e.writeTo(ctx, e.Path, e.writeScript)
	case len(e.otherGraphs) > 0:
		return status.New(status.InvalidArgument, "%s holds one graph, and the database has %d: choose one with --use=%s or --use=%s, or write them all with --format=gql",
			e.Format, len(e.otherGraphs)+1, catalog.HomeGraph, e.otherGraphs[0])
	}
	graphType, err := catalog.TypeOfGraph(graph)
	if err != nil {
		return err
	}
	switch e.Format {
	case "csv":
		err = e.writeCSV(ctx)
	case "graphml":
		err = e.writeTo(ctx, e.Path, e.writeGraphML)
	default:
		err = e.writeTo(ctx, e.Path, e.writeJSONLines)
	}
	if definitions := e.definitions(); err == nil && len(definitions) > 0 {
		e.Notice(fmt.Sprintf("%s cannot hold indexes and constraints, of which the database has %d; --format=gql keeps them", e.Format, len(definitions)))
	}
	if err == nil && (graphType != nil || len(e.namedTypes) > 0) {
		e.Notice(e.Format + " cannot hold graph types; --format=gql keeps them")
	}
	return err
}

func (e *export) listCatalog() (err error) {
	all, ok := e.graph.(paged.Catalog)
	if !ok || e.Graph != "" {
		return nil
	}
	if e.otherGraphs, err = all.GraphNames(); err == nil {
		e.namedTypes, err = all.GraphTypeNames()
	}
	return err
}

func (e *export) definitions() []paged.Definition {
	if describer, ok := e.graph.(paged.Describer); ok {
		return describer.Definitions()
	}
	return nil
}

// sink is buffered output that remembers a failure, so that only some writes need be checked.
type sink struct{ *bufio.Writer }

func (s sink) printf(format string, args ...any) { _, _ = fmt.Fprintf(s, format, args...) }

func (s sink) err() error {
	_, err := s.Write(nil)
	return err
}

func (e *export) writeTo(ctx context.Context, path string, write func(context.Context, sink) error) error {
	fill := func(w io.Writer) error {
		out := sink{bufio.NewWriterSize(w, 64<<10)}
		if err := write(ctx, out); err != nil {
			return err
		}
		return out.Flush()
	}
	if path == "" {
		return fill(e.Out)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) //nolint:gosec // The umask applies, as to any file that the user writes.
	if errors.Is(err, fs.ErrExist) {
		return status.New(status.StorageFailure, "%s exists already: remove it, or export to another path", path)
	} else if err != nil {
		return err
	}
	if err = cmp.Or(fill(file), file.Close()); err != nil {
		_ = os.Remove(path)
	}
	return err
}

func cannotHold(format, what, name, why string) error {
	return status.New(status.InvalidArgument, "%s cannot hold the %s %q, as %s; --format=jsonl or gql can", format, what, name, why)
}

func (e *export) writeJSONLines(ctx context.Context, out sink) error {
	line := func(v value.Value) error {
		_, err := out.Write(append(valuejson.AppendExact(out.AvailableBuffer(), v), '\n'))
		return err
	}
	return e.walk(ctx, func(n value.Node) error { return line(n.Value()) }, func(edge value.Edge) error { return line(edge.Value()) })
}
