package batch

import "github.com/plaitdb/plait/storage"

// marksWindow is the size of the aligned stretch of handles that Marks takes a byte each for.
const marksWindow = 1 << 24

// Marks is one neighbour list as an array of flags, for testing many others against it.
type Marks struct {
	// flags covers the nodes from low, as far as any list has reached.
	flags  []uint8
	low    storage.NodeID
	marked []storage.NodeID
	// Repeats reports whether the list holds a node twice.
	Repeats bool
}

// Set makes list, which is not empty, the marked nodes. It refuses one that no window holds.
func (m *Marks) Set(list []storage.NodeID) bool {
	low := list[0] &^ (marksWindow - 1)
	if list[len(list)-1]-low >= marksWindow {
		return false
	}
	flags := m.flags
	for _, node := range m.marked {
		flags[node&(marksWindow-1)] = 0
	}
	m.low, m.marked = low, append(m.marked[:0], list...)
	m.inWindow(list)
	flags = m.flags
	var repeats uint8
	for _, node := range list {
		repeats |= flags[node-low]
		flags[node-low] = 1
	}
	m.Repeats = repeats != 0
	return true
}

// inWindow returns the positions of the part of list that lies in the window, and makes flags cover it.
func (m *Marks) inWindow(list []storage.NodeID) (from, to int) {
	if len(list) > 0 && list[0] >= m.low && int(list[len(list)-1]-m.low) < len(m.flags) {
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

// Has reports whether a node is marked.
func (m *Marks) Has(node storage.NodeID) bool {
	return uint(node-m.low) < uint(len(m.flags)) && m.flags[node-m.low] != 0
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
		n += int(flags[node-low] ^ flip)
	}
	if !marked && to < len(list) {
		n += copy(out[n:], list[to:])
	}
	return n
}

// Count returns how many items of list are marked.
func (m *Marks) Count(list []storage.NodeID) int {
	from, to := m.inWindow(list)
	flags, low, n := m.flags, m.low, 0
	for _, node := range list[from:to] {
		n += int(flags[node-low])
	}
	return n
}
