package run

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor/route"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/tempfile"
	"github.com/plaitdb/plait/internal/graph/flat"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// DefaultBatchSize is about the most rows that a step yields at once.
const DefaultBatchSize = 1024

// Input is what one run of a Program works on.
type Input struct {
	Graph storage.Graph
	// Tx is the same as Graph if the plan writes, and otherwise nil.
	Tx     storage.Tx
	Params []value.Value
	// Now and TxStart are when the statement and its transaction began; if zero, when first asked for.
	// Now is in the session's time zone.
	Now, TxStart time.Time
	// MaxMemory is the limit in bytes on what steps hold; 0 is none.
	MaxMemory int64
	// Pool, unless nil, bounds the memory of this run and others together.
	Pool *memlimit.Pool
	// Spill is where steps go on when memory is full. If it is nil, they fail.
	Spill *tempfile.Space
	// Workers is how many goroutines a large step uses; 0 is as many as there are idle cores.
	Workers int
	// BatchSize replaces DefaultBatchSize unless it is 0.
	BatchSize int
	Profile   bool
	// Bare leaves the result's nodes, edges and paths as references, for another run to take.
	Bare bool
	// Engine runs the statements that the plan's procedures ask for.
	Engine Engine
	// Outer is the run whose procedure asked for this one, if any. It takes over this run's writes,
	// which are charged to its tracker OuterWrites, and the two are under one memory limit.
	Outer       *State
	OuterWrites *MemoryTracker
}

// Engine implements catalog.Host's Query, for the host of a step.
type Engine interface {
	Query(host catalog.Host, text string, params value.Value, visit catalog.RowVisitor) (Stats, error)
}

// State is the state that all the workers of one execution share. It is reused, with their iterators.
type State struct {
	Input
	Ctx  context.Context
	Plan *physical.Plan
	// newIterator makes the iterator for a builder's step.
	newIterator func(Builder) Iterator
	// Serial counts the runs, and Version the states of the graph: what is derived from either is kept under it.
	Serial, Version uint64
	// snapshot is the Graph that version stands for, if that never changes.
	snapshot storage.Graph
	// Reader is Graph, or what routes its reads to partitions.
	Reader route.Reader
	// Flat is Graph, if it has that trait.
	Flat  flat.Reader
	Stats Stats
	width width
	// While LogsChanges is set, Changes lists the writes to nodes, for temporary indexes.
	LogsChanges bool
	Changes     []Change

	// spillable counts the bytes of steps that can spill, and memory all others.
	memory, spillable atomic.Int64
	pooled            memlimit.Share
	// stopped has the failure of one worker, for the others to see.
	stopped atomic.Pointer[Failure]
	// teams counts the Gathers that have several workers going, and helpers their workers besides the first.
	teams, helpers atomic.Int32
	Pending        pendingErrors

	// Mutex guards the rest, and the clock.
	Mutex    sync.Mutex
	workers  []*Worker
	shared   map[physical.Step]Resetter
	Profiles map[physical.Step]*stepCounters
	// SpillFile is nil until a step spills.
	SpillFile Resetter
}

// Resetter has state that is used again in the next run.
type Resetter interface {
	// Reset goes back to the state before the first next, freeing what is held.
	Reset()
}

// NewState returns the state for running a plan again and again.
func NewState(plan *physical.Plan, newIterator func(Builder) Iterator) *State {
	return &State{Plan: plan, newIterator: newIterator, width: width{mostRows: math.MaxInt}}
}

// Begin starts a run.
func (r *State) Begin(ctx context.Context, in Input) {
	r.Ctx, r.Input, r.Stats = ctx, in, Stats{}
	r.BatchSize = min(cmp.Or(in.BatchSize, DefaultBatchSize), r.width.mostRows)
	r.Serial++
	r.pooled.Pool = in.Pool
	if in.Outer != nil {
		r.memory.Store(in.Outer.memory.Load())
		r.spillable.Store(in.Outer.spillable.Load())
	}
	if r.snapshot == nil || r.snapshot != in.Graph {
		r.Version++
		r.snapshot, r.Reader = nil, route.For(in.Graph)
		r.Flat, _ = in.Graph.(flat.Reader)
		if _, changes := in.Graph.(storage.Tx); !changes && reflect.TypeOf(in.Graph).Kind() == reflect.Pointer {
			r.snapshot = in.Graph
		}
	}
}

// End frees what the run held.
func (r *State) End() {
	defer r.pooled.Release()
	if r.SpillFile != nil {
		r.SpillFile.Reset()
		r.SpillFile = nil
	}
	for _, state := range r.shared {
		state.Reset()
	}
	for _, w := range r.workers {
		w.rowsMade = 0
		for _, s := range w.Subqueries {
			s.Reset()
		}
		for _, a := range w.trackers {
			a.held, a.charged, a.mark = 0, 0, 0
		}
	}
	if r.memory.Load() != 0 {
		r.memory.Store(0)
	}
	if r.spillable.Load() != 0 {
		r.spillable.Store(0)
	}
	if r.Outer != nil && r.Tx != nil {
		r.Outer.Stats.Add(r.Stats)
		r.Outer.Wrote()
	}
	r.Pending.Reset()
	r.Ctx, r.Input = nil, Input{}
	r.LogsChanges, r.Changes = false, nil
}

// Wrote must be called after writes, before anything reads the graph again.
func (r *State) Wrote() { r.Version++ }

// Change is a write to a node's labels, or to one of its properties.
type Change struct {
	Node       storage.NodeID
	IsProperty bool
	Key        storage.KeyID
}

// Log must be called for every write to a node. It tells each run around this one that works on the same graph.
func (r *State) Log(change Change) {
	for run := r; run != nil; run = run.Outer {
		if run.LogsChanges && run.Tx == r.Tx {
			run.Changes = append(run.Changes, change)
		}
	}
}

// RowsMade returns about how many rows the steps of this run have yielded in all.
func (r *State) RowsMade() (rows int64) {
	for _, w := range r.workers {
		rows += w.rowsMade
	}
	return rows
}

// Stats counts what a run wrote.
type Stats = catalog.Stats
