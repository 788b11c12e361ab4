package plait

import (
	"context"

	"github.com/plaitdb/plait/internal/engine"
)

// Tx is a serializable transaction. Its statements see its own writes, and no
// others made since it began. One that fails is undone, and the transaction
// goes on. A Tx is safe for concurrent use: its statements take turns.
type Tx engine.Tx

// Begin starts a transaction that may write, which the caller commits or rolls
// back. Only one is open at a time: Begin waits for its turn or the end of ctx,
// which has no further effect. So a goroutine that holds one must not write through the DB.
func (db *DB) Begin(ctx context.Context) (*Tx, error) {
	tx, err := db.engine().Begin(ctx, engine.Write)
	return (*Tx)(tx), err
}

// BeginRead starts a read-only transaction, which never waits and holds nobody up.
// Once ctx ends, its snapshot is released and its new statements fail with ctx's error.
func (db *DB) BeginRead(ctx context.Context) (*Tx, error) {
	tx, err := db.engine().Begin(ctx, engine.Read)
	return (*Tx)(tx), err
}

// Update calls fn in a transaction, and commits it if fn returns nil and ctx has
// not ended. Otherwise it rolls back; fn's error, or its panic, is passed on as it is.
func (db *DB) Update(ctx context.Context, fn func(*Tx) error) error {
	return db.transact(ctx, engine.Write, fn)
}

// View is Update for a read-only transaction.
func (db *DB) View(ctx context.Context, fn func(*Tx) error) error {
	return db.transact(ctx, engine.Read, fn)
}

func (db *DB) transact(ctx context.Context, access engine.Access, fn func(*Tx) error) error {
	tx, err := db.engine().Begin(ctx, access)
	if err != nil {
		return err
	}
	defer tx.Abandon()
	if err := fn((*Tx)(tx)); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

func (tx *Tx) engine() *engine.Tx { return (*engine.Tx)(tx) }

// Use returns the same transaction with another graph in use, as [DB.Use] does. Ending either ends both.
func (tx *Tx) Use(graph string) *Tx { return (*Tx)(tx.engine().Use(graph)) }

// Commit ends the transaction, with its writes on disk. If it fails, they are rolled back.
func (tx *Tx) Commit() error { return tx.engine().Commit(context.Background()) }

// Rollback ends the transaction and discards its writes. It is safe to defer:
// once the transaction has ended it only returns [ErrTransactionState].
func (tx *Tx) Rollback() error { return tx.engine().Rollback() }

// Query is [DB.Query] in the transaction. The rows are those of the graph at the
// call, whatever the transaction writes while they are read, and even if it ends.
func (tx *Tx) Query(ctx context.Context, text string, args ...any) (*Rows, error) {
	return query(ctx, tx.engine().Scope(), engine.Request{Text: text}, args)
}

// Exec is [DB.Exec] in the transaction.
func (tx *Tx) Exec(ctx context.Context, text string, args ...any) (Result, error) {
	return exec(ctx, tx.engine().Scope(), engine.Request{Text: text}, args)
}

// Prepare is [DB.Prepare] for a statement that runs in the transaction.
func (tx *Tx) Prepare(ctx context.Context, text string) (*Stmt, error) {
	return prepare(ctx, tx.engine().Scope(), text)
}

// Explain is [DB.Explain] in the transaction.
func (tx *Tx) Explain(ctx context.Context, text string, args ...any) (*Plan, error) {
	return plan(ctx, tx.engine().Scope(), engine.Request{Text: text, Mode: engine.ExplainVerbose}, args)
}

// Profile is [DB.Profile] in the transaction.
func (tx *Tx) Profile(ctx context.Context, text string, args ...any) (*Plan, error) {
	return plan(ctx, tx.engine().Scope(), engine.Request{Text: text, Mode: engine.Profile}, args)
}
