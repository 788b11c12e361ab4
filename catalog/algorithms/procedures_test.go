package algorithms_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/catalog/algorithms"
	"github.com/plaitdb/plait/internal/base/progress"
	"github.com/plaitdb/plait/value"
)

// everyCall returns a statement for each algorithm that counts its rows. A search starts at the node with the least id.
func everyCall(options string) (calls []string) {
	for _, name := range algorithms.Registry().Procedures.Names() {
		own := map[string]string{"algo.bfs": "source: s", "algo.sssp": "source: s", "algo.betweenness": "samples: 3", "algo.closeness": "samples: 3"}[name]
		all := strings.Trim(own+", "+options, ", ")
		calls = append(calls, fmt.Sprintf("OPTIONAL MATCH (s) WHERE id(s) = 0 CALL %s({%s}) YIELD node RETURN count(*)", name, all))
	}
	return calls
}

func TestBadCallsNameTheirCause(t *testing.T) {
	db := openWith(t, `
		INSERT (a:A {n: 1, s: 'x', big: 9223372036854775807})-[:R {w: 1, low: -1, text: 'x', zero: 0, nan: 0.0 / 0.0, vast: 1e200}]->(b:A {n: 2}),
		       (b)-[:R {low: 1, text: 1, zero: 1, nan: 1.0, vast: 1.0}]->(c:B {n: 3}), (c)-[:Back]->(a), (c)-[:Loop]->(c)`)
	for call, want := range map[string]string{
		`pageRank({dampng: 1})`:                   `22P01 algo.pageRank: there is no option dampng; did you mean damping?`,
		`wcc({iterations: 1})`:                    `22P01 there is no option iterations; the options are nodes, edges, direction, weight`,
		`pageRank({damping: 1.5})`:                `22P01 the option damping must be from 0 to 1, not 1.5`,
		`pageRank({tolerance: 0.0 / 0.0})`:        `22P01 the option tolerance must be from 0`,
		`pageRank({iterations: 1.5})`:             `22G03 the option iterations must be an integer`,
		`pageRank({sources: []})`:                 `22P01 the option sources must have at least one node`,
		`pageRank({sources: [a, null]})`:          `22G03 the option sources takes nodes`,
		`closeness({samples: 0})`:                 `22P01 the option samples must be at least 1, not 0`,
		`similarity({metric: 'euclid'})`:          `22P01 must be one of jaccard, overlap, cosine, not 'euclid'`,
		`scc({direction: 'up'})`:                  `22P01 must be one of out, in, both, not 'up'`,
		`scc({nodes: 1})`:                         `22G03 the option nodes takes labels or nodes`,
		`scc({edges: [a]})`:                       `22G03 the option edges takes types or edges`,
		`scc({edges: ['R', e]})`:                  `22G03 not both`,
		`bfs()`:                                   `22P01 the option source, a node, is required`,
		`bfs({source: 0})`:                        `22G03 the option source must be a node`,
		`sssp({source: a, nodes: 'B'})`:           `22P01 which is not among the chosen nodes`,
		`sssp({source: a, weight: 1})`:            `22G03 the option weight must be the name of a property`,
		`sssp({source: a, weight: 'w'})`:          `22P01 the weight w is missing on an edge from (:A {n: 2}) to (:B {n: 3})`,
		`wcc({weight: 'unknown'})`:                `22P01 the weight unknown is missing`,
		`leiden({edges: 'R', weight: 'low'})`:     `22P01 the weight low must not be negative, and is -1`,
		`pageRank({edges: 'R', weight: 'text'})`:  `22G03 the weight text must be a number, and is 'x'`,
		`pageRank({edges: 'R', weight: 'nan'})`:   `22P01 the weight nan must be from 0 to 1e+100`,
		`pageRank({edges: 'R', weight: 'vast'})`:  `22P01 the weight vast must be from 0 to 1e+100`,
		`betweenness({edges: e, weight: 'zero'})`: `22P01 the weight zero must be above 0`,
		`labelPropagation({seed: 's'})`:           `22G03 the seed s must be an integer, and is 'x'`,
		`labelPropagation({seed: 'unknown'})`:     `22P01 the seed unknown is missing on every node`,
		`labelPropagation({seed: 'big'})`:         `22003 no integer above the seeds is left for (:A {n: 2})`,
		`topologicalSort({direction: 'both'})`:    `22P01 must be out or in`,
		`topologicalSort({edges: ['R', 'Loop']})`: `22P01 the graph has a cycle: (:B {n: 3}) -> (:B {n: 3})`,
		`topologicalSort({edges: ['R', 'Back']})`: `22P01 }) -> (:A {n: 2}) -> (:B {n: 3}) -> (:A {`,
		`topologicalSort({direction: 'in'})`:      `22P01 }) -> (:A {n: 2}) -> (:B {n: 3}) -> (:A {`,
	} {
		_, err := db.Exec(t.Context(), "MATCH (a {n: 1})-[e]->() CALL algo."+call+" YIELD node RETURN node")
		var failure *plait.Error
		require.ErrorAs(t, err, &failure, call)
		code, message, _ := strings.Cut(want, " ")
		assert.Equal(t, code, failure.Status, call)
		assert.Contains(t, failure.Message, message, call)
	}
	for _, options := range []string{"source: a", "source: b, nodes: [a, b]", "source: b, edges: [e]"} {
		_, err := db.Exec(t.Context(), "MATCH (a {n: 1})-[e]->(b) DETACH DELETE a WITH * CALL algo.bfs({"+options+"}) YIELD node RETURN node")
		require.ErrorContains(t, err, "has an element that has been deleted", options)
	}
}

