package batch

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/cancelable"
	"github.com/plaitdb/plait/internal/base/hugepage"
)

// Poll is called now and then while a large structure grows, and panics to stop that. It may be nil.
type Poll func()

func (p Poll) call() error {
	if p != nil {
		p()
	}
	return nil
}

// Between polls, so many slots of a hash table are moved, or columns of a table extended.
const (
	pollSlots   = 1 << 13
	pollColumns = 1 << 6
)

func (p Poll) every(rounds, at int) {
	if at%rounds == rounds-1 && p != nil {
		p()
	}
}

// Make is make([]T, n), for what may be large.
func Make[T any](poll Poll, n int) []T {
	items, _ := cancelable.Make[T](poll.call, n)
	return items
}

// Grow returns s, which may be large, with room for so many more items.
func Grow[T any](poll Poll, s []T, more int) []T {
	if more > cap(s)-len(s) {
		s, _ = cancelable.Grow(poll.call, s, more)
	}
	return s
}

// Lengthen is Extend, for what may be large.
func Lengthen[T any](poll Poll, s []T, n int) []T {
	const piece = 1 << 16
	for s = Grow(poll, s, n-len(s)); n-len(s) > piece; s = Extend(s, len(s)+piece) {
		_ = poll.call()
	}
	return Extend(s, n)
}

// Join is append(s, more...), for what may be large.
func Join[T any](poll Poll, s, more []T) []T {
	s, _ = cancelable.Append(poll.call, s, more)
	return s
}

// makeSlots is Make for a hash table, all of which will be used.
func makeSlots[T any](poll Poll, n int) []T {
	const piece = 1 << 16
	slots := Make[T](poll, n)
	for part := range slices.Chunk(slots, piece) {
		hugepage.Touch(part)
		_ = poll.call()
	}
	return slots
}
