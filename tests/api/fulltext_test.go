package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
)

func TestFullTextIndexKeepsItsSettings(t *testing.T) {
	const (
		create = "CREATE FULLTEXT INDEX $name IF NOT EXISTS FOR (n:A|`B c`) ON EACH [n.x, n.y] " +
			"OPTIONS {indexProvider: 'fulltext-1.0', indexConfig: {`fulltext.analyzer`: toLower($analyzer), `fulltext.eventually_consistent`: true}}"
		show = "SHOW FULLTEXT INDEXES YIELD name, type, labelsOrTypes, properties, options"
		want = "'words' | 'FULLTEXT' | ['A', 'B c'] | ['x', 'y'] | " +
			"{indexConfig: {`fulltext.analyzer`: 'english', `fulltext.eventually_consistent`: true}, indexProvider: 'fulltext-1.0'}"
	)
	path := newPath(t)
	db := openAt(t, path)
	for range 2 {
		run(t, db, create, map[string]any{"name": "words", "analyzer": "English"})
	}
	run(t, db, "INSERT (:A:`B c` {x: 'Dogs'})")
	require.NoError(t, db.Close())

	db = openAt(t, path)
	assert.Equal(t, want, run(t, db, show))
	assert.Equal(t, "'Dogs'", run(t, db, "CALL db.index.fulltext.queryNodes('words', 'dog') YIELD node RETURN node.x"))

	rows, err := db.Query(t.Context(), "SHOW INDEXES YIELD createStatement")
	require.NoError(t, err)
	require.True(t, rows.Next())
	copied := open(t)
	run(t, copied, rows.Value(0).Str())
	require.NoError(t, rows.Close())
	assert.Equal(t, want, run(t, copied, show))
}

func TestBadFullTextIndexIsRefused(t *testing.T) {
	db := open(t)
	const create = "CREATE FULLTEXT INDEX FOR (n:A) ON EACH [n.x] "
	assert.Contains(t, fails(t, db, status.InvalidArgument, create+"OPTIONS {indexConfig: {`fulltext.analyzer`: 'englsh'}}").Message, "english")
	fails(t, db, status.InvalidValueType, create+"OPTIONS {indexConfig: {`fulltext.analyzer`: 1}}")
	fails(t, db, status.NotSupported, create+"OPTIONS {indexConfig: {`vector.dimensions`: 1}}")
	fails(t, db, status.InvalidArgument, "CREATE FULLTEXT INDEX FOR (n:A|A) ON EACH [n.x]")
	run(t, db, create)
	fails(t, db, status.SchemaConflict, create)
	assert.Equal(t, "'fulltext_index_A_x'", run(t, db, "SHOW INDEXES YIELD name"))
}
