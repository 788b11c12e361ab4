package optimizer_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/testkit/golden"
)

func open(t *testing.T, statements ...string) *plait.DB {
	t.Helper()
	db, err := plait.Open(":memory:")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	for _, statement := range append(statements, "ANALYZE") {
		_, err := db.Exec(t.Context(), statement)
		require.NoError(t, err, statement)
	}
	return db
}

// outline returns a plan's steps without their figures, the side of a step indented under it, and its advice.
func outline(t *testing.T, db *plait.DB, query string) string {
	t.Helper()
	plan, err := db.Explain(t.Context(), query)
	require.NoError(t, err, query)
	var lines []string
	depth := map[int]int{}
	for _, step := range plan.Steps {
		if depth[step.ID] = depth[step.Parent]; step.ID != step.Parent+1 {
			depth[step.ID]++
		}
		lines = append(lines, strings.TrimRight(strings.Repeat("  ", depth[step.ID])+step.Name+" "+step.Detail, " "))
	}
	for _, advice := range plan.Advice {
		lines = append(lines, "advice: "+advice)
	}
	return strings.Join(lines, "\n")
}

// town has 1,000 people in 20 cities, with 12 friends and 8 posts each; posts have 2 of 100 tags.
var town = []string{
	`FOR i IN range(0, 19) INSERT (:City {id: i, name: 'c' || toString(i)})`,
	`FOR i IN range(0, 99) INSERT (:Tag {id: i, name: 't' || toString(i)})`,
	`CREATE INDEX person_id FOR (p:Person) ON (p.id)`,
	`CREATE INDEX post_day FOR (p:Post) ON (p.day)`,
	`CREATE INDEX knows_since FOR ()-[k:KNOWS]-() ON (k.since)`,
	`FOR i IN range(0, 999) MATCH (c:City {id: i % 20}) INSERT (:Person {id: i, name: 'p' || toString(i % 400), age: i % 50})-[:LIVES_IN]->(c)`,
	`MATCH (a:Person) FOR step IN [1, 2, 3, 50, 170, 333] MATCH (b:Person {id: (a.id + step) % 1000}) INSERT (a)-[:KNOWS {since: a.id}]->(b)`,
	`MATCH (a:Person) FOR i IN range(1, 8) MATCH (s:Tag {id: (a.id + i) % 50}), (t:Tag {id: 50 + a.id * i % 50})
	 INSERT (a)-[:WROTE]->(p:Post {day: (a.id * 8 + i) % 2000}), (p)-[:TAGGED]->(s), (p)-[:TAGGED]->(t)`,
}

func TestPlans(t *testing.T) {
	db := open(t, town...)
	files, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			golden.Check(t, file, func(query string) string { return outline(t, db, query) })
		})
	}
}

func TestTheManualShowsATruePlan(t *testing.T) {
	page, err := os.ReadFile("../docs/plans.md")
	require.NoError(t, err)
	example := regexp.MustCompile("(?s)```gql\n(.*?);\nEXPLAIN (.*?)\n```\\s*```text\n(.*?)```").FindStringSubmatch(string(page))
	require.NotNil(t, example)
	assert.Equal(t, strings.Fields(strings.ReplaceAll(example[3], "└", "")), strings.Fields(outline(t, open(t, example[1]), example[2])))
}

// shop has customers who each placed one order, for an item. A few of either are special.
func shop(t *testing.T, specialCustomers, specialItems int) *plait.DB {
	t.Helper()
	return open(t, fmt.Sprintf(`FOR i IN range(0, 2999)
		INSERT (:Customer {special: i < %d})-[:PLACED]->(:Order)-[:FOR]->(:Item {special: i < %d})`, specialCustomers, specialItems))
}

func TestSkewDecidesThePlanAndWritingDoesNot(t *testing.T) {
	const (
		forwards  = `MATCH (c:Customer {special: true})-[:PLACED]->(o:Order)-[:FOR]->(i:Item {special: true}) RETURN c, o, i`
		backwards = `MATCH (i:Item {special: true})<-[:FOR]-(o:Order) MATCH (o)<-[:PLACED]-(c:Customer) WHERE c.special = true RETURN c, o, i`
	)
	for start, db := range map[string]*plait.DB{"Scan (c:Customer)": shop(t, 30, 2900), "Scan (i:Item)": shop(t, 2900, 30)} {
		plan, _, _ := strings.Cut(outline(t, db, forwards), "\nadvice")
		assert.True(t, strings.HasSuffix(plan, start), plan)
		assert.Equal(t, outline(t, db, forwards), outline(t, db, backwards))
	}
}

