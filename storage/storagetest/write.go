package storagetest

import (
	"errors"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

// checkWritable comes last, as it changes the store.
func (s *subject) checkWritable() {
	db := s.database()
	tx, err := db.Begin(s.Context())
	if errors.Is(err, plait.ErrReadOnly) {
		s.Skip("the store takes no writes")
	}
	require.NoError(s, err)
	const everything = "MATCH (n) OPTIONAL MATCH (n)-[e]->(m) RETURN labels(n), properties(n), type(e), properties(e), m.id"
	const change = `MATCH (a {id: 0}), (b {id: 1}), (c {id: 2})-[e:IN]->() SET a.age = 5, a:City, e.name = 'x' REMOVE a.name, a:Admin
		INSERT (a)-[:OWNS {id: -1}]->(:Item {id: -1}) DETACH DELETE b`
	model := s.embedded()
	before := s.rows(model, everything)
	s.rows(model, change)
	after := s.rows(model, everything)

	s.rows(tx, change)
	assert.Equal(s, after, s.rows(tx, everything), "a transaction sees its writes")
	assert.Equal(s, before, s.rows(db, everything), "nobody else sees them")
	require.NoError(s, tx.Rollback())
	assert.Equal(s, before, s.rows(db, everything), "a rollback discards them")

	_, err = db.Exec(s.Context(), "MATCH (n {id: 0}) SET n.age = 6 DELETE n")
	require.Error(s, err, "a node with edges cannot be deleted")
	s.rows(db, change)
	assert.Equal(s, after, s.rows(db, everything), "a commit keeps them")
	// The snapshot from before the commit has not changed.
	s.checkNeighbors()
	s.checkProperties()
}
