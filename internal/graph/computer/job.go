package computer

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/progress"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// mostWorkers bounds the tables that have an entry for each worker.
const mostWorkers = 1024

// Job has the workers, the memory and the progress of one call.
type Job struct {
	// Workers is the most goroutines that Each uses.
	Workers int

	ctx context.Context
	// mu guards host, which serves one goroutine at a time.
	mu   sync.Mutex
	host catalog.Host

	listener    progress.Listener
	name, stage string
	reported    time.Time
	// size is the number of vertices. A pass over all of them shows how far it is.
	size int
}

func newJob(host catalog.Host, name string) *Job {
	ctx := host.Context()
	return &Job{Workers: min(host.Workers(), mostWorkers), ctx: ctx, host: host, listener: progress.From(ctx), name: name, stage: "running"}
}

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

func (j *Job) eachInParallel(n, grain int, work func(worker, from, to int)) {
	var next atomic.Int64
	var failure error
	failedAt := n
	run := func(worker int) {
		var from int
		err := attempt(func() {
			for {
				if from = int(next.Add(int64(grain))) - grain; from >= n {
					return
				}
				if j.Poll(); worker == 0 {
					j.report(from, n)
				}
				work(worker, from, min(from+grain, n))
			}
		})
		if err != nil {
			next.Store(int64(n))
			j.mu.Lock()
			defer j.mu.Unlock()
			if from < failedAt {
				failure, failedAt = err, from
			}
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(j.Workers, Ranges(n, grain)); worker++ {
		others.Go(func() { run(worker) })
	}
	run(0)
	others.Wait()
	check(failure)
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

// Poll fails if the statement has been canceled. Each polls before every range.
func (j *Job) Poll() { abort.IfCanceled(j.ctx) }

// PollAt polls now and then, in round i of a loop whose rounds are short.
func (j *Job) PollAt(i int) {
	if i%1024 == 0 {
		j.Poll()
	}
}

// Stage names what the job does next, for its progress. Workers must not call it.
func (j *Job) Stage(format string, args ...any) {
	if j.listener != nil {
		j.stage = fmt.Sprintf(format, args...)
	}
}

func (j *Job) report(done, all int) {
	const interval = 50 * time.Millisecond
	if j.listener == nil || time.Since(j.reported) < interval {
		return
	}
	j.reported = time.Now()
	text := j.name + ": " + j.stage
	if done > 0 && all == j.size {
		text += fmt.Sprintf(", %d%%", 100*int64(done)/int64(all))
	}
	j.listener(text)
}

// endReport takes the progress away, before rows or an error are shown.
func (j *Job) endReport() {
	if !j.reported.IsZero() {
		j.reported = time.Time{}
		j.listener("")
	}
}

// Describe returns a short text for a value in a message.
func (j *Job) Describe(v value.Value) string {
	const longest = 60
	j.mu.Lock()
	defer j.mu.Unlock()
	v, err := j.host.Hydrate(v)
	check(err)
	text := []rune(v.String())
	if len(text) > longest {
		return string(text[:longest]) + "…"
	}
	return string(text)
}

// Fail ends the call with an error.
func Fail(code status.Code, format string, args ...any) {
	abort.With(status.New(code, format, args...))
}

func check(err error) { abort.Check(err, status.Position{}) }

func attempt(work func()) (err error) {
	defer abort.Catch(&err)
	work()
	return nil
}
