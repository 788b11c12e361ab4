package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const severalGraphs = `INSERT (:Person {name: 'Ann'}); ALTER GRAPH home {(:Person {name STRING})};
	CREATE GRAPH TYPE shop AS {(i:Item {id INT NOT NULL, name STRING}), (i)-[:FITS]->(i)}; CREATE GRAPH TYPE unused AS {};
	CREATE GRAPH g TYPED shop; USE g INSERT (:Item {id: 1, name: 'pen'})-[:FITS]->(:Item {id: 2}); USE g CREATE CONSTRAINT one FOR (i:Item) REQUIRE i.id IS UNIQUE;
	CREATE GRAPH ` + "`ANY`; CREATE GRAPH `a;``b` ANY; USE `a;``b` INSERT (:_exported {name: 'odd'})"

const names = "MATCH (n) WHERE n.name IS NOT NULL RETURN n.name ORDER BY n.name"

func TestUseChoosesTheGraphOfACommand(t *testing.T) {
	db := newPath(t)
	succeed(t, "query", db, severalGraphs)
	assert.Equal(t, "n.name\npen\n", succeed(t, "query", db, names, "--use=g", "--format=csv", "--read-only"))
	assert.Contains(t, succeed(t, "query", db, "g.V().values('name')", "--use", "g"), "pen")
	assert.Contains(t, succeed(t, "query", db, "SESSION SET GRAPH g; V().values('name')", "--gremlin"), "pen")
	assert.Contains(t, runWith(t, "", "explain", db, "MATCH (i:Iten) RETURN i", "--use=g").stderr, "did you mean Item?")
	assert.Contains(t, runWith(t, "", "explain", db, "g.V()", "--use=none").stderr, "42P06")
	assert.Contains(t, succeed(t, "query", db, "SHOW GRAPHS", "--use=none"), "shop")
	assert.Contains(t, runWith(t, "", "query", db, names, "--use=none").stderr, `there is no graph named "none"`)
	assert.Equal(t, exitUsage, runWith(t, "", "query", db, names, "--use=").status)

	got := runWith(t, "SESSION SET GRAPH g;\n:schema\n", "shell", db, "--use=ANY")
	assert.Equal(t, 0, got.status, got.stderr)
	assert.Contains(t, got.stdout, "FITS")

	items := "--nodes=Item=" + writeFile(t, "items.csv", "id,name\n3,ink\n")
	assert.Contains(t, runWith(t, "", "import", db, items, "--use=h").stderr, "first run CREATE GRAPH h ANY")
	assert.Contains(t, runWith(t, "", "import", db, items, "--dry-run").stderr, "G2000")
	assert.Contains(t, runWith(t, "", "import", db, items).stderr, "G2000")
	assert.Contains(t, succeed(t, "import", db, items, "--use=g", "--dry-run"), "Nothing was written")
	succeed(t, "import", db, items, "--use=g")
	assert.JSONEq(t, `[["ink"], ["pen"]]`, rowsOf(t, db, "USE g "+names))
	assert.JSONEq(t, `[["Ann"]]`, rowsOf(t, db, names))
}

func TestExportLeavesNoGraphOut(t *testing.T) {
	db, restored, backup, single := newPath(t), newPath(t), newPath(t), newPath(t)
	succeed(t, "query", db, severalGraphs)
	got := runWith(t, succeed(t, "export", db, "--format=gql"), "query", restored)
	require.Equal(t, 0, got.status, got.stderr)
	succeed(t, "compact", db)
	succeed(t, "backup", db, backup)
	for _, copied := range []string{restored, backup} {
		succeed(t, "check", copied)
		for _, query := range []string{
			"SHOW GRAPHS", "SHOW GRAPH TYPES", "USE g SHOW CONSTRAINTS", "USE g SHOW INDEXES", names,
			"USE g MATCH (a)-[]->(b) RETURN properties(a), properties(b)", "USE `a;``b` MATCH (n) RETURN labels(n), properties(n)",
		} {
			assert.Equal(t, rowsOf(t, db, query), rowsOf(t, copied, query), query)
		}
	}

	// The script of one graph fills the graph in use, and brings its type along.
	got = runWith(t, "CREATE GRAPH h ANY;"+succeed(t, "export", db, "--format=gql", "--use=g"), "query", single, "--use=h")
	require.Equal(t, 0, got.status, got.stderr)
	assert.JSONEq(t, `[["home", false, 0], ["h", true, 2]]`, rowsOf(t, single, "SHOW GRAPHS YIELD name, type, nodes RETURN name, type CONTAINS 'FITS', nodes"))

	for _, format := range []string{"jsonl", "csv", "graphml"} {
		to := filepath.Join(t.TempDir(), "out")
		got := runWith(t, "", "export", db, to, "--format="+format)
		assert.Equal(t, exitFailure, got.status)
		assert.Contains(t, got.stderr, "the database has 4: choose one with --use=home")
		assert.True(t, isMissing(to))
		got = runWith(t, "", "export", db, to, "--format="+format, "--use=g")
		assert.Equal(t, 0, got.status)
		assert.Contains(t, got.stderr, "cannot hold graph types")
	}
	assert.Contains(t, succeed(t, "export", db, "--use=home"), "Ann")
	assert.Contains(t, runWith(t, "", "export", db, "--use=none").stderr, "42P06")
}

func TestAServersClientChoosesAGraph(t *testing.T) {
	url, _ := serveBookClub(t)
	succeed(t, "query", url, "CREATE GRAPH g ANY; SESSION SET GRAPH g; INSERT ({name: 'pen'})")
	assert.Equal(t, "n.name\npen\n", succeed(t, "query", url, names, "--use=g", "--format=csv"))
	got := runWith(t, "", "query", url+"/g", "SESSION SET GRAPH none; SESSION SET VALUE $x = 1; "+names, "--keep-going", "--format=csv")
	assert.Regexp(t, `(?s)42P06.*only SESSION SET GRAPH`, got.stderr)
	assert.Equal(t, "n.name\npen\n", got.stdout)
}
