package paths

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// wave is a breadth-first search from one node. It has an entry for each node reached, nearest first.
type wave struct {
	tree
	seen bitSet
	// The entries from level to next are depth edges away, and those after them one more.
	// Those before scanned have had their edges followed.
	level, scanned, next, depth int

	// The rest is kept only by spreadTies. entries finds a node's, plus one.
	entries table
	// counts has the number of shortest paths to each entry, and lastTies the last of its ties, plus one.
	counts   []int64
	lastTies []int32
	ties     []tie
}

// tie is one of the edges by which shortest paths reach an entry. previous is its tie before this one, plus one.
type tie struct {
	edge             storage.EdgeID
	parent, previous int32
}

func (w *wave) start(node storage.NodeID) {
	w.seen.empty(w.nodes)
	w.seen = w.seen.covering(node)
	w.seen[node>>6] |= 1 << (node & 63)
	w.truncate(0)
	w.push(node, storage.NoEdge, 0)
	w.level, w.scanned, w.next, w.depth = 0, 0, 1, 0
	w.entries.empty()
	w.counts, w.lastTies, w.ties = append(w.counts[:0], 1), append(w.lastTies[:0], 0), w.ties[:0]
}

func (w *wave) bytes() int64 {
	return treeEntryBytes*int64(len(w.nodes)+len(w.counts)+len(w.ties)) + w.entries.bytes()
}

// width returns the number of nodes that are depth edges away.
func (w *wave) width() int { return w.next - w.level }

// frontier returns those of them whose edges have not been followed.
func (w *wave) frontier() []storage.NodeID { return w.nodes[w.scanned:w.next] }

// deepen moves on to the next level if this one is done, and reports whether it did.
func (w *wave) deepen() bool {
	if w.scanned < w.next {
		return false
	}
	w.level, w.next, w.depth = w.next, len(w.nodes), w.depth+1
	return true
}

// spread follows the lists of the frontier's first nodes, noting no paths.
func (w *wave) spread(lists [][]storage.NodeID) {
	n := len(w.nodes)
	w.nodes = grown(w.nodes, total(lists))
	nodes, seen := w.nodes, w.seen
	for _, list := range lists {
		for _, node := range list {
			if int(node>>6) >= len(seen) {
				seen = seen.covering(node)
			}
			word := seen[node>>6]
			nodes[n], seen[node>>6] = node, word|1<<(node&63)
			n += int(^word >> (node & 63) & 1)
		}
	}
	w.nodes, w.seen, w.scanned = nodes[:n], seen, w.scanned+len(lists)
}

// spreadPaths is spread that notes the first path to each node.
func (w *wave) spreadPaths(lists *storage.Adjacency) {
	n := len(w.nodes)
	w.extend(total(lists.Nodes))
	nodes, edges, parents, seen := w.nodes, w.edges, w.parents, w.seen
	for i, list := range lists.Nodes {
		parent, crossed := int32(w.scanned+i), lists.Edges[i][:len(list)]
		for j, node := range list {
			if int(node>>6) >= len(seen) {
				seen = seen.covering(node)
			}
			word := seen[node>>6]
			nodes[n], edges[n], parents[n], seen[node>>6] = node, crossed[j], parent, word|1<<(node&63)
			n += int(^word >> (node & 63) & 1)
		}
	}
	w.truncate(n)
	w.seen, w.scanned = seen, w.scanned+len(lists.Nodes)
}

// spreadTies is spread that counts the shortest paths to each node, and notes them all if the lists have edges.
func (w *wave) spreadTies(lists *storage.Adjacency) {
	for i, list := range lists.Nodes {
		parent := int32(w.scanned + i)
		for j, node := range list {
			if !w.seen.has(node) {
				w.seen = w.seen.covering(node)
				w.seen[node>>6] |= 1 << (node & 63)
				w.nodes, w.counts, w.lastTies = append(w.nodes, node), append(w.counts, 0), append(w.lastTies, 0)
				*w.entries.at(uint32(node)) = int32(len(w.nodes))
			}
			entry := w.entryOf(node)
			if int(entry) < w.next {
				continue
			}
			w.counts[entry] = batch.Add(w.counts[entry], w.counts[parent])
			if lists.WantEdges {
				w.ties = append(w.ties, tie{lists.Edges[i][j], parent, w.lastTies[entry]})
				w.lastTies[entry] = int32(len(w.ties))
			}
		}
	}
	w.scanned += len(lists.Nodes)
}

// entryOf returns the entry of a node that spreadTies has reached, or of the first.
func (w *wave) entryOf(node storage.NodeID) int32 { return max(w.entries.get(uint32(node))-1, 0) }

// route is one of the shortest paths to an entry: its ties, from that entry back to the first.
type route []int32

// first makes r go on from an entry by the first ties.
func (r route) first(w *wave, entry int32) route {
	for entry != 0 {
		r = append(r, w.lastTies[entry]-1)
		entry = w.ties[r[len(r)-1]].parent
	}
	return r
}

// next returns the following route to the same entry, or false after the last.
func (r route) next(w *wave) (route, bool) {
	for at := len(r) - 1; at >= 0; at-- {
		if previous := w.ties[r[at]].previous; previous != 0 {
			r[at] = previous - 1
			return r[:at+1].first(w, w.ties[r[at]].parent), true
		}
	}
	return r[:0], false
}

// write stores the route's edges and nodes in ids, going from position at by steps of 1 or -1.
func (r route) write(w *wave, ids []uint32, at, step int) {
	for _, t := range r {
		ids[at+step], ids[at+2*step] = uint32(w.ties[t].edge), uint32(w.nodes[w.ties[t].parent])
		at += 2 * step
	}
}
