package traverse

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// frontier is the rows that have been through so many rounds of a loop, and wait for another.
type frontier struct {
	round int64
	// The rows are those of merged if they are merged, and otherwise those of listed.
	merged batch.Keys
	listed batch.Table
	rows   *batch.Table
	bulk   []int64
	// The rows before at have gone into the body, and those before end may.
	at, end int
	memory  *run.MemoryTracker
}

func (f *frontier) Reset() {
	f.merged.Reset()
	f.listed.Reset()
	f.bulk, f.at, f.end = batch.Emptied(f.bulk), 0, 0
	f.memory.Set(0)
}

// loop runs a loop. Rows are yielded as the body makes them, so a round that is not needed never runs.
type loop struct {
	b      run.Builder
	w      *run.Worker
	step   *physical.Loop
	op     *logical.Loop
	chunks *chunker
	body   run.Iterator
	// forget clears what the body remembers between rounds.
	forget      func()
	until, emit expr.Evaluator
	outer       run.OuterVars

	// waiting has the frontiers that are not used up, the deepest last; filling is the one after them.
	waiting, spare []*frontier
	filling        *frontier
	// running is set while the body reads the last of waiting.
	running bool
	deepening

	tested               run.Passthrough
	round                batch.Column
	columns              []*batch.Column
	leaves, emits, stays []bool
	copies               []int64
	ids                  []int32
}

// NewLoop returns the iterator of a physical.Loop.
func NewLoop(b run.Builder, step *physical.Loop) run.Iterator {
	op, chunk := step.Op, step.Chunk
	if b.Eager && step.Merge && chunk == physical.ByBatch {
		chunk = physical.AllAtOnce
	}
	r := &loop{b: b, w: b.Worker, step: step, op: op, chunks: newChunker(b, chunk, op.Initial), tested: b.PassthroughOf(op.Entry.Vars), outer: b.OuterVars(physical.Carried(step))}
	inner, remembered := b, new([]func())
	inner.NewEntry, inner.Lasting = r.newEntry, remembered
	r.body = inner.BuildSettled(step.Body)
	r.forget = forgetting(b, op.Lasting, func() {
		for _, forget := range *remembered {
			forget()
		}
	})
	if op.Until != nil {
		r.until = expr.Compile(b, op.Until)
	}
	if op.Emit != nil {
		r.emit = expr.Compile(b, op.Emit)
	}
	r.guide = newGuide(b, op)
	return r
}

func (r *loop) Next() int {
	for {
		n, vars := r.pull()
		if n == 0 {
			return 0
		}
		if n = r.test(n, vars); n > 0 {
			return r.outer.Show(n)
		}
	}
}

// pull returns a batch of the rows for filling, and the variables that hold them.
func (r *loop) pull() (int, []logical.Var) {
	if n := r.chunks.more(); n > 0 {
		return n, r.op.Initial
	}
	for more := true; more; more = r.startPass() {
		for r.running || r.startRound() {
			if n := r.body.Next(); n > 0 {
				return n, r.op.Next
			}
			r.endRound()
		}
	}
	r.startFilling(0)
	return r.chunks.begin(), r.op.Initial
}

func (r *loop) endRound() {
	r.body.Reset()
	r.running = false
	last := len(r.waiting) - 1
	f := r.waiting[last]
	if r.base != nil {
		r.adaptShare(f.round)
	}
	if f == r.base {
		r.waiting = r.waiting[:last]
	} else if f.end == f.rows.Len() {
		r.recycle(f)
		r.waiting = r.waiting[:last]
	}
}

// startRound gives the body the deepest rows that are waiting, and reports whether there were any.
func (r *loop) startRound() bool {
	if r.filling != nil && r.filling.rows.Len() > 0 {
		r.waiting, r.filling = append(r.waiting, r.filling), nil
	}
	if r.running = len(r.waiting) > 0; r.running {
		f := r.waiting[len(r.waiting)-1]
		if f.at, f.end = f.end, f.rows.Len(); r.step.Deep {
			f.end = min(f.end, f.at+r.w.BatchSize)
		} else if r.base != nil {
			f.end = min(f.end, f.at+max(1, r.shares[f.round]))
		}
		r.startFilling(f.round + 1)
	}
	return r.running
}

func (r *loop) startFilling(round int64) {
	if last := len(r.spare) - 1; r.filling == nil && last >= 0 {
		r.filling, r.spare = r.spare[last], r.spare[:last]
	} else if r.filling == nil {
		r.filling = &frontier{merged: batch.NewKeys(r.b.Worker.Poller), listed: batch.Table{Poll: r.b.Worker.Poller}, memory: r.b.NewTracker()}
		if r.filling.rows = &r.filling.listed; r.step.Merge {
			r.filling.rows = &r.filling.merged.Rows
		}
	}
	r.filling.round = round
}

