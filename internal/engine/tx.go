package engine

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/storage"
)

// Tx is a transaction. It is safe for concurrent use: its statements take turns.
type Tx struct {
	db      *DB
	started time.Time
	// write is nil in a read-only transaction, which has a snapshot instead.
	write    storage.Tx
	snapshot view

	// turn is full while a statement runs. It is a channel so that waiting can be canceled.
	turn  chan struct{}
	ended bool
}

// Begin starts a transaction. One that may write waits for the writer before it, or for ctx.
func (db *DB) Begin(ctx context.Context, access Access) (_ *Tx, err error) {
	defer guard(&err)
	if err := db.enter(); err != nil {
		return nil, err
	}
	defer db.working.Done()
	tx := &Tx{db: db, turn: make(chan struct{}, 1)}
	if access == Write {
		tx.write, err = db.beginWrite(ctx)
	} else {
		tx.snapshot, err = db.Scope().view(ctx)
		tx.snapshot.shared = new(atomic.Int32)
		tx.snapshot.shared.Store(1)
	}
	if err != nil {
		return nil, err
	}
	tx.started = time.Now()
	if !db.track(tx) {
		tx.discard()
		return nil, errClosed()
	}
	return tx, nil
}

func (db *DB) beginWrite(ctx context.Context) (storage.Tx, error) {
	if err := db.allow(ctx, Write); err != nil {
		return nil, err
	}
	writable, ok := db.store.(storage.Writable)
	if !ok {
		return nil, status.New(status.ReadOnly, "this back end is read-only: change its data at the source")
	}
	tx, err := writable.Begin(ctx)
	if err == nil && db.closed.Load() {
		tx.Rollback()
		return nil, errClosed()
	}
	return tx, err
}

// track has Close end tx, and reports whether it is in time for that.
func (db *DB) track(tx *Tx) bool {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.closed.Load() {
		return false
	}
	db.open[tx] = struct{}{}
	return true
}

// Scope returns the scope of the transaction's statements.
func (tx *Tx) Scope() Scope { return Scope{db: tx.db, tx: tx} }

// Commit makes the writes durable and visible. Whether it fails or not, the transaction has ended.
func (tx *Tx) Commit(ctx context.Context) error {
	return tx.end(func() error {
		if tx.write == nil {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return tx.write.Commit(ctx)
	})
}

// Rollback discards the writes.
func (tx *Tx) Rollback() error { return tx.end(func() error { return nil }) }

// Abandon is Rollback for a transaction that may have ended.
func (tx *Tx) Abandon() { _ = tx.Rollback() }

// end waits for the running statement, calls last, and discards what that has not committed.
func (tx *Tx) end(last func() error) (err error) {
	defer guard(&err)
	if err := tx.takeTurn(context.Background()); err != nil {
		return err
	}
	defer tx.endTurn()
	defer tx.discard()
	return last()
}

func (tx *Tx) discard() {
	tx.ended = true
	if tx.write != nil {
		tx.write.Rollback()
	}
	tx.snapshot.release()
	tx.db.mu.Lock()
	defer tx.db.mu.Unlock()
	delete(tx.db.open, tx)
}

func (tx *Tx) takeTurn(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case tx.turn <- struct{}{}:
	default:
		select {
		case tx.turn <- struct{}{}:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	if !tx.ended {
		return nil
	}
	tx.endTurn()
	if tx.db.closed.Load() {
		return errClosed()
	}
	return status.New(status.TransactionState, "the transaction has ended")
}

func (tx *Tx) endTurn() { <-tx.turn }

// view returns the graph as the transaction sees it now. It may outlive the transaction.
func (tx *Tx) view(ctx context.Context) (view, error) {
	if err := tx.takeTurn(ctx); err != nil {
		return view{}, err
	}
	defer tx.endTurn()
	if tx.write != nil {
		return view{graph: tx.write.Freeze()}, nil
	}
	tx.snapshot.shared.Add(1)
	return tx.snapshot, nil
}

// update runs one writing statement.
func (tx *Tx) update(ctx context.Context, write func(storage.Tx) error) error {
	if err := tx.takeTurn(ctx); err != nil {
		return err
	}
	defer tx.endTurn()
	if tx.write == nil {
		return status.New(status.ReadOnly, "the transaction is read-only")
	}
	kept := false
	defer func() {
		if !kept {
			tx.write.UndoStatement()
		}
	}()
	err := write(tx.write)
	if err == nil {
		err = tx.write.EndStatement(ctx)
	}
	kept = err == nil
	return err
}
