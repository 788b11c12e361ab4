package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/remote"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/display/terminal"
)

func newCheck() *cobra.Command {
	return &cobra.Command{
		Use:     "check DB",
		Short:   "Verify a database file",
		Long:    "Read the whole file, and verify its checksums and that its edges, labels and indexes agree.",
		Example: "  plait check people.plait",
		Args:    arguments(0, "DB"),
		RunE: work(func(cmd *cobra.Command, args []string) error {
			err := (&database{readOnly: true}).use(cmd, args[0], func(db *plait.DB) error { return db.Check(cmd.Context()) })
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: ok\n", terminal.Escape(args[0]))
			}
			return err
		}),
	}
}

func newBackup() *cobra.Command {
	return &cobra.Command{
		Use:     "backup DB TO",
		Short:   "Write a compact copy of a database",
		Long:    "Write a compact copy of a database to a new file. The copy is itself a database.\nDB may be the bolt:// URL of a served one.",
		Example: "  plait backup people.plait people-monday.plait",
		Args:    arguments(0, "DB", "TO"),
		RunE: work(func(cmd *cobra.Command, args []string) error {
			ctx, stop := interruptible(cmd)
			defer stop()
			source, err := backUp(ctx, cmd, args[0], args[1])
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "Backed up %s to %s.\n", terminal.Escape(source), terminal.Escape(args[1]))
			}
			return err
		}),
	}
}

// backUp returns what to call the source. A URL may have a password.
func backUp(ctx context.Context, cmd *cobra.Command, from, to string) (source string, _ error) {
	d := &database{readOnly: true}
	if !remote.IsURL(from) {
		return from, d.use(cmd, from, func(db *plait.DB) error { return db.Backup(ctx, to) })
	}
	session, err := d.connect(cmd, from)
	if err != nil {
		return "", err
	}
	return "the served database", cmp.Or(session.Backup(ctx, to), session.Close())
}

func newCompact() *cobra.Command {
	return &cobra.Command{
		Use:     "compact DB",
		Short:   "Shrink a database file",
		Long:    "Give back the free space in a database file. A copy is written beside it, and then takes its place.",
		Example: "  plait compact people.plait",
		Args:    arguments(0, "DB"),
		RunE: work(func(cmd *cobra.Command, args []string) error {
			ctx, stop := interruptible(cmd)
			defer stop()
			var before, after plait.DatabaseStats
			err := new(database).use(cmd, args[0], func(db *plait.DB) (err error) {
				if before, err = db.Stats(); err != nil {
					return err
				}
				if err := db.Compact(ctx); err != nil {
					return err
				}
				if before.FileBytes == 0 {
					return status.New(status.NoDatabase, "the database file %s does not exist", args[0])
				}
				after, err = db.Stats()
				return err
			})
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "Compacted %s from %d to %d bytes.\n", terminal.Escape(args[0]), before.FileBytes, after.FileBytes)
			}
			return err
		}),
	}
}
