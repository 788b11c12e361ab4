// Package sqldriver is the database/sql driver for Plait. Importing it registers the name "plait":
//
//	db, err := sql.Open("plait", "graph.plait?timeout=5s")
//
// The connections of a pool share one database, ":memory:" too, and the pools
// of one process share a file. Options follow the path's last "?":
//
//	read_only, must_exist_to_read, no_sync         true or false
//	cache_size, max_memory, max_statement_size     bytes, such as 256MiB
//	timeout                                        a duration, such as 1.5s
//	max_depth, workers                             a number
//	spill_dir, import_dir                          a folder
//	graph                                          the graph to use, as in [plait.DB.Use]
//
// They mean what the options of [plait.Open] do.
//
// sql.Named("id", 7) is for $id, and arguments with no name are for $1, $2 and
// so on. They may be lists, maps and structs too. A result's values arrive as
// value.Value.Any gives them, except that dates and datetimes are time.Time,
// and times of day and durations are ISO 8601 strings. [Into] scans the rest.
//
// START TRANSACTION, COMMIT and ROLLBACK work on one sql.Conn. A transaction
// that is open when its connection returns to the pool is rolled back, and what SESSION SET has set is reset.
package sqldriver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"sync"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
)

func init() { sql.Register("plait", plaitDriver{}) }

// NewConnector returns a connector, for sql.OpenDB, to a database that is open
// already, with its registered functions. Closing the pool leaves db open.
func NewConnector(db *plait.DB) driver.Connector { return borrower{(*engine.DB)(db)} }

type plaitDriver struct{}

// Open returns a connection with a database of its own. database/sql calls OpenConnector instead.
func (plaitDriver) Open(dsn string) (driver.Conn, error) {
	path, config, err := parseDSN(dsn)
	if err != nil {
		return nil, err
	}
	db, err := engine.OpenShared(path, config)
	if err != nil {
		return nil, err
	}
	return &conn{session: db.Session(), owned: db}, nil
}

func (plaitDriver) OpenConnector(dsn string) (driver.Connector, error) {
	path, config, err := parseDSN(dsn)
	if err != nil {
		return nil, err
	}
	return &connector{path: path, config: config}, nil
}

// connector opens its database for the first connection, and closes it with the pool.
type connector struct {
	path   string
	config engine.Config

	mu     sync.Mutex
	db     *engine.DB
	closed bool
}

func (c *connector) Connect(context.Context) (_ driver.Conn, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return nil, plait.ErrClosed
	}
	if c.db == nil {
		if c.db, err = engine.OpenShared(c.path, c.config); err != nil {
			return nil, err
		}
	}
	return &conn{session: c.db.Session()}, nil
}

func (*connector) Driver() driver.Driver { return plaitDriver{} }

func (c *connector) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed = true; c.db == nil {
		return nil
	}
	return c.db.Close()
}

// borrower connects to a database that its caller closes.
type borrower struct{ db *engine.DB }

func (b borrower) Connect(context.Context) (driver.Conn, error) {
	return &conn{session: b.db.Session()}, nil
}

func (borrower) Driver() driver.Driver { return plaitDriver{} }
