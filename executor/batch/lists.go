package batch

import "github.com/plaitdb/plait/storage"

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
	return n, n > 0 && hasRepeats(other)
}

func hasRepeats(list []storage.NodeID) bool {
	for i := 1; i < len(list); i++ {
		if list[i] == list[i-1] {
			return true
		}
	}
	return false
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

// Marks is one neighbour list as a bit set, for testing many others against it.
type Marks struct {
	bits   []uint64
	marked []storage.NodeID
	// Repeats reports whether the list holds a node twice.
	Repeats bool
}

// Set makes list the marked nodes.
func (m *Marks) Set(list []storage.NodeID) {
	for _, node := range m.marked {
		m.bits[node>>6] = 0
	}
	m.marked, m.Repeats = append(m.marked[:0], list...), hasRepeats(list)
	m.cover(list)
	for _, node := range list {
		m.bits[node>>6] |= 1 << (node & 63)
	}
}

func (m *Marks) cover(list []storage.NodeID) {
	if len(list) > 0 && int(list[len(list)-1]>>6) >= len(m.bits) {
		m.bits = Extend(m.bits, int(list[len(list)-1]>>6)+1)
	}
}

// Keep writes to out the items of list that are marked, or those that are not.
// out is as long as list, and may be list.
func (m *Marks) Keep(out, list []storage.NodeID, marked bool) int {
	m.cover(list)
	words, flip, n := m.bits, uint64(Bit(!marked)), 0
	for _, node := range list {
		out[n] = node
		n += int(words[node>>6]>>(node&63)&1 ^ flip)
	}
	return n
}
