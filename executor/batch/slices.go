package batch

import (
	"github.com/plaitdb/plait/internal/base/simd"
)

// Emptied returns s without items, and without its memory if that is large.
func Emptied[T any](s []T) []T {
	if cap(s) > keptRows {
		return nil
	}
	return s[:0]
}

// Compact moves the items that pass to the front, and returns their number.
func Compact[T any](items []T, pass []bool) int {
	n := 0
	for i, ok := range pass {
		items[n] = items[i]
		n += Bit(ok)
	}
	return n
}

// AllRows returns rows holding 0 to n-1.
func AllRows(rows []int32, n int) []int32 {
	rows = Resize(rows, n)
	simd.Number(rows, 0)
	return rows
}

// Both is && without a branch.
func Both(a, b bool) bool { return Bit(a)&Bit(b) != 0 }

// keptRows is the most rows whose space an emptied structure keeps for its next use.
const keptRows = 1 << 20

// Bit returns 1 for true, without a branch. Loops that keep some rows add it
// to their output position, as a branch on the data would be mispredicted.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Resize returns s with n items, whose contents are stale.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// Zeroed returns s with n zero items.
func Zeroed[T any](s []T, n int) []T {
	s = Resize(s, n)
	clear(s)
	return s
}

// Extend returns s with zero items added until it has n.
func Extend[T any](s []T, n int) []T {
	if len(s) >= n {
		return s
	}
	return append(s, make([]T, n-len(s))...)
}

// Repeated returns s with n copies of item.
func Repeated[T any](s []T, n int, item T) []T {
	s = Resize(s, n)
	for i := range s {
		s[i] = item
	}
	return s
}

// Pick returns dst holding the given rows of src.
func Pick[T any](dst, src []T, rows []int32) []T {
	dst = Resize(dst, len(rows))
	simd.Pick(dst, src, rows)
	return dst
}

// Select returns rows holding the positions at which pass is true.
func Select(rows []int32, pass []bool) []int32 {
	rows = Resize(rows, len(pass))
	return rows[:simd.SelectTrue(rows, pass)]
}
