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

func TestPromptAndCompletionFollowTheSession(t *testing.T) {
	db, err := plait.Open(":memory:")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	s := &Shell{Runner: &script.Runner{Session: script.Local(db)}}
	for _, step := range []struct {
		statement, prompt, text string
		words                   []string
	}{
		{"INSERT (:Person)", "plait> ", "MATCH (:p", []string{"Person"}},
		{"CREATE GRAPH `the shop` ANY", "plait> ", "use ", []string{"`the shop`", "home"}},
		{"SESSION SET GRAPH `the shop`", "plait:the shop> ", "MATCH (:p", nil},
		{"START TRANSACTION", "plait:the shop*> ", "SESSION SET GRAPH h", []string{"home"}},
		{"INSERT (:Product)", "plait:the shop*> ", "MATCH (:p", []string{"Product"}},
		{"DROP GRAPH CURRENT_GRAPH", "plait:the shop*> ", "RETURN coale", []string{"coalesce("}},
		{"SESSION SET GRAPH neo4j", "plait*> ", "MATCH (:p", []string{"Person"}},
	} {
		rows, err := s.Runner.Session.Query(t.Context(), script.Statement{Text: step.statement})
		require.NoError(t, err)
		require.NoError(t, rows.Close())
		_, words := s.complete(t.Context(), step.text)
		assert.Equal(t, step.words, words, step.statement)
		assert.Equal(t, step.prompt, s.prompt())
	}
}
