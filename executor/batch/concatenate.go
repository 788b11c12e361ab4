package batch

import "github.com/plaitdb/plait/internal/base/simd"

// Overrun is how many items are copied of a short list: a copy of fixed length needs no branch on the real one.
const Overrun = 8

// Concatenate copies the lists to items, and stores in owners the number of each
// item's list, counting from first. Both need room for Overrun items more.
func Concatenate[T ~uint32](items []T, owners []int32, lists [][]T, first int32) {
	for done, at := 0, 0; done < len(lists); done++ {
		var short int
		short, at = ConcatenateShort(lists[done:], items, owners, at, first+int32(done))
		if done += short; done < len(lists) {
			n := copy(items[at:], lists[done])
			Repeated(owners[at:], n, first+int32(done))
			at += n
		}
	}
}

// ConcatenateShort is Concatenate from position at, for as long as the lists are
// short and fit. It returns how many it took, and where they end.
func ConcatenateShort[T ~uint32](lists [][]T, items []T, owners []int32, at int, first int32) (taken, end int) {
	for {
		short, next := simd.ConcatenateShort(lists[taken:], items, owners, at, first+int32(taken))
		if taken, at = taken+short, next; taken == len(lists) || len(lists[taken]) > 0 {
			return taken, at
		}
		taken++
	}
}

// CopyOverrun copies in halves, which the compiler does without a call.
func CopyOverrun[T ~uint32](to, from *[Overrun]T) {
	*(*[Overrun / 2]T)(to[:]) = *(*[Overrun / 2]T)(from[:])
	*(*[Overrun / 2]T)(to[Overrun/2:]) = *(*[Overrun / 2]T)(from[Overrun/2:])
}

// FillOver sets the first n items, and perhaps up to Overrun more, to item.
func FillOver(items []int32, n int, item int32) {
	half := [Overrun / 2]int32{item, item, item, item}
	for items = items[:n+Overrun]; len(items) > Overrun; items = items[Overrun:] {
		*(*[Overrun / 2]int32)(items), *(*[Overrun / 2]int32)(items[Overrun/2:]) = half, half
	}
}

// Own stores in owners the number of each item's list, counting from first, for lists
// that lie between offsets. It needs room for Overrun items more.
func Own(owners []int32, offsets []uint32, first int32) {
	const longList = 4
	base, lists := offsets[0], len(offsets)-1
	items := int(offsets[lists] - base)
	if items >= longList*lists {
		for i, to := range offsets[1:] {
			FillOver(owners[offsets[i]-base:], int(to-offsets[i]), first+int32(i))
		}
		return
	}
	// Marking where each list starts, and then spreading the marks, needs no branch on a list's length.
	clear(owners[:items])
	owner, starts := first, offsets[:lists]
	for ; len(starts) >= 4; starts = starts[4:] {
		owners[starts[0]-base] = owner
		owners[starts[1]-base] = owner + 1
		owners[starts[2]-base] = owner + 2
		owners[starts[3]-base] = owner + 3
		owner += 4
	}
	for i, from := range starts {
		owners[from-base] = owner + int32(i)
	}
	simd.RunningMax(owners[:items], first)
}
