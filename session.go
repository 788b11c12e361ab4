package plait

import (
	"context"

	"github.com/plaitdb/plait/internal/engine"
)

// Session runs a script: statements one after another, among them START
// TRANSACTION, COMMIT, ROLLBACK and SESSION SET. It belongs to one goroutine at a time.
type Session engine.Session

// Session returns a new session, which the caller closes.
func (db *DB) Session() *Session { return (*Session)(db.engine().Session()) }

func (s *Session) engine() *engine.Session { return (*engine.Session)(s) }

// InTransaction reports whether the session has a transaction open.
func (s *Session) InTransaction() bool { return s.engine().InTransaction() }

// Close ends the session, and rolls back its transaction if one is open.
func (s *Session) Close() error { return s.engine().Close() }

// Query is [Tx.Query] while a transaction is open, and otherwise [DB.Query].
func (s *Session) Query(ctx context.Context, text string, args ...any) (*Rows, error) {
	return query(ctx, s.engine().Scope(), engine.Request{Text: text}, args)
}

// Exec is [DB.Exec] in the session.
func (s *Session) Exec(ctx context.Context, text string, args ...any) (Result, error) {
	return exec(ctx, s.engine().Scope(), engine.Request{Text: text}, args)
}

// Prepare is [DB.Prepare] for a statement that runs in the session.
func (s *Session) Prepare(ctx context.Context, text string) (*Stmt, error) {
	return prepare(ctx, s.engine().Scope(), text)
}

// Explain is [DB.Explain] in the session.
func (s *Session) Explain(ctx context.Context, text string, args ...any) (*Plan, error) {
	return plan(ctx, s.engine().Scope(), engine.Request{Text: text, Mode: engine.ExplainVerbose}, args)
}

// Profile is [DB.Profile] in the session.
func (s *Session) Profile(ctx context.Context, text string, args ...any) (*Plan, error) {
	return plan(ctx, s.engine().Scope(), engine.Request{Text: text, Mode: engine.Profile}, args)
}
