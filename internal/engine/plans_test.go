package engine

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyRepeatedSurprisesReplaceAPlanInUse(t *testing.T) {
	db, err := Open(":memory:", Config{})
	require.NoError(t, err)
	defer db.Close()
	run := func(request Request, args ...any) {
		request.Discard = true
		_, err := db.Scope().Query(t.Context(), request, args)
		require.NoError(t, err)
	}
	run(Request{Text: "CREATE INDEX FOR (n:N) ON (n.id)"})
	run(Request{Text: "UNWIND range(0, 99) AS i CREATE (n:N {id: i}) FOREACH (j IN range(1, CASE i WHEN 0 THEN 30000 ELSE 1 END) | CREATE (n)-[:R]->({j: j}))"})
	stmt, err := db.Scope().Prepare(t.Context(), "MATCH (:N {id: $1})-->(m) RETURN sum(m.j)")
	require.NoError(t, err)
	planAfter := func(runs, id int) *planned {
		for range runs {
			run(Request{Stmt: stmt}, id)
		}
		return stmt.statement.plans.all()[0]
	}
	usual := planAfter(20, 1)
	planAfter(1, 0)
	require.Same(t, usual, planAfter(1, 1))
	forHubs := planAfter(30, 0)
	require.NotSame(t, usual, forHubs)
	require.Same(t, forHubs, planAfter(30, 0))
}
