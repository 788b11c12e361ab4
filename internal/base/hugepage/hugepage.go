// Package hugepage makes large arrays that are cheap to touch for the first
// time and to visit in any order. It is not offered to users.
package hugepage

import "unsafe"

// size is that of a huge page, on the systems that have them for the asking.
const size = 2 << 20

// smallPage is the usual size of a page.
const smallPage = 4 << 10

// Make is make([]T, n), and asks for huge pages if the array holds several.
func Make[T any](n int) []T {
	items := make([]T, n)
	var item T
	if length := uintptr(n) * unsafe.Sizeof(item); length >= 2*size {
		advise(wholePages(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), length)))
	}
	return items
}

// wholePages returns the huge pages that lie inside b.
func wholePages(b []byte) []byte {
	b = b[-uintptr(unsafe.Pointer(unsafe.SliceData(b)))%size:]
	return b[:len(b)/size*size]
}

// Grow is slices.Grow, by Make.
func Grow[T any](items []T, n int) []T {
	if len(items)+n <= cap(items) {
		return items
	}
	return append(Make[T](max(len(items)+n, len(items)+len(items)/2))[:0], items...)
}

// Touch has the system provide a new array's memory at once. Reading fresh memory before
// writing it, as a hash table does, would fault twice a page and interrupt the other cores.
func Touch[T any](items []T) {
	const leastBytes = 32 << 10
	var item T
	if length := uintptr(len(items)) * unsafe.Sizeof(item); length >= leastBytes {
		b := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), length)
		touch(b[-uintptr(unsafe.Pointer(&b[0]))%smallPage:])
	}
}
