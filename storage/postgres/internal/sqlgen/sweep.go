package sqlgen

import (
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/postgres/internal/mapping"
	"github.com/plaitdb/plait/value"
)

// A sweep aggregates all the matches of a pattern that no property narrows, over
// tables of like size. Each table is then read whole, whatever the server's
// estimates say, and the choices in this file pay.

const (
	// likeSize is how many times larger than the smallest the largest edge table of a sweep may be.
	likeSize = 200
	// foldedDegree is how many edges the node of a typical edge must have, for those to a dead end to be counted before they are joined.
	foldedDegree = 8
)

// weight is a variable for the number of matches that a row stands for.
const weight storage.Var = -3

// sweep is what is known of one.
type sweep struct {
	// mentioned has the variables that clauses after the pattern mention.
	mentioned needs
	// weighs is set if the aggregates can take rows with weights.
	weighs bool
	// largest bounds the size of the edge tables that are about as cheap to read whole as the pattern is.
	largest float64
	// isCyclic is set if the pattern has a cycle, isRemote if it may be on shards, and
	// isIndexed if an index of each edge table has both its ends.
	isCyclic, isRemote, isIndexed bool
	// ordersJoins is set if the statement says in which order to join, and work then estimates the rows read and made.
	ordersJoins bool
	work        float64
}

// findSweep looks at the clauses before the first that gathers rows, and those from there on.
func (c *compiler) findSweep(head, rest []storage.Clause) *sweep {
	if len(head) == 0 || len(rest) == 0 {
		return nil
	}
	m, isMatch := head[0].(storage.Match)
	group, isGroup := rest[0].(storage.Group)
	if !isMatch || !isGroup || len(m.Edges) < 2 || slices.ContainsFunc(head, narrows) {
		return nil
	}
	arms := slices.Concat(c.candidatesOf(newBlock(), m).arms...)
	sizes := mapped(arms, func(a arm) float64 { return c.estimates.Rows(a.table) })
	if len(sizes) == 0 || slices.Max(sizes) > likeSize*slices.Min(sizes) {
		return nil
	}
	return &sweep{
		mentioned: needsOf(slices.Concat(head[1:], rest), c.query.Outputs),
		weighs: !slices.ContainsFunc(group.Aggregates, func(a storage.Aggregate) bool {
			return a.Value != nil && !a.Distinct && a.Function != "min" && a.Function != "max"
		}),
		largest:     likeSize * slices.Min(sizes),
		isCyclic:    hasCycle(m),
		isRemote:    slices.ContainsFunc(c.graph.Tables, (*mapping.Table).MayBeRemote),
		isIndexed:   !slices.ContainsFunc(arms, func(a arm) bool { return !c.hasIndexOfEnds(a.table) }),
		ordersJoins: hasCycle(m) && !hasPattern(slices.Concat(head[1:], rest)),
	}
}

func (c *compiler) hasIndexOfEnds(t *mapping.Table) bool {
	from, to := t.Ends[0].Columns, t.Ends[1].Columns
	return c.isInOrder(t, slices.Concat(from, to)) || c.isInOrder(t, slices.Concat(to, from))
}

// isInOrder reports whether some columns can be read in order, and about as fast as
// their table. Merging such reads beats hashing them, though the server thinks not.
func (c *compiler) isInOrder(t *mapping.Table, columns []*mapping.Column) bool {
	return t.IsOrderedBy(columns) && c.estimates.IsVacuumed(t)
}

// settings returns those for the statement of a sweep, and none for any other.
func (s *sweep) settings() (settings []Setting) {
	switch {
	case s == nil:
		return nil
	case s.isCyclic || s.isRemote:
		// The server takes the columns of a key for independent, and so expects too few
		// rows: it sorts more than it thinks, and closes a cycle by a probe for each.
		// Over shards, each round of a nested loop is a round trip besides.
		settings = []Setting{noMergeJoins, noNestedLoops}
	case s.isIndexed:
		settings = []Setting{noHashJoins}
	}
	if s.ordersJoins {
		return slices.Concat(settings, []Setting{joinsAsWritten}, workersFor(s.work))
	}
	return settings
}

// narrows reports whether a clause is a condition on properties.
func narrows(clause storage.Clause) bool {
	_, isFilter := clause.(storage.Filter)
	for _, needed := range needsOf([]storage.Clause{clause}, nil) {
		if isFilter && len(needed.properties) > 0 {
			return true
		}
	}
	return false
}

func hasCycle(m storage.Match) bool {
	parents := map[storage.Var]storage.Var{}
	root := func(v storage.Var) storage.Var {
		for parents[v] != 0 {
			v = parents[v]
		}
		return v
	}
	for _, edge := range m.Edges {
		from, to := root(edge.From), root(edge.To)
		if from == to {
			return true
		}
		parents[from] = to
	}
	return false
}

func degreeIn(m storage.Match, v storage.Var) (degree int) {
	for _, edge := range m.Edges {
		for _, end := range endsOf(edge) {
			if end == v {
				degree++
			}
		}
	}
	return degree
}

func endsOf(edge storage.EdgePattern) [2]storage.Var { return [...]storage.Var{edge.From, edge.To} }

// deadEnd returns the side of an edge at which it leads to a node that nothing
// else needs, if counting such edges first leaves much fewer rows to join.
func (c *compiler) deadEnd(found candidates, at int) (side int, ok bool) {
	s, m, edge := c.sweep, found.match, found.match.Edges[at]
	if s == nil || !s.weighs || s.mentioned[edge.Var] != nil || found.mayClash(at) {
		return 0, false
	}
	for side, far := range endsOf(edge) {
		near := endsOf(edge)[1-side]
		edges := c.sizeOfEdges(found, at)
		if s.mentioned[far] == nil && degreeIn(m, far) == 1 && degreeIn(m, near) > 1 && edges.rows*edges.collisions[near] >= foldedDegree {
			return side, true
		}
	}
	return 0, false
}

// mayClash reports whether an edge has to be compared with another of its pattern.
func (c candidates) mayClash(at int) bool {
	for i, other := range c.match.Edges {
		together := func(group []storage.Var) bool {
			return slices.Contains(group, other.Var) && slices.Contains(group, c.match.Edges[at].Var)
		}
		shared := func(a arm) bool {
			return slices.ContainsFunc(c.arms[at], func(b arm) bool { return a.table == b.table })
		}
		if i != at && slices.ContainsFunc(c.match.Different, together) && slices.ContainsFunc(c.arms[i], shared) {
			return true
		}
	}
	return false
}

// joinCounts joins the number of edges that each node has to a dead end, and multiplies the rows' weight by it.
func (c *compiler) joinCounts(b *block, found candidates, at, deadSide int) {
	edge := found.match.Edges[at]
	far, near := endsOf(edge)[deadSide], endsOf(edge)[1-deadSide]
	edges := newBlock()
	if c.needsRow(far, found) {
		c.joinVertices(edges, far, found.nodes[far])
	}
	c.joinEdges(edges, edge, found.arms[at])
	d := c.derive([]*block{edges}, needs{near: {}})
	grouping := d.groupBy()
	count := d.column("count(*)")
	counts := d.close(grouping)
	b.absorb(counts)
	b.bind(near, counts.elements[near])
	if before := b.values[weight]; !before.isConstant {
		count = "(" + before.sql + " * " + count + ")"
	}
	b.values[weight] = operand{sql: count, kind: value.KindInt}
}
