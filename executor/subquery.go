package executor

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// arguments is the outer rows that a subquery is running for.
type arguments struct {
	carrier
	from, to int
	origin   logical.Var
	// numbers counts up from 0. As handles, the numbers of rows can key a barrier.
	numbers []storage.NodeID
}

// start yields the outer rows.
type start struct {
	w         *worker
	arguments *arguments
	views     []batch.Column
	origins   batch.Column
	done      bool
}

func (s *start) next() int {
	if s.done {
		return 0
	}
	a := s.arguments
	s.views = batch.Extend(s.views, len(a.vars))
	for i, v := range a.vars {
		batch.Window(&s.views[i], a.in[i], a.from, a.to)
		s.w.frame[v] = &s.views[i]
	}
	if a.origin != 0 {
		for len(a.numbers) < a.to {
			a.numbers = append(a.numbers, storage.NodeID(len(a.numbers)))
		}
		s.origins.Layout, s.origins.Nodes = storage.NodeIDs, a.numbers[a.from:a.to]
		s.w.frame[a.origin] = &s.origins
	}
	s.done, s.w.bulk = true, nil
	return a.to - a.from
}

func (s *start) reset() { s.done = false }

// outerVars brings back the outer row's variables after a step that drops its input's.
type outerVars struct {
	w         *worker
	arguments *arguments
	vars      []logical.Var
	out       []batch.Column
}

func (b builder) outerVars(vars []logical.Var) outerVars {
	return outerVars{w: b.w, arguments: b.arguments, vars: vars, out: make([]batch.Column, len(vars))}
}

// show adds them to a batch of n rows, and returns n.
func (o outerVars) show(n int) int {
	for i, v := range o.vars {
		a := o.arguments
		batch.Fill(&o.out[i], a.in[slices.Index(a.vars, v)].Value(a.from), n)
		o.w.frame[v] = &o.out[i]
	}
	return n
}

// subquery runs a Subplan for the rows of a batch: all at once if it can, or else one after another.
type subquery struct {
	arguments
	plan *physical.Subplan
	root iterator
	n    int
	// origins has, for each row of the current batch, the outer row that it belongs to.
	origins []int32
	space   []int32
	handles []storage.NodeID
	running bool
}

func (b builder) subquery(plan *physical.Subplan) *subquery {
	s := &subquery{arguments: arguments{carrier: b.carrierOf(plan.Args), origin: plan.Origin}, plan: plan}
	b.arguments = &s.arguments
	s.root = settled{b.build(plan.Root), b.w}
	return s
}

// open starts on the n rows in the frame, which the subquery's steps then overwrite.
func (s *subquery) open(n int) {
	s.capture()
	s.stop()
	s.n, s.to = n, 0
}

// next puts a batch of the subquery's rows in the frame, and returns their number: 0 when every outer row is done.
func (s *subquery) next() int {
	for s.running || s.to < s.n {
		if !s.running {
			s.w.poll()
			s.from, s.to, s.running = s.to, s.to+1, true
			if s.origin != 0 {
				s.to = s.n
			}
		}
		switch n := s.root.next(); {
		case n == 0:
			s.stop()
		case s.origin != 0:
			s.origins = recast[int32](s.w.nodes(s.origin, &s.handles))
			return n
		default:
			s.space = batch.Repeated(s.space, n, int32(s.from))
			s.origins = s.space
			return n
		}
	}
	return 0
}

// stop leaves the outer rows that it is running for; next goes on to the following one.
func (s *subquery) stop() {
	if s.running {
		s.running = false
		s.root.reset()
	}
}

// count returns counts holding the number of rows that each of n outer rows has, and restores the frame.
func (s *subquery) count(counts []int64, n int) []int64 {
	counts = batch.Zeroed(counts, n)
	s.open(n)
	for s.next() > 0 {
		addBulks(counts, s.origins, s.w.bulk)
	}
	s.restore()
	return counts
}

// firsts calls visit with the first row of each of n outer rows, reading no further than it must.
func (s *subquery) firsts(seen []bool, visit func(outer int32, row int)) {
	s.open(len(seen))
	for found := 0; s.next() > 0; {
		for row, outer := range s.origins {
			if !seen[outer] {
				seen[outer] = true
				found++
				visit(outer, row)
			}
		}
		if found == s.to-s.from {
			found = 0
			s.stop()
		}
	}
	s.restore()
}

func (s *subquery) reset() {
	s.stop()
	s.n, s.to = 0, 0
}

// subqueryValue evaluates EXISTS, COUNT, VALUE and the lists of subqueries.
type subqueryValue struct {
	*subquery
	source  *logical.Expr
	account *account
	seen    []bool
	out     batch.Column
}

func newSubqueryValue(b builder, e *logical.Expr) evaluator {
	plan := b.step.Common().Subplans[e]
	b.eager = plan.Origin != 0 || e.Op == logical.Count || e.Op == logical.AllValues
	s := &subqueryValue{subquery: b.subquery(plan), source: e, account: b.account()}
	b.w.subqueries = append(b.w.subqueries, s.subquery)
	return s
}

func (s *subqueryValue) eval(n int) *batch.Column {
	switch s.source.Op {
	case logical.Exists:
		s.out.Reset(storage.Bools, n)
		clear(s.out.Bools)
		s.firsts(s.out.Bools, func(int32, int) {})
	case logical.Count:
		s.out.Reset(storage.Ints, n)
		if slices.Contains(s.count(s.out.Ints, n), batch.TooMany) {
			failTooMany(s.source.Pos)
		}
	case logical.FirstValue:
		s.out.Reset(storage.Mixed, n)
		clear(s.out.Values)
		s.seen = batch.Zeroed(s.seen, n)
		s.firsts(s.seen, func(outer int32, row int) { s.out.Values[outer] = s.w.frame[s.source.Var].Value(row) })
	default:
		s.list(n)
	}
	return batch.Pack(&s.out)
}

func (s *subqueryValue) list(n int) {
	s.account.set(0)
	lists := make([][]value.Value, n)
	for s.open(n); s.next() > 0; {
		for row, outer := range s.origins {
			item, bulk := s.w.frame[s.source.Var].Value(row), batch.At(s.w.bulk, row)
			s.account.add(batch.Multiply(bulk, measure(item, s.source)))
			lists[outer] = batch.Grow(s.w.poller, lists[outer], int(bulk))
			for i := range int(bulk) {
				s.w.pollAt(i)
				lists[outer] = append(lists[outer], item)
			}
		}
	}
	s.restore()
	s.out.Reset(storage.Mixed, n)
	for i, list := range lists {
		s.out.Values[i] = value.List(list)
	}
}
