package expr_test

import (
	"database/sql"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
)

// open returns a graph whose properties repeat, and are sometimes missing or of another kind.
func open(t *testing.T, config engine.Config) *plait.DB {
	t.Helper()
	config.Workers = 1
	opened, err := engine.Open(":memory:", config)
	require.NoError(t, err)
	db := (*plait.DB)(opened)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	_, err = db.Exec(t.Context(), `UNWIND range(0, 699) AS i
		CREATE (n:N {i: i, few: [3, 0, null, -2, 1][i % 5], word: ['Ab', null, 'Straße x', ''][i % 4], text: 'Text ' + i, half: [i / 2.0, null][i % 7 / 6],
			at: [datetime({epochMillis: i * 987654321}), null, date('2020-02-29')][i % 11 / 5], mixed: [i, 'x', 1.5][i % 3]})
		FILTER i % 3 = 0 SET n:M CREATE (n)-[:R {w: i}]->(n), (n)-[:S]->(:Other {z: i})`)
	require.NoError(t, err)
	return db
}

// outcome returns the sorted rows of a statement, or its error, and rolls it back.
func outcome(t *testing.T, db *plait.DB, query string) (lines []string, _ error) {
	t.Helper()
	tx, err := db.Begin(t.Context())
	require.NoError(t, err)
	defer func() { require.NoError(t, tx.Rollback()) }()
	rows, err := tx.Query(t.Context(), query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		lines = append(lines, rows.Value(0).String())
	}
	if rows.Err() != nil {
		return nil, rows.Err()
	}
	slices.Sort(lines)
	return lines, nil
}

// requireSameOutcome expects rows, or an error that contains failure if that is not empty.
func requireSameOutcome(t *testing.T, single, batched *plait.DB, query, failure string) {
	t.Helper()
	want, wantErr := outcome(t, single, query)
	got, err := outcome(t, batched, query)
	if failure == "" {
		require.NoError(t, wantErr, query)
		require.NoError(t, err, query)
		assert.NotEmpty(t, got, query)
		assert.Equal(t, want, got, query)
	} else {
		require.ErrorContains(t, wantErr, failure, query)
		require.EqualError(t, err, wantErr.Error(), query)
	}
}

// A batch of one row has no repeats, no second layout and nothing to read ahead.
func TestBatchesGiveWhatSingleRowsDo(t *testing.T) {
	batched, single := open(t, engine.Config{}), open(t, engine.Config{Tuning: engine.Tuning{BatchSize: 1}})
	const (
		each     = "MATCH (n:N) OPTIONAL MATCH (n)-[e]->(m) RETURN "
		deleting = "MATCH (n:N) WITH n, n.i AS i CALL (n) { FILTER n.i = 600 DETACH DELETE n } RETURN "
	)
	for query, failure := range map[string]string{
		each + "[toUpper(n.word), toLower(n.text), size(n.word), split(n.word, ' '), n.word =~ 'S.*', toString(n.few), toString(n.mixed)]":  "",
		each + "[n.word + n.few, n.few + n.text, n.word || '!', n.word || n.text, n.mixed + 'y', n.i * n.half, n.half - n.few]":             "",
		each + "[n.at.year, n.at.dayOfWeek, date.truncate('month', n.at), [x IN range(0, n.i % 9) WHERE x <> n.few | x + n.word]]":          "",
		each + "[CASE n.few WHEN 3 THEN 'a' WHEN 0 THEN n.word END, CASE WHEN n.i < 300 THEN null WHEN n.few > 0 THEN n.i ELSE n.half END]": "",
		each + "[CASE WHEN n.few > 0 THEN m ELSE e END, coalesce(n.none, n.few, n.half, n.word), coalesce(m, n), coalesce(n.none, n.nor)]":  "",
		each + "[labels(m), type(e), endNode(e), properties(e), m {.*, k: 1}, keys(n), labels(coalesce(e, n)), properties(coalesce(e, n))]": "",
		deleting + "CASE WHEN i <> 600 THEN properties(n) ELSE n END":                                                                       "",
		deleting + "properties(n)":                 "deleted",
		deleting + "labels(n)":                     "deleted",
		each + "left(n.text, 500 - n.i)":           "a length cannot be -1",
		each + "left('abc', 1 - n.i / 300)":        "a length cannot be -1",
		each + "n.i / (n.half - 200)":              "",
		each + "n.at.hour":                         "no component",
		each + "n.text || n.i":                     "||",
		each + "toUpper([n.word, n.i][n.i / 500])": "toUpper takes",
	} {
		requireSameOutcome(t, single, batched, query, failure)
	}
}

