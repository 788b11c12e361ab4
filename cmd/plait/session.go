package main

import (
	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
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
	s.addFileFlags(cmd, ".")
	s.params, s.format = addParams(cmd), "table"
	addChoice(cmd, &s.format, "format", formats, "how to print results")
	addGremlin(cmd, &s.gremlin)
	cmd.Flags().StringArrayVarP(&s.files, "file", "f", nil, "first run the statements in `FILE`, or - for standard input; may be repeated")
}

func addGremlin(cmd *cobra.Command, gremlin *bool) {
	cmd.Flags().BoolVar(gremlin, "gremlin", false, "read Gremlin, not GQL; a statement that starts with g. is Gremlin anyway")
}

// run opens the database, runs the -f files, and calls then unless they say to stop.
func (s *session) run(cmd *cobra.Command, name string, then func(*script.Runner) error) error {
	printer, err := output.New(cmd.OutOrStdout(), s.format, s.raw)
	if err != nil {
		return err
	}
	runner := &script.Runner{
		Printer: printer, Diagnostics: output.NewDiagnostics(cmd.ErrOrStderr()), Screen: script.NewScreen(cmd.OutOrStdout(), cmd.ErrOrStderr()),
		Params: s.params, Limits: s.limits(), KeepGoing: s.keepGoing, Gremlin: s.gremlin,
	}
	if runner.Session, err = s.openSession(cmd, name); err == nil && s.runFiles(cmd, runner) {
		err = then(runner)
	}
	if err != nil {
		runner.Fail(output.Source{}, err)
	}
	if runner.Close(); runner.Failed {
		return errReported
	}
	return nil
}

func (s *session) runFiles(cmd *cobra.Command, runner *script.Runner) (goOn bool) {
	for _, path := range s.files {
		if path == "-" {
			goOn = runner.RunStream(cmd.Context(), "", cmd.InOrStdin())
		} else {
			goOn = runner.RunFile(cmd.Context(), path)
		}
		if !goOn {
			return false
		}
	}
	return true
}
