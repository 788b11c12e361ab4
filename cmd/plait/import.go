package main

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/internal/files/importer"
	_ "github.com/plaitdb/plait/parquet"
)

func newImport() *cobra.Command {
	var options plait.ImportOptions
	var nodes, edges []string
	var skipBadRows, dryRun bool
	var source remoteSource
	var target database
	cmd := &cobra.Command{
		Use:   "import DB [--nodes=[Label:Label=]FILE]... [--edges=[TYPE=]FILE]... [GRAPH_FILE]...",
		Short: "Add nodes and edges from CSV, edge lists, JSON, Parquet, GraphML and more",
		Long: `Add nodes and edges from files to a new or existing database: all of them, or none.

Files may be CSV or TSV (with bulk-import, Gremlin or plain headers), edge or adjacency lists,
triples, JSON, JSON Lines, Parquet, GraphML, GEXF, GML, Matrix Market, N-Triples, .xlsx, or the
folder of a Kuzu or Ladybug export. They may be .gz or .bz2, or in a .zip: data.zip/people.csv
names a member, and book.xlsx/People a sheet. - is standard input. A GRAPH_FILE shows by
its content whether it has nodes, edges or both. Formats, encodings, delimiters and types
are detected; where a file is ambiguous, the error names the flag that settles it.

A postgres:// URL in place of files copies the graph of that database's tables.`,
		Example: `  plait import people.plait --nodes=Person=people.csv --edges=KNOWS=knows.csv
  plait import shop.plait --edges=BOUGHT=orders.csv --from-column=buyer --to-column=item
  plait import air.plait routes.graphml
  plait import shop.plait postgres://reader@localhost/shop --graph=shop.sql
  zcat links.txt.gz | plait import web.plait --edges=LINKS=-`,
		Args: arguments(math.MaxInt, "DB"),
		PreRunE: func(cmd *cobra.Command, args []string) error {
			if found, err := source.find(cmd, args[1:]); found || err != nil {
				return err
			}
			if err := nameFiles(&options, nodes, edges, args[1:], cmd.InOrStdin()); err != nil {
				return err
			}
			if err, ok := errors.AsType[*plait.Error](options.Validate()); ok {
				return errors.New(err.Message)
			}
			return nil
		},
		RunE: work(func(cmd *cobra.Command, args []string) error {
			name := args[0]
			if dryRun {
				options.DryRun = cmd.OutOrStdout()
				if _, err := os.Stat(name); errors.Is(err, os.ErrNotExist) && !isPostgres(name) {
					name = ":memory:"
				}
			}
			if source.url != "" {
				store, err := openPostgres(cmd, source.url, source.graphFile)
				if err != nil {
					return err
				}
				defer store.Close()
				options.Source = store
			}
			return runImport(cmd, &target, name, options, skipBadRows)
		}),
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&nodes, "nodes", nil, "a file of nodes, and their labels: `[Label:Label=]FILE`; may be repeated")
	flags.StringArrayVar(&edges, "edges", nil, "a file of edges, and their type: `[TYPE=]FILE`; may be repeated")
	flags.BoolVar(&skipBadRows, "skip-bad-rows", false, "report each bad row and leave it out, rather than fail")
	flags.BoolVar(&options.CreateMissingNodes, "create-missing-nodes", false, "make a node for each edge's end that no node has")
	flags.BoolVar(&dryRun, "dry-run", false, "check the files, show what was detected and the first rows, and write nothing")
	addSize(cmd, &options.MaxMemory, "max-memory", "hold at most this `SIZE` in memory, and the rest in temporary files (default 1GiB)")
	flags.StringVar(&target.spillDir, "spill-dir", "", "put the temporary files in this `FOLDER` (default the database's)")
	target.addUseFlag(cmd, "add to the graph with this `NAME`, which must exist (default the home graph)")
	addReadingFlags(cmd, &options)
	addGraphFlag(cmd, &source.graphFile)
	return cmd
}

