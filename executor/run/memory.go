package run

import (
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// ChargeStep is how much a tracker grows between visits to the counter that workers share.
const ChargeStep = 16 << 10

// MemoryTracker is the memory that one iterator or expression holds, under the query's limit.
type MemoryTracker struct {
	run           *State
	counters      *stepCounters
	held, charged int64
	// spills is set if the step can spill what it holds. mark is as Spillable.Mark left it.
	spills bool
	mark   int64
}

// NewTracker returns a memory tracker for the step.
func (b Builder) NewTracker() *MemoryTracker {
	a := &MemoryTracker{run: b.Worker.State, counters: b.Worker.countersOf(b.Step)}
	if s := b.Spillable; s != nil {
		a.spills = true
		s.trackers = append(s.trackers, a)
	}
	b.Worker.trackers = append(b.Worker.trackers, a)
	return a
}

// Set says how many bytes are held now, and fails if that passes the limit.
func (a *MemoryTracker) Set(bytes int64) { Check(a.hold(bytes)) }

// Add is set, for so many bytes more.
func (a *MemoryTracker) Add(bytes int64) { Check(a.Reserve(bytes)) }

// Replace accounts for a value that takes the place of another.
func (a *MemoryTracker) Replace(old, v value.Value) {
	if change := valuecodec.Size(v) - valuecodec.Size(old); change != 0 {
		a.Set(max(0, a.held+change))
	}
}

// beyondAnyMemory bounds one request, so that the totals cannot overflow.
const beyondAnyMemory = 1 << 48

// Reserve is Add, except that it returns its error.
func (a *MemoryTracker) Reserve(bytes int64) error {
	if bytes >= beyondAnyMemory && a.run.MaxMemory <= 0 {
		return status.New(status.MemoryLimit, "the query needs more memory than any machine has")
	}
	held := a.held + min(bytes, beyondAnyMemory)
	if a.spills && a.run.MaxMemory > 0 && held-a.mark > max(a.run.MaxMemory, ChargeStep) {
		return memlimit.Exceeded(a.run.MaxMemory)
	}
	return a.hold(held)
}

// Held returns how many bytes are held.
func (a *MemoryTracker) Held() int64 { return a.held }

// Rewind frees what has been added since Spillable.Mark.
func (a *MemoryTracker) Rewind() { a.Set(a.mark) }

func (a *MemoryTracker) hold(bytes int64) error {
	if a.counters != nil {
		a.counters.grow(bytes - a.held)
	}
	a.held = bytes
	a.mark = min(a.mark, bytes)
	if bytes >= a.charged && bytes < a.charged+ChargeStep {
		return nil
	}
	change := bytes - a.charged
	a.charged = bytes
	poolFull := a.run.pooled.Add(change)
	if a.spills && a.run.Spill != nil {
		// Steps spill long before this, unless there are hundreds of them or one batch is vast.
		const leastCeiling = 256 << 20
		if total := a.run.spillable.Add(change); change > 0 && a.run.MaxMemory > 0 && total > leastCeiling && total/2 > a.run.MaxMemory {
			return memlimit.Exceeded(a.run.MaxMemory)
		}
		if poolFull != nil && a.run.Pool.IsOverrun(leastCeiling) {
			return poolFull
		}
		return nil
	}
	if total := a.run.memory.Add(change); change > 0 && a.run.MaxMemory > 0 && total > a.run.MaxMemory {
		return memlimit.Exceeded(a.run.MaxMemory)
	}
	return poolFull
}
