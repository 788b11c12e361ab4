package engine

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCacheIsBoundedAndKeepsWhatIsUsed(t *testing.T) {
	for _, padding := range []string{"", strings.Repeat(" ", 10_000)} {
		var c cache[int]
		c.put("hot", -1)
		for i := range 3 * cacheEntries {
			c.put(strconv.Itoa(i)+padding, i)
			_, kept := c.get("hot")
			require.True(t, kept)
			require.LessOrEqual(t, len(c.entries), cacheEntries)
			require.LessOrEqual(t, c.bytes, cacheBytes)
		}
		_, kept := c.get("0" + padding)
		assert.False(t, kept)
	}
}

func TestStatementsThatDifferInLiteralsAreCompiledOnce(t *testing.T) {
	db, err := Open(":memory:", Config{})
	require.NoError(t, err)
	defer db.Close()
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	formats := []string{
		"INSERT (:P {id: %d, name: 'n%[1]d', score: -%[1]d.5})",
		"MATCH (p:P {id: %d}) WHERE p.name = 'n%[1]d' RETURN p.id LIMIT 1",
		"MATCH (p:P {id: %d}) RETURN [" + strings.Repeat("p,", 2500) + "p] AS long", // Its parse notices a context's end.
	}
	for _, format := range formats {
		for i := range 20 {
			request := Request{Text: fmt.Sprintf(format, i), Discard: true}
			if i == 1 { // The second of a shape is the one that it is learnt from.
				_, err := db.Scope().Query(canceled, request, nil)
				require.ErrorIs(t, err, context.Canceled)
			}
			_, err := db.Scope().Query(t.Context(), request, nil)
			require.NoError(t, err)
		}
	}
	assert.Len(t, db.statements.entries, len(formats))
	assert.Len(t, db.templates.entries, len(formats))
}

func TestPlanIsKeptUntilItIsInvalid(t *testing.T) {
	db, err := Open(":memory:", Config{})
	require.NoError(t, err)
	defer db.Close()
	run := func(text string) *planned {
		_, err := db.Scope().Query(t.Context(), Request{Text: text, Discard: true}, nil)
		require.NoError(t, err)
		st, _ := db.statements.get(text)
		if plans := st.plans.all(); len(plans) > 0 {
			return plans[0]
		}
		return nil
	}
	const query = "MATCH (p:P {id: 1}) RETURN p"
	run("FOR i IN range(1, 1000) INSERT (:P {id: i})")
	first := run(query)
	run("INSERT (:P)")
	assert.Same(t, first, run(query))
	run("CREATE INDEX FOR (p:P) ON (p.id)")
	indexed := run(query)
	assert.NotSame(t, first.physical, indexed.physical)
	_, err = db.Scope().Query(t.Context(), Request{Text: "ANALYZE", Discard: true}, nil)
	require.NoError(t, err)
	assert.NotSame(t, indexed.physical, run(query).physical)
}

func TestEachOutcomeOfAParameterHasItsOwnPlan(t *testing.T) {
	db, err := Open(":memory:", Config{})
	require.NoError(t, err)
	defer db.Close()
	_, err = db.Scope().Query(t.Context(), Request{Text: "FOR i IN range(1, 100) INSERT (:P {id: i})", Discard: true}, nil)
	require.NoError(t, err)
	const query = "MATCH (p:P) WHERE $1 IS NULL OR p.id = $1 RETURN count(*)"
	for range 2 {
		assert.EqualValues(t, 100, countOf(t, db, query, nil))
		assert.EqualValues(t, 1, countOf(t, db, query, 7))
		assert.EqualValues(t, 0, countOf(t, db, query, 700))
	}
	st, _ := db.statements.get(query)
	assert.Len(t, st.plans.all(), 2)
}

func TestAPlanThatMadeFarMoreRowsThanExpectedIsMadeAgainOnce(t *testing.T) {
	db, err := Open(":memory:", Config{})
	require.NoError(t, err)
	defer db.Close()
	const query = "UNWIND range(1, $1) AS i RETURN count(DISTINCT i)"
	planAfter := func(n int) *planned {
		assert.EqualValues(t, n, countOf(t, db, query, n))
		st, _ := db.statements.get(query)
		return st.plans.all()[0]
	}
	first := planAfter(3)
	assert.Same(t, first, planAfter(100_000))
	second := planAfter(100_000)
	assert.NotSame(t, first, second)
	assert.Same(t, second, planAfter(100_000))
}

func countOf(t *testing.T, db *DB, query string, id any) int64 {
	t.Helper()
	rows, err := db.Scope().Query(t.Context(), Request{Text: query}, []any{id})
	require.NoError(t, err)
	defer rows.Close()
	require.True(t, rows.Next())
	return rows.Row()[0].Int()
}