func TestDegreesDecideTheDirection(t *testing.T) {
	const query = `MATCH (a:A)-[:R]->(b:B) RETURN a, b`
	manyA := open(t, `FOR i IN range(1, 20) INSERT (:A)-[:R]->(:B)`, `FOR i IN range(1, 5000) INSERT (:A)`)
	manyB := open(t, `FOR i IN range(1, 20) INSERT (:A)-[:R]->(:B)`, `FOR i IN range(1, 5000) INSERT (:B)`)
	assert.Equal(t, "Return a, b\nIn (b)<-[:R]-(a)\nScan (b:B)", outline(t, manyA, query))
	assert.Equal(t, "Return a, b\nOut (a)-[:R]->(b)\nScan (a:A)", outline(t, manyB, query))
}

func TestAHubsListIsPricedAfterItsIntersection(t *testing.T) {
	db := open(t, `FOR i IN range(1, 2) INSERT (t:Tag) FOR j IN range(1, 2000) INSERT (t)<-[:TAGGED]-(:Post)<-[:ANSWERS]-(:Post)-[:TAGGED]->(t)`)
	plan := outline(t, db, `MATCH (a:Post)-[:TAGGED]->(:Tag)<-[:TAGGED]-(b:Post) WHERE EXISTS { (b)-[:ANSWERS]->(a) } RETURN count(*)`)
	assert.Contains(t, plan, "CountEdges")
	assert.NotContains(t, plan, "Dedup")
}

func TestAPlanEndsWithTheFactsThatItRestsOn(t *testing.T) {
	for name, c := range map[string]struct {
		query, write  string
		before, after int64
	}{
		"a label that every end had": {`MATCH (:A)-[:R]->(:B) RETURN count(*)`, `MATCH (a:A {i: 1}) INSERT (a)-[:R]->(:C)`, 300, 300},
		"an inferred label":          {`MATCH (x)-[:R]->() RETURN count(x)`, `INSERT (:C)-[:R]->(:C)`, 300, 301},
		"no self-loops":              {`MATCH (a)-[:S]-(b)-[:S]-(c)-[:S]-(a) RETURN count(*)`, `MATCH (a:A {i: 1}) INSERT (a)-[:S]->(a)`, 0, 0},
		"labels that never meet":     {`MATCH (:A)-[:R]->()<-[:R]-(:C) RETURN count(*)`, `MATCH (a:A {i: 1}) SET a:C`, 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			db := open(t, `FOR i IN range(1, 300) INSERT (a:A {i: i})-[:R]->(b:B), (a)-[:S]->(b), (:C)`)
			count := func() int64 {
				n, err := plait.One[int64](t.Context(), db, c.query)
				require.NoError(t, err)
				return n
			}
			assert.Equal(t, c.before, count())
			_, err := db.Exec(t.Context(), c.write)
			require.NoError(t, err)
			assert.Equal(t, c.after, count())
		})
	}
}

func TestEdgesAreToldApartByTheirEndsOnlyWhileThatIsRight(t *testing.T) {
	for _, c := range []struct {
		fact, query, write string
		before, after      int64
	}{
		{"leads to no node twice", `MATCH (:P)-[:K]-(:P)-[:K]-(:P) RETURN count(*)`,
			`MATCH (a:P {i: 1}), (b:P {i: 2}) INSERT (b)-[:K]->(a)`, 20 * 19 * 18, 18*19*18 + 2*20*19},
		{"is at most one edge", `MATCH (:M)-[:BY]->(:P), (:M)-[:BY]->(:P) RETURN count(*)`,
			`MATCH (a:P {i: 1})<-[:BY]-(m:M {i: 1}), (b:P {i: 2}) INSERT (m)-[:BY]->(b)`, 60 * 59, 61 * 60},
	} {
		db := open(t, `FOR i IN range(1, 20) INSERT (p:P {i: i}) FOR j IN range(1, 3) INSERT (p)<-[:BY]-(:M {i: j})`,
			`MATCH (a:P), (b:P) WHERE a.i < b.i INSERT (a)-[:K]->(b)`)
		plan, err := db.Explain(t.Context(), c.query)
		require.NoError(t, err)
		assert.Contains(t, strings.Join(plan.Notes, "\n"), c.fact)
		for _, want := range []int64{c.before, c.after} {
			n, err := plait.One[int64](t.Context(), db, c.query)
			require.NoError(t, err)
			assert.Equal(t, want, n, c.query)
			_, err = db.Exec(t.Context(), c.write)
			require.NoError(t, err)
		}
	}
}

func TestNotesNameRulesFactsAndRejectedOrders(t *testing.T) {
	plan, err := open(t, town...).Explain(t.Context(), `MATCH (c:City)<-[:LIVES_IN]-(p:Person)-[:WROTE]->(:Post) RETURN c.name, count(*)`)
	require.NoError(t, err)
	notes := strings.Join(plan.Notes, "\n")
	for _, want := range []string{"rule count-edges", "relies on: ()-[:WROTE]-> always leads to (:Post)", "chosen at cost", "lost at cost"} {
		assert.Contains(t, notes, want)
	}
}
