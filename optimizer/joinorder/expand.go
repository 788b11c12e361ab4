package joinorder

import (
	"math"

	"github.com/plaitdb/plait/optimizer/costs"
	"github.com/plaitdb/plait/optimizer/rules"
	"github.com/plaitdb/plait/physical"
)

// expansion is an Expand being priced.
type expansion struct {
	step physical.Expand
	// listed is the mean length of the lists that are followed, and matches how many of their items pass every test.
	listed, matches float64
	// linkCost is what the intersections cost for each row, and tests the number of other tests on each item.
	linkCost, tests float64
	links           int
	// isFiltered is set if a predicate is left for a step of its own.
	isFiltered bool
}

// expand follows an edge to a new node. Tests against other bound nodes, and a
// side's weights, go into the same step; if nothing then needs the node, it is only counted.
func (k *extender) expand(m extension, side *candidate) {
	r, to, rows := m.relation, m.node, k.plan.rows
	var sideSet, later set
	x := expansion{step: physical.Expand{Hop: r.hop(m.end), To: to.v}, listed: k.growth(to.bit|r.bit) * r.from[m.end].Mean / r.from[m.end].ToFar}
	if side != nil {
		sideSet, x.tests = side.set, 1
		x.step.Weights = k.weights(side, to)
	} else if x.step.Labels = r.unproved[m.end]; x.step.Labels != nil {
		x.tests = 1
	}
	if k.building && side == nil && len(r.proofs[m.end]) > 0 {
		k.graph.Rules.Fire(rules.ProveLabels, r.proofs[m.end]...)
	}
	if r.isListed {
		x.step.Edge = r.v
	}
	for closing := range k.graph.relationsIn(m.closing) {
		k.use(rules.Intersect)
		end, kind := 1-closing.endAt(to), physical.Each
		if closing.isListed {
			kind, later = physical.Some, later|closing.bit
		}
		k.addLink(&x, physical.Link{Hop: closing.hop(end), Kind: kind}, closing.nodes[end], closing.from[end].Mean*closing.from[end].Skew)
	}
	more := (to.bit | r.bit | m.closing | sideSet) &^ later
	x.matches = k.traverserGrowth(to.bit|r.bit|m.closing, to, side)
	k.fuse(&x, r, to, more, sideSet)

	after, misses := k.plan.set|more, rows*k.fetchCost(r.nodes[m.end])
	if x.tests > 0 || x.links > 0 || k.graph.live(after)&(to.bit|r.bit) != 0 {
		misses *= 2 // The list's items lie elsewhere than its length.
	}
	if side != nil {
		misses += rows * x.itemsTested() * costs.Miss(to.Count) / 2
	}
	if !x.isFiltered && later == 0 && k.graph.live(after)&(to.bit|r.bit) == 0 && k.graph.Rules.Allows(rules.CountEdges) {
		k.use(rules.CountEdges)
		k.folded = more
		if m.closing != 0 {
			k.plan.survivingShare = 0 // What is listed no longer shows what connects its nodes.
		}
		k.countShared(&x, m, rows*k.someMatch(r, m.end, &x), misses+k.countCost(&x, r.nodes[m.end]))
	} else {
		k.folded = sideSet &^ to.bit
		cost := misses + rows*(costs.List+x.linkCost+x.itemsTested()*(costs.ListItem+x.tests*costs.TestItem)+x.matches*k.copyCost(after))
		k.add(rows*x.matches, cost, func() physical.Step { return new(x.step) })
		k.plan.survival, k.plan.last = k.someMatch(r, m.end, &x), to.bit
	}
	k.finish(more, sideSet)
	for closing := range k.graph.relationsIn(later) {
		k.connect(closing, closing.endAt(to), 1)
	}
}

// traverserGrowth returns how many traversers each row becomes. A side's weights change bulks, and only drop traversers.
func (k *extender) traverserGrowth(more set, to *node, side *candidate) float64 {
	matches := k.growth(more)
	if side != nil {
		present := k.graph.distinct(side, to.bit) / to.Count
		// Where matches with the side far outnumber those without, the nodes reached are those that have a weight.
		matches = min(k.growthWith(more|side.set, side.set), matches*min(1, present*max(1, k.affinity(more, to, side))))
	}
	return matches
}

