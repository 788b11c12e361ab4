// Package limits_test checks what docs/limits.md promises, through the Go API and the command.
package limits_test

import (
	"context"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

// The graph has 1,000 N nodes with 20 R edges each, 14 K nodes that all have
// an E edge to each other, and 201 C nodes in a chain of L edges.
var graph = []string{
	`CREATE INDEX FOR (n:N) ON (n.i)`,
	`FOR i IN range(0, 999) INSERT (:N {i: i, s: 'node ' || toString(i)})`,
	`MATCH (a:N) FOR k IN range(1, 20) MATCH (b:N {i: (a.i * 7 + k * k) % 1000}) INSERT (a)-[:R {w: k}]->(b)`,
	`FOR i IN range(0, 13) INSERT (:K {i: i})`,
	`MATCH (a:K), (b:K) WHERE a <> b INSERT (a)-[:E {w: a.i + b.i}]->(b)`,
	`FOR i IN range(0, 200) INSERT (:C {i: i})`,
	`MATCH (a:C), (b:C) WHERE b.i = a.i + 1 INSERT (a)-[:L]->(b)`,
	`CHECKPOINT`,
}

func open(t testing.TB, options ...plait.Option) *plait.DB {
	t.Helper()
	db, err := plait.Open(":memory:", options...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	for _, text := range graph {
		_, err := db.Exec(t.Context(), text)
		require.NoError(t, err, text)
	}
	return db
}

// drain reads a statement's rows, and returns the first value.
func drain(ctx context.Context, db plait.Querier, text string) (first string, err error) {
	rows, err := db.Query(ctx, text)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	for rows.Next() {
		if first == "" {
			first = rows.Value(0).String()
		}
	}
	return first, rows.Err()
}

// requireIntact checks that the database answers, holds what it did, and takes a write.
func requireIntact(t testing.TB, db *plait.DB) {
	t.Helper()
	got, err := drain(t.Context(), db, `MATCH (n) OPTIONAL MATCH (n)-[e]->() WITH n, count(e) AS edges SET n.none = null RETURN [count(*), sum(edges), count(n.j)]`)
	require.NoError(t, err)
	require.Equal(t, "[1215, 20382, 0]", got)
}

// watched is a context that calls a function whenever it is polled, and ends if that returns an error.
type watched struct {
	context.Context
	poll func() error
}

func (w watched) Err() error {
	if err := w.poll(); err != nil {
		return err
	}
	return w.Context.Err()
}

// joined fills a format with 0, 1 and so on, and with the number after each.
func joined(n int, format, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(strings.ReplaceAll(format, "#", strconv.Itoa(i)), "@", strconv.Itoa(i+1))
	}
	return strings.Join(parts, separator)
}
