package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/files/exporter"
	"github.com/plaitdb/plait/storage"
)

func newExport() *cobra.Command {
	var options exporter.Options
	d := database{readOnly: true}
	cmd := &cobra.Command{
		Use:   "export DB [TO]",
		Short: "Write the graph as JSON Lines, CSV, GraphML or a GQL script",
		Long: `Write the whole graph to the file TO, or to standard output. CSV is two files, nodes.csv
and edges.csv, in the folder TO. Importing an export gives the same graph; where a format
cannot hold something, the export says so.

A GQL script holds all the graphs and graph types of a database. For the other formats,
a database with several graphs needs --use.`,
		Example: `  plait export people.plait > people.jsonl
  plait export people.plait people.graphml
  plait export people.plait people-csv --format=csv
  plait export people.plait --format=gql | plait query copy.plait`,
		Args: arguments(1, "DB"),
		PreRunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 && args[1] != "-" {
				options.Path = args[1]
			}
			if options.Format = cmp.Or(options.Format, exporter.FormatOf(options.Path)); options.Format == "" {
				return errors.New("TO's extension names no format: give --format")
			}
			if options.Format == "csv" && options.Path == "" {
				return errors.New("CSV is two files: name a folder for them as TO")
			}
			return nil
		},
		RunE: work(func(cmd *cobra.Command, args []string) error {
			ctx, stop := interruptible(cmd)
			defer stop()
			options.Graph, options.Out = d.graph, cmd.OutOrStdout()
			options.Notice = func(message string) { output.NewDiagnostics(cmd.ErrOrStderr()).Note("note", message) }
			return d.use(cmd, args[0], func(db *plait.DB) error {
				return (*engine.DB)(db).View(ctx, func(graph storage.Graph) error { return exporter.Export(ctx, graph, options) })
			})
		}),
	}
	addChoice(cmd, &options.Format, "format", exporter.Formats, "the format (default by TO's extension, or jsonl)")
	cmd.Flags().BoolVar(&options.Raw, "raw", false, "in CSV, write text as it is even if a spreadsheet would take it for a formula")
	addGraphFlag(cmd, &d.graphFile)
	d.addUseFlag(cmd, "write only the graph with this `NAME`")
	return cmd
}
