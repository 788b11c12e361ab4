package paged

import (
	"context"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// Tx is a write transaction: a storage.Tx that has every trait of a snapshot,
// and can define indexes and constraints. It belongs to one goroutine at a
// time, except that reads may run concurrently.
type Tx struct {
	graph
	subTx
	// subs has the transactions of the named graphs that this statement has asked for.
	subs []*Tx
	// base is the snapshot that the transaction started from, and follows the commit that made it.
	base    *graph
	follows *commit
	// What was made in epoch may be changed in place. objectsEpoch is the one in which the list of schema objects was last copied.
	epoch, objectsEpoch cow.Epoch

	staged         blobWriter
	saved          savepoint
	frozen         *graph
	log            wire.Writer
	logging        bool
	edgeViews      txViews
	deferredChecks []deferredCheck
	// unchecked has the elements to check against the graph's type.
	unchecked [entityTypes]*roaring.Bitmap
	// deleted is set once the transaction has deleted anything.
	deleted [entityTypes]bool

	// failure is what interrupted a write of this statement, which can then only be undone.
	failure error
	ended   bool
}

// savepoint is a transaction as its last statement left it.
type savepoint struct {
	state                    state
	log, edgeChanges, staged int
}

func (s *Store) newTx(base *graph) *Tx {
	tx := &Tx{base: base, frozen: base, saved: savepoint{state: base.state}, epoch: cow.NewEpoch()}
	tx.graph = graph{pager: base.pager, store: s, tx: tx, state: base.state}
	tx.staged.volume = base.volume
	return tx
}

func (tx *Tx) editor() editor { return editor{tx.pager, tx.epoch, &tx.backlog} }

func (tx *Tx) requireOpen() {
	if tx.ended {
		raise(status.New(status.TransactionState, "the transaction has ended"))
	}
	raise(tx.failure)
}

// Release does nothing: a transaction ends with Commit or Rollback.
func (*Tx) Release() {}

// refuseDeleted fails a transaction's read of an element that it has deleted.
func (g *graph) refuseDeleted(entity entityType, ids []uint32) {
	for i := 0; g.tx != nil && g.tx.deleted[entity] && i < len(ids); i++ {
		if ids[i] != uint32(storage.NoNode) {
			g.tx.existing(entity, ids[i])
		}
	}
}

func (tx *Tx) existing(entity entityType, id uint32) element {
	e, exists := tx.element(entity, id)
	if !exists && id < tx.next[entity] {
		raise(status.New(status.DeletedElement, "%s %d has been deleted", entity, id))
	} else if !exists {
		raise(status.New(status.DeletedElement, "there is no %s %d", entity, id))
	}
	return e
}

// EndStatement implements storage.Tx.
func (tx *Tx) EndStatement(ctx context.Context) error {
	tx = tx.home()
	err := attempt(func() {
		tx.requireOpen()
		tx.runDeferredChecks(ctx)
		for _, sub := range tx.subs {
			sub.requireOpen()
			sub.runDeferredChecks(ctx)
		}
	})
	if err != nil {
		tx.UndoStatement()
		return err
	}
	if tx.absorbSubs(); tx.backlog.writes == tx.saved.state.backlog.writes {
		return nil
	}
	tx.noteNewNames()
	tx.saved = savepoint{tx.state, len(tx.log), len(tx.edgeViews.changes), len(tx.staged.written)}
	tx.startStatement()
	return nil
}

// noteNewNames invalidates the plans if there are any, because a plan may assume that a name is unknown.
func (tx *Tx) noteNewNames() {
	if named := tx.schema.counts(); named != tx.named {
		tx.named, tx.frozen = named, nil
		tx.invalidatePlans()
	}
}

// startStatement takes a new epoch, so that later writes copy what the savepoint has.
func (tx *Tx) startStatement() {
	tx.epoch = cow.NewEpoch()
	tx.deferredChecks, tx.failure = tx.deferredChecks[:0], nil
	clear(tx.unchecked[:])
}

// UndoStatement implements storage.Tx.
func (tx *Tx) UndoStatement() {
	if tx = tx.home(); tx.ended {
		return
	}
	tx.endSubs()
	if tx.frozen != nil && tx.frozen.backlog.writes > tx.saved.state.backlog.writes {
		tx.frozen = nil
	}
	tx.state, tx.log = tx.saved.state, tx.log[:tx.saved.log]
	tx.edgeViews.undo(tx.saved.edgeChanges)
	tx.unstage(tx.saved.staged)
	tx.startStatement()
}

// Freeze implements storage.Tx. Within a statement, it shows that statement's writes so far.
func (tx *Tx) Freeze() storage.Graph {
	g := tx.freeze()
	g.generation.readers.stripe().Add(1)
	if tx.staged.last != 0 {
		g.generation.staged = tx.staged.last
	}
	return g
}

func (tx *Tx) freeze() *graph {
	tx.publish()
	midStatement := tx.unchecked != [entityTypes]*roaring.Bitmap{}
	if tx.frozen == nil || tx.frozen.backlog.writes != tx.backlog.writes || tx.frozen.midStatement != midStatement {
		tx.frozen, tx.epoch = tx.store.graphOf(&tx.state), cow.NewEpoch()
		tx.frozen.midStatement = midStatement
	}
	return tx.frozen
}

// StartsFrom reports whether nothing was committed between a snapshot of this store and the start of tx.
func (tx *Tx) StartsFrom(snapshot storage.Graph) bool {
	g, ok := snapshot.(*graph)
	return ok && g.commits == tx.base.commits
}

// Commit implements storage.Tx. Once the log or the header is being written, ctx no longer stops it.
func (tx *Tx) Commit(ctx context.Context) error {
	tx = tx.home()
	err := tx.EndStatement(ctx)
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		tx.Rollback()
		return status.From(err)
	}
	// A small transaction is not stopped, or short deadlines could keep a checkpoint that is due from ever being made.
	if tx.store.checkpointDue(tx.backlog.since(tx.base.backlog)) {
		tx.staged.canceled = ctx.Err
	}
	tx.ended = true
	return tx.store.commit(tx)
}

// Rollback implements storage.Tx.
func (tx *Tx) Rollback() {
	if tx = tx.home(); !tx.ended {
		tx.ended = true
		tx.endSubs()
		tx.unstage(0)
		tx.store.writer.release()
	}
}
