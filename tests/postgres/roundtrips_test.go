package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRoundTripsGoByFrontiers(t *testing.T) {
	p := newProxy(t, tree(t, single(t)))
	db := open(t, p.url, treeGraph)
	for _, c := range []struct {
		query, want string
		// most includes the two that begin and end the transaction.
		most int64
	}{
		{"MATCH (:N {id: 0})-[:CHILD]->()-[:CHILD]->(n) RETURN count(n.name)", "100", 4},
		{"MATCH (:N {id: 0})-[:CHILD]->+(n) RETURN count(*)", "11110", 25},
		{"MATCH p = ACYCLIC (:N {id: 0})-[:CHILD]-{3}(n WHERE n.name <> '') RETURN count(DISTINCT p)", "1000", 20},
		{"MATCH p = ANY SHORTEST (:N {id: 1111})-[:CHILD]-+(:N {id: 11110}) RETURN path_length(p)", "8", 15},
		{"MATCH (n:N) RETURN sum(size(keys(properties(n))))", "22222", 25},
		{"MATCH (n:N) WHERE n.id % 2 = 0 RETURN sum(COUNT { MATCH (n)-[:CHILD]->(m) RETURN m LIMIT 1 })", "556", 45},
	} {
		p.trips.Store(0)
		assert.Equal(t, []string{c.want}, answer(t, db, c.query), c.query)
		assert.LessOrEqual(t, p.trips.Load(), c.most, c.query)
		t.Log(p.trips.Load(), c.query)
	}
}

// web has 10,000 nodes in 500 groups. Each has two edges within its group, and groups are spread over the table.
const web = `CREATE TABLE node (id int PRIMARY KEY, name text); CREATE TABLE child (a int REFERENCES node, b int REFERENCES node, step int, PRIMARY KEY (a, step));
	INSERT INTO node SELECT i, 'n' || i FROM generate_series(0, 9999) i;
	INSERT INTO child SELECT i, (i + 500 * step) % 10000, step FROM generate_series(0, 9999) i, unnest(ARRAY[1, 3]) step;
	CREATE INDEX ON child (b); ANALYZE node, child`

func TestRowsOfAPathSearchShareRoundTrips(t *testing.T) {
	p := newProxy(t, siteWith(t, web))
	db := open(t, p.url, "CREATE PROPERTY GRAPH web VERTEX TABLES (node LABEL N) EDGE TABLES (child SOURCE KEY (a) REFERENCES node DESTINATION KEY (b) REFERENCES node LABEL E)")
	const starts, pairs = "MATCH (a:N WHERE a.id < 500) ", "MATCH (a:N WHERE a.id < 500)-[{step: 3}]->()-[{step: 3}]->()-[{step: 3}]->()-[{step: 1}]->(b) "
	// Here the rows come in the reverse of the order in which their nodes were met.
	const reversed = "MATCH (a:N WHERE a.id < 500) WITH a ORDER BY a.id LIMIT 500 WITH a ORDER BY -a.id LIMIT 500 "
	for _, c := range []struct{ query, want string }{
		{reversed + "MATCH ANY (a)-[]->{1,3}() RETURN count(*)", "4000"},
		{starts + "MATCH (a)-[]->+(b) RETURN count(DISTINCT b)", "10000"},
		{starts + "MATCH REPEATABLE ELEMENTS (a)-[]->{1,9}(b) RETURN count(*)", "511000"},
		{starts + "MATCH p = ANY SHORTEST (a)(-[]->(m WHERE m.name <> '')){1,5}(b) RETURN max(path_length(p))", "5"},
		{starts + "MATCH p = ANY CHEAPEST (a)-[e COST e.step]->+(b) RETURN count(p)", "10000"},
		{starts + "MATCH p = SHORTEST 2 (a)(-[]->()<-[]-()){1,2}(b) RETURN max(path_length(p))", "4"},
		{starts + "FILTER EXISTS { (a)-[]->+(b WHERE b.id >= 9500) } RETURN count(*)", "500"},
		{starts + "CALL (a) { MATCH p = ANY SHORTEST (a)-[]->+(b) RETURN b ORDER BY path_length(p) DESC, b.id LIMIT 1 } RETURN count(b)", "500"},
		{pairs + "MATCH p = ANY SHORTEST (a)-[]-+(b) RETURN sum(path_length(p))", "2000"},
		{pairs + "MATCH p = ALL SHORTEST (a)-[]->+(b) RETURN count(p)", "2000"},
		{pairs + "MATCH (a)-[]->{1,6}(b) RETURN count(*)", "9500"},
	} {
		p.trips.Store(0)
		assert.Equal(t, []string{c.want}, answer(t, db, c.query), c.query)
		assert.Less(t, p.trips.Load(), int64(80), c.query)
		t.Log(p.trips.Load(), c.query)
	}
}
