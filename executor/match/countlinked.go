package match

import (
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// With one link and no weights, an edgeCounter needs only the number of items that two lists share.

// countShortLinked counts the rows in which both lists are short, and leaves the others in rows.
func (c *edgeCounter) countShortLinked() {
	l, lists := &c.links[0], c.hop.Nodes
	c.rows = rowsWithBoth(c.rows, lists, l.Nodes)
	simd.CountCommon(c.counts, lists, l.Nodes, c.rows, l.kind != physical.Each)
	left := 0
	for _, row := range c.rows {
		c.rows[left] = row
		left += batch.Bit(c.counts[row] < 0)
	}
	c.rows = c.rows[:left]
	if l.kind == physical.None {
		for row, list := range lists {
			c.counts[row] = int64(len(list)) - c.counts[row]
		}
	}
}

// markedRun returns how many rows at the front can be counted together against the marked list, and the size of their lists.
func (c *edgeCounter) markedRun(rows []int32) (taken, size int) {
	l, first, longest := &c.links[0], rows[0], math.MaxInt
	if l.kind != physical.None {
		longest = searchedRatio * len(l.Nodes[first])
	}
	others := l.from
	if len(c.otherNodes) > 0 {
		others = c.otherNodes[0].ids
	}
	for _, row := range rows {
		length := len(c.hop.Nodes[row])
		if l.from[row] != l.from[first] || others[row] != others[first] || length > longest || size > run.PollWork {
			break
		}
		taken++
		size += length
	}
	return taken, size
}

// countMarked counts the rows of a markedRun without narrowing their lists.
func (c *edgeCounter) countMarked(rows []int32) {
	l, lists, other := &c.links[0], c.hop.Nodes, storage.NoNode
	if len(c.otherNodes) > 0 {
		other = c.otherNodes[0].ids[rows[0]]
	}
	// Giving the first other node the mark that fails the link spares a search for it.
	excluded := l.marks.CountEach(c.counts, lists, rows, l.kind != physical.Each, other, l.kind == physical.None)
	if l.kind == physical.None {
		for _, row := range rows {
			c.counts[row] = int64(len(lists[row])) - c.counts[row]
		}
	}
	for i := batch.Bit(excluded); i < len(c.otherNodes); i++ {
		for _, row := range rows {
			node := c.otherNodes[i].ids[row]
			counted := l.marks.Copies(node)
			if l.kind != physical.Each {
				counted = int64(batch.Bit((counted > 0) == (l.kind == physical.Some)))
			}
			if counted > 0 && !isAmong(c.otherNodes[:i], int(row), node) {
				c.counts[row] -= counted * batch.Copies(lists[row], node)
			}
		}
	}
}
