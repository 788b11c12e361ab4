package executor

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// groupSink is one worker's groups and their aggregates.
type groupSink struct {
	grouper
	aggregators []aggregator
	args        []operands
	// sameAs has, for each aggregate, an earlier one with the same argument, or -1.
	sameAs  []int
	runs    runs
	account *account
}

func newGroupSink(b builder, step *physical.Group) *groupSink {
	s := &groupSink{grouper: newGrouper(b, step), account: b.account()}
	for _, call := range step.Calls {
		b.w.poll()
		s.aggregators, s.args = append(s.aggregators, newAggregator(b, call)), append(s.args, b.expressions(call.Args))
		s.sameAs = append(s.sameAs, slices.IndexFunc(step.Calls[:len(s.sameAs)], func(earlier logical.AggregateCall) bool {
			return len(call.Args) == 1 && len(earlier.Args) == 1 && isSameProperty(call.Args[0], earlier.Args[0])
		}))
	}
	return s
}

// aggregatorBytes is about what a group costs in each aggregator.
const aggregatorBytes = 24

func (s *groupSink) add(n int) {
	rows := groupedRows{n: n, bulk: s.w.bulk}
	inRuns := s.runs.find(&s.grouper, n)
	if len(s.parts) > 0 {
		if !inRuns {
			rows.groups = s.number(n)
		}
		s.account.set(s.bytes() + aggregatorBytes*int64(s.groups()*len(s.aggregators)))
	}
	for i, a := range s.aggregators {
		if earlier := s.sameAs[i]; earlier >= 0 {
			rows.args = s.args[earlier].columns
		} else {
			rows.args = s.args[i].eval(n)
		}
		a.grow(s.groups())
		if inRuns {
			s.runs.addTo(a, rows)
		} else {
			a.add(rows)
		}
	}
}

func (s *groupSink) absorb(other *groupSink) {
	groups := make([]int32, other.groups())
	for from := 0; from < len(groups) && len(s.parts) > 0; from += s.w.BatchSize {
		s.w.poll()
		to := min(from+s.w.BatchSize, len(groups))
		copy(groups[from:], s.numberKeys(other.keys(from, to), to-from))
	}
	for i, a := range s.aggregators {
		a.grow(s.groups())
		other.aggregators[i].grow(len(groups))
		a.absorb(other.aggregators[i], groups)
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
	results []batch.Column
}

func newGroup(b builder, step *physical.Group) iterator {
	own := step.Flow().Defines
	for _, key := range step.Keys {
		own = append(own, key.Var)
	}
	outer := b.outerVars(slices.DeleteFunc(slices.Clone(step.Keep), logical.VarSet{}.With(own...).Has))
	if step.Streaming {
		return &dedup{input: b.settledInput(), grouper: newGrouper(b, step), outer: outer, account: b.account()}
	}
	return &group{
		w: b.w, step: step, outer: outer, results: make([]batch.Column, len(step.Calls)),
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
	g.done.show(from, g.at)
	for i, a := range g.done.aggregators {
		a.grow(g.done.groups())
		a.results(&g.results[i], from, g.at)
		g.w.frame[g.step.Calls[i].Var] = &g.results[i]
	}
	return g.outer.show(g.at - from)
}

func (g *group) reset() {
	g.drain.reset()
	g.done, g.at = nil, 0
}

// dedup yields each group as soon as it appears.
type dedup struct {
	input iterator
	grouper
	outer   outerVars
	account *account
}

func (d *dedup) next() int {
	for n := d.input.next(); n > 0; n = d.input.next() {
		known := d.groups()
		d.number(n)
		d.account.set(d.bytes())
		if d.groups() > known {
			d.show(known, d.groups())
			return d.outer.show(d.groups() - known)
		}
	}
	return 0
}

func (d *dedup) reset() {
	d.input.reset()
	d.grouper.reset()
	d.account.set(0)
}
