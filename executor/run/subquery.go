package run

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// arguments is the outer rows that a subquery is running for.
type arguments struct {
	Passthrough
	from, to int
	origin   logical.Var
	// numbers counts up from 0. As handles, the numbers of rows can key a barrier.
	numbers []storage.NodeID
}

// start yields the outer rows.
type start struct {
	w         *Worker
	arguments *arguments
	views     []batch.Column
	origins   batch.Column
	done      bool
}

// NewStart returns the iterator that yields a subquery's outer rows.
func NewStart(b Builder) Iterator { return &start{w: b.Worker, arguments: b.arguments} }

func (s *start) Next() int {
	if s.done {
		return 0
	}
	a := s.arguments
	s.views = batch.Extend(s.views, len(a.Vars))
	for i, v := range a.Vars {
		batch.Window(&s.views[i], a.In[i], a.from, a.to)
		s.w.Frame[v] = &s.views[i]
	}
	if a.origin != 0 {
		for len(a.numbers) < a.to {
			a.numbers = append(a.numbers, storage.NodeID(len(a.numbers)))
		}
		s.origins.Layout, s.origins.Nodes = storage.NodeIDs, a.numbers[a.from:a.to]
		s.w.Frame[a.origin] = &s.origins
	}
	s.done, s.w.Bulk = true, nil
	return a.to - a.from
}

func (s *start) Reset() { s.done = false }

// OuterVars brings back the outer row's variables after a step that drops its input's.
type OuterVars struct {
	w         *Worker
	arguments *arguments
	vars      []logical.Var
	out       []batch.Column
}

// OuterVars returns one for some variables of the outer row.
func (b Builder) OuterVars(vars []logical.Var) OuterVars {
	return OuterVars{w: b.Worker, arguments: b.arguments, vars: vars, out: make([]batch.Column, len(vars))}
}

// Show adds them to a batch of n rows, and returns n.
func (o OuterVars) Show(n int) int {
	for i, v := range o.vars {
		a := o.arguments
		batch.Fill(&o.out[i], a.In[slices.Index(a.Vars, v)].Value(a.from), n)
		o.w.Frame[v] = &o.out[i]
	}
	return n
}

// Subquery runs a Subplan for the rows of a batch: all at once if it can, or else one after another.
type Subquery struct {
	arguments
	plan *physical.Subplan
	root Iterator
	n    int
	// Origins has, for each row of the current batch, the outer row that it belongs to.
	Origins []int32
	space   []int32
	handles []storage.NodeID
	running bool

	// memo may be nil. span is its record for the current outer row, if it has one, and replayed how far that has been yielded.
	memo     *memo
	span     *span
	replayed int
}

// Subquery builds the iterators of a subplan.
func (b Builder) Subquery(plan *physical.Subplan) *Subquery {
	s := &Subquery{arguments: arguments{Passthrough: b.PassthroughOf(plan.Args), origin: plan.Origin}, plan: plan}
	b.arguments = &s.arguments
	s.root = b.BuildKeeping(plan.KeepsPending, plan.Root)
	return s
}

// Open starts on the n rows in the frame, which the subquery's steps then overwrite.
func (s *Subquery) Open(n int) {
	s.Capture()
	s.stop()
	if s.n, s.to = n, 0; s.memo != nil {
		s.memo.open(s.Worker, n)
	}
}

// Next puts a batch of the subquery's rows in the frame, and returns their number: 0 when every outer row is done.
func (s *Subquery) Next() int {
	for s.running || s.to < s.n {
		if !s.running {
			s.Worker.Poll()
			s.from, s.to, s.running = s.to, s.to+1, true
			if s.origin != 0 {
				s.to = s.n
			} else if s.memo != nil {
				s.span, s.replayed = s.memo.begin(s.from), 0
			}
		}
		switch n := s.pull(); {
		case n == 0:
			s.finish()
		case s.origin != 0:
			s.Origins = simd.Recast[int32](s.Worker.Nodes(s.origin, &s.handles))
			return n
		default:
			s.space = batch.Repeated(s.space, n, int32(s.from))
			s.Origins = s.space
			return n
		}
	}
	return 0
}

// pull returns a batch for the current outer rows, from the memo if that has them.
func (s *Subquery) pull() int {
	if s.span != nil && s.span.complete {
		from := s.span.from + s.replayed
		n := s.memo.rows.ShowRows(from, min(from+s.Worker.BatchSize, s.span.to))
		s.replayed += n
		return n
	}
	n := s.root.Next()
	if s.span != nil && !s.memo.hasRoom(s.Worker) {
		s.span = nil
	} else if s.span != nil && n > 0 {
		s.memo.rows.Add(n)
		s.span.to += n
	}
	return n
}

// finish is stop, once all that will ever be wanted of the current outer rows has been read.
func (s *Subquery) finish() {
	if s.span != nil && s.span.complete {
		s.running = false // The iterators have not run.
	} else if s.span != nil {
		s.span.complete = true
	}
	s.stop()
}

// stop leaves the outer rows that it is running for; next goes on to the following one.
func (s *Subquery) stop() {
	if s.running {
		s.running = false
		s.root.Reset()
	}
}

// Count returns counts holding the number of rows that each of n outer rows has, and restores the frame.
func (s *Subquery) Count(counts []int64, n int) []int64 {
	counts = batch.Zeroed(counts, n)
	s.Open(n)
	for s.Next() > 0 {
		batch.AddBulks(counts, s.Origins, s.Worker.Bulk)
	}
	s.Restore()
	return counts
}

// Firsts calls visit with the first row of each of n outer rows, reading no further than it must.
func (s *Subquery) Firsts(seen []bool, visit func(outer int32, row int)) {
	s.Open(len(seen))
	for found := 0; s.Next() > 0; {
		for row, outer := range s.Origins {
			if !seen[outer] {
				seen[outer] = true
				found++
				visit(outer, row)
			}
		}
		if found == s.to-s.from {
			found = 0
			s.finish()
		}
	}
	s.Restore()
}

// Reset implements Resetter.
func (s *Subquery) Reset() {
	s.stop()
	s.n, s.to = 0, 0
}
