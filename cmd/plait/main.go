// Plait is the command of the Plait graph database: it imports, queries,
// explains, serves, exports, checks and backs up. See plait --help.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/cmd/plait/internal/remote"
	"github.com/plaitdb/plait/internal/display/terminal"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// version is set by the release script.
var version string

// errReported is a failure that has been printed already.
var errReported = errors.New("failed")

// failure marks an error from doing the work. Any other is wrong usage.
type failure struct{ error }

func main() {
	if slices.ContainsFunc(os.Args, remote.IsURL) {
		// Neo4j's driver puts local datetimes in this zone, and so would move those that its summer time skips.
		time.Local = time.UTC
	}
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) (exitStatus int) {
	root := newRoot()
	root.SetArgs(protectComments(args))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	if len(args) == 0 {
		_, _ = fmt.Fprint(stderr, root.Long+"\n\n"+root.UsageString())
		return exitUsage
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if failed, ok := errors.AsType[failure](err); ok {
		if !errors.Is(failed.error, errReported) {
			output.NewDiagnostics(stderr).Error(withoutSecrets(failed.error, args), output.Source{})
		}
		return exitFailure
	}
	_, _ = fmt.Fprintf(stderr, "error: %s\nusage: %s\nSee '%s --help'.\n",
		terminal.EscapeLines(strings.ReplaceAll(strings.TrimSpace(hideSecrets(err.Error(), args)), "\t", "  ")), cmd.UseLine(), cmd.CommandPath())
	return exitUsage
}

// protectComments keeps a query that starts with a -- comment from being taken for a flag.
func protectComments(args []string) []string {
	protected := make([]string, len(args))
	for i, arg := range args {
		if protected[i] = arg; strings.HasPrefix(arg, "-- ") {
			protected[i] = " " + arg
		}
	}
	return protected
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "plait COMMAND",
		Short: "An embedded graph database that speaks GQL and openCypher",
		Long: `Plait is an embedded graph database that speaks GQL and openCypher.

DB is the path of a database file, or :memory:. The first write creates the file.
A postgres:// URL reads a graph from the tables of a PostgreSQL database.
A bolt:// URL reaches a database that plait serve has open; PLAIT_PASSWORD holds its password.
The exit status is 0, 1 if anything failed, or 2 for wrong usage.`,
		Example: `  plait import people.plait --nodes=Person=people.csv --edges=KNOWS=knows.csv
  plait query people.plait "MATCH (a:Person)-[:KNOWS]->(b) RETURN a.name, b.name"
  plait shell people.plait`,
		Version:           buildVersion(),
		PersistentPreRunE: refuseStrayConnections,
		SilenceErrors:     true,
		SilenceUsage:      true,
	}
	root.SetVersionTemplate("plait {{.Version}}\n")
	root.AddCommand(newImport(), newQuery(), newShell(), newServe(), newExplain(), newExport(), newCheck(), newBackup(), newCompact())
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok {
		return info.Main.Version
	}
	return version
}

// work adapts what a command does once its arguments have been accepted.
func work(do func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := do(cmd, args); err != nil {
			return failure{err}
		}
		return nil
	}
}

// arguments accepts the named arguments, and up to optional more.
func arguments(optional int, names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s is missing", names[len(args)])
		case len(args) == 1 && isStatement(args[0]):
			return errors.New("DB is missing before the query: give :memory: or a path")
		case args[0] == "":
			return errors.New("DB is empty: give :memory: or a path")
		case len(args)-len(names) > optional:
			return fmt.Errorf("unexpected argument %q", args[len(names)+optional])
		}
		return nil
	}
}

// isStatement reports whether an argument starts as a statement does, and names no file.
func isStatement(arg string) bool {
	word, _, more := strings.Cut(strings.ToUpper(arg), " ")
	return more && isMissing(arg) && slices.Contains([]string{"MATCH", "RETURN", "INSERT", "CREATE", "EXPLAIN", "PROFILE", "SHOW", "USE"}, word)
}

// interruptible returns a context that the first Ctrl-C cancels, so that work
// on files can clear up after itself. A second ends the process.
func interruptible(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
