package batch

import (
	"unsafe"

	"github.com/plaitdb/plait/storage"
)

// marksWindow is the size of the aligned stretch of handles that Marks takes a byte each for.
const marksWindow = 1 << 24

// mostCopies is what the seven high bits of a flag can count.
const mostCopies = 127

// Marks is one neighbour list as an array of flags, for testing many others against it.
type Marks struct {
	// flags covers the nodes from low, as far as any list has reached. Each has the node's number of copies, above a bit that says it has any.
	flags  []uint8
	low    storage.NodeID
	marked []storage.NodeID
	// Repeats reports whether the list holds a node twice.
	Repeats bool
}

// Set makes list, which is not empty, the marked nodes. It refuses one
// that no window holds, or that has too many copies of a node, and then marks none.
func (m *Marks) Set(list []storage.NodeID) bool {
	flags, low := m.flags, list[0]&^(marksWindow-1)
	for _, node := range m.marked {
		flags[node&(marksWindow-1)] = 0
	}
	if m.marked = m.marked[:0]; list[len(list)-1]-low >= marksWindow || len(list) > mostCopies && hasRun(list, mostCopies+1) {
		return false
	}
	m.low, m.marked = low, append(m.marked, list...)
	m.inWindow(list)
	flags = m.flags
	var repeats uint8
	for _, node := range list {
		repeats |= flags[node-low]
		flags[node-low] = flags[node-low] + 2 | 1
	}
	m.Repeats = repeats != 0
	return true
}

// hasRun reports whether a list has so many copies of some node.
func hasRun(list []storage.NodeID, copies int) bool {
	for i := copies - 1; i < len(list); i++ {
		if list[i] == list[i-copies+1] {
			return true
		}
	}
	return false
}

func (m *Marks) covers(list []storage.NodeID) bool {
	return len(list) > 0 && list[0] >= m.low && int(list[len(list)-1]-m.low) < len(m.flags)
}

// inWindow returns the positions of the part of list that lies in the window, and makes flags cover it.
func (m *Marks) inWindow(list []storage.NodeID) (from, to int) {
	if m.covers(list) {
		return 0, len(list)
	}
	// The handle after the last window does not exist.
	from, to = LowerBound(list, m.low), LowerBound(list, m.low+marksWindow-1)
	for to < len(list) && list[to] == m.low+marksWindow-1 {
		to++
	}
	if from < to {
		m.flags = Extend(m.flags, int(list[to-1]-m.low)+1)
	}
	return from, to
}

// Copies returns how many times a node is in the marked list.
func (m *Marks) Copies(node storage.NodeID) int64 {
	if uint(node-m.low) < uint(len(m.flags)) {
		return int64(m.flags[node-m.low] >> 1)
	}
	return 0
}

// Keep writes to out the items of list that are marked, or those that are not.
// out is as long as list, and may be list.
func (m *Marks) Keep(out, list []storage.NodeID, marked bool) int {
	from, to := m.inWindow(list)
	flags, low, flip, n := m.flags, m.low, uint8(Bit(!marked)), 0
	if !marked && from > 0 {
		n = copy(out, list[:from])
	}
	for _, node := range list[from:to] {
		out[n] = node
		n += int(flags[node-low]&1 ^ flip)
	}
	if !marked && to < len(list) {
		n += copy(out[n:], list[to:])
	}
	return n
}

// Positions returns out holding the positions in list of the items that are marked.
func (m *Marks) Positions(out []int32, list []storage.NodeID) []int32 {
	from, to := m.inWindow(list)
	flags, low, n := m.flags, m.low, 0
	out = Resize(out, len(list))
	for i, node := range list[from:to] {
		out[n] = int32(from + i)
		n += int(flags[node-low] & 1)
	}
	return out[:n]
}

// Count returns how many items of list are marked, each once, or else once for each of its copies in the marked list.
func (m *Marks) Count(list []storage.NodeID, once bool) int {
	from, to := m.inWindow(list)
	flags, low, n := m.flags, m.low, 0
	switch {
	case !m.Repeats:
		// Every flag is then 0 or 3.
		return sumFlags(flags, low, list[from:to]) / 3
	case once:
		for _, node := range list[from:to] {
			n += int(flags[node-low] & 1)
		}
	default:
		for _, node := range list[from:to] {
			n += int(flags[node-low] >> 1)
		}
	}
	return n
}

// sumFlags adds up the flags of some nodes, all of which flags covers. Checking that for each would double the time.
func sumFlags(flags []uint8, low storage.NodeID, nodes []storage.NodeID) (sum int) {
	start := unsafe.Pointer(unsafe.SliceData(flags))
	flag := func(node storage.NodeID) int { return int(*(*uint8)(unsafe.Add(start, node-low))) }
	for ; len(nodes) >= 4; nodes = nodes[4:] {
		sum += flag(nodes[0]) + flag(nodes[1]) + (flag(nodes[2]) + flag(nodes[3]))
	}
	for _, node := range nodes {
		sum += flag(node)
	}
	return sum
}

// CountAssuming is Count, as if one node were in the marked list once, or were not in it. It reports false if it cannot.
func (m *Marks) CountAssuming(list []storage.NodeID, once bool, node storage.NodeID, marked bool) (int, bool) {
	at := uint(node - m.low)
	if at >= uint(len(m.flags)) {
		return 0, false
	}
	flag := m.flags[at]
	m.flags[at] = uint8(3 * Bit(marked))
	var n int
	if !m.Repeats && m.covers(list) {
		n = sumFlags(m.flags, m.low, list) / 3
	} else {
		n = m.Count(list, once)
	}
	m.flags[at] = flag
	return n, true
}
