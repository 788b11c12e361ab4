package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait/cmd/plait/internal/remote"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/internal/base/status"
)

var (
	// remoteCommands take a server's URL for DB.
	remoteCommands = []string{"query", "shell", "explain", "backup"}
	// localFlags say how to open a database, which its server has done.
	localFlags = []string{
		"no-sync", "max-memory", "spill-dir", "max-spill", "cache-size", "workers", "graph", "import-dir", "allow-urls",
	}
)

// refuseLocalUse refuses what cannot be done to a served database.
func refuseLocalUse(cmd *cobra.Command) error {
	if !slices.Contains(remoteCommands, cmd.Name()) {
		return fmt.Errorf("%s needs a database's file, not a server's URL; plait backup can make a copy of a served one", cmd.Name())
	}
	for _, name := range localFlags {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is not for a server's client: give it to plait serve", name)
		}
	}
	return nil
}

// openSession opens a DB argument for running statements.
func (d *database) openSession(cmd *cobra.Command, name string) (script.Session, error) {
	if remote.IsURL(name) {
		session, err := d.connect(cmd, name)
		if err != nil {
			return nil, err
		}
		return session, nil
	}
	db, err := d.open(cmd, name)
	if err != nil {
		return nil, err
	}
	return script.Local(db), nil
}

func (d *database) connect(cmd *cobra.Command, url string) (*remote.Session, error) {
	password := cmp.Or(os.Getenv(passwordVariable), os.Getenv(readOnlyPasswordVariable))
	session, err := remote.Connect(cmd.Context(), url, remote.Options{Password: password, Graph: d.graph, ReadOnly: d.readOnly, Timeout: d.timeout})
	if errors.Is(err, status.Sentinel(status.Unauthorized)) {
		err = status.New(status.Unauthorized, "%s; %s holds the one to give", status.From(err).Message, passwordVariable)
	}
	return session, err
}
