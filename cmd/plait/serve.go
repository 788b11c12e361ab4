package main

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/server"
	"github.com/plaitdb/plait/storage/paged"
)

// The variables that hold passwords. No flag does, because other users of a machine can see a command's arguments.
const (
	passwordVariable         = "PLAIT_PASSWORD"
	readOnlyPasswordVariable = "PLAIT_READ_ONLY_PASSWORD"
)

// serving is the flags of plait serve.
type serving struct {
	database
	server.Config
	passwordFile, readOnlyPasswordFile string
	certFile, keyFile                  string
	maxMessageSize                     int64
}

func newServe() *cobra.Command {
	s := &serving{database: database{startsEmpty: true}}
	cmd := &cobra.Command{
		Use:   "serve DB",
		Short: "Open a database to Neo4j's drivers, and to a browser",
		Long: `Serve a database until Ctrl-C or SIGTERM: over Bolt, the protocol of Neo4j's drivers, and
over HTTP, which has an explorer for the browser, a JSON API and metrics.

The password, for any user name, comes from ` + passwordVariable + ` or --password-file. With
neither, one is made and printed. ` + readOnlyPasswordVariable + ` may hold a second, which only reads.`,
		Example: `  plait serve people.plait
  plait serve people.plait --bolt=0.0.0.0:7687 --tls-cert=cert.pem --tls-key=key.pem --password-file=secret`,
		Args: arguments(0, "DB"),
		RunE: work(func(cmd *cobra.Command, args []string) error { return s.serve(cmd, args[0]) }),
	}
	s.addFlags(cmd)
	s.addFileFlags(cmd, "")
	flags := cmd.Flags()
	flags.StringVar(&s.Bolt, "bolt", "127.0.0.1:7687", "serve Bolt at this `ADDRESS`, or off")
	flags.StringVar(&s.HTTP, "http", "127.0.0.1:7474", "serve the explorer and the JSON API at this `ADDRESS`, or off")
	flags.StringVar(&s.passwordFile, "password-file", "", "read the password from this `FILE`")
	flags.StringVar(&s.readOnlyPasswordFile, "read-only-password-file", "", "read a second password, which allows no writes, from this `FILE`")
	flags.BoolVar(&s.NoPassword, "no-password", false, "let everybody in who can reach the server")
	flags.StringVar(&s.certFile, "tls-cert", "", "require TLS, with the certificate in this PEM `FILE`")
	flags.StringVar(&s.keyFile, "tls-key", "", "the PEM `FILE` with the certificate's key")
	flags.StringArrayVar(&s.Hosts, "allow-host", nil, "let browsers reach the server by this `NAME`; may be repeated")
	flags.StringArrayVar(&s.Origins, "allow-origin", nil, "let the pages of this `ORIGIN` call the server; may be repeated")
	addCount(cmd, &s.MaxConnections, "max-connections", "refuse more than `N` connections (default 1000)")
	addSize(cmd, &s.maxMessageSize, "max-message-size", "refuse a statement with parameters of more than this `SIZE` (default 64MiB)")
	addSize(cmd, &s.MaxMemory, "max-total-memory", "keep all statements together within this `SIZE` (default 4GiB)")
	addDuration(cmd, &s.MaxIdle, "max-idle", "end a transaction whose client does nothing for this `DURATION` (default 1m)")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return cmd
}

func (s *serving) serve(cmd *cobra.Command, name string) error {
	madeUp, err := s.complete()
	if err != nil {
		return err
	}
	s.Logger = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	ctx, stop := interruptible(cmd)
	defer stop()
	return s.use(cmd, name, func(db *plait.DB) error {
		if name != paged.Memory && !isPostgres(name) && isMissing(name) {
			output.NewDiagnostics(cmd.ErrOrStderr()).Note("note", terminal.Escape(name)+" does not exist; the first write creates it")
		}
		running, err := server.Start(db, s.Config)
		if err != nil {
			return err
		}
		_, _ = fmt.Fprint(cmd.OutOrStdout(), s.banner(running, madeUp))
		<-ctx.Done()
		return running.Close()
	})
}

// complete reads what the flags name, and reports whether it had to make up the password.
func (s *serving) complete() (madeUp bool, err error) {
	s.MaxMessageSize = int(min(s.maxMessageSize, math.MaxInt32))
	for _, address := range []*string{&s.Bolt, &s.HTTP} {
		if *address == "off" {
			*address = ""
		}
	}
	s.AllowFiles, s.AllowURLs = s.importDir != "", s.allowURLs
	if s.certFile != "" || s.keyFile != "" {
		certificate, err := tls.LoadX509KeyPair(s.certFile, s.keyFile)
		if err != nil {
			return false, fmt.Errorf("cannot use --tls-cert and --tls-key: %w", err)
		}
		s.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	if s.Password, err = readPassword(s.passwordFile, passwordVariable); err != nil {
		return false, err
	}
	if s.ReadOnlyPassword, err = readPassword(s.readOnlyPasswordFile, readOnlyPasswordVariable); err != nil {
		return false, err
	}
	if s.NoPassword && cmp.Or(s.Password, s.ReadOnlyPassword) != "" {
		return false, errors.New("--no-password is given, and so is a password, in a file or in the environment")
	}
	if madeUp = s.Password == "" && !s.NoPassword; madeUp {
		s.Password = rand.Text()
	}
	return madeUp, nil
}

// readPassword returns the text of a file without its line end or, if there is no path, that of a variable.
func readPassword(path, variable string) (string, error) {
	if path == "" {
		return os.Getenv(variable), nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("cannot read the password: %w", err)
	}
	password := strings.TrimRight(strings.TrimPrefix(string(text), "\ufeff"), "\r\n")
	if password == "" {
		return "", fmt.Errorf("the password file %s is empty", path)
	}
	return password, nil
}

func (s *serving) banner(running *server.Server, showPassword bool) (text string) {
	bolt, http := "bolt://", "http://"
	if s.TLS != nil {
		bolt, http = "bolt+s://", "https://"
	}
	if s.Bolt != "" {
		text += "Bolt:     " + bolt + running.BoltAddr() + "\n"
	}
	if s.HTTP != "" {
		text += "Explorer: " + http + running.HTTPAddr() + "\n"
	}
	if showPassword {
		text += "Password: " + s.Password + "\n"
	}
	return text
}
