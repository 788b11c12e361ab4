package engine

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/plaitdb/plait/executor"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// Rows is one run of a statement, and its result. It belongs to one goroutine at a time.
type Rows struct {
	scope Scope
	// ctx governs the whole run, which outlasts the call that starts it.
	ctx     context.Context
	cancel  context.CancelFunc
	started time.Time
	text    string
	// graph names the graph that the plan works on, which a USE may have chosen.
	graph  string
	client *Client
	// pooled is what the table takes of the client's memory.
	pooled memlimit.Share
	// lifted is set if a template runs in place of text.
	lifted *liftedText

	columns []string
	// The rows to come are the cursor's, which reads the lease's view, or else the table's, end to end.
	cursor  *executor.Cursor
	planned *planned
	lease   *lease
	table   []value.Value
	row     []value.Value
	count   int64

	// isPart marks the run of one of the plans that IN TRANSACTIONS or USE makes of a statement.
	isPart bool
	// committed counts the batches that it has committed.
	committed int

	discard, finished, wrote bool
	stats                    *run.Stats
	schemaChange             *SchemaChange
	warnings                 []Warning
	plan                     *Plan
	err                      error
}

// Columns names the columns. The result must not be changed.
func (r *Rows) Columns() []string { return r.columns }

// Row returns the current row, valid until Next; it is nil if there is none. Its values may be kept.
func (r *Rows) Row() []value.Value {
	if r.count == 0 {
		return nil
	}
	return r.row
}

// Wrote reports whether the statement is one that writes, and what it did.
func (r *Rows) Wrote() (run.Stats, bool) {
	if r.stats == nil {
		return run.Stats{}, r.wrote
	}
	return *r.stats, r.wrote
}

// Graph names the graph that a query works on. It may be empty for the home graph.
func (r *Rows) Graph() string { return r.graph }

// SchemaChange returns nil unless the statement is one that defines or drops an index or a constraint.
func (r *Rows) SchemaChange() *SchemaChange { return r.schemaChange }

// Warnings returns the remarks on the statement.
func (r *Rows) Warnings() []Warning {
	warnings := slices.Clone(r.warnings)
	if r.lifted != nil {
		for i := range warnings {
			w := &warnings[i]
			w.Column = r.lifted.column(w.Line, w.Column)
		}
	}
	return warnings
}

// Plan returns the plan that was asked for, or nil.
func (r *Rows) Plan() *Plan { return r.plan }

// Err returns the error that ended the rows, if one did.
func (r *Rows) Err() error { return r.err }

// Next moves to the next row. At the end, or on an error, it closes r and returns false.
func (r *Rows) Next() bool {
	switch {
	case r.finished:
		return false
	case r.cursor != nil:
		more, err := r.pull()
		if !more {
			r.finish(err)
		}
		return more
	case len(r.table) == 0:
		r.finish(nil)
		return false
	}
	width := len(r.columns)
	r.row, r.table = r.table[:width:width], r.table[width:]
	r.count++
	return true
}

func (r *Rows) pull() (bool, error) {
	r.lease.mu.Lock()
	defer r.lease.mu.Unlock()
	if err := r.scope.db.allowLeased(r.ctx); err != nil {
		return false, err
	}
	if !r.cursor.Next() {
		return false, r.cursor.Err()
	}
	for i := range r.row {
		r.row[i] = r.cursor.Value(i)
	}
	r.count++
	return true, nil
}

// Close stops the statement and frees what it holds.
func (r *Rows) Close() { r.finish(nil) }

// finish ends the run, the first time it is called.
func (r *Rows) finish(err error) {
	if r.finished {
		return
	}
	r.finished, r.row, r.table = true, nil, nil
	r.pooled.Release()
	if err != nil {
		r.err = r.describe(err)
	}
	defer func() {
		if recovered := recover(); recovered != nil && r.err == nil {
			r.err = status.FromPanic(recovered)
		}
	}()
	defer r.stopClock()
	defer r.endLease()
	r.lease.reclaim()
	r.closeCursor()
}

func (r *Rows) endLease() {
	l := r.lease
	r.lease = nil
	l.view.release()
	// After an error, work that was left running aside may still read the parameters.
	if r.err == nil {
		r.scope.db.leases.put(l)
	}
}

func (r *Rows) closeCursor() {
	if cursor := r.cursor; cursor != nil {
		r.planned.review(cursor)
		r.cursor, r.planned = nil, nil
		cursor.Close()
	}
}

// errTimeLimit is the cause of a context that ended by Config.Timeout.
var errTimeLimit = errors.New("time limit")

// describe puts an error in the terms of the statement as it was written.
func (r *Rows) describe(err error) error {
	e := *status.From(err)
	if e.Status == status.Timeout && errors.Is(context.Cause(r.ctx), errTimeLimit) {
		e = *status.New(status.Timeout, "the statement ran past its time limit of %s: %w", r.scope.db.config.Timeout, context.DeadlineExceeded)
	}
	if r.committed > 0 && !r.isPart {
		e.Message += fmt.Sprintf(" (transactions committed: %d)", r.committed)
	}
	if r.lifted != nil {
		e.Column = r.lifted.column(e.Line, e.Column)
	}
	return &e
}

func (r *Rows) startClock() {
	config := &r.scope.db.config
	if config.SlowLog != nil {
		r.started = time.Now()
	}
	if config.Timeout > 0 {
		r.ctx, r.cancel = context.WithTimeoutCause(r.ctx, config.Timeout, errTimeLimit)
	}
}

// loggedText is how much of a slow statement goes into the log.
const loggedText = 2000

func (r *Rows) stopClock() {
	if r.cancel != nil {
		defer r.cancel()
	}
	config := &r.scope.db.config
	if config.SlowLog == nil || r.isPart {
		return
	}
	elapsed := time.Since(r.started)
	if elapsed < config.SlowAfter {
		return
	}
	text := r.text
	if len(text) > loggedText {
		text = strings.ToValidUTF8(text[:loggedText], "") + "..."
	}
	attrs := []slog.Attr{slog.String("query", text), slog.Duration("duration", elapsed), slog.Int64("rows", r.count)}
	if r.err != nil { // Its message may quote an argument.
		attrs = append(attrs, slog.String("status", status.From(r.err).Status))
	}
	config.SlowLog.LogAttrs(r.ctx, slog.LevelWarn, "slow query", attrs...)
}
