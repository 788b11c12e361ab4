package executor

import (
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/physical"
)

// StepProfile is what one step did.
type StepProfile struct {
	// Rows counts the traversers that it yielded.
	Rows int64
	// Time is the step's own, without the steps under it, summed over workers.
	Time      time.Duration
	PeakBytes int64
}

// Profile returns a StepProfile for each row of the plan's Explain. The run must have had Input.Profile.
func (c *Cursor) Profile() []StepProfile {
	steps, _ := c.run.plan.Steps()
	profiles := make([]StepProfile, len(steps))
	for i, step := range steps {
		if counters := c.run.profiles[step]; counters != nil {
			profiles[i] = StepProfile{counters.rows.Load(), time.Duration(counters.nanoseconds.Load()), counters.peak.Load()}
		}
	}
	return profiles
}

type stepCounters struct {
	rows, nanoseconds, bytes, peak atomic.Int64
}

func (c *stepCounters) grow(change int64) {
	bytes := c.bytes.Add(change)
	for peak := c.peak.Load(); bytes > peak && !c.peak.CompareAndSwap(peak, bytes); {
		peak = c.peak.Load()
	}
}

// countersOf returns nil unless the run is profiled.
func (r *run) countersOf(step physical.Step) *stepCounters {
	if !r.Profile {
		return nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.profiles == nil {
		r.profiles = map[physical.Step]*stepCounters{}
	}
	if r.profiles[step] == nil {
		r.profiles[step] = &stepCounters{}
	}
	return r.profiles[step]
}

// profiled counts and times the iterator inside it.
type profiled struct {
	iterator
	w        *worker
	counters *stepCounters
}

func (p *profiled) next() int {
	outer, start := p.w.below, time.Now()
	p.w.below = 0
	n := p.iterator.next()
	elapsed := time.Since(start)
	p.counters.rows.Add(int64(n))
	p.counters.nanoseconds.Add(int64(elapsed - p.w.below))
	p.w.below = outer + elapsed
	return n
}

// elsewhere runs work that other workers do, so that its time is not charged to the step that waits for it.
func (w *worker) elsewhere(work func()) {
	if !w.Profile {
		work()
		return
	}
	start := time.Now()
	work()
	w.below += time.Since(start)
}
