package aggregate

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/executor/spill"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// distinct lets each value through to an aggregator once for each group.
type distinct struct {
	aggregator
	w      *run.Worker
	memory *run.MemoryTracker
	// seen has the pairs of a group and a value, or just the values if there is one group.
	seen batch.Keys

	table *groupTable
	call  logical.AggregateCall
	// spilled has the rows that came once memory was full, and were not in seen: the columns of that, and then the other arguments.
	spilled *spill.Distinct
	// merged is set if it has another worker's rows too, which may be in seen.
	merged bool

	groupColumn batch.Column
	columns     []*batch.Column
	ids, groups []int32
	selection   selection
	scratch     batch.KeyScratch
}

func newDistinct(t *groupTable, call logical.AggregateCall, a aggregator) *distinct {
	return &distinct{aggregator: a, w: t.w, table: t, call: call, seen: batch.NewKeys(t.w.Poller), memory: t.b.NewTracker()}
}

// keyColumns returns how many columns seen has.
func (d *distinct) keyColumns() int { return 1 + min(1, len(d.table.items)) }

// overflows reports whether new values must be spilled. With several groups, the sink spills rows first.
// So what is spilled here belongs to the few groups that are being finished, whose states fit in memory.
func (d *distinct) overflows() bool {
	if t := d.table; d.spilled == nil && (len(t.items) == 0 || t.finishing) && t.b.Spillable.IsFull() {
		d.startSpilling()
	}
	return d.spilled != nil
}

func (d *distinct) startSpilling() {
	d.spilled = spill.NewDistinct(d.table.b, d.keyColumns()+len(d.call.Args)-1, d.keyColumns())
}

func (d *distinct) Add(rows groupedRows) {
	d.columns = append(d.columns[:0], rows.args[0])
	if rows.groups != nil {
		// As handles, group numbers pack into one word with a node or an edge.
		d.groupColumn.Layout, d.groupColumn.Edges = storage.EdgeIDs, simd.Recast[storage.EdgeID](rows.groups)
		d.columns = append(d.columns, &d.groupColumn)
	}
	if d.ids = batch.Resize(d.ids, rows.n); d.overflows() {
		d.seen.Find(d.columns, d.ids, &d.scratch)
		d.columns = append(d.columns, rows.args[1:]...)
		d.spilled.Add(d.columns, d.ids, nil)
		return
	}
	fresh := d.seen.Insert(d.columns, d.ids)
	d.memory.Set(d.seen.Bytes())
	d.pass(rows.groups, rows.args, fresh)
}

// pass lets some rows through.
func (d *distinct) pass(groups []int32, args []*batch.Column, rows []int32) {
	if len(rows) == 0 {
		return
	}
	passed := groupedRows{n: len(rows)}
	if groups != nil {
		d.groups = batch.Pick(d.groups, groups, rows)
		passed.groups = d.groups
	}
	passed.args, _ = d.selection.of(args, nil, rows)
	d.aggregator.Add(passed)
}

// passSpilled lets some spilled rows through.
func (d *distinct) passSpilled(r *spill.Reader, rows []int32) {
	keys := r.Columns[:d.keyColumns()]
	if d.merged {
		d.ids = batch.Resize(d.ids, len(r.Keys))
		d.seen.Find(keys, d.ids, &d.scratch)
		rows = slices.DeleteFunc(rows, func(row int32) bool { return d.ids[row] != batch.Absent })
	}
	var groups []int32
	if len(keys) > 1 {
		groups = simd.Recast[int32](keys[1].Edges)
	}
	d.columns = append(append(d.columns[:0], keys[0]), r.Columns[len(keys):]...)
	d.pass(groups, d.columns, rows)
}

func (d *distinct) results(out *batch.Column, from, to int) {
	switch {
	case d.spilled == nil:
	case d.call.Function.Ordered:
		var rows []int32
		for n := d.spilled.Next(true); n > 0; n = d.spilled.Next(true) {
			rows = batch.AllRows(rows, n)
			d.passSpilled(d.spilled.Reader, rows)
		}
	default:
		d.spilled.Visit(d.passSpilled)
	}
	d.spilled.Reset()
	d.aggregator.results(out, from, to)
}

// absorb needs the aggregate to have one argument, as only that is remembered.
func (d *distinct) absorb(other aggregator, groups []int32) {
	var mapped []int32
	theirs := sameKind(d, other)
	theirs.seen.Rows.EachWindow(d.w.BatchSize, func(columns []*batch.Column, from, to int) {
		if len(columns) > 1 {
			mapped = batch.Pick(mapped, groups, simd.Recast[int32](columns[1].Edges))
		}
		d.Add(groupedRows{n: to - from, groups: mapped, args: columns[:1]})
	})
	if theirs.spilled != nil {
		if d.spilled == nil {
			d.startSpilling()
		}
		d.spilled.Absorb(theirs.spilled)
		d.merged = true
	}
}

func (d *distinct) Reset() {
	d.aggregator.Reset()
	d.seen.Reset()
	d.spilled.Reset()
	d.spilled, d.merged = nil, false
	d.memory.Set(0)
}