func TestGraphsWithoutNodesOrEdges(t *testing.T) {
	db := openWith(t, `INSERT ()-[:R {w: 1}]->()`)
	for _, call := range everyCall("nodes: 'Unknown', weight: 'w'") {
		if !strings.Contains(call, "source") {
			assert.Equal(t, [][]float64{{0}}, table(t, db, call), call)
		}
	}
	var rows []float64
	for _, call := range everyCall("edges: [], weight: 'w'") {
		rows = append(rows, table(t, db, call)[0][0])
	}
	assert.Equal(t, []float64{2, 1, 2, 2, 2, 2, 2, 2, 0, 0, 1, 2, 2, 2}, rows, everyCall(""))
}

func TestLimitEndsACall(t *testing.T) {
	db := open(t, shape{nodes: 9000, edges: 40_000, acyclic: true}.store(0))
	for _, call := range everyCall("") {
		call = strings.Replace(call, "YIELD node", "YIELD node WITH node LIMIT 3", 1)
		assert.Equal(t, [][]float64{{3}}, table(t, db, call), call)
	}
}

func TestMemoryLimitIsObeyed(t *testing.T) {
	db := open(t, shape{nodes: 9000, edges: 9000, acyclic: true}.store(0), plait.MaxMemory(128<<10))
	for _, call := range everyCall("weight: 'w'") {
		_, err := db.Exec(t.Context(), call)
		require.ErrorIs(t, err, plait.ErrMemoryLimit, call)
	}
	// What a call reserves is given back for the next.
	db = open(t, shape{nodes: 100, edges: 300}.store(0), plait.MaxMemory(1<<20))
	assert.Equal(t, [][]float64{{10_000}}, table(t, db, `MATCH (n) CALL algo.leiden({randomSeed: id(n)}) YIELD node RETURN count(*)`))
}

