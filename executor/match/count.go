package match

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// matchCounter is one way to count the matches of an expansion.
type matchCounter interface {
	// count returns their number for each of the n rows in the frame.
	count(n int) []int64
	release()
}

// NewCount returns the iterator of a physical.Count.
func NewCount(b run.Builder, step *physical.Count) run.Iterator {
	s, least := b.FilterStep(), batch.Bit(step.Optional)
	var counter matchCounter
	switch excludes := len(step.OtherNodes)+len(step.OtherEdges) > 0; {
	case step.Pair != nil:
		counter = &pairCounter{legs: [2]*edgeCounter{newEdgeCounter(b, &step.Expand, true), newEdgeCounter(b, step.Pair, true)}}
	case step.Wedges:
		counter = newWedgeCounter(b, &step.Expand)
	case step.Labels == nil && step.Weights == nil && len(step.Links) == 0 && !excludes:
		degrees := newEdgeCounter(b, &step.Expand, false)
		s.Apply = func(n int) int { return run.Scale(&s.Passthrough, degrees.readDegrees(n), uint32(least)) }
		return s
	default:
		counter = newEdgeCounter(b, &step.Expand, excludes)
	}
	s.Apply = func(n int) int { return run.Scale(&s.Passthrough, counter.count(n), int64(least)) }
	s.Release = counter.release
	return s
}

// edgeCounter counts each row's matches without yielding them.
type edgeCounter struct {
	matcher
	counts  []int64
	degrees []uint32
	// totals remembers the weight of long lists, plus 1, by their node.
	totals batch.Weights
	memory *run.MemoryTracker
	ends   [][]storage.Ends
	// rows are those still to be counted.
	rows []int32
	// own is the hop's lists, as a link for finding other nodes in them.
	own link
}

func newEdgeCounter(b run.Builder, step *physical.Expand, sorted bool) *edgeCounter {
	c := &edgeCounter{matcher: newMatcher(b, step, sorted), memory: b.NewTracker(), ends: make([][]storage.Ends, len(step.OtherEdges))}
	c.onlyCounts = true
	return c
}

func (c *edgeCounter) release() {
	c.totals.Reset()
	c.memory.Set(0)
}

// isUnweighted reports whether every item of the lists counts once.
func (c *edgeCounter) isUnweighted() bool { return c.unlabelled && c.weights == nil }

func (c *edgeCounter) readDegrees(n int) []uint32 {
	c.degrees = batch.Resize(c.degrees, n)
	if sized, ok := c.w.Graph.(storage.Degrees); ok {
		run.Check(sized.Degrees(c.w.Ctx, c.hop.set(), c.hop.sources(), c.degrees))
		return c.degrees
	}
	c.hop.load()
	for i, list := range c.hop.Nodes {
		c.degrees[i] = uint32(len(list))
	}
	return c.degrees
}

func (c *edgeCounter) count(n int) []int64 {
	c.load(n)
	c.counts = batch.Zeroed(c.counts, n)
	switch {
	case c.isFlat, !c.unlabelled && !c.labels.Dense, len(c.links) > 0 && (c.linksLast || len(c.otherEdges) > 0):
		c.countListed()
	case len(c.links)+len(c.otherEdges) == 0 && c.isUnweighted() && (len(c.otherNodes) == 0 || !c.isShort()):
		c.countLengths()
	case len(c.links) > 0 || !c.isShort():
		c.countLists()
	default:
		c.countListed()
	}
	return c.counts
}

// countListed lists the matches and counts them: the way for short lists, and for any test.
func (c *edgeCounter) countListed() {
	counts := c.counts
	for !c.isDone() {
		found, factors := c.find(c.w.BatchSize)
		if factors == nil {
			for _, row := range c.parents[:found] {
				counts[row]++
			}
			continue
		}
		for i, row := range c.parents[:found] {
			counts[row] = batch.Add(counts[row], factors[i])
		}
	}
}

// countLengths is countLists where every item counts once, but for those that are other nodes.
func (c *edgeCounter) countLengths() {
	for row, list := range c.hop.Nodes {
		c.counts[row] = int64(len(list))
	}
	c.own.borrow(&c.hop)
	c.copies = batch.Resize(c.copies, c.n)
	for i, other := range c.otherNodes {
		c.own.copies(c.copies, other.ids, nil)
		for row, copies := range c.copies {
			c.counts[row] -= copies * int64(batch.Bit(!isAmong(c.otherNodes[:i], row, other.ids[row])))
		}
	}
}

