package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/internal/display/terminal"
)

func newQuery() *cobra.Command {
	var s session
	cmd := &cobra.Command{
		Use:   "query DB [QUERY]",
		Short: "Run statements and print their results",
		Long: `Run the statements in each -f FILE, and then QUERY. With neither, read statements
from standard input and run each as it arrives. Statements are separated by semicolons.`,
		Example: `  plait query people.plait "MATCH (p:Person) RETURN p.name ORDER BY p.name LIMIT 5"
  plait query people.plait 'MATCH (p:Person {name: $name}) RETURN p' --param name='"Ann"' --format=json
  plait query people.plait "EXPLAIN MATCH (a)-[:KNOWS]->(b) RETURN count(*)"
  plait query people.plait "MATCH p = ()-[]->() RETURN p LIMIT 50" --format=html > graph.html
  plait query people.plait --gremlin "g.V().has('Person', 'name', 'Ann').out('KNOWS').values('name')"
  plait query :memory: -f build.gql "MATCH (n) RETURN count(*)"`,
		Args: cobra.MatchAll(arguments(1, "DB"), queryIsNotEmpty),
		RunE: work(func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 && len(s.files) == 0 {
				if s.files = []string{"-"}; terminal.Is(cmd.InOrStdin()) {
					output.NewDiagnostics(cmd.ErrOrStderr()).Note("note", "reading statements until Ctrl-D; plait shell has editing and history")
				}
			}
			return s.run(cmd, args[0], func(runner *script.Runner) error {
				for _, query := range args[1:] {
					runner.Run(cmd.Context(), "", strings.NewReader(query))
				}
				return nil
			})
		}),
	}
	s.addFlags(cmd, output.Formats)
	cmd.Flags().BoolVar(&s.keepGoing, "keep-going", false, "go on after a statement fails")
	cmd.Flags().BoolVar(&s.raw, "raw", false, "in CSV, do not put ' before text that a spreadsheet would take for a formula")
	return cmd
}

func queryIsNotEmpty(_ *cobra.Command, args []string) error {
	if len(args) > 1 && strings.TrimSpace(args[1]) == "" {
		return errors.New("QUERY is empty")
	}
	return nil
}
