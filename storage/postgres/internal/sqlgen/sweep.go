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
	// foldedDegree is the mean degree from which edges to a dead end are counted before they are joined.
	foldedDegree = 3
	// hashedRows is the size up to which a vertex table is sure to fit the server's memory for a hash.
	hashedRows = 20_000
)

// weight is a variable for the number of matches that a row stands for.
const weight storage.Var = -3

// sweep is what is known of one.
type sweep struct {
	// mentioned has the variables that clauses after the pattern mention.
	mentioned needs
	// weighs is set if the aggregates can take rows with weights.
	weighs bool
}

// findSweep looks at the clauses before the first that gathers rows, and those from there on.
func (c *compiler) findSweep(head, rest []storage.Clause, outputs []storage.Var) *sweep {
	if len(head) == 0 || len(rest) == 0 {
		return nil
	}
	m, isMatch := head[0].(storage.Match)
	group, isGroup := rest[0].(storage.Group)
	if !isMatch || !isGroup || len(m.Edges) < 2 || slices.ContainsFunc(head, narrows) {
		return nil
	}
	sizes := mapped(slices.Concat(c.candidatesOf(newBlock(), m).arms...), func(a arm) float64 { return c.rows(a.table) })
	if len(sizes) == 0 || slices.Max(sizes) > likeSize*slices.Min(sizes) {
		return nil
	}
	// The server takes the columns of a key for independent, and so expects too few
	// rows: it sorts more than it thinks, and closes a cycle by a probe for each.
	// Over shards, each round of a nested loop is a round trip besides.
	if c.avoided = []string{"enable_mergejoin"}; hasCycle(m) || slices.ContainsFunc(c.graph.Tables, (*mapping.Table).MayBeRemote) {
		c.avoided = append(c.avoided, "enable_nestloop")
	}
	return &sweep{
		mentioned: needsOf(slices.Concat(head[1:], rest), outputs),
		weighs: !slices.ContainsFunc(group.Aggregates, func(a storage.Aggregate) bool {
			return a.Value != nil && !a.Distinct && a.Function != "min" && a.Function != "max"
		}),
	}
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
func (c *compiler) deadEnd(s *sweep, found candidates, at int) (side int, ok bool) {
	m, edge := found.match, found.match.Edges[at]
	if s == nil || !s.weighs || s.mentioned[edge.Var] != nil || found.mayClash(at) {
		return 0, false
	}
	for side, far := range endsOf(edge) {
		near := endsOf(edge)[1-side]
		var edges, nodes float64
		for _, a := range found.arms[at] {
			edges += c.rows(a.table)
		}
		for _, t := range found.nodes[near] {
			nodes += c.rows(t)
		}
		if s.mentioned[far] == nil && degreeIn(m, far) == 1 && degreeIn(m, near) > 1 && edges >= foldedDegree*nodes {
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

// isHashable reports whether a node that needs its row only to exist can be
// tested against a hash of its table. That keeps the table out of the server's search for a join order.
func (c *compiler) isHashable(s *sweep, v storage.Var, found candidates) bool {
	t := found.nodes[v][0]
	return s != nil && len(found.nodes[v]) == 1 && len(t.Key) == 1 && t.Key[0].Type.Exact && c.rows(t) <= hashedRows &&
		len(c.properties.of(v).properties) == 0 && degreeIn(found.match, v) > 0
}

// isAmong returns the test that a node is in its table, in a form that the server expects nearly all rows to pass.
func (c *compiler) isAmong(node *element, t *mapping.Table) string {
	alias := c.alias()
	return "nullif(" + node.witness() + " IN (SELECT " + t.Key[0].In(alias) + " FROM " + t.SQL + " " + alias + "), false) IS NOT NULL"
}