// countLists weighs each row's list as a whole, and then takes off what the row excludes.
func (c *edgeCounter) countLists() {
	for i, other := range c.otherEdges {
		c.ends[i] = batch.Resize(c.ends[i], c.n)
		run.Check(c.w.Graph.Ends(c.w.Ctx, other.ids, c.ends[i]))
	}
	onlyLink := len(c.links) == 1 && c.isUnweighted()
	if onlyLink && len(c.otherNodes) == 0 {
		c.countShortLinked()
	} else {
		c.rows = rowsWithBoth(c.rows, c.hop.Nodes, c.hop.Nodes)
	}
	for rows, work := c.rows, 0; len(rows) > 0; {
		row, taken := int(rows[0]), 1
		size := len(c.hop.Nodes[row])
		if onlyLink && c.links[0].isMarked(row, size) {
			taken, size = c.markedRun(rows)
			c.countMarked(rows[:taken])
		} else {
			c.counts[row] = c.countList(row)
		}
		rows = rows[taken:]
		if work += size; work > run.PollWork {
			work = 0
			c.w.Poll()
		}
	}
	c.memory.Set(c.totals.Bytes())
}

func (c *edgeCounter) countList(row int) int64 {
	list := c.narrow(row)
	if len(list) == 0 {
		return 0
	}
	if total := c.weigh(row, list); isExactTotal(total) && !c.hasRepeats() {
		return total - c.excluded(row, list)
	}
	return c.countOneByOne(row, list)
}

func (c *edgeCounter) hasRepeats() bool {
	for i := range c.links {
		if c.links[i].repeats {
			return true
		}
	}
	return false
}

// rememberedList is the length from which a list's weight is worth remembering.
const rememberedList = 16

// isExactTotal is batch.IsExact for a result of weigh, which is one too low if it was remembered and is not exact.
func isExactTotal(total int64) bool { return uint64(total) < batch.TooMany-1 }

func (c *edgeCounter) weigh(row int, list []storage.NodeID) int64 {
	switch {
	case c.isUnweighted():
		return int64(len(list))
	case len(c.links) > 0 || len(list) < rememberedList:
		return c.sum(list)
	}
	from := c.hop.from[row]
	if c.totals.At(from) == 0 {
		c.totals.Add(from, batch.Add(c.sum(list), 1))
	}
	return c.totals.At(from) - 1
}

func (c *edgeCounter) sum(list []storage.NodeID) int64 {
	if c.unlabelled && c.weights != nil {
		return c.weights.Sum(list)
	}
	var total int64
	for _, node := range list {
		total = batch.Add(total, c.weight(node))
	}
	return total
}

func (c *edgeCounter) weight(node storage.NodeID) int64 {
	weight := int64(batch.Bit(c.unlabelled || c.labels.Has(node)))
	if c.weights != nil {
		weight *= c.weights.At(node)
	}
	return weight
}

// excluded returns the weight of the items of a row's list that are its other nodes or other edges.
func (c *edgeCounter) excluded(row int, list []storage.NodeID) int64 {
	var total int64
	for i, other := range c.otherNodes {
		if node := other.ids[row]; !isAmong(c.otherNodes[:i], row, node) {
			total += batch.Copies(list, node) * c.weight(node)
		}
	}
	for i, other := range c.otherEdges {
		ends, near := c.ends[i][row], c.hop.from[row]
		far := ends.From ^ ends.To ^ near
		if ends.From != near && ends.To != near || isAmong(c.otherNodes, row, far) || isAmong(c.otherEdges[:i], row, other.ids[row]) {
			continue
		}
		if from, to := batch.Span(list, far); slices.Contains(c.hop.Edges[row][from:to], other.ids[row]) {
			total += c.weight(far)
		}
	}
	return total
}

func isAmong[T ~uint32](others []otherElement[T], row int, id T) bool {
	for i := range others {
		if others[i].ids[row] == id {
			return true
		}
	}
	return false
}

// countOneByOne is for the rows where subtracting will not do: a total too large to know, or parallel edges in a link.
func (c *edgeCounter) countOneByOne(row int, list []storage.NodeID) int64 {
	var total int64
	for i, node := range list {
		if isAmong(c.otherNodes, row, node) || len(c.otherEdges) > 0 && isAmong(c.otherEdges, row, c.hop.Edges[row][i]) {
			continue
		}
		weight := c.weight(node)
		for j := range c.links {
			if l := &c.links[j]; l.repeats {
				weight = batch.Multiply(weight, l.copiesOf(row, node))
			}
		}
		total = batch.Add(total, weight)
	}
	return total
}
