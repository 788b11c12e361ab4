package computer

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
)

// Each calls work for the ranges of grain items that make up n. The ranges do not depend on the number of
// workers, and calls with the same worker never overlap. If several fail, the error is that of the first range.
func (j *Job) Each(n, grain int, work func(worker, from, to int)) {
	if n > grain && j.Workers > 1 {
		j.eachInParallel(n, grain, work)
		return
	}
	for from := 0; from < n; from += grain {
		j.Poll()
		j.report(from, n)
		work(0, from, min(from+grain, n))
	}
}

// pass is one call of Each that several workers share.
type pass struct {
	n, grain int
	work     func(worker, from, to int)
	// taken counts the ranges that workers have begun, and left those that have not ended. The last closes done.
	taken, left atomic.Int64
	done        chan struct{}

	// failedAt is the start of the first range that has failed, or n. mu guards writing it and failure.
	failedAt atomic.Int64
	mu       sync.Mutex
	failure  error
}

func (j *Job) eachInParallel(n, grain int, work func(worker, from, to int)) {
	p := &pass{n: n, grain: grain, work: work, done: make(chan struct{})}
	p.left.Store(int64(Ranges(n, grain)))
	p.failedAt.Store(int64(n))
	j.current.Store(p)
	for worker := 1; worker < min(j.Workers, Ranges(n, grain)); worker++ {
		if j.helping[worker].CompareAndSwap(false, true) {
			go j.help(worker)
		}
	}
	j.share(p, 0)
	spinUntil(func() bool { return p.left.Load() == 0 })
	<-p.done
	check(p.failure)
}

// help takes part in passes for as long as one soon follows another.
func (j *Job) help(worker int) {
	for {
		p := j.current.Load()
		j.share(p, worker)
		replaced := func() bool { return j.current.Load() != p }
		if spinUntil(replaced); replaced() {
			continue
		}
		// A pass that begins just now may still count on this goroutine.
		j.helping[worker].Store(false)
		if !replaced() || !j.helping[worker].CompareAndSwap(false, true) {
			return
		}
	}
}

// spinUntil waits a short while without sleeping. Many passes are over in less time than it takes to wake a thread.
func spinUntil(ready func() bool) {
	const patience = 200 * time.Microsecond
	for start := time.Now(); !ready() && time.Since(start) < patience; {
		runtime.Gosched()
	}
}

// share works on ranges of a pass until all are taken.
func (j *Job) share(p *pass, worker int) {
	for {
		start := (p.taken.Add(1) - 1) * int64(p.grain)
		if start >= int64(p.n) {
			return
		}
		j.workOn(p, worker, int(start))
	}
}

// errExited is the failure of users' code that calls runtime.Goexit, as a failed test does.
var errExited = status.New(status.Internal, "a worker's goroutine has exited")

func (j *Job) workOn(p *pass, worker, from int) {
	var err error = errExited
	defer func() { p.end(from, err) }()
	err = attempt(func() {
		if int64(from) > p.failedAt.Load() {
			return
		}
		if j.Poll(); worker == 0 {
			j.report(from, p.n)
		}
		p.work(worker, from, min(from+p.grain, p.n))
	})
}

func (p *pass) end(from int, err error) {
	if err != nil {
		p.mu.Lock()
		if int64(from) < p.failedAt.Load() {
			p.failedAt.Store(int64(from))
			p.failure = err
		}
		p.mu.Unlock()
	}
	if p.left.Add(-1) == 0 {
		close(p.done)
	}
}

// Ranges returns how many ranges Each makes.
func Ranges(n, grain int) int { return (n + grain - 1) / grain }

// Sum is Each for work that returns a number. It adds them in the order of their ranges, so that floats round alike in every run.
func Sum[T int64 | float64](j *Job, n, grain int, work func(worker, from, to int) T) (sum T) {
	parts := make([]T, Ranges(n, grain))
	j.Each(n, grain, func(worker, from, to int) { parts[from/grain] = work(worker, from, to) })
	for _, part := range parts {
		sum += part
	}
	return sum
}

// Local has a value for each worker, which is made when that worker first asks.
type Local[T any] struct {
	values []*T
	create func() *T
}

// NewLocal returns a Local whose values come from create.
func NewLocal[T any](j *Job, create func() *T) Local[T] {
	return Local[T]{make([]*T, j.Workers), create}
}

// Of returns a worker's value.
func (l Local[T]) Of(worker int) *T {
	if l.values[worker] == nil {
		l.values[worker] = l.create()
	}
	return l.values[worker]
}

// All yields the values that have been made.
func (l Local[T]) All(yield func(*T) bool) {
	for _, v := range l.values {
		if v != nil && !yield(v) {
			return
		}
	}
}
