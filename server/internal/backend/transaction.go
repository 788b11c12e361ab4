package backend

import (
	"context"
	"errors"
	"hash/maphash"
	"sync"
	"time"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/server/internal/guard"
)

// Tx is a client's explicit transaction. It belongs to one goroutine at a time.
//
// It reads a snapshot until it first writes, and is outdated if another has committed in between. Drivers then
// run it again. So that the second try succeeds, a transaction takes the writer's turn at once if it
// starts with the same statement as one that was lately outdated.
type Tx struct {
	backend *Backend
	tx      *engine.Tx
	// ctx governs the whole transaction.
	ctx      context.Context
	mayWrite bool
	// first is the hash of the first statement, once there has been one.
	first   uint64
	started bool
	eager   bool
}

// Begin starts a transaction, which lasts no longer than ctx.
func (b *Backend) Begin(ctx context.Context, options Options) (*Tx, error) {
	graph, _, err := b.Graph(ctx, options.Graph)
	if err != nil {
		return nil, err
	}
	tx := &Tx{backend: b, ctx: b.bind(ctx, options), mayWrite: options.Role == guard.Writer && !options.ReadOnly}
	access := engine.Read
	if tx.mayWrite {
		access = engine.Deferred
	}
	if tx.tx, err = (*engine.DB)(graph).Begin(tx.ctx, access); err != nil {
		return nil, err
	}
	return tx, nil
}

var outdated = status.Sentinel(status.Outdated)

// Run runs a statement in the transaction.
func (tx *Tx) Run(s Statement) (*Result, error) {
	contended := &tx.backend.contended
	if !tx.started && tx.mayWrite {
		tx.started = true
		tx.first = maphash.String(seed, s.Text)
		if tx.eager = contended.has(tx.first); tx.eager {
			if err := tx.tx.Upgrade(tx.ctx); err != nil {
				return nil, err
			}
		}
	}
	result, err := s.run(tx.ctx, (*plait.Tx)(tx.tx), tx.tx.Scope())
	if errors.Is(err, outdated) || err == nil && result.Wrote && tx.eager {
		contended.add(tx.first)
	}
	return result, err
}

// Commit ends the transaction, with its writes on disk.
func (tx *Tx) Commit() error { return tx.tx.Commit(tx.ctx) }

// Rollback ends the transaction, unless it has ended.
func (tx *Tx) Rollback() { tx.tx.Abandon() }

var seed = maphash.MakeSeed()

const (
	contendedFor  = time.Minute
	mostContended = 4096
)

// contended remembers the first statements of the transactions that should not wait to take the writer's turn.
type contended struct {
	mu    sync.Mutex
	since map[uint64]time.Time
}

func (c *contended) has(statement uint64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	since, ok := c.since[statement]
	return ok && time.Since(since) < contendedFor
}

func (c *contended) add(statement uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.since == nil || len(c.since) >= mostContended {
		c.since = map[uint64]time.Time{}
	}
	c.since[statement] = time.Now()
}
