package optimizer

import "math"

// mostRows keeps products of estimates finite.
const mostRows = 1e60

// cardinality estimates the number of matches of a part of the graph, whatever the plan.
func (g *graph) cardinality(s set) float64 {
	if known, ok := g.cardinalities[s]; ok {
		return known
	}
	rows, free := 1.0, s
	if s&inputBit != 0 {
		rows, free = max(g.in.rows, leastRows), s&^g.given
	}
	for n := range g.nodesIn(free) {
		rows *= n.count
	}
	for r := range g.relationsIn(s) {
		rows *= r.density
	}
	for n := range g.nodesIn(s) {
		rows *= g.skewAt(n, s)
	}
	for _, p := range g.predicates {
		if s.has(p.needs) {
			rows *= p.share
		}
	}
	rows = min(max(rows, 1/mostRows), mostRows)
	g.cardinalities[s] = rows
	return rows
}

// skewAt corrects for relations that follow the same edges from one node: a
// node that is reached by an edge has more of them than the average node.
func (g *graph) skewAt(n *node, s set) float64 {
	factor, around := 1.0, n.relations&s
	if around&(around-1) == 0 {
		return factor
	}
	for r := range g.relationsIn(around) {
		end := r.endAt(n)
		for earlier := range g.relationsIn(around & (r.bit - 1)) {
			if r.path == nil && earlier.kind[earlier.endAt(n)] == r.kind[end] {
				factor *= r.from[end].skew
				break
			}
		}
	}
	return factor
}

// distinct estimates how many different values some of the things that a candidate binds have together.
func (g *graph) distinct(c *candidate, of set) float64 {
	parent := c.parent
	switch {
	case of == 0:
		return min(c.rows, g.in.runs)
	case parent == nil:
		return min(c.rows, g.domain(c.set, of))
	case parent.set.has(of):
		values := g.distinct(parent, of)
		return min(c.rows, values*anyOf(max(1, parent.rows/values), c.survival))
	case c.move.kind == moveExpand && of == c.move.node.bit:
		return min(c.rows, g.reached(c))
	case c.move.kind == moveNode && of == c.move.node.bit && parent.set == 0:
		return c.rows
	}
	return occupied(g.domain(c.set, of), c.rows)
}

// reached estimates how many different nodes an expansion reaches.
func (g *graph) reached(c *candidate) float64 {
	r, to := c.move.relation, c.move.node
	far := r.endAt(to)
	near, back := r.nodes[1-far], r.from[far]
	forward := r.from[1-far]
	// Nodes that have such edges are likelier than others to be among the sources, the more so the fewer the rows lost.
	sources := g.distinct(c.parent, near.bit) / near.count
	passing := c.rows / max(c.parent.rows*forward.toFar, leastRows)
	share := min(1, sources*max(1, passing))
	return max(leastRows, to.count*back.someMatch(back.toFar*share*min(1, passing)))
}

// domain estimates how many values some things could have together, among the matches of s.
func (g *graph) domain(s, of set) float64 {
	if of&inputBit != 0 {
		of |= g.given
	}
	for r := range g.relationsIn(s) {
		if of&r.bit != 0 {
			of |= r.ends()
		}
	}
	for r := range g.relationsIn(s) {
		if of.has(r.ends()) && (r.needs == 0 || of&inputBit != 0) {
			of |= r.bit
		}
	}
	values := g.cardinality(of)
	for r := range g.relationsIn(s &^ of) {
		for end, n := range r.nodes {
			if of&n.bit != 0 && r.path == nil {
				values *= math.Sqrt(r.from[end].someMatch(r.from[end].toFar))
			}
		}
	}
	if of&inputBit == 0 && s&inputBit != 0 {
		values *= g.in.runs
	}
	return max(values, leastRows)
}
