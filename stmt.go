package plait

import (
	"context"
	"database/sql"

	"github.com/plaitdb/plait/internal/engine"
)

// Named is an argument for the parameter $name.
func Named(name string, value any) sql.NamedArg { return sql.Named(name, value) }

// Stmt is a prepared statement. It runs in the DB, Tx or Session that prepared
// it, and is as safe for concurrent use as that is. It is planned anew when the
// data or the indexes call for it, and needs no closing.
type Stmt engine.Stmt

func prepare(ctx context.Context, scope engine.Scope, text string) (*Stmt, error) {
	stmt, err := scope.Prepare(ctx, text)
	return (*Stmt)(stmt), err
}

func (s *Stmt) engine() *engine.Stmt { return (*engine.Stmt)(s) }

// Params names the statement's parameters, without their $.
func (s *Stmt) Params() []string { return s.engine().Params() }

// Query is [DB.Query] for the prepared statement.
func (s *Stmt) Query(ctx context.Context, args ...any) (*Rows, error) {
	return query(ctx, s.engine().Scope(), engine.Request{Stmt: s.engine()}, args)
}

// Exec is [DB.Exec] for the prepared statement.
func (s *Stmt) Exec(ctx context.Context, args ...any) (Result, error) {
	return exec(ctx, s.engine().Scope(), engine.Request{Stmt: s.engine()}, args)
}