func TestProgressIsReportedAndCancellationObeyed(t *testing.T) {
	db := open(t, shape{nodes: 9000, edges: 9000, acyclic: true}.store(0), plait.Workers(3))
	for _, call := range everyCall("") {
		ctx, cancel := context.WithCancel(t.Context())
		var lines []string
		_, err := db.Exec(progress.With(ctx, func(text string) {
			lines = append(lines, text)
			cancel()
		}), call)
		cancel()
		require.ErrorIs(t, err, context.Canceled, call)
		assert.Regexp(t, `^algo\.\w+: reading edges`, lines[0])
		assert.Empty(t, lines[len(lines)-1], "the line is taken away")
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var iterating atomic.Bool
	_, err := db.Exec(progress.With(ctx, func(text string) {
		if strings.HasPrefix(text, "algo.pageRank: iteration ") {
			iterating.Store(true)
			cancel()
		}
	}), `CALL algo.pageRank({iterations: 1000000000000, tolerance: 0})`)
	require.ErrorIs(t, err, context.Canceled)
	assert.True(t, iterating.Load())
}

func TestLongPathsNeedNoDeepStack(t *testing.T) {
	db := openWith(t, `UNWIND range(0, 29999) AS i INSERT (:N {i: i})`)
	must(db.Exec(t.Context(), `MATCH (a:N) MATCH (b:N {i: a.i + 1}) INSERT (a)-[:R {w: 2}]->(b)`))
	for call, want := range map[string]float64{
		`bfs({source: s}) YIELD depth AS x`: 29_999, `sssp({source: s, weight: 'w'}) YIELD distance AS x`: 59_998,
		`topologicalSort() YIELD position AS x`: 29_999, `scc() YIELD component AS x`: 29_999, `wcc() YIELD component AS x`: 0, `kCore() YIELD core AS x`: 1,
	} {
		assert.Equal(t, [][]float64{{want}}, table(t, db, `MATCH (s:N {i: 0}) CALL algo.`+call+` RETURN max(x)`), call)
	}
	must(db.Exec(t.Context(), `MATCH (a:N {i: 29999}), (b:N {i: 20}), (c:N {i: 5}), (d:N {i: 4}) INSERT (a)-[:R]->(b), (c)-[:S]->(d), (c)-[:S]->(d)`))
	assert.Equal(t, [][]float64{{20, 20}}, table(t, db, `CALL algo.scc() YIELD component RETURN count(DISTINCT component), max(component)`))
	_, err := db.Exec(t.Context(), `CALL algo.topologicalSort({edges: 'R'})`)
	require.ErrorContains(t, err, "(:N {i: 29}) -> 29970 more -> (:N {i: 20})")
}

// Each of 700 layers has three nodes, joined to all of the next, so 3^700 shortest paths cross the graph.
func TestBetweennessCountsMorePathsThanAFloatHolds(t *testing.T) {
	db := openWith(t, `UNWIND range(0, 2099) AS i INSERT (:N {layer: i / 3})`)
	must(db.Exec(t.Context(), `MATCH (a:N) MATCH (b:N {layer: a.layer + 1}) INSERT (a)-[:R]->(b)`))
	for _, row := range table(t, db, `CALL algo.betweenness() YIELD node, score RETURN node.layer, score`) {
		require.InDelta(t, 3*row[0]*(699-row[0]), row[1], 1e-3)
	}
}

func TestSamplesEstimateTheExactScores(t *testing.T) {
	db := open(t, shape{nodes: 400, edges: 2000}.store(0))
	for _, name := range []string{"betweenness", "closeness"} {
		scores := func(options string) []float64 {
			return slices.Concat(table(t, db, "CALL algo."+name+"({"+options+"}) YIELD score RETURN score")...)
		}
		exact, sampled := scores(""), scores("samples: 200")
		var sum, errors float64
		for i := range exact {
			sum += exact[i]
			errors += math.Abs(exact[i] - sampled[i])
		}
		assert.Positive(t, errors, name)
		assert.Less(t, errors, sum/4, name)
		assert.Equal(t, exact, scores("samples: 1000"), name)
	}
}

func TestLeidenFindsARingOfCliques(t *testing.T) {
	db := openWith(t, `UNWIND range(0, 599) AS i INSERT (:N {i: i, clique: i / 20})`)
	must(db.Exec(t.Context(), `MATCH (a:N), (b:N) WHERE a.clique = b.clique AND a.i < b.i OR a.i % 20 = 19 AND b.i = (a.i + 1) % 600 INSERT (a)-[:R]->(b)`))
	assert.Equal(t, [][]float64{{0}}, table(t, db, `CALL algo.leiden() YIELD node, community FILTER community <> 20 * node.clique RETURN count(*)`))
}

// The 600 outer nodes go in one round, which the workers share. The 80 inner ones then have only their clique left.
func TestKCoreSharesALargeRound(t *testing.T) {
	db := open(t, shape{}.store(0), plait.Workers(2))
	must(db.Exec(t.Context(), `UNWIND range(0, 679) AS i INSERT (:N {i: i, inner: i % 17 < 2})`))
	must(db.Exec(t.Context(), `MATCH (a:N), (b:N {inner: true}) WHERE a.inner OR b.i < 595 INSERT (a)-[:R]->(b)`))
	assert.Equal(t, [][]float64{{70, 600}, {79, 80}}, table(t, db, `CALL algo.kCore() YIELD core RETURN core, count(*) ORDER BY core`))
}

func TestPageRankStopsAtItsTolerance(t *testing.T) {
	db := open(t, shape{nodes: 50, edges: 200}.store(0))
	scores := func(options string) []float64 {
		return slices.Concat(table(t, db, "CALL algo.pageRank({"+options+"}) YIELD score RETURN score")...)
	}
	assert.Equal(t, scores("iterations: 1"), scores("tolerance: 2"))
	assert.Equal(t, scores("iterations: 2"), scores("iterations: 2.0"))
	assert.InDeltaSlice(t, scores("iterations: 300, tolerance: 0"), scores(""), 1e-6)
}

func TestAStatementSeesItsWritesAndStoresResults(t *testing.T) {
	db := open(t, shape{nodes: 5000, edges: 9000}.store(0))
	must(db.Exec(t.Context(), `INSERT (:New)-[:R]->(:New) WITH * CALL algo.pageRank() YIELD node, score SET node.rank = score INSERT (node)-[:R]->(:Later)`))
	assert.InDeltaSlice(t, []float64{5002, 1}, table(t, db, `MATCH (n) RETURN count(n.rank), sum(n.rank)`)[0], 1e-12)
}

func TestAProgramMayRegisterTheSameName(t *testing.T) {
	db := openWith(t, `INSERT ()`)
	require.NoError(t, db.RegisterProcedure(plait.Procedure{
		Name: "algo.wcc", Outputs: []plait.Field{{Name: "mine"}},
		Call: func(_ context.Context, _ []value.Value, yield func(...any) bool) error { yield(7); return nil },
	}))
	assert.Equal(t, [][]float64{{7}}, table(t, db, `CALL algo.wcc()`))
}