func (r *loop) recycle(f *frontier) {
	f.Reset()
	r.spare = append(r.spare, f)
}

// test keeps those of n rows that stay in the loop, and puts in the frame those that are yielded.
func (r *loop) test(n int, vars []logical.Var) int {
	r.columns = r.w.Columns(r.columns, vars)
	for i, v := range r.op.Entry.Vars {
		r.w.Frame[v] = r.columns[i]
	}
	r.tested.Capture()
	fillInts(&r.round, r.filling.round, n)
	r.w.Frame[r.op.Entry.Round] = &r.round
	after := r.filling.round > 0
	leaves := evaluateIf(after || r.op.UntilFirst, r.until, r.op.Until, &r.leaves, n)
	emits := evaluateIf(after || r.op.EmitFirst, r.emit, r.op.Emit, &r.emits, n)
	twice := r.op.UntilFirst && !r.op.EmitFirst && r.emit != nil
	// An earlier pass has yielded the rows of the rounds before this one's depth.
	isNew := r.base == nil || r.filling.round == r.depth
	if isNew && !twice && !slices.Contains(leaves, false) {
		return n
	}
	r.stays, r.copies = batch.Resize(r.stays, n), batch.Resize(r.copies, n)
	for row, leaving := range leaves {
		r.stays[row], r.copies[row] = !leaving, int64(batch.Bit(leaving)+batch.Bit(emits[row] && (twice || !leaving)))
	}
	if r.keepStaying(); !isNew {
		return 0
	}
	return run.Scale(&r.tested, r.copies, 0)
}

// keepStaying adds the captured rows that stay to the frontier that is being filled.
func (r *loop) keepStaying() {
	if r.base != nil {
		r.prune(r.filling.round)
	}
	if staying := r.tested.Keep(r.stays); staying > 0 {
		r.store(staying)
		r.deepenIfFull()
	}
}

// evaluateIf returns, for each of n rows, whether a test applies and is true. It may use space.
func evaluateIf(applies bool, test expr.Evaluator, source *logical.Expr, space *[]bool, n int) []bool {
	if test == nil || !applies {
		*space = batch.Zeroed(*space, n)
		return *space
	}
	return expr.IsTrue(test.Eval(n), space, source)
}

func fillInts(c *batch.Column, v int64, n int) {
	c.Layout, c.Ints = storage.Ints, batch.Repeated(c.Ints, n, v)
}

func (r *loop) store(n int) {
	f := r.filling
	r.columns = r.w.Columns(r.columns, r.op.Entry.Vars)
	if r.step.Merge {
		r.ids = batch.Resize(r.ids, n)
		f.merged.Insert(r.columns, r.ids)
		f.bulk = batch.Extend(f.bulk, f.merged.Len())
		batch.AddBulks(f.bulk, r.ids, r.w.Bulk)
	} else {
		f.listed.Append(r.columns, 0, n)
		f.bulk = slices.Grow(f.bulk, n)
		for row := range n {
			f.bulk = append(f.bulk, batch.At(r.w.Bulk, row))
		}
	}
	f.memory.Set(f.merged.Bytes() + f.listed.Bytes() + 8*int64(len(f.bulk)))
}

func (r *loop) Reset() {
	r.chunks.Reset()
	r.body.Reset()
	r.forget()
	if r.filling != nil {
		r.filling.Reset()
	}
	for _, f := range r.waiting {
		if f != r.base {
			r.recycle(f)
		}
	}
	r.stopDeepening()
	r.waiting, r.running = r.waiting[:0], false
}

// entry yields the rows of the round that is running.
type entry struct {
	*loop
	sizer run.BatchSizer
	views []batch.Column
	count batch.Column
}

func (r *loop) newEntry(b run.Builder) run.Iterator {
	return &entry{loop: r, sizer: b.BatchSizer(), views: make([]batch.Column, len(r.op.Entry.Vars))}
}

func (e *entry) Next() int {
	f := e.waiting[len(e.waiting)-1]
	n := e.show(f, e.sizer.Next(e.w), e.views)
	if n > 0 {
		fillInts(&e.count, f.round, n)
		e.w.Frame[e.op.Entry.Round] = &e.count
	}
	return n
}

// show puts the next rows of a frontier in the frame, as views, and returns their number.
func (r *loop) show(f *frontier, most int, views []batch.Column) int {
	r.w.Poll()
	from := f.at
	if f.at = min(from+most, f.end); f.at == from {
		return 0
	}
	for i, v := range r.op.Entry.Vars {
		batch.Window(&views[i], &f.rows.Columns[i], from, f.at)
		r.w.Frame[v] = &views[i]
	}
	r.w.Bulk = f.bulk[from:f.at]
	return f.at - from
}

func (e *entry) Reset() { e.sizer.Reset() }
