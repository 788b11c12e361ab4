package engine

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
)

// Tx is a transaction, with one graph in use. It is safe for concurrent use: its statements take turns.
type Tx struct {
	*transaction
	graph string
}

// Use returns the same transaction with another graph in use.
func (tx *Tx) Use(graph string) *Tx { return &Tx{tx.transaction, graph} }

type transaction struct {
	db      *DB
	started time.Time
	// write is nil in a read-only transaction, which leases a snapshot for as long as ctx lasts.
	write    storage.Tx
	snapshot *lease
	ctx      context.Context
	// call takes the place of those in the transaction that a procedure is given.
	call *call
	// deferred is set if the first write is to take the writer's turn. hasRead says that the snapshot has been used.
	deferred, hasRead bool

	// turn is full while a statement runs. It is a channel so that waiting can be canceled.
	turn  chan struct{}
	ended bool
}

// Begin starts a transaction. One that may write waits for the writer before it,
// or for ctx. One that is read-only can be used until ctx ends.
func (db *DB) Begin(ctx context.Context, access Access) (*Tx, error) {
	return db.begin(ctx, ctx, access)
}

// begin is Begin, with a second context for the life of a read-only transaction.
func (db *DB) begin(ctx, life context.Context, access Access) (_ *Tx, err error) {
	defer guard(&err)
	if err := db.enter(); err != nil {
		return nil, err
	}
	defer db.working.Done()
	tx := &Tx{&transaction{db: db, turn: make(chan struct{}, 1)}, db.graph}
	tx.deferred = access == Deferred && db.native != nil
	if access != Read && !tx.deferred {
		err = tx.startWriting(ctx)
	} else {
		err = tx.startReading(ctx, life)
	}
	if err != nil {
		return nil, err
	}
	tx.started = time.Now()
	return tx, nil
}

func (tx *Tx) startWriting(ctx context.Context) error {
	write, err := tx.db.beginWrite(ctx)
	if err != nil {
		return err
	}
	if tx.write = write; !tx.db.track(tx) {
		tx.discard()
		return errClosed()
	}
	return nil
}

func (tx *Tx) startReading(ctx, life context.Context) error {
	scope := tx.db.Scope()
	if tx.deferred {
		scope.intent = Deferred
	}
	v, err := scope.view(ctx)
	if err != nil {
		return err
	}
	v.shared = new(atomic.Int32)
	v.shared.Store(1)
	tx.snapshot, tx.ctx = tx.db.leases.get(), life
	tx.snapshot.view = v
	tx.db.leases.start(life, tx.snapshot)
	return nil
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
	db.open[tx.transaction] = tx
	return true
}

// Scope returns the scope of the transaction's statements.
func (tx *Tx) Scope() Scope { return Scope{db: tx.db, tx: tx, graph: tx.graph} }

// Commit makes the writes durable and visible. Whether it fails or not, the transaction has ended.
func (tx *Tx) Commit(ctx context.Context) error {
	return tx.end(func() error {
		if tx.write == nil {
			return nil
		}
		return commit(ctx, tx.write)
	})
}

func commit(ctx context.Context, tx storage.Tx) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if clientOf(ctx) != local {
		// A server that is shutting down finishes the commits that it has begun.
		ctx = context.WithoutCancel(ctx)
	}
	return tx.Commit(ctx)
}

// Rollback discards the writes.
func (tx *Tx) Rollback() error { return tx.end(func() error { return nil }) }

// Abandon is Rollback for a transaction that may have ended.
func (tx *Tx) Abandon() { _ = tx.Rollback() }

// end waits for the running statement, calls last, and discards what that has not committed.
func (tx *Tx) end(last func() error) (err error) {
	defer guard(&err)
	if tx.call != nil {
		return status.New(status.TransactionState, "a procedure cannot end the transaction of the statement that calls it")
	}
	if err := tx.takeTurn(context.Background()); err != nil {
		return err
	}
	defer tx.endTurn()
	defer tx.discard()
	return last()
}

func (tx *Tx) discard() {
	tx.ended = true
	if tx.snapshot != nil {
		tx.dropSnapshot()
	}
	if tx.write == nil {
		return
	}
	tx.write.Rollback()
	tx.db.mu.Lock()
	defer tx.db.mu.Unlock()
	delete(tx.db.open, tx.transaction)
}

func (tx *Tx) dropSnapshot() {
	l := tx.snapshot
	tx.snapshot = nil
	l.reclaim()
	l.view.release()
	tx.db.leases.put(l)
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
	// Close ends a read-only transaction by revoking its lease, and any other by taking a turn.
	if !tx.ended && (tx.write != nil || !tx.db.closed.Load()) {
		return nil
	}
	tx.endTurn()
	if tx.db.closed.Load() {
		return errClosed()
	}
	return status.New(status.TransactionState, "the transaction has ended")
}

func (tx *Tx) endTurn() { <-tx.turn }

// view returns the home graph as the transaction sees it now. It may outlive the transaction.
func (tx *Tx) view(ctx context.Context) (view, error) {
	if err := tx.takeTurn(ctx); err != nil {
		return view{}, err
	}
	defer tx.endTurn()
	if tx.call != nil {
		return tx.call.view()
	}
	if tx.write != nil {
		return view{graph: tx.write.Freeze()}, nil
	}
	l := tx.snapshot
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := tx.db.allowLeased(tx.ctx); err != nil {
		return view{}, status.Prefix(err, "the read-only transaction is over")
	}
	l.view.shared.Add(1)
	tx.hasRead = true
	return l.view, nil
}

// update runs one writing statement on a graph.
func (tx *Tx) update(ctx context.Context, graph string, write func(storage.Tx) error) error {
	if err := tx.takeTurn(ctx); err != nil {
		return err
	}
	defer tx.endTurn()
	if tx.call != nil {
		return tx.call.update(graph, write)
	}
	if err := tx.upgrade(ctx); err != nil {
		return err
	}
	kept := false
	defer func() {
		if !kept {
			tx.write.UndoStatement()
		}
	}()
	err := writeTo(tx.write, graph, write)
	if err == nil {
		err = tx.write.EndStatement(ctx)
	}
	kept = err == nil
	return err
}
