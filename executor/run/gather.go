package run

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/physical"
)

// sink is one worker's part of a step that reads all its input.
type sink interface {
	// Add takes in the batch in the frame.
	Add(n int)
	Resetter
}

// Lane is one worker's copy of a plan, and the sink that its rows go to.
type Lane[S sink] struct {
	Input Iterator
	Sink  S
}

func (l Lane[S]) run() {
	for n := l.Input.Next(); n > 0; n = l.Input.Next() {
		l.Sink.Add(n)
	}
}

// Gather reads a plan to its end. If the plan's rows come from Morsels it does
// so on several goroutines, each with its own copy of the steps in between and its own sink.
type Gather[S sink] struct {
	b       Builder
	source  physical.Step
	settles bool
	newSink func(Builder) S

	lanes        []Lane[S]
	sinks        []S
	preparations preparations
	parallel     bool
	// isLight is set if no expression in a lane makes large values.
	isLight bool
}

// NewGather returns one that reads source. If it settles, it raises the pending errors of its rows.
func NewGather[S sink](b Builder, source physical.Step, settles bool, newSink func(Builder) S) *Gather[S] {
	d := &Gather[S]{b: b.Reading(true), source: source, settles: settles, newSink: newSink, parallel: physical.IsParallel(source)}
	growing := b.Worker.width.growing.Load()
	d.addLane(b.Worker, &d.preparations)
	d.isLight = b.Worker.width.growing.Load() == growing
	return d
}

func (d *Gather[S]) addLane(w *Worker, preparations *preparations) {
	b := d.b
	b.Worker, b.Preparations = w, preparations
	input := b.Build(d.source)
	if d.settles {
		input = settled{input, w}
	}
	d.lanes = append(d.lanes, Lane[S]{input, d.newSink(b)})
}

// busyCores counts the goroutines of all queries that are in a parallel Gather.
// A query takes only cores that are idle, so many queries at once do not slow each other.
var busyCores atomic.Int32

// Run reads every row, and returns the sinks that were used: the caller's first.
func (d *Gather[S]) Run() []S {
	if r := d.b.Worker.State; d.parallel && d.isLight && r.affordsLargeBatches() {
		r.BatchSize = largeBatchSize
		defer func() { r.BatchSize = DefaultBatchSize }()
	}
	workers := 1
	if d.parallel && d.b.Worker.Workers != 1 && d.preparations.run() {
		if workers = d.b.Worker.Workers; workers == 0 {
			workers = max(1, runtime.GOMAXPROCS(0)-int(busyCores.Load()))
		}
		workers = min(workers, d.b.Worker.width.mostWorkers)
		busyCores.Add(int32(workers))
		defer busyCores.Add(int32(-workers))
	}
	d.sinks = d.sinks[:0]
	for i := range workers {
		if i == len(d.lanes) {
			d.addLane(d.b.Worker.NewWorker(), nil)
		}
		d.sinks = append(d.sinks, d.lanes[i].Sink)
	}
	if workers == 1 {
		d.lanes[0].run()
	} else {
		d.runTogether(d.lanes[:workers])
	}
	return d.sinks
}

func (d *Gather[S]) runTogether(lanes []Lane[S]) {
	r := d.b.Worker.State
	work := func(l Lane[S]) {
		if failed := Attempt(l.run); failed != nil {
			r.stopped.CompareAndSwap(nil, failed)
		}
	}
	r.teams.Add(1)
	r.helpers.Add(int32(len(lanes) - 1))
	var others sync.WaitGroup
	for _, l := range lanes[1:] {
		others.Go(func() { work(l) })
	}
	work(lanes[0])
	d.b.Worker.Elsewhere(others.Wait)
	r.helpers.Add(int32(1 - len(lanes)))
	if failed := r.stopped.Load(); r.teams.Add(-1) == 0 && failed != nil {
		// A filter may hold the error back, and then the run goes on.
		r.stopped.Store(nil)
		panic(failed)
	}
	r.Poll()
}

// Reset implements Resetter.
func (d *Gather[S]) Reset() {
	for _, l := range d.lanes {
		l.Input.Reset()
		l.Sink.Reset()
	}
}

// Share returns the one state that all workers have for reading a step's rows. create is given a worker of its own.
func Share[T Resetter](b Builder, step physical.Step, create func(Builder) T) T {
	r := b.Worker.State
	r.Mutex.Lock()
	state, found := r.shared[step].(T)
	r.Mutex.Unlock()
	if found {
		return state
	}
	// The first lane's iterators are made before any other lane's, so no two goroutines get here for one step.
	state = create(Builder{Worker: r.NewWorker(), Step: b.Step, Eager: true})
	r.Mutex.Lock()
	defer r.Mutex.Unlock()
	if r.shared == nil {
		r.shared = map[physical.Step]Resetter{}
	}
	r.shared[step] = state
	return state
}

// preparations is what is done before workers set out, so that it can use all the cores too.
type preparations struct {
	// HasRows reads the first of the rows that they will share.
	HasRows func() bool
	sides   []func()
}

// run builds the sides, unless there are no rows to need them. It reports whether there are.
func (p *preparations) run() bool {
	if !p.HasRows() {
		return false
	}
	for _, build := range p.sides {
		// A side's Once keeps its error for the first row that needs the side, and there may be none.
		Attempt(build)
	}
	return true
}

// Prepare has a side built before the workers set out, if there will be several.
func (b Builder) Prepare(side func()) {
	if b.Preparations != nil {
		b.Preparations.sides = append(b.Preparations.sides, side)
	}
}

// Once does some work once in a run, for whichever worker needs it first.
type Once struct {
	done   atomic.Bool
	mutex  sync.Mutex
	failed *Failure
}

// Do runs work unless a worker has done so already. If that failed, it fails again with the same error.
func (l *Once) Do(w *Worker, work func()) {
	if !l.done.Load() {
		w.Elsewhere(func() {
			l.mutex.Lock()
			defer l.mutex.Unlock()
			if !l.done.Load() {
				l.failed = Attempt(work)
				l.done.Store(true)
			}
		})
	}
	if l.failed != nil {
		panic(l.failed)
	}
}

// Reset lets the work be done again.
func (l *Once) Reset() {
	l.done.Store(false)
	l.failed = nil
}