func TestCodesGiveWhatSingleRowsDo(t *testing.T) {
	var dbs []*plait.DB
	for _, batchSize := range []int{1, 0} {
		db := open(t, engine.Config{Tuning: engine.Tuning{BatchSize: batchSize}})
		// A statement this large is stored in pages at once. Each page has its own dictionary.
		_, err := db.Exec(t.Context(), `UNWIND range(0, 11999) AS i
			CREATE (n:C {i: i, a: ['x', null, 'yy', '7'][(i + i / 3000) % 4], b: 'b' + i % 3, late: [null, 'z', 5][i / 5000]})-[:L {c: ['p', 'q', null][i % 3]}]->(n)`)
		require.NoError(t, err)
		dbs = append(dbs, db)
	}
	const each, patched = "MATCH (n:C)-[e]->() ", "MATCH (p:C {i: 5000}) SET p.a = 'new' WITH p MATCH (n:C) "
	for query, failure := range map[string]string{
		each + "WHERE n.a = 'x' RETURN sum(n.i)":                                                             "",
		each + "WHERE n.a IS NULL OR toUpper(n.a) + n.b = 'YYb1' RETURN sum(n.i)":                            "",
		each + "WHERE n.i > 70 AND e.c <> 'p' AND NOT n.a IN ['x', null] OR n.late = 'z' RETURN n.i":         "",
		each + "WHERE any(s IN [{a: n.b}] WHERE s.a ENDS WITH '1') AND n.i % 2 = 0 RETURN sum(n.i)":          "",
		each + "WHERE n.i % 7 > 0 AND n.a <> 'x' AND n.b < 'b2' RETURN sum(n.i)":                             "",
		each + "WITH n.a AS a, n.b AS b, e.c AS c, sum(n.i) AS s RETURN [a, b, c, s]":                        "",
		each + "WITH size(n.a) AS a, n.late AS late, n.i % 2 AS odd, sum(n.i) AS s RETURN [a, late, odd, s]": "",
		patched + "WHERE n.a STARTS WITH 'ne' RETURN n.i":                                                    "",
		patched + "WITH n.a AS a, count(*) AS c RETURN [a, c]":                                               "",
		each + "WHERE 1 / (size(n.a) - 2) = 0 RETURN count(*)":                                               "zero",
		each + "WITH n CALL (n) { FILTER n.i = 9000 DETACH DELETE n } FILTER n.b = 'b0' RETURN 1":            "deleted",
	} {
		requireSameOutcome(t, dbs[0], dbs[1], query, failure)
	}
}

func TestWholeNodesHaveAllTheirProperties(t *testing.T) {
	db := open(t, engine.Config{})
	for count := range 70 {
		properties := map[string]any{}
		for key := range count {
			properties["k"+strconv.Itoa(count-key)] = key
		}
		_, err := db.Exec(t.Context(), "CREATE (n:Wide) SET n = $p", sql.Named("p", properties))
		require.NoError(t, err)
	}
	rows, err := db.Query(t.Context(), "MATCH (n:Wide) RETURN n")
	require.NoError(t, err)
	defer rows.Close()
	count := 0
	for ; rows.Next(); count++ {
		properties := rows.Value(0).Node().Properties
		require.Len(t, properties, count)
		for key := range count {
			require.Equal(t, strconv.Itoa(key), properties["k"+strconv.Itoa(count-key)].String())
		}
	}
	require.NoError(t, rows.Err())
	require.Equal(t, 70, count)
}

func TestRepeatedValuesCountTowardsTheMemoryLimit(t *testing.T) {
	db, err := plait.Open(":memory:", plait.MaxMemory(4<<20))
	require.NoError(t, err)
	defer db.Close()
	const query = "UNWIND range(0, 4999) AS i RETURN max(size(toUpper(CASE WHEN i % 2 = 0 THEN $1 ELSE 'b' END)))"
	_, err = db.Exec(t.Context(), query, strings.Repeat("a", 100))
	require.NoError(t, err)
	_, err = db.Exec(t.Context(), query, strings.Repeat("a", 50_000))
	require.ErrorIs(t, err, plait.ErrMemoryLimit)
}