// affinity is how much likelier a node that is reached is to match a side than any node.
func (k *extender) affinity(more set, to *node, side *candidate) float64 {
	return k.growthWith(more|side.set, side.set) / k.growth(more) / (k.graph.cardinality(side.set) / to.Count)
}

// someMatch returns the share of rows that have a match.
func (k *extender) someMatch(r *relation, end int, x *expansion) float64 {
	d := r.from[end]
	// Rows that follow more edges than the average node has are at nodes with more edges.
	d.Connected, d.Mean = min(1, d.Connected*max(1, x.listed/d.Mean), x.listed), x.listed
	return min(1, d.SomeMatch(min(x.matches, x.listed)))
}

// itemsTested returns how many items of a row's list are left after its intersections.
func (x *expansion) itemsTested() float64 {
	if x.links > 0 {
		return min(x.listed, 2*x.matches)
	}
	return x.listed
}

// addLink intersects with the lists of another node, which have a mean length of degree.
func (k *extender) addLink(x *expansion, link physical.Link, from *node, degree float64) {
	if x.links++; k.building {
		x.step.Links = append(x.step.Links, link)
	}
	short, long := min(x.listed, degree), max(x.listed, degree)
	cost := min((x.listed+2*degree)*costs.MarkedItem, short*costs.Search*math.Log2(2+long)*2)
	if k.plan.last&from.bit == 0 && k.plan.last != 0 {
		cost = min(cost, x.listed*costs.MarkedItem)
	}
	x.linkCost += costs.List + costs.Link + cost + k.fetchCost(from)
}

// fuse takes into the expansion the new predicates that it can test itself.
func (k *extender) fuse(x *expansion, r *relation, to *node, more, side set) {
	for _, p := range k.graph.predicates {
		if !p.isDue(k.plan.set, side, k.plan.set|more) {
			continue
		}
		other := 0
		if p.pair[0] == to {
			other = 1
		}
		switch edges := p.otherEdges(r.v); {
		case edges != nil:
			x.step.OtherEdges, x.tests = append(x.step.OtherEdges, edges...), x.tests+float64(len(edges))
		case p.pair[1-other] != to || k.plan.set&p.pair[other].bit == 0:
			x.isFiltered = true
			continue
		case p.link != nil:
			k.use(rules.FuseTests)
			k.addLink(x, p.linkFrom(other), p.pair[other], p.linkDegree[other])
		default:
			k.use(rules.FuseTests)
			x.step.OtherNodes, x.tests = append(x.step.OtherNodes, p.pair[other].v), x.tests+1
		}
		x.matches, k.done = x.matches*p.share, append(k.done, p)
	}
}

// shortList is the mean length under which the executor counts matches by listing them.
const shortList = 6

func (k *extender) countCost(x *expansion, from *node) float64 {
	rows := k.plan.rows
	excluded := float64(len(x.step.OtherNodes) + len(x.step.OtherEdges))
	perRow := costs.List + costs.FilterRow + k.copyCost(k.plan.set)/2
	switch {
	case x.tests == 0 && x.links == 0:
		return rows * (perRow - costs.List + costs.Degree - costs.FilterRow)
	case x.links == 0 && x.listed < shortList, x.links > 0 && len(x.step.OtherEdges) > 0:
		return rows * (perRow + x.linkCost + x.itemsTested()*(2*costs.ListItem+x.tests*costs.TestItem))
	}
	perRow += x.linkCost + excluded*costs.Search*math.Log2(2+x.listed)
	if x.tests == excluded {
		return rows * perRow
	}
	summed := rows
	if x.links == 0 {
		summed = min(rows, from.Count) // The total of a node's list is remembered.
	}
	return rows*perRow + summed*x.itemsTested()*costs.SumItem
}
