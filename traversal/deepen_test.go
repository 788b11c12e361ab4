package traversal_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/traversal"
)

// openHubs returns a graph of so many hubs, which all lead to each other, and a chain from the last of them to the vertex n = 99.
func openHubs(t *testing.T, hubs int, config engine.Config) traversal.Traversal {
	t.Helper()
	db := openTuned(t, "FOR n IN range(90, 99) INSERT (:far {n: n})", config)
	for _, statement := range []string{
		"FOR n IN range(90 - $1, 89) INSERT (:hub {n: n})",
		"MATCH (a), (b) WHERE $1 > 0 AND (a:hub AND b:hub AND a <> b OR b:far AND b.n = a.n + 1) INSERT (a)-[:to]->(b)",
	} {
		_, err := db.Exec(t.Context(), statement, hubs)
		require.NoError(t, err)
	}
	return traversal.On(db)
}

// A loop that cannot hold its rounds yields the same traversers, in the same order.
func TestDeepeningChangesNoAnswer(t *testing.T) {
	const hubs = 6
	roomy := openHubs(t, hubs, engine.Config{})
	cramped := openHubs(t, hubs, engine.Config{MaxMemory: 128 << 10, Tuning: engine.Tuning{BatchSize: 16}})
	for _, loop := range []string{
		"repeat(out().simplePath()).until(has('n', 92))",
		"repeat(out().simplePath()).until(has('n', 0))",
		"repeat(outE().inV().simplePath()).emit(has('n', within(85, 95)))",
		"emit().repeat(out().simplePath()).until(has('n', 90))",
		"until(has('n', 91)).repeat(out().simplePath()).emit(has('n', gt(88)))",
		"repeat(out()).until(has('n', 90).or().loops().is(5)).has('n', gt(88))",
		"repeat(out().simplePath()).until(not(out().simplePath()))",
		"repeat(union(out(), has('n', 0)).simplePath()).until(has('n', 91))",
	} {
		text := "g.V().has('n', 84)." + loop + ".path().by('n').limit(1000)"
		assert.Contains(t, explained(t, cramped.Parse(text)), "deepening")
		assert.Equal(t, outcome(t, roomy.Parse(text)), outcome(t, cramped.Parse(text)), text)
	}
}

// There are about 10^15 simple paths as long as these.
func TestALoopFindsARemoteGoal(t *testing.T) {
	g := openHubs(t, 30, engine.Config{MaxMemory: 8 << 20}).V().Has("n", 60).Repeat(anon.Out().SimplePath())
	assert.Equal(t, "[12, 13, 13]", outcome(t, g.Until(anon.Has("n", 99)).Path().Limit(3).CountLocal()))
	assert.Equal(t, "[]", outcome(t, g.Until(anon.Has("n", 0)).Path().Limit(3)))
}
