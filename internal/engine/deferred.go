package engine

import (
	"context"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage/paged"
)

// Neo4j's drivers begin a transaction that may write unless they are told otherwise, though most only read.
// So a server's transactions are deferred: they hold nobody up until they first write. One that has read by
// then stays serializable only if no other has committed since its snapshot.

// Upgrade has a deferred transaction take the writer's turn now.
func (tx *Tx) Upgrade(ctx context.Context) (err error) {
	defer guard(&err)
	if err := tx.takeTurn(ctx); err != nil {
		return err
	}
	defer tx.endTurn()
	return tx.upgrade(ctx)
}

// upgrade makes sure that tx has the writer's turn. If it is outdated, it is ended.
func (tx *Tx) upgrade(ctx context.Context) error {
	switch {
	case tx.write != nil:
		return nil
	case !tx.deferred && clientOf(ctx).ReadOnly != nil:
		return clientOf(ctx).ReadOnly
	case !tx.deferred:
		return status.New(status.ReadOnly, "the transaction is read-only")
	}
	if err := tx.db.enter(); err != nil {
		return err
	}
	defer tx.db.working.Done()
	if err := tx.startWriting(ctx); err != nil {
		return err
	}
	tx.snapshot.reclaim()
	if tx.hasRead && !tx.write.(*paged.Tx).StartsFrom(tx.snapshot.view.graph) {
		tx.discard()
		return status.New(status.Outdated, "another transaction has committed since this one first read, so this one cannot write: run it again")
	}
	tx.dropSnapshot()
	return nil
}
