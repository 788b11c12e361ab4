package batch

import (
	"math/bits"

	"github.com/plaitdb/plait/storage"
)

// The functions here work on neighbour lists, which are ascending and repeat a node for parallel edges.

// LowerBound returns the position of the first item of list that is not below node.
func LowerBound(list []storage.NodeID, node storage.NodeID) int {
	low, n := 0, len(list)
	if n == 0 {
		return 0
	}
	for n > 1 {
		half := n >> 1
		low += half & -Bit(list[low+half-1] < node)
		n -= half
	}
	return low + Bit(list[low] < node)
}

// Gallop is LowerBound for a position that is likely to be near the front, where it stays within a few cache lines.
func Gallop(list []storage.NodeID, node storage.NodeID) int {
	from, to := 0, 2*ShortList
	for to < len(list) && list[to-1] < node {
		from, to = to, 4*to
	}
	return from + LowerBound(list[from:min(to, len(list))], node)
}

// Span returns where the copies of node lie in list.
func Span(list []storage.NodeID, node storage.NodeID) (from, to int) {
	from = LowerBound(list, node)
	to = from
	for to < len(list) && list[to] == node {
		to++
	}
	return from, to
}

// Copies returns how many times node is in list.
func Copies(list []storage.NodeID, node storage.NodeID) int64 {
	from, to := Span(list, node)
	return int64(to - from)
}

// ShortList is the length up to which a list is read whole, whatever its real length, which saves a branch on that.
const ShortList = 8

// IsShort reports whether a list has a length of at most ShortList, and a capacity of at least that.
func IsShort(list []storage.NodeID) bool { return len(list) <= ShortList && cap(list) >= ShortList }

// CopiesInShort is Copies for a list that IsShort.
func CopiesInShort(list []storage.NodeID, node storage.NodeID) int64 {
	l := (*[ShortList]storage.NodeID)(list[:ShortList])
	equal := Bit(l[0] == node) | Bit(l[1] == node)<<1 | Bit(l[2] == node)<<2 | Bit(l[3] == node)<<3 |
		Bit(l[4] == node)<<4 | Bit(l[5] == node)<<5 | Bit(l[6] == node)<<6 | Bit(l[7] == node)<<7
	return int64(bits.OnesCount8(uint8(equal & (1<<(len(list)&15) - 1))))
}

// searchRatio is how much longer a list must be for searching it to beat merging with it.
const searchRatio = 8

// Intersect writes to out the items of list that are in other, and reports
// whether other may hold one of them twice. out is as long as list, and may be list.
func Intersect(out, list, other []storage.NodeID) (n int, repeats bool) {
	switch {
	case len(other) > searchRatio*len(list):
		for _, node := range list {
			from, to := Span(other, node)
			other, out[n] = other[from:], node
			n += Bit(to > from)
			repeats = repeats || to > from+1
		}
		return n, repeats
	case len(list) > searchRatio*len(other):
		for _, node := range other {
			from, to := Span(list, node)
			n += copy(out[n:], list[from:to])
			list = list[to:]
		}
	default:
		for i, j := 0, 0; i < len(list) && j < len(other); {
			a, b := list[i], other[j]
			out[n] = a
			n += Bit(a == b)
			i += Bit(a <= b)
			j += Bit(a > b)
		}
	}
	return n, n > 0 && hasRun(other, 2)
}

// Subtract writes to out the items of list that are not in other. out is as long as list, and may be list.
func Subtract(out, list, other []storage.NodeID) int {
	n := 0
	if len(other) > searchRatio*len(list) {
		for _, node := range list {
			other, out[n] = other[LowerBound(other, node):], node
			n += Bit(len(other) == 0 || other[0] != node)
		}
		return n
	}
	i := 0
	for j := 0; i < len(list) && j < len(other); {
		a, b := list[i], other[j]
		out[n] = a
		n += Bit(a < b)
		i += Bit(a <= b)
		j += Bit(a > b)
	}
	return n + copy(out[n:], list[i:])
}
