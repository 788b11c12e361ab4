package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/cmd/plait/internal/planview"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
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
		return d.use(cmd, args[0], func(db *plait.DB) error {
			plan, err := planOf(cmd.Context(), db, args[1], params, profile, gremlin)
			diagnostics := output.NewDiagnostics(cmd.ErrOrStderr())
			source := output.Source{Piece: parser.Piece{Text: args[1], Start: status.TextStart}}
			if err != nil {
				diagnostics.Error(err, source)
				return errReported
			}
			for _, warning := range plan.Warnings {
				diagnostics.Warning(warning, source)
			}
			return planview.Write(cmd.OutOrStdout(), format, args[1], plan)
		})
	})
	d.addFlags(cmd)
	d.addFileFlags(cmd, ".")
	addGremlin(cmd, &gremlin)
	addChoice(cmd, &format, "format", planview.Formats, "how to draw the plan")
	cmd.Flags().BoolVar(&profile, "profile", false, "run the query, and show each step's rows, time and memory")
	return cmd
}

func planOf(ctx context.Context, db *plait.DB, text string, params map[string]value.Value, profile, gremlin bool) (*plait.Plan, error) {
	switch gremlin = script.IsGremlin(text, gremlin); {
	case gremlin && profile:
		return traversal.On(db).Parse(text, params).Profile(ctx)
	case gremlin:
		return traversal.On(db).Parse(text, params).Explain(ctx)
	case profile:
		return db.Profile(ctx, text, script.Args(params)...)
	}
	return db.Explain(ctx, text, script.Args(params)...)
}
