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

	// current is the latest pass, and helping says which workers have a goroutine.
	current atomic.Pointer[pass]
	helping []atomic.Bool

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
	ctx, workers := host.Context(), min(host.Workers(), mostWorkers)
	return &Job{
		Workers: workers, helping: make([]atomic.Bool, workers),
		ctx: ctx, host: host, listener: progress.From(ctx), name: name, stage: "running",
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
