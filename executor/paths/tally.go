package paths

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// Tally counts the walks of a Chain to each node, one length after another.
// It needs a mode that forbids nothing: walks that reach the same node then go on alike.
type Tally struct {
	Chain

	row    [1]int32
	end    storage.NodeID
	length int
	// current has the number of walks of that length to each node, and next of one more.
	current, next batch.Weights
	// nodes and counts are the part of current that has been taken up to position, and not yet extended.
	position   int
	nodes      []storage.NodeID
	counts     []int64
	nodeSpace  [tallyChunk]storage.NodeID
	countSpace [tallyChunk]int64
}

const tallyChunk = 512

// Start implements Search.
func (t *Tally) Start(rows *Rows, row int) int {
	t.current.Reset()
	t.next.Reset()
	var start storage.NodeID
	start, t.end = rows.pair(row)
	t.current.Add(start, 1)
	t.row[0], t.length, t.position, t.nodes = int32(row), 0, 0, nil
	return row + 1
}

// Bytes implements Search.
func (t *Tally) Bytes() int64 { return t.current.Bytes() + t.next.Bytes() }

// Step implements Search.
func (t *Tally) Step(out *Found) bool {
	if len(t.nodes) > 0 && t.length < t.Max {
		lists := t.Forward.Read(t.nodes, t.row[:], readBudget, false).Nodes
		for i, list := range lists {
			for _, node := range list {
				t.next.Add(node, t.counts[i])
			}
		}
		t.nodes, t.counts = t.nodes[len(lists):], t.counts[len(lists):]
		return true
	}
	var n int
	if n, t.position = t.current.Read(t.position, t.nodeSpace[:], t.countSpace[:]); n == 0 {
		t.current.Reset()
		t.current, t.next, t.position, t.length, t.nodes = t.next, t.current, 0, t.length+1, nil
		return t.current.Bytes() > 0
	}
	if t.nodes, t.counts = t.nodeSpace[:n], t.countSpace[:n]; t.length >= t.Min {
		pass := out.accepted(t.nodes)
		for i, node := range t.nodes {
			if (pass == nil || pass[i]) && (t.end == storage.NoNode || node == t.end) {
				out.add(t.row[0], node, t.length, t.counts[i])
			}
		}
	}
	return true
}
