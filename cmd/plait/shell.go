package main

import (
	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/cmd/plait/internal/shell"
)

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
			return s.run(cmd, args[0], func(runner *script.Runner) error {
				prompt := shell.Shell{Runner: runner, Out: cmd.OutOrStdout()}
				return prompt.Run(cmd.Context(), cmd.InOrStdin())
			})
		}),
	}
	s.addFlags(cmd, shell.Formats)
	return cmd
}
