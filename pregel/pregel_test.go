package pregel_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/pregel"
)

type (
	program = pregel.Program[float64, float64, float64]
	vertex  = pregel.Vertex[float64, float64, float64]
)

func plus(a, b float64) float64 { return a + b }

// open returns a graph of several waves, with loops, parallel edges, deleted nodes and nodes with no way out.
func open(t *testing.T, options ...plait.Option) *plait.DB {
	db, err := plait.Open(":memory:", options...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	for _, statement := range []string{
		`UNWIND range(0, 8999) AS i INSERT (:N {i: i})`,
		`MATCH (a:N) WHERE a.i % 5 > 0 UNWIND [a.i / 2, a.i / 2, a.i * a.i % 9000] AS i MATCH (b:N {i: i}) INSERT (a)-[:E {w: 1 + i % 7}]->(b)`,
		`MATCH (a:N) WHERE a.i % 100 = 17 DETACH DELETE a`,
	} {
		_, err = db.Exec(t.Context(), statement)
		require.NoError(t, err)
	}
	return db
}

func floats(t *testing.T, q plait.Querier, text string) []float64 {
	all, err := plait.Collect[float64](t.Context(), q, text)
	require.NoError(t, err)
	require.NotEmpty(t, all)
	return all
}

// pageRank aggregates the scores of the vertices that have no way out.
var pageRank = program{
	Options: []string{"iterations"}, Output: "score", Combine: plus, Merge: plus,
	Compute: func(v *vertex) error {
		n := float64(v.Nodes())
		if *v.State = 1 / n; v.Superstep() > 0 {
			received, _ := v.Message()
			*v.State = 0.15/n + 0.85*(received+v.Aggregated()/n)
		}
		if v.Superstep() == int(v.Option("iterations").Int()) {
			v.Halt()
			return nil
		}
		if v.Degree() == 0 {
			v.Aggregate(*v.State)
		}
		for id := range v.Edges {
			v.Send(id, *v.State/float64(v.Degree()))
		}
		return nil
	},
}

func TestPageRankAgreesWithTheBuiltInOnAnyWorkers(t *testing.T) {
	var first []float64
	for _, workers := range []int{1, 2, 7} {
		db := open(t, plait.Workers(workers))
		require.NoError(t, pregel.Register(db, "rank", pageRank))
		got := floats(t, db, `CALL rank({iterations: 6}) YIELD score RETURN score`)
		if first == nil {
			first = got
			require.InEpsilonSlice(t, floats(t, db, `CALL algo.pageRank({iterations: 6, tolerance: 0}) YIELD score RETURN score`), got, 1e-11)
		}
		require.Equal(t, first, got)
	}
}

func TestMessagesWakeVerticesAndWritesAreSeen(t *testing.T) {
	type state struct {
		reached  bool
		distance float64
	}
	db := open(t)
	require.NoError(t, pregel.Register(db, "far", pregel.Program[state, float64, struct{}]{
		Output: "distance", Combine: func(a, b float64) float64 { return min(a, b) },
		Result: func(s state) any {
			if s.reached {
				return s.distance
			}
			return nil
		},
		Compute: func(v *pregel.Vertex[state, float64, struct{}]) error {
			distance, woken := v.Message()
			if !woken && v.Superstep() > 0 {
				return errors.New("it has halted, and has no message")
			}
			if v.Halt(); (woken || v.Property("start").Bool()) && (!v.State.reached || distance < v.State.distance) {
				*v.State = state{true, distance}
				for id, weight := range v.Edges {
					v.Send(id, distance+weight)
				}
			}
			return nil
		},
	}))
	require.NoError(t, db.Update(t.Context(), func(tx *plait.Tx) error {
		_, err := tx.Exec(t.Context(), `MATCH (n:N {i: 3}) INSERT (n)-[:E {w: 0.5}]->({start: true})`)
		assert.Equal(t,
			floats(t, tx, `MATCH (s {start: true}) CALL algo.sssp({source: s, weight: 'w', direction: 'in'}) YIELD distance RETURN distance`),
			floats(t, tx, `CALL far({weight: 'w', direction: 'in'}) YIELD distance FILTER distance IS NOT NULL RETURN distance`))
		return err
	}))
}

func TestFailuresEndTheStatement(t *testing.T) {
	db, cause := open(t, plait.Workers(3), plait.MaxMemory(16<<20)), errors.New("no luck")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		name, message string
		is            error
		compute       func(*vertex) error
	}{
		{"failing", "failing: the program failed at (:N {i: 0}): no luck", cause, func(*vertex) error { return cause }},
		{"panicking", "panic: no luck", cause, func(*vertex) error { panic(cause) }},
		{"deleted", "to 17, which is not the id of a chosen node", nil, func(v *vertex) error { v.Send(17, 0); return nil }},
		{"large", "to 4294967296, which is not", nil, func(v *vertex) error { v.Send(1<<32, 0); return nil }},
		{"merging", "has no Merge", nil, func(v *vertex) error { v.Aggregate(1); return nil }},
		{"flooding", "memory limit", plait.ErrMemoryLimit, func(v *vertex) error {
			for {
				v.Send(0, 0)
			}
		}},
		{"endless", "canceled", context.Canceled, func(v *vertex) error {
			if v.Superstep() == 3 {
				cancel()
			}
			return nil
		}},
	} {
		require.NoError(t, pregel.Register(db, c.name, program{Output: "x", Combine: plus, Compute: c.compute}))
		_, err := db.Exec(ctx, "CALL "+c.name+"()")
		require.ErrorContains(t, err, c.message)
		if c.is != nil {
			require.ErrorIs(t, err, c.is)
		}
	}
}

func TestBadProgramsAreRefused(t *testing.T) {
	db, halt := open(t), func(v *vertex) error { v.Halt(); return nil }
	require.ErrorContains(t, pregel.Register(db, "p", program{Output: "x", Compute: halt}), "needs Compute and Combine")
	require.ErrorContains(t, pregel.Register(db, "p", program{Output: "node", Compute: halt, Combine: plus}), `"node" is empty or used twice`)
	require.ErrorContains(t, pregel.Register(db, "a b", pageRank), "cannot name a procedure")
	require.NoError(t, pregel.Register(db, "p", program{Output: "x", Compute: halt, Combine: plus, Result: func(float64) any { return halt }}))
	require.ErrorContains(t, pregel.Register(db, "p", pageRank), "registered already")
	_, err := db.Exec(t.Context(), `CALL p()`)
	require.ErrorContains(t, err, "p: the result of a vertex")
	_, err = db.Exec(t.Context(), `CALL p({iterations: 1})`)
	require.ErrorContains(t, err, "there is no option iterations")
}
