package sqldriver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage"
)

// conn is a session. database/sql uses it, its statements and its rows from one goroutine at a time.
type conn struct {
	session *engine.Session
	// owned is the database, if it closes with the connection.
	owned *engine.DB
	// spare is closed rows, kept so that the next statement need not allocate its own.
	spare *rows
}

// database/sql finds these by type assertion, and would do without them in silence.
var (
	_ driver.ConnPrepareContext = (*conn)(nil)
	_ driver.ConnBeginTx        = (*conn)(nil)
	_ driver.QueryerContext     = (*conn)(nil)
	_ driver.ExecerContext      = (*conn)(nil)
	_ driver.NamedValueChecker  = (*conn)(nil)
	_ driver.Pinger             = (*conn)(nil)
	_ driver.Validator          = (*conn)(nil)
	_ driver.SessionResetter    = (*conn)(nil)
	_ driver.StmtQueryContext   = (*stmt)(nil)
	_ driver.StmtExecContext    = (*stmt)(nil)
	_ driver.DriverContext      = plaitDriver{}
)

func (c *conn) Close() error {
	err := c.session.Close()
	if c.owned != nil {
		err = errors.Join(err, c.owned.Close())
	}
	return err
}

// Ping takes a snapshot, as a read would. A file that the first write has yet to create is no failure.
func (c *conn) Ping(ctx context.Context) error {
	err := c.session.Scope().View(ctx, func(storage.Graph) error { return nil })
	if errors.Is(err, plait.ErrNoDatabase) {
		return nil
	}
	return err
}

// IsValid has the pool close a connection that comes back with a transaction open, which would block every writer.
func (c *conn) IsValid() bool { return !c.session.InTransaction() && !c.session.IsClosed() }

// ResetSession undoes SESSION SET before the pool lends the connection again.
func (c *conn) ResetSession(context.Context) error {
	c.session.Reset()
	return nil
}

// CheckNamedValue lets lists, maps and structs through; start converts them.
func (*conn) CheckNamedValue(*driver.NamedValue) error { return nil }

func (c *conn) QueryContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Rows, error) {
	return c.query(ctx, engine.Request{Text: text}, args)
}

func (c *conn) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	return c.exec(ctx, engine.Request{Text: text}, args)
}

func (c *conn) query(ctx context.Context, request engine.Request, args []driver.NamedValue) (driver.Rows, error) {
	r, err := c.start(ctx, request, args)
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (c *conn) exec(ctx context.Context, request engine.Request, args []driver.NamedValue) (driver.Result, error) {
	request.Discard = true
	r, err := c.start(ctx, request, args)
	if err != nil {
		return nil, err
	}
	stats, _ := r.result.Wrote()
	return result(stats), r.Close()
}

func (c *conn) start(ctx context.Context, request engine.Request, given []driver.NamedValue) (_ *rows, err error) {
	var space [4]engine.Arg
	args := space[:0]
	for i := range given {
		if args, err = engine.AppendArg(args, given[i].Name, given[i].Ordinal, given[i].Value); err != nil {
			return nil, err
		}
	}
	r := c.spare
	if c.spare = nil; r == nil {
		r = &rows{conn: c}
	}
	return r, c.session.Scope().Start(ctx, request, args, &r.result)
}

func (c *conn) Prepare(text string) (driver.Stmt, error) {
	return c.PrepareContext(context.Background(), text)
}

func (c *conn) PrepareContext(ctx context.Context, text string) (driver.Stmt, error) {
	prepared, err := c.session.Scope().Prepare(ctx, text)
	if err != nil {
		return nil, err
	}
	return &stmt{c, engine.Request{Stmt: prepared}}, nil
}

func (c *conn) Begin() (driver.Tx, error) { return c.BeginTx(context.Background(), driver.TxOptions{}) }

// BeginTx takes any isolation level of the standard's: serializable is at least as strong as each.
func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	if level := sql.IsolationLevel(options.Isolation); level > sql.LevelSerializable {
		return nil, status.New(status.NotSupported, "the isolation level %s is not supported: transactions are serializable", level)
	}
	access := engine.Write
	if options.ReadOnly {
		access = engine.Read
	}
	if err := c.session.Begin(ctx, access); err != nil {
		return nil, err
	}
	return tx{c.session}, nil
}

type tx struct{ session *engine.Session }

func (t tx) Commit() error { return t.session.Commit(context.Background()) }

func (t tx) Rollback() error { return t.session.Rollback() }
