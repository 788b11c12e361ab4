package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// enterData moves to a folder of the public data sets, or skips the test.
func enterData(t *testing.T, name string) {
	t.Helper()
	folder := filepath.Join("../../../shared/data", name)
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("the public data sets are not beside the project: %v", err)
	}
	t.Chdir(folder)
}

func TestAirRoutesGivesItsPublishedFigures(t *testing.T) {
	enterData(t, "air-routes")
	db := newPath(t)
	assert.Contains(t, succeed(t, "import", db, "--nodes=nodes.csv", "--edges=edges.csv"), "3,749 nodes and 57,645 edges")
	assert.Equal(t, "[[50637,9526]]", rowsOf(t, db, "MATCH ()-[r:route]->() RETURN count(*), max(r.dist)"))
	assert.Equal(t, "[[620]]", rowsOf(t, db, "MATCH (:airport {code: 'FRA'})-[:route]-() RETURN count(*)"))
}

func TestGraphMLFilesImport(t *testing.T) {
	enterData(t, ".")
	for _, c := range []struct{ file, counts, query, rows string }{
		{"tinkerpop/tinkerpop-modern.graphml", "6 nodes and 6 edges", "MATCH (:person {name: 'marko'})-[k:knows]->(p) RETURN sum(k.weight), max(p.age)", "[[1.5,32]]"},
		{"tinkerpop/grateful-dead.graphml", "808 nodes and 8,049 edges", "MATCH (s:song) RETURN count(*)", "[[584]]"},
		{"air-routes/small.graphml", "47 nodes and 1,390 edges", "MATCH ({code: 'ATL'})-[r:route]->({code: 'AUS'}) RETURN r.dist", "[[809]]"},
	} {
		db := newPath(t)
		assert.Contains(t, succeed(t, "import", db, c.file), c.counts)
		assert.Equal(t, c.rows, rowsOf(t, db, c.query))
	}
}

func TestSocialNetworkImports(t *testing.T) {
	enterData(t, "snb-sf0.1")
	flags, err := os.ReadFile("import.flags")
	require.NoError(t, err)
	db := newPath(t)
	assert.Contains(t, succeed(t, append([]string{"import", db}, strings.Fields(string(flags))...)...), "327,588 nodes and 1,415,031 edges")
	assert.Equal(t, `[["Mahinda",19891203]]`, rowsOf(t, db, "MATCH (p:Person {id: 933}) RETURN p.firstName, p.birthday"))
}
