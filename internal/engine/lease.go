package engine

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/value"
)

// A snapshot keeps the file's old pages, or a connection to another back end. So
// Rows and read-only transactions hold theirs by a lease, which is revoked when
// their context ends, when they are collected, or when the database closes.
//
// Registering with a context and with the garbage collector would each add much
// to a short query, so it does neither. Leases are pooled, and keep one cleanup
// for life. A sweep registers with their contexts those that it finds still held.

// sweepDelay is how long a lease may be held before its context is watched.
const sweepDelay = 50 * time.Millisecond

// lease is referred to by its holder alone, or by the pool, so it is collected with its holder.
type lease struct{ *leaseState }

// leaseState is the part of a lease that outlives it. It must not refer to the holder.
type leaseState struct {
	// mu is held while a revocable view is used.
	mu   sync.Mutex
	view view
	// ctx is set while the lease is revocable. At other times the view is the holder's alone.
	ctx context.Context
	// stopWatching is set once a sweep has registered with ctx.
	stopWatching func() bool
	// since is about when the lease became revocable, or nil if it is not.
	since atomic.Pointer[time.Time]

	// space holds the parameters and the current row of most statements, to save allocating.
	// In the holder it would keep that from being collected, for a paused procedure refers to the parameters.
	space [6]value.Value
}

// leases is all the leases of a DB.
type leases struct {
	idle sync.Pool
	// sweepDue is when the next sweep was scheduled, or nil if there is none. It saves each lease a look at the clock.
	sweepDue atomic.Pointer[time.Time]

	mu  sync.Mutex
	all map[*leaseState]struct{}
}

// get returns a lease with no view.
func (ls *leases) get() *lease {
	if l, ok := ls.idle.Get().(*lease); ok {
		return l
	}
	l := &lease{new(leaseState)}
	runtime.AddCleanup(l, ls.collected, l.leaseState)
	ls.mu.Lock()
	defer ls.mu.Unlock()
	ls.all[l.leaseState] = struct{}{}
	return l
}

// put takes back a lease that has ended.
func (ls *leases) put(l *lease) {
	clear(l.space[:])
	l.view = view{}
	ls.idle.Put(l)
}

// start makes a lease revocable. From then on its holder uses the view under
// the mutex, and only if allowLeased then lets it.
func (ls *leases) start(ctx context.Context, l *lease) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ctx = ctx
	l.since.Store(ls.scheduleSweep())
}

// allowLeased says why a lease that started with ctx may have been revoked, if it may.
func (db *DB) allowLeased(ctx context.Context) error {
	if db.closed.Load() {
		return errClosed()
	}
	return ctx.Err()
}

// scheduleSweep returns the time, to within sweepDelay.
func (ls *leases) scheduleSweep() *time.Time {
	if scheduled := ls.sweepDue.Load(); scheduled != nil {
		return scheduled
	}
	now := new(time.Now())
	if ls.sweepDue.CompareAndSwap(nil, now) {
		time.AfterFunc(sweepDelay, ls.sweep)
	}
	return now
}

// held counts the revocable leases, and returns the age of the oldest.
func (ls *leases) held() (count int64, oldest time.Duration) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	for s := range ls.all {
		if since := s.since.Load(); since != nil {
			count++
			oldest = max(oldest, time.Since(*since))
		}
	}
	return count, oldest
}

func (ls *leases) sweep() {
	ls.sweepDue.Store(nil)
	if !ls.visitIdle((*leaseState).watch) {
		ls.scheduleSweep()
	}
}

// revokeIdle revokes the leases that no statement is reading through.
func (ls *leases) revokeIdle() { ls.visitIdle((*leaseState).revoke) }

// visitIdle visits each lease under its mutex. It skips those in use, and reports whether there were none.
func (ls *leases) visitIdle(visit func(*leaseState)) (complete bool) {
	ls.mu.Lock()
	all := slices.Collect(maps.Keys(ls.all))
	ls.mu.Unlock()
	complete = true
	for _, s := range all {
		if !s.mu.TryLock() {
			complete = false
			continue
		}
		visit(s)
		s.mu.Unlock()
	}
	return complete
}

func (ls *leases) collected(s *leaseState) {
	ls.mu.Lock()
	delete(ls.all, s)
	ls.mu.Unlock()
	s.mu.Lock()
	if s.ctx == nil {
		s.mu.Unlock()
		return
	}
	// A back end may be slow to release a snapshot, and must not hold up the program's other cleanups.
	go func() {
		defer s.mu.Unlock()
		s.revoke()
	}()
}

// watch has the lease revoked when its context ends. The caller holds the mutex.
func (s *leaseState) watch() {
	if s.ctx == nil || s.stopWatching != nil {
		return
	}
	s.stopWatching = context.AfterFunc(s.ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		// By now the lease may have another holder.
		if s.ctx != nil && s.ctx.Err() != nil {
			s.revoke()
		}
	})
}

// revoke releases the view, if it is revocable. The caller holds the mutex.
func (s *leaseState) revoke() {
	defer func() { _ = recover() }() // There is no caller to tell of a back end's panic.
	if s.ctx != nil {
		s.unwatch()
		s.view.release()
	}
}

func (s *leaseState) unwatch() {
	if s.stopWatching != nil {
		s.stopWatching()
	}
	s.ctx, s.stopWatching = nil, nil
	s.since.Store(nil)
}

// reclaim undoes start: the view, if there still is one, is the holder's alone again.
func (s *leaseState) reclaim() {
	s.mu.Lock()
	s.unwatch()
	s.mu.Unlock()
}
