package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func serveBookClub(t *testing.T) (url, twin string) {
	t.Setenv(passwordVariable, "secret")
	twin = newPath(t)
	url = startServe(t, 1, newPath(t))[0]
	for _, db := range []string{url, twin} {
		succeed(t, "query", db, "-f", "../../examples/bookclub.gql")
	}
	return url, twin
}

func TestServedDatabasePrintsAsAFileDoes(t *testing.T) {
	url, twin := serveBookClub(t)
	const values = `RETURN [date('1969-07-20'), localtime('01:02'), time('01:02+01:00'), localdatetime('2024-03-31T02:30'), datetime('2024-02-29T12:00Z'),
		datetime('2024-02-29T12:00[Asia/Tokyo]'), duration('P1M-2DT3.5S'), point({x: 1, y: 2, z: 3}), 1.0, {a: null}, []] AS v`
	for _, args := range [][]string{
		{"query", "MATCH p = (a:Person)-[e]-()-[]-(a) RETURN a, e, p ORDER BY id(a), id(e), p LIMIT 5", "--format=json"},
		{"query", "MATCH (p:Persn) RETURN p.name"},
		{"query", "RETURN 1;\nRETURN nobody", "--format=json"},
		{"query", "UNWIND range(1, 2500) AS i RETURN i", "--format=csv"},
		{"query", ":param v => (" + strings.TrimSuffix(strings.TrimPrefix(values, "RETURN"), "AS v") + ")\n" + values + ", $v AS given"},
		{"query", "EXPLAIN VERBOSE MATCH (p:Person {name: $n}) RETURN p", "--format=json"},
		{"query", "EXPLAIN CREATE (:N)", "--format=json"},
		{"query", "EXPLAIN CREATE (:N)"},
		{"query", "EXPLAIN LOGICAL MATCH (p:Person) RETURN p"},
		{"query", "START TRANSACTION; CREATE (:N {x: 1}); COMMIT; BEGIN; CREATE (:N); ROLLBACK; MATCH (n:N) RETURN count(*)"},
		{"query", "START TRANSACTION; CREATE (:N)"},
		{"query", "V().hasLabel(l).count()", "--gremlin", `--param=l="Person"`},
		{"explain", "MATCH (p:Person)-->(b:Bok), (q) WHERE p.name = q.name RETURN b"},
		{"explain", "RETURN nobody"},
		{"explain", "g.V().out().count()", "--format=json"},
	} {
		on := func(db string) outcome { return runWith(t, "", append([]string{args[0], db}, args[1:]...)...) }
		assert.Equal(t, on(twin), on(url), args[1])
	}
	assert.Contains(t, succeed(t, "explain", url, countNodes, "--profile", "--format=json"), `"profiled":true`)
	assert.Equal(t, runWith(t, ":schema\n", "shell", twin), runWith(t, ":schema\n", "shell", url))
}

func TestFailedRemoteTransactionWritesNothing(t *testing.T) {
	url, _ := serveBookClub(t)
	got := runWith(t, "", "query", url, "BEGIN; CREATE (:N); RETURN 1 / 0; CREATE (:N); COMMIT", "--keep-going")
	assert.Contains(t, got.stderr, "nothing is committed")
	assert.Equal(t, "[[0]]", rowsOf(t, url, "MATCH (n:N) RETURN count(*)"))
}

func TestRemoteRefusals(t *testing.T) {
	url, _ := serveBookClub(t)
	for want, args := range map[string][]string{
		"the password is wrong":   {"query", strings.Replace(url, "//", "//neo4j:hunter2@", 1), "RETURN 1"},
		"42P06":                   {"query", url + "/other", "RETURN 1"},
		"read access mode":        {"query", url, "CREATE ()", "--read-only"},
		"57002":                   {"query", url, "UNWIND range(1, 2000000000) AS i UNWIND range(1, 2000000000) AS j RETURN max(i + j)", "--timeout=50ms"},
		"give it to plait serve":  {"query", url, "RETURN 1", "--no-sync"},
		"needs a database's file": {"check", url},
	} {
		got := runWith(t, "", args...)
		assert.NotZero(t, got.status)
		assert.Contains(t, got.stderr, want)
		assert.NotContains(t, got.stderr, "hunter2")
	}
}

func TestBackupOfAServedDatabase(t *testing.T) {
	url, _ := serveBookClub(t)
	succeed(t, "query", url, "UNWIND range(1, 20000) AS i CREATE (:Big {id: randomUUID()})")
	to := newPath(t)
	assert.NotContains(t, succeed(t, "backup", strings.Replace(url, "//", "//:secret@", 1), to), "secret")
	assert.Equal(t, rowsOf(t, url, countNodes), rowsOf(t, to, countNodes))
	assert.Contains(t, runWith(t, "", "backup", url, to).stderr, "exists already")
	left, err := filepath.Glob(to + "*")
	require.NoError(t, err)
	assert.Equal(t, []string{to}, left)
}
