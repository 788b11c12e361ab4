package engine

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor/write"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// A procedure runs statements in a Tx that stands for the statement that called it. They read what
// that statement would read now, and their writes are its writes.

// deepestCall bounds how far procedures may call procedures.
const deepestCall = 32

// caller is a running statement that calls procedures. It is their run.Engine.
// It must not refer to the statement's Rows, which a paused procedure would keep from being collected.
type caller struct {
	db    *DB
	depth int
	// graph is the one that its plan works on, and ambient the one that is in use where the statement has no USE.
	graph, ambient string
	params         []value.Value
	// snapshot is what the statement reads, unless it writes. Its workers share it under mu.
	mu       sync.Mutex
	snapshot *view
}

func (r *Rows) caller(params []value.Value) *caller {
	c := &caller{db: r.scope.db, graph: r.graph, ambient: r.scope.Graph(), params: params, snapshot: &r.lease.view}
	if tx := r.scope.transaction(); tx != nil && tx.call != nil {
		c.depth = tx.call.depth + 1
	}
	return c
}

// call is one call of a procedure.
type call struct {
	*caller
	host *write.Host
	// failure is the first write that failed. Part of it may stay, so the calling statement must fail too.
	failure error
}

// withinCall calls use with the transaction of a procedure's host, which ends when use returns.
func withinCall(host catalog.Host, use func(*Tx) error) (err error) {
	c := &call{host: host.(*write.Host)}
	if c.caller = c.host.Worker.Engine.(*caller); c.depth >= deepestCall {
		return status.New(status.DepthLimit, "procedures may call procedures at most %d deep", deepestCall)
	}
	tx := &Tx{&transaction{db: c.db, started: host.TransactionTime(), call: c, turn: make(chan struct{}, 1)}, c.graph}
	defer func() {
		tx.turn <- struct{}{}
		tx.ended = true
		tx.endTurn()
		if err == nil && c.failure != nil {
			err = status.Prefix(status.Unplaced(c.failure), "a procedure's write failed")
		}
	}()
	return use(tx)
}

func (c *call) view() (view, error) {
	if tx := c.host.Worker.Tx; tx != nil {
		if c.failure != nil {
			return view{}, c.failure
		}
		var home view
		err := writeTo(tx, catalog.HomeGraph, func(tx storage.Tx) error {
			home.graph = tx.Freeze()
			return nil
		})
		return home, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	v := c.snapshot
	if v.graph == nil {
		return view{}, status.New(status.TransactionState, "the statement that called the procedure has ended")
	}
	if v.shared == nil {
		v.shared = new(atomic.Int32)
		v.shared.Store(1)
	}
	v.shared.Add(1)
	return *v, nil
}

func (c *call) update(graph string, write func(storage.Tx) error) (err error) {
	if err := cmp.Or(c.host.AllowWrite(), c.failure); err != nil {
		return err
	}
	defer func() { c.failure = err }()
	defer guard(&err)
	if isSameGraph(graph, c.graph) {
		return write(c.host.CountedTx())
	}
	return writeTo(c.host.Worker.Tx, graph, write)
}

// Query implements run.Engine.
func (*caller) Query(host catalog.Host, text string, params value.Value, visit catalog.RowVisitor) (stats catalog.Stats, err error) {
	err = withinCall(host, func(tx *Tx) (err error) {
		stats, err = tx.Scope().each(host.Context(), text, params, visit)
		return err
	})
	return stats, err
}

// each runs a statement to its end. With no visitor it discards the rows.
func (s Scope) each(ctx context.Context, text string, params value.Value, visit catalog.RowVisitor) (catalog.Stats, error) {
	args := make([]Arg, len(params.Entries()))
	for i, entry := range params.Entries() {
		args[i] = Arg{Name: entry.Key.Str(), Value: entry.Value}
	}
	if err := s.refuseElementsWithUse(ctx, text, params); err != nil {
		return catalog.Stats{}, err
	}
	var rows Rows
	if err := s.Start(ctx, Request{Text: text, Discard: visit == nil}, args, &rows); err != nil {
		return catalog.Stats{}, err
	}
	defer rows.Close()
	for rows.Next() {
		if err := refuseElements(rows.Row(), rows.graph, s.Graph()); err != nil {
			return catalog.Stats{}, err
		}
		visit(rows.Columns(), rows.Row())
	}
	stats, _ := rows.Wrote()
	return stats, rows.Err()
}
