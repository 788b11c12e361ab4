package run

import (
	"math"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/memlimit"
)

// Every expression owns a buffer of one batch, and no memory tracker counts those. So a plan
// with thousands of them uses smaller batches and fewer workers. width holds those bounds.
type width struct {
	// columns counts those that iterators and expressions keep, as they are built.
	columns atomic.Int64
	// growing counts those of them whose values may be of any size.
	growing atomic.Int64
	// mostRows bounds a batch and mostWorkers a Gather, once the plan is built.
	mostRows, mostWorkers int
}

// affordableColumns returns how many the memory limit allows.
func (r *State) affordableColumns() int64 {
	const bytesPerColumn = 600
	if r.MaxMemory <= 0 {
		return math.MaxInt32
	}
	return min(memlimit.ForPreparing(r.MaxMemory)/bytesPerColumn, math.MaxInt32)
}

// Widen counts more columns, and fails if the plan is too large to build.
func (b Builder) Widen(columns int) {
	if b.Worker.width.columns.Add(int64(columns)) > b.Worker.affordableColumns() {
		Fail(memlimit.TooLarge(b.Worker.MaxMemory))
	}
}

// FitToWidth sets the bounds, when one worker's iterators have been built.
func (r *State) FitToWidth() {
	const mostCells = 1 << 21
	columns := r.width.columns.Load()
	r.width.mostRows, r.width.mostWorkers = int(max(1, mostCells/columns)), int(r.affordableColumns()/columns)
	r.BatchSize = min(r.BatchSize, r.width.mostRows)
}

// MakesLargeValues notes an expression that makes a string, a list or the like for each row.
func (b Builder) MakesLargeValues() { b.Worker.width.growing.Add(1) }

// largeBatchSize is a page of the native store. It is for long scans, in which each step's work for a batch adds up.
const largeBatchSize = 4 * DefaultBatchSize

// affordsLargeBatches reports whether the batch size may be raised now.
func (r *State) affordsLargeBatches() bool {
	const leastMemory = 256 << 20
	isAlone := r.teams.Load() == 0
	return isAlone && r.BatchSize == DefaultBatchSize && r.width.mostRows >= largeBatchSize && (r.MaxMemory <= 0 || r.MaxMemory >= leastMemory)
}
