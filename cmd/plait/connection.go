package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/cmd/plait/internal/remote"
	"github.com/plaitdb/plait/internal/base/status"
)

var (
	// postgresString matches a URL as libpq, SQLAlchemy or JDBC writes it, or keyword=value pairs that name a server or a password.
	postgresString = regexp.MustCompile(`(?is)^\s*(?:postgres(?:ql)?(?:\+\w+)?://|jdbc:postgres|(?:\w+\s*=.*[\s;&,])?(?:host|hostaddr|dbname|service|password|pwd)\s*=)`)
	// otherString matches the URL of anything else, or what has a user and a password as a URL would.
	otherString = regexp.MustCompile(`^\s*(?:\w+=)?['"]?(?:[\w+:-]{2,}://|\w[\w.+%-]+:\S+@[\w\[])`)
	// secret matches from where a password may start to the end, as a malformed string does not show where that stops.
	secret = regexp.MustCompile(`(?is)(\w://|(?:password|pwd)\s*=).*|(\w:)[^\s:=]+@.*`)
)

func isMissing(path string) bool {
	_, err := os.Stat(path)
	return err != nil
}

// isPostgres reports whether an argument is a connection string. A file of that name comes first, as partitioned data has = in its paths.
func isPostgres(arg string) bool { return postgresString.MatchString(arg) && isMissing(arg) }

func isConnection(arg string) bool {
	return isPostgres(arg) || otherString.MatchString(arg) && isMissing(arg)
}

// refuseStrayConnections keeps a connection string from being taken for a file or a query, which messages and outputs quote.
func refuseStrayConnections(cmd *cobra.Command, args []string) error {
	if strings.HasPrefix(cmd.Name(), cobra.ShellCompRequestCmd) {
		return nil
	}
	for i, arg := range args {
		switch {
		case !isConnection(arg):
		case i == 0 && remote.IsURL(arg):
			if err := refuseLocalUse(cmd); err != nil {
				return err
			}
		case i > 0 && cmd.Name() != "import":
			return fmt.Errorf("argument %d is a connection string, which only DB may be", i+1)
		case !isPostgres(arg):
			return fmt.Errorf("argument %d is a connection string, but not a postgres:// URL; if it is a file, put ./ before it", i+1)
		}
	}
	// Not every command has these flags.
	files, _ := cmd.Flags().GetStringArray("file")
	graph, _ := cmd.Flags().GetString("graph")
	if isConnection(graph) || slices.ContainsFunc(files, isConnection) {
		return errors.New("--file and --graph take a file, not a connection string")
	}
	return nil
}

// hideSecrets takes what may be passwords in the arguments out of a message.
func hideSecrets(message string, args []string) string {
	for _, arg := range args {
		if found := secret.FindStringSubmatch(arg); found != nil {
			quoted, hidden := strconv.Quote(found[0]), found[1]+found[2]+"..."
			message = strings.NewReplacer(found[0], hidden, quoted[1:len(quoted)-1], hidden).Replace(message)
		}
	}
	return message
}

// withoutSecrets is hideSecrets for an error.
func withoutSecrets(err error, args []string) error {
	if hideSecrets(err.Error(), args) == err.Error() {
		return err
	}
	hidden := *status.From(err)
	hidden.Message = hideSecrets(hidden.Message, args)
	return &hidden
}
