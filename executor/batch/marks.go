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
		return countFlagged(flags, low, list[from:to])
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

// countFlagged counts the marked ones of some nodes, where every flag is 0 or 3.
// flags must cover all the nodes: checking that for each would double the time.
func countFlagged(flags []uint8, low storage.NodeID, nodes []storage.NodeID) int {
	start, sum, n := unsafe.Pointer(unsafe.SliceData(flags)), 0, len(nodes)
	flag := func(node storage.NodeID) int { return int(*(*uint8)(unsafe.Add(start, node-low))) }
	if n < 4 {
		for _, node := range nodes {
			sum += flag(node)
		}
		return sum / 3
	}
	// The items that are left over need no branch, which would be mispredicted.
	sum = flag(nodes[n-1])&-Bit(n&3 > 0) + flag(nodes[n-2])&-Bit(n&3 > 1) + flag(nodes[n-3])&-Bit(n&3 > 2)
	for i := 3; i < n; i += 4 {
		four := (*[4]storage.NodeID)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(nodes)), 4*(i-3)))
		sum += flag(four[0]) + flag(four[1]) + (flag(four[2]) + flag(four[3]))
	}
	return sum / 3
}

// CountEach stores in counts the Count of the list of each of some rows. It reports whether it could
// count as if one node, which may be NoNode, were in the marked list once, or else were not in it.
func (m *Marks) CountEach(counts []int64, lists [][]storage.NodeID, rows []int32, once bool, node storage.NodeID, marked bool) bool {
	at, flag := uint(node-m.low), uint8(3*Bit(marked))
	assumes := node != storage.NoNode && at < uint(len(m.flags))
	if assumes {
		m.flags[at], flag = flag, m.flags[at]
	}
	for _, row := range rows {
		if list := lists[row]; !m.Repeats && m.covers(list) {
			counts[row] = int64(countFlagged(m.flags, m.low, list))
		} else {
			counts[row] = int64(m.Count(list, once))
		}
	}
	if assumes {
		m.flags[at] = flag
	}
	return assumes
}
