package paths

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// An Enumerator keeps to its mode by looking back along each path, or for a long one, at marks.

// use is an edge that a path has crossed, and that is in its last node's list, where it leads to node.
type use struct {
	list int32
	node storage.NodeID
	edge storage.EdgeID
}

// mark is an entry of the marked path. previous is the place where its node was before, plus one.
type mark struct{ entry, previous int32 }

// findUsed lists the uses of some entries, which have so many edges, if the mode minds.
func (e *Enumerator) findUsed(first, until, length int) {
	switch e.used = e.used[:0]; {
	case !e.Mode.Edges || length == 0:
	case length >= longPath:
		e.findMarkedUses()
	default:
		nodes, parents := e.nodes, e.parents
		for i, node := range nodes[first:until] {
			entry := int32(first + i)
			for range length {
				parent := parents[entry]
				if nodes[parent] == node {
					e.used = append(e.used, use{int32(i), nodes[entry], e.edges[entry]})
				} else if e.Undirected && nodes[entry] == node {
					e.used = append(e.used, use{int32(i), nodes[parent], e.edges[entry]})
				}
				entry = parent
			}
		}
	}
}

func (e *Enumerator) findMarkedUses() {
	last := int32(len(e.marked) - 1)
	for at := last; at >= 0; at = e.marked[at].previous - 1 {
		if at < last {
			next := e.marked[at+1].entry
			e.used = append(e.used, use{0, e.nodes[next], e.edges[next]})
		}
		if entry := e.marked[at].entry; e.Undirected && at > 0 && e.marked[at].previous != at {
			e.used = append(e.used, use{0, e.nodes[e.parents[entry]], e.edges[entry]})
		}
	}
}

// dropRepeats drops those of the entries from from on that break the mode. They were made of lists, for paths with so many edges.
func (e *Enumerator) dropRepeats(lists *storage.Adjacency, from, length int) {
	switch e.strikeUsed(lists, from); {
	case e.Mode.Nodes && length >= longPath:
		e.strikeMarked(from)
	case e.Mode.Nodes:
		e.strikeVisited(from, length)
	case len(e.used) == 0:
		return
	}
	nodes, edges, parents, rows, n := e.nodes[from:], e.edges[from:], e.parents[from:], e.rows[from:], 0
	for i, node := range nodes {
		nodes[n], edges[n], parents[n], rows[n] = node, edges[i], parents[i], rows[i]
		n += batch.Bit(node != storage.NoNode)
	}
	e.cut(from + n)
}

// strikeUsed gives NoNode to one entry for each use.
func (e *Enumerator) strikeUsed(lists *storage.Adjacency, from int) {
	list := int32(0)
	for _, u := range e.used {
		for ; list < u.list; list++ {
			from += len(lists.Nodes[list])
		}
		var at int
		if lists.WantEdges {
			at = slices.Index(lists.Edges[list], u.edge)
		} else {
			at = slices.Index(e.nodes[from:from+len(lists.Nodes[list])], u.node)
		}
		if at >= 0 {
			e.nodes[from+at] = storage.NoNode
		}
	}
}

// strikeVisited gives NoNode to the entries whose paths have had their node. A closed path may come back to its first, but not go on from there.
func (e *Enumerator) strikeVisited(from, length int) {
	nodes := e.nodes[from:]
	e.ancestors = append(e.ancestors[:0], e.parents[from:]...)
	for back := 0; back <= length; back++ {
		if back > 0 {
			batch.Pick(e.ancestors, e.parents, e.ancestors)
		}
		isRoot := back == length && e.Mode.Closed
		for i, ancestor := range e.ancestors {
			if !isRoot && nodes[i] == e.nodes[ancestor] || isRoot && length > 0 && e.nodes[e.parents[from+i]] == e.nodes[ancestor] {
				nodes[i] = storage.NoNode
			}
		}
	}
}

// strikeMarked is strikeVisited for extensions of the marked path.
func (e *Enumerator) strikeMarked(from int) {
	hasClosed := e.marked[len(e.marked)-1].previous != 0
	for i, node := range e.nodes[from:] {
		if hasClosed || e.lastMark.get(uint32(node)) > int32(batch.Bit(e.Mode.Closed)) {
			e.nodes[from+i] = storage.NoNode
		}
	}
}

// mark makes an entry's path the marked one, changing only the part in which they differ.
func (e *Enumerator) mark(entry int32, length int) {
	e.ancestors = e.ancestors[:0]
	for ; length >= 0 && (length >= len(e.marked) || e.marked[length].entry != entry); length-- {
		e.ancestors, entry = append(e.ancestors, entry), e.parents[entry]
	}
	e.unmark(length + 1)
	for _, entry := range slices.Backward(e.ancestors) {
		last := e.lastMark.at(uint32(e.nodes[entry]))
		e.marked = append(e.marked, mark{entry, *last})
		*last = int32(len(e.marked))
	}
}

// unmark shortens the marked path to so many entries.
func (e *Enumerator) unmark(entries int) {
	for ; len(e.marked) > entries; e.marked = e.marked[:len(e.marked)-1] {
		m := e.marked[len(e.marked)-1]
		*e.lastMark.at(uint32(e.nodes[m.entry])) = m.previous
	}
}
