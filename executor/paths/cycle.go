package paths

import "github.com/plaitdb/plait/storage"

// cycle finds a shortest way from a node back to itself.
//
// Such a way repeats no other node, so the only edge that it could cross twice
// is its first, as its last. Where that is forbidden, a breadth-first search
// keeps up to two paths to each node, which begin with different edges: one of them will do.
type cycle struct {
	tree
	// firsts has each entry's first edge.
	firsts []storage.EdgeID
	// visits has each node's first entry, or -1 once it needs no more.
	visits table
	// closers has, for each node with an edge to the start, two such edges or one twice, at the place that closing gives plus one.
	closing table
	closers [][2]storage.EdgeID

	begun bool
	// scanned, next and depth are as in wave.
	scanned, next, depth int
	// length is that of the cycle, which is the last entry, once there is one.
	length int
}

func (c *cycle) start(node storage.NodeID) {
	c.truncate(0)
	c.push(node, storage.NoEdge, 0)
	c.firsts, c.closers = append(c.firsts[:0], storage.NoEdge), c.closers[:0]
	c.visits.empty()
	c.closing.empty()
	c.begun, c.scanned, c.next, c.depth, c.length = false, 0, 1, 0, 0
}

func (c *cycle) bytes() int64 {
	return (treeEntryBytes+4)*int64(len(c.nodes)) + c.visits.bytes() + c.closing.bytes()
}

// step does some of the search, and reports whether there is more.
func (c *cycle) step(chain *Chain, row []int32) bool {
	if !c.begun {
		c.begun = true
		c.noteClosers(chain.Backward.Read(c.nodes[:1], row, readBudget, true))
		return chain.Max > 0 && len(c.closers) > 0 && !c.closes(0, false)
	}
	if c.scanned == c.next {
		c.next, c.depth = len(c.nodes), c.depth+1
	}
	if c.scanned == c.next || c.depth+2 > chain.Max {
		return false
	}
	strict := chain.Mode.Edges && chain.Undirected
	lists := chain.Forward.Read(c.nodes[c.scanned:c.next], row, readBudget, true)
	for i, list := range lists.Nodes {
		for j, node := range list {
			if c.visit(node, lists.Edges[i][j], int32(c.scanned+i), strict) && c.closes(c.depth+1, strict) {
				return false
			}
		}
	}
	c.scanned += len(lists.Nodes)
	return true
}

func (c *cycle) noteClosers(lists *storage.Adjacency) {
	for i, node := range lists.Nodes[0] {
		edge := lists.Edges[0][i]
		if at := c.closing.at(uint32(node)); *at == 0 {
			c.closers = append(c.closers, [2]storage.EdgeID{edge, edge})
			*at = int32(len(c.closers))
		} else {
			c.closers[*at-1][1] = edge
		}
	}
}

// visit adds an entry for a path, unless the node has no use for it.
func (c *cycle) visit(node storage.NodeID, edge storage.EdgeID, parent int32, strict bool) bool {
	first := c.firsts[parent]
	if parent == 0 {
		first = edge
	}
	visit := c.visits.at(uint32(node))
	switch {
	case node == c.nodes[0] || *visit < 0 || *visit > 0 && c.firsts[*visit] == first:
		return false
	case *visit == 0 && strict:
		*visit = int32(len(c.nodes))
	default:
		*visit = -1
	}
	c.push(node, edge, parent)
	c.firsts = append(c.firsts, first)
	return true
}

// closes completes the cycle if the last entry, which has so many edges, has one more to the start.
func (c *cycle) closes(length int, strict bool) bool {
	last := len(c.nodes) - 1
	at := c.closing.get(uint32(c.nodes[last]))
	if at == 0 {
		return false
	}
	for _, edge := range c.closers[at-1] {
		if !strict || edge != c.firsts[last] {
			c.push(c.nodes[0], edge, int32(last))
			c.length = length + 1
			return true
		}
	}
	return false
}
