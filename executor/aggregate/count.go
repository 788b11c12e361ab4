package aggregate

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// counter is count.
type counter struct {
	w       *run.Worker
	pos     status.Position
	counts  []int64
	present []bool
}

func (c *counter) grow(groups int) { c.counts = batch.Lengthen(c.w.Poller, c.counts, groups) }

func (c *counter) Add(rows groupedRows) {
	switch {
	case len(rows.args) > 0 && batch.HasNull(rows.args[0]):
		c.present = batch.Present(c.present, rows.args[0])
		for row, present := range c.present {
			count := &c.counts[rows.group(row)]
			*count = batch.Add(*count, batch.At(rows.bulk, row)*int64(batch.Bit(present)))
		}
	case rows.groups == nil:
		c.counts[0] = batch.Add(c.counts[0], batch.Total(rows.bulk, rows.n))
	default:
		batch.AddBulks(c.counts, rows.groups, rows.bulk)
	}
}

func (c *counter) addRuns(rows groupedRows, ends []int32) bool {
	if len(rows.args) > 0 && batch.HasNull(rows.args[0]) {
		return false
	}
	from := 0
	for run, to := range ends {
		size, count := int64(int(to)-from), &c.counts[rows.groups[run]]
		if rows.bulk != nil {
			size = batch.Total(rows.bulk[from:], int(size))
		}
		*count, from = batch.Add(*count, size), int(to)
	}
	return true
}

func (c *counter) absorb(other aggregator, groups []int32) {
	batch.AddBulks(c.counts, groups, sameKind(c, other).counts)
}

func (c *counter) results(out *batch.Column, from, to int) {
	out.Reset(storage.Ints, to-from)
	for i, count := range c.counts[from:to] {
		if out.Ints[i] = count; count == batch.TooMany {
			run.FailTooMany(c.pos)
		}
	}
}

func (c *counter) release(int, int) {}

func (c *counter) Reset() { c.counts = batch.Emptied(c.counts) }

// nodeCounter is count(DISTINCT node). Once memory is full, it leaves new rows to its distinct.
type nodeCounter struct {
	*distinct
	counter *counter
	node    logical.Var
	pairs   batch.Pairs
	memory  *run.MemoryTracker
	space   []storage.NodeID
}

func newNodeCounter(t *groupTable, call logical.AggregateCall) *nodeCounter {
	c := &nodeCounter{counter: &counter{w: t.w}, pairs: batch.Pairs{Poll: t.w.Poller}, node: call.Args[0].Var, memory: t.b.NewTracker()}
	c.distinct = newDistinct(t, call, unpaired{c.counter, &c.pairs})
	return c
}

func (c *nodeCounter) Add(rows groupedRows) {
	if c.overflows() {
		c.distinct.Add(rows)
		return
	}
	// Rows that were spilled are not in the frame.
	shown := c.w.Frame[c.node]
	c.w.Frame[c.node] = rows.args[0]
	c.pairs.Add(rows.groups, simd.Recast[uint32](c.w.Nodes(c.node, &c.space)), c.counter.counts)
	c.w.Frame[c.node] = shown
	c.memory.Set(c.pairs.Bytes())
}

func (c *nodeCounter) absorb(other aggregator, groups []int32) {
	theirs := sameKind(c, other)
	c.pairs.Merge(&theirs.pairs, groups, c.counter.counts)
	c.memory.Set(c.pairs.Bytes())
	c.distinct.absorb(theirs.distinct, groups)
}

func (c *nodeCounter) Reset() {
	c.distinct.Reset()
	c.pairs.Reset()
	c.memory.Set(0)
}

// unpaired counts the nodes that are not in a set already.
type unpaired struct {
	*counter
	pairs *batch.Pairs
}

func (u unpaired) Add(rows groupedRows) {
	for row := range rows.n {
		if node, group := rows.args[0].Value(row), rows.group(row); !node.IsNull() && !u.pairs.Has(group, node.ID()) {
			u.counts[group]++
		}
	}
}
