package executor

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// grouper numbers the groups of a Group's rows.
type grouper struct {
	w      *worker
	values operands
	keys   batch.Keys
	ids    []int32

	// With a determinant, nodes numbers its nodes and groupOf has the group of each.
	determinant *carrier
	nodes       batch.Keys
	groupOf     []int32
	nodeIDs     []int32
}

func newGrouper(b builder, step *physical.Group) grouper {
	g := grouper{w: b.w}
	for _, key := range step.Keys {
		g.values.add(b.expression(key.Expr))
	}
	if step.Determinant != 0 {
		determinant := b.carrierOf([]logical.Var{step.Determinant})
		g.determinant = &determinant
	}
	return g
}

// number returns the group of each of the n rows in the frame.
func (g *grouper) number(n int) []int32 {
	if g.determinant == nil {
		g.ids = batch.Resize(g.ids, n)
		g.keys.Insert(g.values.eval(n), g.ids)
		return g.ids
	}
	g.determinant.capture()
	g.nodeIDs = batch.Resize(g.nodeIDs, n)
	if fresh := g.nodes.Insert(g.determinant.in, g.nodeIDs); len(fresh) > 0 {
		known := len(g.groupOf)
		g.groupOf = batch.Extend(g.groupOf, known+len(fresh))
		g.keys.Insert(g.values.eval(g.determinant.emit(fresh)), g.groupOf[known:])
		g.determinant.restore()
	}
	g.ids = batch.Pick(g.ids, g.groupOf, g.nodeIDs)
	return g.ids
}

func (g *grouper) bytes() int64 { return g.keys.Bytes() + g.nodes.Bytes() }

func (g *grouper) reset() {
	g.keys.Reset()
	g.nodes.Reset()
	g.groupOf = emptied(g.groupOf)
}

// groupSink is one worker's groups and their aggregates.
type groupSink struct {
	grouper
	keyed       bool
	aggregators []aggregator
	args        []operands
	account     *account
}

func newGroupSink(b builder, step *physical.Group) *groupSink {
	s := &groupSink{grouper: newGrouper(b, step), keyed: len(step.Keys) > 0, account: b.account()}
	for _, call := range step.Calls {
		s.aggregators, s.args = append(s.aggregators, newAggregator(b, call)), append(s.args, b.expressions(call.Args))
	}
	return s
}

func (s *groupSink) groups() int {
	if !s.keyed {
		return 1
	}
	return s.keys.Len()
}

// aggregatorBytes is about what a group costs in each aggregator.
const aggregatorBytes = 24

func (s *groupSink) add(n int) {
	rows := groupedRows{n: n, bulk: s.w.bulk}
	if s.keyed {
		rows.groups = s.number(n)
		s.account.set(s.bytes() + aggregatorBytes*int64(s.groups()*len(s.aggregators)))
	}
	for i, a := range s.aggregators {
		rows.args = s.args[i].eval(n)
		a.grow(s.groups())
		a.add(rows)
	}
}

func (s *groupSink) absorb(other *groupSink) {
	groups := make([]int32, other.groups())
	if s.keyed {
		eachWindow(s.w, &other.keys.Rows, func(columns []*batch.Column, from, to int) { s.keys.Insert(columns, groups[from:to]) })
	}
	for i, a := range s.aggregators {
		a.grow(s.groups())
		other.aggregators[i].grow(len(groups))
		a.absorb(other.aggregators[i], groups)
	}
}

// eachWindow visits a table's rows a batch at a time.
func eachWindow(w *worker, table *batch.Table, visit func(columns []*batch.Column, from, to int)) {
	views := batch.Table{Columns: make([]batch.Column, len(table.Columns))}
	columns := views.Refs(nil)
	for from := 0; from < table.Len(); from += w.BatchSize {
		w.poll()
		to := min(from+w.BatchSize, table.Len())
		for i, view := range columns {
			batch.Window(view, &table.Columns[i], from, to)
		}
		visit(columns, from, to)
	}
}

func (s *groupSink) reset() {
	s.grouper.reset()
	for _, a := range s.aggregators {
		a.reset()
	}
	s.account.set(0)
}

// group yields a row for each group, once it has read all its input.
type group struct {
	w     *worker
	step  *physical.Group
	drain *drain[*groupSink]
	outer outerVars

	done    *groupSink
	at      int
	keys    []batch.Column
	results []batch.Column
}

func newGroup(b builder, step *physical.Group) iterator {
	own := step.Flow().Defines
	for _, key := range step.Keys {
		own = append(own, key.Var)
	}
	outer := b.outerVars(slices.DeleteFunc(slices.Clone(step.Keep), func(v logical.Var) bool { return slices.Contains(own, v) }))
	if step.Streaming {
		return &dedup{input: b.settledInput(), step: step, grouper: newGrouper(b, step), outer: outer, account: b.account(), out: make([]batch.Column, len(step.Keys))}
	}
	return &group{
		w: b.w, step: step, outer: outer, keys: make([]batch.Column, len(step.Keys)), results: make([]batch.Column, len(step.Calls)),
		drain: newDrain(b, step.Input, true, func(b builder) *groupSink { return newGroupSink(b, step) }),
	}
}

func (g *group) next() int {
	if g.done == nil {
		sinks := g.drain.run()
		g.done = sinks[0]
		for _, other := range sinks[1:] {
			g.done.absorb(other)
		}
	}
	g.w.poll()
	from := g.at
	if g.at = min(from+g.w.BatchSize, g.done.groups()); g.at == from {
		return 0
	}
	showKeys(g.w, g.step.Keys, &g.done.keys, g.keys, from, g.at)
	for i, a := range g.done.aggregators {
		a.grow(g.done.groups())
		a.results(&g.results[i], from, g.at)
		g.w.frame[g.step.Calls[i].Var] = &g.results[i]
	}
	return g.outer.show(g.at - from)
}

func showKeys(w *worker, items []logical.Item, keys *batch.Keys, views []batch.Column, from, to int) {
	for i, item := range items {
		batch.Window(&views[i], &keys.Rows.Columns[i], from, to)
		w.frame[item.Var] = &views[i]
	}
	w.bulk = nil
}

func (g *group) reset() {
	g.drain.reset()
	g.done, g.at = nil, 0
}

// dedup yields each group as soon as it appears.
type dedup struct {
	input iterator
	step  *physical.Group
	grouper
	outer   outerVars
	account *account
	out     []batch.Column
}

func (d *dedup) next() int {
	for n := d.input.next(); n > 0; n = d.input.next() {
		known := d.keys.Len()
		d.number(n)
		d.account.set(d.bytes())
		if d.keys.Len() > known {
			showKeys(d.w, d.step.Keys, &d.keys, d.out, known, d.keys.Len())
			return d.outer.show(d.keys.Len() - known)
		}
	}
	return 0
}

func (d *dedup) reset() {
	d.input.reset()
	d.grouper.reset()
	d.account.set(0)
}
