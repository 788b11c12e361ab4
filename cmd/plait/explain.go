package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/display/planview"
	"github.com/plaitdb/plait/parser"
)

func newExplain() *cobra.Command {
	var d database
	var profile, gremlin bool
	format := "text"
	cmd := &cobra.Command{
		Use:   "explain DB QUERY",
		Short: "Show how a query runs, with advice",
		Long: `Show the plan of a query, and advice where there is any. The query does not run,
unless --profile is given: then it does, and its writes are committed.`,
		Example: `  plait explain people.plait "MATCH (a:Person {name: 'Ann'})-[:KNOWS]->(b) RETURN b"
  plait explain people.plait "MATCH (a)-[]->(b)-[]->(a) RETURN count(*)" --profile --format=html > plan.html
  plait explain people.plait "MATCH (a)-[]->(b) RETURN b" --format=dot | dot -Tsvg > plan.svg`,
		Args: cobra.MatchAll(arguments(0, "DB", "QUERY"), queryIsNotEmpty),
	}
	params := addParams(cmd)
	cmd.RunE = work(func(cmd *cobra.Command, args []string) error {
		session, err := d.openSession(cmd, args[0])
		if err != nil {
			return err
		}
		statement := script.Statement{Text: args[1], Params: params, Gremlin: script.IsGremlin(args[1], gremlin)}
		return cmp.Or(explain(cmd, session, statement, profile, format), session.Close())
	})
	d.addFlags(cmd)
	d.addFileFlags(cmd, ".")
	addGremlin(cmd, &gremlin)
	addChoice(cmd, &format, "format", planview.Formats, "how to draw the plan")
	cmd.Flags().BoolVar(&profile, "profile", false, "run the query, and show each step's rows, time and memory")
	return cmd
}

func explain(cmd *cobra.Command, session script.Session, statement script.Statement, profile bool, format string) error {
	plan, err := session.Plan(cmd.Context(), statement, profile)
	diagnostics := output.NewDiagnostics(cmd.ErrOrStderr())
	source := output.Source{Piece: parser.Piece{Text: statement.Text, Start: status.TextStart}}
	if err != nil {
		diagnostics.Error(err, source)
		return errReported
	}
	for _, warning := range plan.Warnings {
		diagnostics.Warning(warning, source)
	}
	return planview.Write(cmd.OutOrStdout(), format, statement.Text, plan)
}
