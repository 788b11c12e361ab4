package limits_test

import (
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/traversal"
)

// TestMemoryLimitCoversPreparing has statements well within the size limit that would take gigabytes before their first row.
func TestMemoryLimitCoversPreparing(t *testing.T) {
	db := open(t, plait.MaxMemory(memoryLimit))
	for name, c := range map[string]struct {
		on   plait.Querier
		text string
	}{
		"parsing":  {db, `RETURN [1` + strings.Repeat(",1", 6_000_000) + `]`},
		"planning": {db, `MATCH ()` + strings.Repeat("--()", 25_000) + ` RETURN 1`},
		"building": {db, `MATCH REPEATABLE ELEMENTS (n0:C)` + joined(1500, `-[:L]->(n@)`, "") + ` RETURN [` + joined(1500, `n#`, ", ") + `]`},
		"Gremlin":  {traversal.On(db), `g.inject(1` + strings.Repeat(",1", 6_000_000) + `)`},
	} {
		t.Run(name, func(t *testing.T) {
			runtime.GC()
			_, err := drain(t.Context(), c.on, c.text)
			require.ErrorIs(t, err, plait.ErrMemoryLimit)
			require.ErrorContains(t, err, "too large to prepare")
		})
	}
	requireIntact(t, db)
}

func TestTimeLimitCoversGremlinText(t *testing.T) {
	db, err := plait.Open(":memory:", plait.Timeout(time.Millisecond))
	require.NoError(t, err)
	defer db.Close()
	// A parse that got to the end would report the missing parenthesis.
	_, err = drain(t.Context(), traversal.On(db), `g.inject(1`+strings.Repeat(",1", 500_000))
	require.ErrorIs(t, err, plait.ErrTimeout)
}

func TestPlanHasALimitOnSteps(t *testing.T) {
	db := open(t, plait.MaxMemory(1<<40))
	_, err := drain(t.Context(), db, `FOR x IN [true] `+joined(8200, `LIMIT 1 FILTER x`+strings.Repeat(" AND x", 29), " ")+` RETURN x`)
	require.ErrorContains(t, err, "more steps than the limit of 250000")
}
