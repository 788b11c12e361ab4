package executor

import (
	"context"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Cursor reads the rows of one run. It belongs to one goroutine at a time.
type Cursor struct {
	program *Program
	run     run
	w       *worker
	root    iterator

	columns  []*batch.Column
	detailed []batch.Column
	bulk     []int64
	rows     int
	row      int
	// repeats is how many more times the current row comes.
	repeats int64
	done    bool
	err     error
}

func (c *Cursor) begin(ctx context.Context, in Input) {
	c.run.begin(ctx, in)
	c.rows, c.row, c.repeats, c.done = 0, 0, 0, false
}

// pollRepeats is how many copies of one row may pass between looks at the context.
const pollRepeats = 1024

// Next moves to the next row, and reports whether there is one. If not, see Err.
func (c *Cursor) Next() bool {
	switch {
	case c.done:
		return false
	case c.repeats > 0:
		c.repeats--
		return c.repeats%pollRepeats != 0 || c.guard(c.run.poll)
	}
	if c.row++; c.row >= c.rows && !c.guard(c.load) {
		return false
	}
	c.repeats = batch.At(c.bulk, c.row) - 1
	return true
}

// guard runs work, and reports whether there are rows still to read.
func (c *Cursor) guard(work func()) bool {
	if failed := attempt(work); failed != nil {
		c.err, c.done = failed.err, true
	}
	return !c.done
}

func (c *Cursor) load() {
	columns := c.run.plan.Logical.Columns
	if c.root == nil {
		c.w = c.run.newWorker()
		c.root = builder{w: c.w}.build(c.run.plan.Root)
		c.run.fitToWidth()
		c.columns, c.detailed = make([]*batch.Column, len(columns)), make([]batch.Column, len(columns))
	}
	c.run.poll()
	c.rows, c.row = c.root.next(), 0
	for c.rows > 0 && len(columns) == 0 {
		c.rows = c.root.next()
	}
	if c.done = c.rows == 0; c.done {
		return
	}
	c.bulk = c.w.bulk
	for i, column := range columns {
		c.columns[i] = c.w.frame[column.Var]
		switch c.columns[i].Layout {
		case storage.Mixed, storage.NodeIDs, storage.EdgeIDs:
			c.columns[i] = c.w.detail(c.columns[i], &c.detailed[i])
		default:
		}
	}
}

// Value returns a column of the current row, with the detail of its nodes, edges and paths. It may be kept.
func (c *Cursor) Value(column int) value.Value { return c.columns[column].Value(c.row) }

// Err returns the error that ended the rows, if one did.
func (c *Cursor) Err() error { return c.err }

// Stats returns what has been written so far.
func (c *Cursor) Stats() Stats { return c.run.stats }

// Close stops the run. The cursor must not be used again.
func (c *Cursor) Close() {
	reusable := c.err == nil && !c.run.Profile
	if c.root != nil && attempt(c.root.reset) != nil {
		reusable = false
	}
	if attempt(c.run.end) == nil && reusable {
		c.program.idle.Put(c)
	}
}
