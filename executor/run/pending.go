package run

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/internal/base/status"
)

// The optimizer tests conditions as early as it can, and turns some into the keys of seeks
// and joins. So they meet rows that the query as written would have dropped first, and an
// error on such a row must not count. The row goes on instead, with a bulk that names its
// error (see batch.IsPending). If it gets as far as a settled iterator, that error is raised.

// pendingErrors has the errors that the rows of one run are carrying.
type pendingErrors struct {
	// Used spares the lock in a run that has none.
	Used   atomic.Bool
	mutex  sync.Mutex
	errors []*Failure
	bulks  map[errorKey]int64
}

type errorKey struct {
	code    status.Code
	pos     status.Position
	message string
}

// mostPendingMessages bounds the memory that messages take. Each of millions of rows may have its own.
const mostPendingMessages = 4096

// Hold returns the bulk that names an error.
func (p *pendingErrors) Hold(err *status.Error) int64 {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	key := errorKey{err.Status, status.Position{Line: err.Line, Column: err.Column}, err.Message}
	if p.bulks[key] == 0 && len(p.errors) >= mostPendingMessages {
		key.message = "this expression fails on a value of a matching row"
		err = status.WithKind(status.At(status.New(key.code, "%s", key.message), key.pos), err.Kind)
	}
	if p.bulks[key] == 0 {
		if !p.Used.Swap(true) {
			p.bulks = map[errorKey]int64{}
		}
		p.errors = append(p.errors, &Failure{err})
		p.bulks[key] = -int64(len(p.errors))
	}
	return p.bulks[key]
}

// Raise fails with the first error that some bulks name, if any does.
func (p *pendingErrors) Raise(bulks []int64) {
	if at := slices.IndexFunc(bulks, batch.IsPending); at >= 0 {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		panic(p.errors[-bulks[at]-1])
	}
}

func (p *pendingErrors) Reset() {
	if p.Used.Load() {
		p.Used.Store(false)
		p.errors, p.bulks = nil, nil
	}
}

// CatchDataError runs work, and returns its error if a row's data can have caused that. Any other error goes on.
func CatchDataError(work func()) *status.Error {
	const dataException = "22"
	switch failed := Attempt(work); {
	case failed == nil:
		return nil
	case !strings.HasPrefix(failed.Err.Status, dataException):
		panic(failed)
	default:
		return failed.Err
	}
}

// settled raises the pending error of any row of its input.
type settled struct {
	Iterator
	w *Worker
}

func (s settled) Next() int {
	n := s.Iterator.Next()
	if n > 0 && s.w.Pending.Used.Load() {
		s.w.Pending.Raise(s.w.Bulk)
	}
	return n
}
