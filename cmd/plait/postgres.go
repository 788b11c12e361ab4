package main

import (
	"context"
	"errors"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/postgres"
)

var postgresURL = regexp.MustCompile(`(?is)postgres(?:ql)?://.*`)

func isPostgres(name string) bool { return name != "" && postgresURL.FindString(name) == name }

func addGraphFlag(cmd *cobra.Command, file *string) {
	cmd.Flags().StringVar(file, "graph", "", "map a postgres:// database by the CREATE PROPERTY GRAPH in `FILE` (default by its keys)")
}

const needlessGraph = "--graph maps the tables of a postgres:// database, and none is given"

func openPostgres(ctx context.Context, url, graphFile string) (storage.Store, error) {
	if graphFile == "" {
		return postgres.Open(ctx, url, "")
	}
	definition, err := os.ReadFile(graphFile)
	if err != nil {
		return nil, status.New(status.InvalidArgument, "--graph: %w", err)
	}
	// An empty file is a mistake, and not a wish to have the graph inferred.
	return postgres.Open(ctx, url, string(definition)+"\n")
}

// remoteSource is a database to import from.
type remoteSource struct{ url, graphFile string }

// find looks for a URL among the sources of an import, and checks that nothing meant for files goes with it.
func (r *remoteSource) find(cmd *cobra.Command, sources []string) (found bool, err error) {
	switch found = slices.ContainsFunc(sources, isPostgres); {
	case !found && r.graphFile != "":
		return false, errors.New(needlessGraph)
	case !found:
		return false, nil
	case len(sources) > 1 || cmd.Flags().NFlag() > 1 || cmd.Flags().NFlag() == 1 && r.graphFile == "":
		return true, errors.New("a postgres:// URL is imported by itself, with no file and no flag but --graph")
	}
	r.url = sources[0]
	return true, nil
}

// hideURLs takes the arguments' URLs, which may hold passwords, out of a message.
func hideURLs(message string, args []string) string {
	for _, arg := range args {
		if url := postgresURL.FindString(arg); url != "" {
			quoted := strconv.Quote(url)
			message = strings.NewReplacer(url, "postgres://...", quoted[1:len(quoted)-1], "postgres://...").Replace(message)
		}
	}
	return message
}

// withoutURLs is hideURLs for an error.
func withoutURLs(err error, args []string) error {
	if hideURLs(err.Error(), args) == err.Error() {
		return err
	}
	hidden := *status.From(err)
	hidden.Message = hideURLs(hidden.Message, args)
	return &hidden
}