func addReadingFlags(cmd *cobra.Command, o *plait.ImportOptions) {
	flags := cmd.Flags()
	addChoice(cmd, &o.Format, "format", importer.Formats, "the files' format")
	addChoice(cmd, &o.DateOrder, "date-order", []string{"dmy", "mdy"}, "how to read 03/04/2024")
	addCharacter(cmd, &o.Delimiter, "delimiter", "the character `C` between fields, or tab")
	addCharacter(cmd, &o.ListDelimiter, "list-delimiter", "the character `C` between labels and list items (default ;)")
	addCharacter(cmd, &o.Decimal, "decimal", "the decimal `MARK`: . or ,")
	flags.StringVar(&o.Encoding, "encoding", "", "the `NAME` of the files' encoding, such as windows-1251")
	flags.StringArrayVar(&o.Nulls, "null", nil, "`TEXT` that means a missing value, such as NA; may be repeated")
	addColumnFlag(cmd, &o.IDColumn, "id-column", "the `COLUMN` of the nodes' ids")
	addColumnFlag(cmd, &o.FromColumn, "from-column", "the `COLUMN` of the edges' start nodes")
	addColumnFlag(cmd, &o.ToColumn, "to-column", "the `COLUMN` of the edges' end nodes")
	addColumnFlag(cmd, &o.LabelColumn, "label-column", "the `COLUMN` of the nodes' labels")
	addColumnFlag(cmd, &o.TypeColumn, "type-column", "the `COLUMN` of the edges' types")
	flags.BoolVar(&o.KeepCase, "keep-case", false, "keep a plain header such as ID,Name as it is, rather than put it in lower case")
	flags.Func("columns", "the column `NAMES` of a table with no header, as in id,name,age:int; may be repeated", func(names string) error {
		header, err := csv.NewReader(strings.NewReader(names)).Read()
		if err != nil {
			return errors.New("it is a header, as in id,name,age")
		}
		o.Columns = append(o.Columns, header)
		return nil
	})
	o.ColumnTypes = map[string]string{}
	flags.Func("column-type", "a column's type, as `COLUMN=TYPE`: zip=string, born=date, notes=ignore; may be repeated", func(setting string) error {
		i := strings.LastIndexByte(setting, '=')
		if i < 1 {
			return errors.New("it is COLUMN=TYPE, as in zip=string")
		}
		o.ColumnTypes[setting[:i]] = setting[i+1:]
		return nil
	})
}

func addColumnFlag(cmd *cobra.Command, names *string, flag, usage string) {
	cmd.Flags().Func(flag, usage+"; may be repeated", func(name string) error {
		*names = strings.TrimPrefix(*names+"\n"+name, "\n")
		return nil
	})
}

// nameFiles turns the file arguments into options.
func nameFiles(o *plait.ImportOptions, nodes, edges, graphs []string, stdin io.Reader) (err error) {
	add := func(files *[]plait.ImportFile, f plait.ImportFile) {
		switch {
		case f.Path == "":
			err = errors.New("a file's name is empty")
		case f.Path == "-" && stdin == nil:
			err = errors.New("standard input can be read only once")
		case f.Path == "-":
			f.Path, f.Reader, stdin = "standard input", stdin, nil
		}
		*files = append(*files, f)
	}
	for _, arg := range nodes {
		labels, path := splitFileArgument(arg)
		add(&o.Nodes, plait.ImportFile{Path: path, Labels: strings.FieldsFunc(labels, func(r rune) bool { return r == ':' })})
	}
	for _, arg := range edges {
		edgeType, path := splitFileArgument(arg)
		add(&o.Edges, plait.ImportFile{Path: path, Type: edgeType})
	}
	for _, path := range graphs {
		add(&o.Graphs, plait.ImportFile{Path: path})
	}
	return err
}

// splitFileArgument reads NAMES=FILE or FILE. A path that exists may have = in it, as partitioned data does.
func splitFileArgument(arg string) (names, path string) {
	names, path, found := strings.Cut(arg, "=")
	if _, err := os.Stat(arg); !found || err == nil {
		return "", arg
	}
	return names, path
}

func runImport(cmd *cobra.Command, target *database, name string, options plait.ImportOptions, skipBadRows bool) error {
	ctx, stop := interruptible(cmd)
	defer stop()
	// An import's large arrays hold no pointers, so collecting often costs little and saves a quarter of the memory.
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(30))
		// The collector counts this array, which takes no memory as it is never touched, and so spares a small heap constant collections.
		ballast := make([]byte, min(cmp.Or(options.MaxMemory, math.MaxInt64)/4, 64<<20))
		defer runtime.KeepAlive(ballast)
	}
	start, progress := time.Now(), terminal.NewProgress(cmd.ErrOrStderr())
	diagnostics := output.NewDiagnostics(progress)
	options.Progress = func(rows int64) { progress.Show("importing: " + terminal.Count(rows, "row") + " read") }
	options.Notice = func(message string) { diagnostics.Note("note", message) }
	if skipBadRows {
		options.SkipBadRow = func(err *plait.Error) { diagnostics.Note("skipped", err.Message) }
	}
	var summary plait.ImportSummary
	err := target.use(cmd, name, func(db *plait.DB) (err error) {
		summary, err = db.Import(ctx, options)
		return err
	})
	if progress.Clear(); err != nil {
		return err
	}
	report := fmt.Sprintf("Imported %s and %s in %.2f s", terminal.Count(summary.Nodes, "node"), terminal.Count(summary.Edges, "edge"), time.Since(start).Seconds())
	if options.DryRun != nil {
		report = fmt.Sprintf("Nothing was written. The files have %s and %s", terminal.Count(summary.Nodes, "node"), terminal.Count(summary.Edges, "edge"))
	}
	if summary.Skipped > 0 {
		report += "; skipped " + terminal.Count(summary.Skipped, "bad row")
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), report+".")
	return err
}
