package shell

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/value"
)

func TestCompletionFollowsTheContext(t *testing.T) {
	db, err := plait.Open(":memory:")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	_, err = db.Exec(t.Context(), "INSERT (:Person {price: 1})-[:PAID]->(:`Post Office` {name: 'x'})")
	require.NoError(t, err)
	s := &Shell{Runner: &script.Runner{Session: script.Local(db), Params: map[string]value.Value{"page": value.Int(1)}}}
	for text, want := range map[string][]string{
		"optiona":                   {"OPTIONAL"},
		"MATCH (p:p":                {"Person", "`Post Office`"},
		"MATCH (p:Person)-[:":       {"PAID"},
		"MATCH (p {name: 1, p":      {"price"},
		"MATCH (p)-[]->() WHERE p.": {"name", "price"},
		"RETURN $p":                 {"page"},
		"RETURN coale":              {"coalesce("},
		"CALL db.lab":               {"db.labels("},
		":sc":                       {"schema"},
	} {
		_, got := s.complete(t.Context(), text)
		assert.Equal(t, want, got, text)
	}
}
