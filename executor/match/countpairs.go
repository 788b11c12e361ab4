package match

import (
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
)

// pairCounter counts pairs of different nodes as all pairs less the equal ones.
type pairCounter struct {
	legs [2]*edgeCounter
	// second is the second leg's lists, as a link for finding what the first leg's share with them.
	second link
	counts []int64
	shared []storage.NodeID
	rows   []int32
}

func (c *pairCounter) release() {
	c.legs[0].release()
	c.legs[1].release()
}

func (c *pairCounter) count(n int) []int64 {
	for _, leg := range c.legs {
		if leg.labels != nil {
			leg.labels.Densify(math.MaxInt32)
		}
		leg.start(n)
		leg.loadLists()
	}
	first, second := c.legs[0], c.legs[1]
	c.second.borrow(&second.hop)
	c.counts = batch.Zeroed(c.counts, n)
	work := 0
	c.rows = rowsWithBoth(c.rows, first.hop.Nodes, second.hop.Nodes)
	if first.isUnweighted() && second.isUnweighted() {
		c.countShort(first.hop.Nodes, second.hop.Nodes)
	}
	for _, row := range c.rows {
		a, b := first.hop.Nodes[row], second.hop.Nodes[row]
		if work += len(a) + len(b); work > run.PollWork {
			work = 0
			first.w.Poll()
		}
		if all := batch.Multiply(first.weigh(int(row), a), second.weigh(int(row), b)); isExactTotal(all) {
			c.counts[row] = all - c.equalPairs(int(row), a)
		} else {
			c.counts[row] = c.countOneByOne(a, b)
		}
	}
	first.memory.Set(first.totals.Bytes() + second.totals.Bytes())
	return c.counts
}

// rowsWithBoth returns rows holding those in which neither list is empty.
func rowsWithBoth(rows []int32, first, second [][]storage.NodeID) []int32 {
	second, n := second[:len(first)], 0
	rows = batch.Resize(rows, len(first))
	for row := range first {
		rows[n] = int32(row)
		n += batch.Bit(min(len(first[row]), len(second[row])) > 0)
	}
	return rows[:n]
}

// countShort counts the rows whose lists are short, and leaves the others in rows.
func (c *pairCounter) countShort(first, second [][]storage.NodeID) {
	simd.CountCommon(c.counts, first, second, c.rows, false)
	left := 0
	for _, row := range c.rows {
		equal := c.counts[row]
		c.counts[row] = int64(len(first[row]))*int64(len(second[row])) - equal
		c.rows[left] = row
		left += batch.Bit(equal < 0)
	}
	c.rows = c.rows[:left]
}

func (c *pairCounter) equalPairs(row int, a []storage.NodeID) int64 {
	first, second := c.legs[0], c.legs[1]
	if first.isUnweighted() && second.isUnweighted() && c.second.isMarked(row, len(a)) {
		return int64(c.second.marks.Count(a, false))
	}
	c.shared = batch.Resize(c.shared, len(a))
	var total int64
	for _, node := range c.second.narrow(row, a, c.shared) {
		weight := first.weight(node) * second.weight(node)
		if c.second.repeats {
			weight *= c.second.copiesOf(row, node)
		}
		total += weight
	}
	return total
}

// countOneByOne is for totals too large to subtract from.
func (c *pairCounter) countOneByOne(a, b []storage.NodeID) int64 {
	var total int64
	for _, node := range a {
		c.legs[0].w.Poll()
		from, to := batch.Span(b, node)
		others := batch.Add(c.legs[1].sum(b[:from]), c.legs[1].sum(b[to:]))
		total = batch.Add(total, batch.Multiply(c.legs[0].weight(node), others))
	}
	return total
}
