package computer

import (
	"unsafe"

	"github.com/plaitdb/plait/internal/base/cancelable"
	"github.com/plaitdb/plait/internal/base/hugepage"
)

// Reserve counts bytes against the statement's memory limit, or gives them back if they are negative.
func (j *Job) Reserve(bytes int64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	check(j.host.Reserve(bytes))
}

func sizeOf[T any](n int) int64 { return int64(n) * int64(unsafe.Sizeof(*new(T))) }

// Make is make([]T, n) within the memory limit.
func Make[T any](j *Job, n int) []T {
	const slowToClear = 32 << 20
	if j.Reserve(sizeOf[T](n)); sizeOf[T](n) < slowToClear {
		return hugepage.Make[T](n)
	}
	items, err := cancelable.Do(j.ctx.Err, func() ([]T, error) { return hugepage.Make[T](n), nil })
	check(err)
	return items
}

// Clone is slices.Clone within the memory limit.
func Clone[T any](j *Job, items []T) []T { return append(Make[T](j, len(items))[:0], items...) }

// Free gives back the memory of slices that came from Make, Clone or Grow.
func Free[T any](j *Job, slices ...[]T) {
	for _, items := range slices {
		j.Reserve(-sizeOf[T](cap(items)))
	}
}

// Grow is slices.Grow within the memory limit.
func Grow[T any](j *Job, items []T, more int) []T {
	if len(items)+more <= cap(items) {
		return items
	}
	return regrow(j, items, more)
}

func regrow[T any](j *Job, items []T, more int) []T {
	defer Free(j, items)
	return append(Make[T](j, max(len(items)+more, 2*cap(items), 16))[:0], items...)
}
