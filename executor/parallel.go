package executor

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/physical"
)

// sink is one worker's part of a step that reads all its input.
type sink interface {
	// add takes in the batch in the frame.
	add(n int)
	resetter
}

type lane[S sink] struct {
	input iterator
	sink  S
}

func (l lane[S]) run() {
	for n := l.input.next(); n > 0; n = l.input.next() {
		l.sink.add(n)
	}
}

// drain reads a plan to its end. If the plan's rows come from Morsels it does
// so on several goroutines, each with its own copy of the steps in between and its own sink.
type drain[S sink] struct {
	b       builder
	source  physical.Step
	settles bool
	newSink func(builder) S

	lanes        []lane[S]
	sinks        []S
	preparations preparations
	parallel     bool
}

// newDrain returns a drain of source. If it settles, it raises the errors that filters held back.
func newDrain[S sink](b builder, source physical.Step, settles bool, newSink func(builder) S) *drain[S] {
	d := &drain[S]{b: b.reading(true), source: source, settles: settles, newSink: newSink, parallel: physical.IsParallel(source)}
	d.addLane(b.w, &d.preparations)
	return d
}

func (d *drain[S]) addLane(w *worker, preparations *preparations) {
	b := d.b
	b.w, b.preparations = w, preparations
	input := b.build(d.source)
	if d.settles {
		input = settled{input, w}
	}
	d.lanes = append(d.lanes, lane[S]{input, d.newSink(b)})
}

// busyCores counts the goroutines of all queries that are in a parallel drain.
// A query takes only cores that are idle, so many queries at once do not slow each other.
var busyCores atomic.Int32

// run reads every row, and returns the sinks that were used: the caller's first.
func (d *drain[S]) run() []S {
	workers := 1
	if d.parallel && d.b.w.Workers != 1 && d.preparations.run() {
		if workers = d.b.w.Workers; workers == 0 {
			workers = max(1, runtime.GOMAXPROCS(0)-int(busyCores.Load()))
		}
		workers = min(workers, d.b.w.width.mostWorkers)
		busyCores.Add(int32(workers))
		defer busyCores.Add(int32(-workers))
	}
	d.sinks = d.sinks[:0]
	for i := range workers {
		if i == len(d.lanes) {
			d.addLane(d.b.w.newWorker(), nil)
		}
		d.sinks = append(d.sinks, d.lanes[i].sink)
	}
	if workers == 1 {
		d.lanes[0].run()
	} else {
		d.runTogether(d.lanes[:workers])
	}
	return d.sinks
}

func (d *drain[S]) runTogether(lanes []lane[S]) {
	r := d.b.w.run
	work := func(l lane[S]) {
		if failed := attempt(l.run); failed != nil {
			r.stopped.CompareAndSwap(nil, failed)
		}
	}
	r.teams.Add(1)
	var others sync.WaitGroup
	for _, l := range lanes[1:] {
		others.Go(func() { work(l) })
	}
	work(lanes[0])
	d.b.w.elsewhere(others.Wait)
	if failed := r.stopped.Load(); r.teams.Add(-1) == 0 && failed != nil {
		// A filter may hold the error back, and then the run goes on.
		r.stopped.Store(nil)
		panic(failed)
	}
	r.poll()
}

func (d *drain[S]) reset() {
	for _, l := range d.lanes {
		l.input.reset()
		l.sink.reset()
	}
}

// share returns the one state that all workers have for reading a step's rows. create is given a worker of its own.
func share[T resetter](b builder, step physical.Step, create func(builder) T) T {
	r := b.w.run
	r.mutex.Lock()
	state, found := r.shared[step].(T)
	r.mutex.Unlock()
	if found {
		return state
	}
	// The first lane's iterators are made before any other lane's, so no two goroutines get here for one step.
	state = create(builder{w: r.newWorker(), step: b.step, eager: true})
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.shared == nil {
		r.shared = map[physical.Step]resetter{}
	}
	r.shared[step] = state
	return state
}

// preparations is what is done before workers set out, so that it can use all the cores too.
type preparations struct {
	// hasRows reads the first of the rows that they will share.
	hasRows func() bool
	sides   []func()
}

// run builds the sides, unless there are no rows to need them. It reports whether there are.
func (p *preparations) run() bool {
	if !p.hasRows() {
		return false
	}
	for _, build := range p.sides {
		// A side's latch keeps its error for the first row that needs the side, and there may be none.
		attempt(build)
	}
	return true
}

func (b builder) prepare(side func()) {
	if b.preparations != nil {
		b.preparations.sides = append(b.preparations.sides, side)
	}
}

// latch does some work once in a run, for whichever worker needs it first.
type latch struct {
	done   atomic.Bool
	mutex  sync.Mutex
	failed *failure
}

func (l *latch) ensure(w *worker, work func()) {
	if !l.done.Load() {
		w.elsewhere(func() {
			l.mutex.Lock()
			defer l.mutex.Unlock()
			if !l.done.Load() {
				l.failed = attempt(work)
				l.done.Store(true)
			}
		})
	}
	if l.failed != nil {
		panic(l.failed)
	}
}

func (l *latch) reset() {
	l.done.Store(false)
	l.failed = nil
}
