package run

// Spillable is the memory of one worker's part of a step that can go on in a temporary file. The limit
// does not fail such a step. It asks IsFull between batches instead. A nil Spillable is never full.
type Spillable struct {
	run      *State
	counters *stepCounters
	trackers []*MemoryTracker
}

// Spilling returns a builder whose memory trackers belong to a new Spillable. Expressions must not be compiled with it.
func (b Builder) Spilling() Builder {
	b.Spillable = &Spillable{run: b.Worker.State, counters: b.Worker.countersOf(b.Step)}
	return b
}

// NewBufferTracker returns a tracker for a bounded buffer of spilled rows, which is no reason to spill more.
func (b Builder) NewBufferTracker() *MemoryTracker {
	return &MemoryTracker{run: b.Worker.State, counters: b.Spillable.counters, spills: true}
}

// IsFull reports whether the step should spill.
func (s *Spillable) IsFull() bool { return s.IsFullWith(0) }

// IsFullWith reports whether the step should spill rather than take so many bytes more.
func (s *Spillable) IsFullWith(more int64) bool {
	if s == nil || s.run.Spill == nil || s.run.MaxMemory <= 0 {
		return false
	}
	r := s.run
	more = min(more, beyondAnyMemory)
	own := more
	for _, a := range s.trackers {
		own += a.held
	}
	if r.Pool.IsCrowded(own, more) {
		return true
	}
	if own < r.MemoryShare()/256 {
		return false
	}
	// The last third is for the buffers of spilled rows, and for a hash table that doubles.
	// A step that holds little would free little by spilling, so it waits until that is gone too.
	total := max(own, r.memory.Load()+r.spillable.Load()+more)
	return total > r.MaxMemory || total > r.MaxMemory-r.MaxMemory/3 && own >= r.MemoryShare()/16
}

// Mark notes what each tracker holds now. What it then reserves for new values must fit in the limit.
func (s *Spillable) Mark() {
	for _, a := range s.trackers {
		a.mark = a.held
	}
}

// Spilled counts bytes that the step has written.
func (s *Spillable) Spilled(bytes int64) {
	if s.counters != nil {
		s.counters.Spilled.Add(bytes)
	}
}

// MemoryShare returns the memory limit divided among the workers that are running.
func (r *State) MemoryShare() int64 { return r.MaxMemory / int64(1+r.helpers.Load()) }
