package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/output"
	"github.com/plaitdb/plait/internal/script"
	"github.com/plaitdb/plait/internal/shell"
	"github.com/plaitdb/plait/internal/terminal"
	"github.com/plaitdb/plait/value"
)

// session is the flags of the commands that run many statements.
type session struct {
	database
	params         map[string]value.Value
	format         string
	raw, keepGoing bool
	gremlin        bool
	files          []string
}

func (s *session) addFlags(cmd *cobra.Command, formats []string) {
	s.database.addFlags(cmd)
	s.params, s.format = addParams(cmd), "table"
	addChoice(cmd, &s.format, "format", formats, "how to print results")
	addGremlin(cmd, &s.gremlin)
	cmd.Flags().StringArrayVarP(&s.files, "file", "f", nil, "first run the statements in `FILE`, or - for standard input; may be repeated")
}

func addGremlin(cmd *cobra.Command, gremlin *bool) {
	cmd.Flags().BoolVar(gremlin, "gremlin", false, "read Gremlin, not GQL; a statement that starts with g. is Gremlin anyway")
}

// run opens the database, runs the -f files, and calls then unless they say to stop.
func (s *session) run(cmd *cobra.Command, name string, then func(*plait.DB, *script.Runner) error) error {
	printer, err := output.New(cmd.OutOrStdout(), s.format, s.raw)
	if err != nil {
		return err
	}
	runner := &script.Runner{
		Printer: printer, Diagnostics: output.NewDiagnostics(cmd.ErrOrStderr()),
		Params: s.params, Limits: s.limits(), KeepGoing: s.keepGoing, Gremlin: s.gremlin,
	}
	db, err := s.open(name)
	if err == nil {
		if runner.Session = db.Session(); s.runFiles(cmd, runner) {
			err = then(db, runner)
		}
	}
	if err != nil {
		runner.Fail(output.Source{}, err)
	}
	if runner.Close(); db != nil {
		if err := db.Close(); err != nil {
			return err
		}
	}
	if runner.Failed {
		return errReported
	}
	return nil
}

func (s *session) runFiles(cmd *cobra.Command, runner *script.Runner) (goOn bool) {
	for _, path := range s.files {
		if path == "-" && !runner.RunStream(cmd.Context(), "", cmd.InOrStdin()) || path != "-" && !runner.RunFile(cmd.Context(), path) {
			return false
		}
	}
	return true
}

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
			return s.run(cmd, args[0], func(_ *plait.DB, runner *script.Runner) error {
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

func newShell() *cobra.Command {
	var s session
	cmd := &cobra.Command{
		Use:   "shell DB",
		Short: "Type statements at a prompt, with history and completion",
		Long:  "Type statements at a prompt. :help lists the shell's own commands.",
		Example: `  plait shell people.plait
  plait shell :memory: -f build.gql`,
		Args: arguments(0, "DB"),
		RunE: work(func(cmd *cobra.Command, args []string) error {
			return s.run(cmd, args[0], func(db *plait.DB, runner *script.Runner) error {
				prompt := shell.Shell{DB: db, Runner: runner, Out: cmd.OutOrStdout()}
				return prompt.Run(cmd.Context(), cmd.InOrStdin())
			})
		}),
	}
	s.addFlags(cmd, []string{"table", "json", "csv"})
	return cmd
}
