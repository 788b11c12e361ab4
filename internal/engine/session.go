package engine

import (
	"context"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
)

// Session is a sequence of statements, which may start and end transactions.
// It belongs to one goroutine at a time.
type Session struct {
	db     *DB
	tx     *Tx
	closed bool
	// graph, zone and params are what SESSION SET has set. A nil zone is UTC.
	graph  string
	zone   *time.Location
	params []Arg
}

// Session returns a new session.
func (db *DB) Session() *Session { return &Session{db: db, graph: db.graph} }

// Scope returns the scope of the session's statements.
func (s *Session) Scope() Scope { return Scope{db: s.db, session: s} }

// Reset is SESSION RESET.
func (s *Session) Reset() {
	s.graph = s.db.graph
	s.zone = nil
	s.params = nil
}

// IsClosed reports whether the session refuses statements.
func (s *Session) IsClosed() bool { return s.closed }

// InTransaction reports whether a transaction is open.
func (s *Session) InTransaction() bool { return s.tx != nil }

// Begin is START TRANSACTION. The transaction outlasts ctx, which is that of one statement.
func (s *Session) Begin(ctx context.Context, access Access) (err error) {
	if s.tx != nil {
		return status.New(status.ActiveTransaction, "a transaction is open already: COMMIT or ROLLBACK first")
	}
	s.tx, err = s.db.begin(ctx, context.Background(), access)
	return err
}

// Commit is COMMIT.
func (s *Session) Commit(ctx context.Context) error {
	return s.end("commit", func(tx *Tx) error { return tx.Commit(ctx) })
}

// Rollback is ROLLBACK.
func (s *Session) Rollback() error { return s.end("roll back", (*Tx).Rollback) }

func (s *Session) end(verb string, end func(*Tx) error) error {
	tx := s.tx
	if s.tx = nil; tx == nil {
		return status.New(status.NoTransaction, "there is no open transaction to %s", verb)
	}
	return end(tx)
}

// Close rolls back an open transaction, and refuses further statements.
func (s *Session) Close() error {
	s.closed = true
	if s.tx == nil || s.db.closed.Load() {
		s.tx = nil
		return nil
	}
	return s.Rollback()
}
