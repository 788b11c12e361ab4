package postgres

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/storage/postgres/internal/sqlgen"
)

const (
	defaultConnections    = 16
	defaultConnectTimeout = 15 * time.Second
	// patience is how long the server has to answer a cancel or a rollback before its connection is dropped.
	patience = 3 * time.Second
)

func configure(connection string) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(connection)
	// The driver's message quotes the string, and cannot tell which part of a malformed one is the password.
	if err != nil || hasStrayAt(connection) {
		return nil, status.New(status.InvalidArgument, "the connection string is not valid, or names a file that cannot be read; "+
			"it is like postgres://user:password@host:5432/database?sslmode=require, with any / ? # @ or %% in a part percent-encoded")
	}
	if !strings.Contains(connection, "pool_max_conns") {
		config.MaxConns = defaultConnections
	}
	c := config.ConnConfig
	c.ConnectTimeout = cmp.Or(c.ConnectTimeout, defaultConnectTimeout)
	c.RuntimeParams["application_name"] = cmp.Or(c.RuntimeParams["application_name"], "plait")
	c.RuntimeParams["client_encoding"] = "UTF8"
	// No statement is kept on the server, so each is planned for its values, and a pooler may stand between.
	c.DefaultQueryExecMode = pgx.QueryExecModeExec
	c.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.CancelRequestContextWatcherHandler{Conn: conn, DeadlineDelay: patience}
	}
	return config, nil
}

// hasStrayAt reports whether a URL has an @ where only a password that was not
// encoded would put it. Pieces of that would pass for a host or a database, which messages name.
func hasStrayAt(connection string) bool {
	_, rest, isURL := strings.Cut(connection, "://")
	if !isURL || !strings.HasPrefix(connection, "postgres") {
		return false
	}
	end := strings.IndexAny(rest+"/", "/?#")
	path, query, _ := strings.Cut(rest[end:], "?")
	for setting := range strings.SplitSeq(query, "&") {
		name, _, _ := strings.Cut(setting, "=")
		path += name
	}
	return strings.Count(rest[:end], "@") > 1 || strings.Contains(path, "@")
}

// settings are those that a snapshot makes for itself, where the server takes them.
var settings = []sqlgen.Setting{
	{Name: "extra_float_digits", Value: "3"},
	// The order in which a pattern is written must not decide that of its joins.
	{Name: "join_collapse_limit", Value: "24"},
	{Name: "from_collapse_limit", Value: "24"},
	// A cursor is read to its end, as any limit is in its statement.
	{Name: "cursor_tuple_fraction", Value: "1"},
	// Compiling the expressions of many joins takes longer than it saves.
	{Name: "jit", Value: "off"},
	// A statement stops within a second if this process dies, and so cannot cancel it.
	{Name: "client_connection_check_interval", Value: "1000"},
}

// usual returns a setting as a snapshot has it.
func usual(name string) sqlgen.Setting {
	if at := slices.IndexFunc(settings, func(s sqlgen.Setting) bool { return s.Name == name }); at >= 0 {
		return settings[at]
	}
	return sqlgen.Setting{Name: name}
}

// savepoint is where a snapshot goes back to after a statement has failed.
const savepoint = "plait"

// beginning returns the SQL that starts a snapshot on a server.
func beginning(ctx context.Context, conn *pgx.Conn) (string, error) {
	sql := "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; "
	for _, setting := range settings {
		if _, err := conn.Exec(ctx, "SELECT pg_catalog.set_config($1::text, $2::text, true)", setting.Name, setting.Value); err == nil {
			sql += "SET LOCAL " + setting.Name + " = " + setting.Value + "; "
		} else if unlessRefused(err) != nil {
			return "", err
		}
	}
	// It is the first query, and not BEGIN, that fixes what a transaction sees.
	return sql + "SELECT 1; SAVEPOINT " + savepoint, nil
}
