package paged

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
)

// Almost any step may have to read a page, and so may fail. Inside the package
// such a fault unwinds by package abort, and every exported method catches it.

// raise unwinds with err, unless it is nil.
func raise(err error) {
	if err != nil {
		abort.With(err)
	}
}

func must[T any](result T, err error) T {
	raise(err)
	return result
}

// catch is deferred to turn a fault, or any other panic, into an error.
func catch(err *error) {
	if recovered := recover(); recovered != nil {
		*err = abort.ErrorOf(recovered)
	}
}

func attempt(work func()) (err error) {
	defer catch(&err)
	work()
	return nil
}

func damaged(format string, args ...any) error {
	return status.New(status.Damaged, "the database is damaged: "+format, args...)
}

// inParallel runs the jobs on every core, and raises the fault of the first that fails.
func inParallel(jobs []func()) {
	var next atomic.Int64
	var workers sync.WaitGroup
	errs := make([]error, len(jobs))
	work := func() {
		for i := next.Add(1) - 1; i < int64(len(jobs)); i = next.Add(1) - 1 {
			errs[i] = attempt(jobs[i])
		}
	}
	for range min(runtime.GOMAXPROCS(0), len(jobs)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	for _, err := range errs {
		raise(err)
	}
}

func inTurn(jobs []func()) {
	for _, job := range jobs {
		job()
	}
}

// lazy is sync.Once for work that may raise a fault, and is then tried again.
type lazy struct {
	done atomic.Bool
	mu   sync.Mutex
}

func (l *lazy) do(work func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.done.Load() {
		work()
		l.done.Store(true)
	}
}
