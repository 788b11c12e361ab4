package api_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
)

// embeddings returns a source of vectors that, like real ones, vary in far fewer ways than they have numbers.
func embeddings(dimensions int) func() []float32 {
	const topics, ways = 50, 12
	random := rand.New(rand.NewPCG(1, 2))
	directions := make([][]float32, topics+ways)
	for i := range directions {
		for range dimensions {
			directions[i] = append(directions[i], float32(random.NormFloat64()))
		}
	}
	return func() []float32 {
		v := append([]float32(nil), directions[ways+random.IntN(topics)]...)
		for _, direction := range directions[:ways] {
			weight := float32(random.NormFloat64()) / 2
			for i, x := range direction {
				v[i] += weight * x
			}
		}
		return v
	}
}

func insertDocs(tb testing.TB, db *plait.DB, n int, next func() []float32) {
	tb.Helper()
	vectors := make([][]float32, n)
	for i := range vectors {
		vectors[i] = next()
	}
	_, err := db.Exec(tb.Context(), `UNWIND range(0, size($vs) - 1) AS i CREATE (:Doc {id: i, kind: i % 10, v: $vs[i]})`, plait.Named("vs", vectors))
	require.NoError(tb, err)
}

const docIndex = `CREATE VECTOR INDEX docs FOR (d:Doc) ON d.v`

func TestSearchGivesOneAnswerByEveryPlan(t *testing.T) {
	next := embeddings(40)
	q := plait.Named("q", next())
	const nearest = ` WITH DISTINCT a, d, vector.similarity.cosine(d.v, $q) AS s ORDER BY s DESC LIMIT 5 RETURN d, s`
	plans := map[bool]int{}
	for seed := range uint64(5) {
		db := openTuned(t, engine.Tuning{Shuffle: seed})
		insertDocs(t, db, 1500, embeddings(40))
		run(t, db, `UNWIND range(0, 2) AS i CREATE (a:Author {id: i}) WITH a MATCH (d:Doc) WHERE d.id % [2, 97, 701][a.id] = 1 CREATE (a)-[:WROTE {v: d.v, id: d.id}]->(d)`)
		run(t, db, docIndex)
		run(t, db, `CREATE VECTOR INDEX wrote FOR ()-[e:WROTE]-() ON e.v`)
		run(t, db, `MATCH (d:Doc) WHERE d.id % 50 = 3 SET d.v = reverse(d.v)`)
		run(t, db, `MATCH (d:Doc) WHERE d.id % 50 = 7 DETACH DELETE d`)
		run(t, db, `CREATE (:Doc {id: -1, kind: 3})`)
		for search, exact := range map[string]string{
			`MATCH (d:Doc) SEARCH d IN (VECTOR INDEX docs FOR $q LIMIT 5)`:                                         `MATCH (d:Doc) WHERE d.v IS NOT NULL`,
			`MATCH (d) SEARCH d IN (VECTOR INDEX docs FOR [x IN $q | x * a.id * 0 + x] WHERE d.kind = 3 LIMIT 5)`:  `MATCH (d:Doc {kind: 3}) WHERE d.id >= 0`,
			`MATCH (d:Doc) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE d.id = a.id LIMIT 5)`:                       `MATCH (d:Doc {id: a.id})`,
			`MATCH (d:Doc) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE (a)-[:WROTE]->(d) LIMIT 5)`:                 `MATCH (a)-[:WROTE]->(d)`,
			`MATCH (d:Doc) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE 10 / d.kind > 4 AND d.kind > 0 LIMIT 5)`:    `MATCH (d:Doc) WHERE d.kind IN [1, 2]`,
			`MATCH (d)<-[:WROTE]-(b) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE b.id = a.id LIMIT 5)`:             `MATCH (a)-[:WROTE]->(d)`,
			`MATCH ()-[d]->() SEARCH d IN (VECTOR INDEX wrote FOR $q WHERE d.id % 3 = a.id LIMIT 5)`:               `MATCH ()-[d:WROTE]->() WHERE d.id % 3 = a.id`,
			`MATCH (b)-[d:WROTE]->() SEARCH d IN (VECTOR INDEX wrote FOR $q WHERE b = a LIMIT 5)`:                  `MATCH (a)-[d:WROTE]->()`,
			`MATCH (d) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE COUNT { (d)<--() } > a.id % 2 LIMIT 2 + 3)`:     `MATCH (d:Doc) WHERE COUNT { (d)<--() } > a.id % 2`,
			`MATCH (d) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE rand() < 2 AND d.kind IN [a.id, null] LIMIT 5)`: `MATCH (d:Doc {kind: a.id})`,
		} {
			const result = ` RETURN a.id, d.id, s ORDER BY a.id, s DESC, d.id`
			text := `MATCH (a:Author) ` + search + ` SCORE AS s` + result
			want := run(t, db, `MATCH (a:Author) CALL (a) { `+exact+nearest+` }`+result, q)
			require.NotEmpty(t, want)
			require.Equal(t, want, run(t, db, text, q), "%d: %s", seed, text)
			plans[strings.Contains(run(t, db, "EXPLAIN "+text, q), "by a walk")]++
		}
	}
	require.Greater(t, min(plans[false], plans[true]), 8)
}

func TestSearchIsPlannedByCost(t *testing.T) {
	db, next := open(t), embeddings(8)
	insertDocs(t, db, 5000, next)
	run(t, db, docIndex)
	run(t, db, `CREATE INDEX FOR (d:Doc) ON d.id`)
	run(t, db, `MATCH (d:Doc) CREATE (:Author {id: d.id})-[:WROTE]->(d)`)
	run(t, db, `CREATE INDEX FOR (a:Author) ON a.id`)
	for condition, walks := range map[string]bool{
		`true`: true, `d.kind > 2`: true, `d.id IN [1, 2, 3]`: false, `(d)<-[:WROTE]-()`: true, `(d)<-[:WROTE]-(:Author {id: 4})`: false,
	} {
		plan := run(t, db, `EXPLAIN MATCH (d:Doc) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE `+condition+` LIMIT 3) RETURN d.id`, plait.Named("q", next()))
		require.Equal(t, walks, strings.Contains(plan, "by a walk of the index"), plan)
		require.Equal(t, !walks, strings.Contains(plan, "by an exact scan of the candidates"), plan)
	}
}

func TestVectorIndexIsPartOfTheTransaction(t *testing.T) {
	path := newPath(t)
	db := openAt(t, path)
	const search = `CALL db.index.vector.queryNodes('docs', 2, [1, 0]) YIELD node, score RETURN node.id, score`
	tx, err := db.Begin(t.Context())
	require.NoError(t, err)
	run(t, tx, `CREATE (:Doc {id: 1, v: [0, 1]}), (:Doc {id: 2, v: [-1, 0]})`)
	run(t, tx, docIndex)
	run(t, tx, `CREATE (:Doc {id: 3, v: [2, 0]})`)
	require.Equal(t, "3 | 1.0; 1 | 0.5", run(t, tx, search))
	require.NoError(t, tx.Commit())

	tx, err = db.Begin(t.Context())
	require.NoError(t, err)
	run(t, tx, `MATCH (d:Doc {id: 3}) REMOVE d:Doc`)
	e := fails(t, tx, status.InvalidArgument, `MATCH (d:Doc) SET d.v = range(1, d.id + 1)`)
	require.Contains(t, e.Message, "the vector index docs cannot hold the property v of node 1: the vector has 3 numbers, and those of the index have 2")
	require.Equal(t, "1 | 0.5; 2 | 0.0", run(t, tx, search))
	require.Equal(t, "3 | 1.0; 1 | 0.5", run(t, db, search))
	require.NoError(t, tx.Rollback())

	run(t, db, `MATCH (d:Doc {id: 2}) SET d.v = [5, 0]`)
	backup := filepath.Join(t.TempDir(), "backup.plait")
	require.NoError(t, db.Backup(t.Context(), backup))
	require.NoError(t, db.Close())
	for _, db := range []*plait.DB{openAt(t, path), openAt(t, backup)} {
		require.Equal(t, "2 | 1.0; 3 | 1.0", run(t, db, search))
		require.NoError(t, db.Check(t.Context()))
		run(t, db, `MATCH (d) DELETE d`)
		run(t, db, `CHECKPOINT`)
		fails(t, db, status.InvalidArgument, `CREATE (:Doc {v: [1]})`)
		run(t, db, `DROP INDEX docs`)
		require.NoError(t, db.Check(t.Context()))
	}
}

func TestBuildOfVectorIndexCanBeCanceled(t *testing.T) {
	db := open(t)
	insertDocs(t, db, 2000, embeddings(8))
	ctx := &countdown{Context: t.Context()}
	ctx.left.Store(1000)
	_, err := db.Exec(ctx, docIndex)
	require.ErrorIs(t, err, context.Canceled)
	require.Empty(t, run(t, db, `SHOW VECTOR INDEXES`))
}

func TestLargeCommitOfVectorsCanBeCanceled(t *testing.T) {
	db, ctx := open(t), t.Context()
	run(t, db, docIndex)
	session := db.Session()
	runAll(t, session, `START TRANSACTION; UNWIND range(1, 5000) AS i CREATE (:Doc {v: [i, i % 7]})`)
	soon := &countdown{Context: ctx}
	soon.left.Store(100)
	_, err := session.Exec(soon, `COMMIT`)
	require.ErrorIs(t, err, context.Canceled)
	run(t, db, `CREATE (:Doc {v: [1, 2, 3]})`)
	require.Equal(t, 1, succeeded(plait.One[int](ctx, db, `CALL db.index.vector.queryNodes('docs', 10, [1, 1, 1]) YIELD node RETURN count(*)`)))
	require.NoError(t, db.Check(ctx))
}

func openForBenchmark(b *testing.B) *plait.DB {
	b.Helper()
	db, err := plait.Open(filepath.Join(b.TempDir(), "docs.plait"))
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, db.Close()) })
	return db
}

func BenchmarkNearest(b *testing.B) {
	db, next := openForBenchmark(b), embeddings(768)
	insertDocs(b, db, 20_000, next)
	queries := make([][]float32, 200)
	for i := range queries {
		queries[i] = next()
	}
	const top = ` RETURN d.id, s ORDER BY s DESC LIMIT 10`
	for _, c := range [][2]string{
		{"scan", `MATCH (d:Doc) RETURN d.id ORDER BY vector.similarity.cosine(d.v, $q) DESC LIMIT 10`},
		{"scan of distances", `MATCH (d:Doc) RETURN d.id ORDER BY vector_distance(d.v, $q, EUCLIDEAN) LIMIT 10`},
		{"scan as Graphiti", `MATCH (d:Doc) WHERE d.v IS NOT NULL AND size(d.v) = size($q) WITH DISTINCT d, vector.similarity.cosine(d.v, $q) AS s WHERE s > 0.6` + top},
		{"scan as mem0", `MATCH (d:Doc) WHERE d.v IS NOT NULL WITH d, round(2 * vector.similarity.cosine(d.v, $q) - 1, 4) AS s WHERE s >= 0.2` + top},
		{"index", `CALL db.index.vector.queryNodes('docs', 10, $q) YIELD node AS d, score AS s` + top},
		{"index with a condition", `MATCH (d:Doc) SEARCH d IN (VECTOR INDEX docs FOR $q WHERE d.kind = 3 LIMIT 10) SCORE AS s` + top},
	} {
		b.Run(c[0], func(b *testing.B) {
			query := func(i int) {
				_, err := db.Exec(b.Context(), c[1], plait.Named("q", queries[i%len(queries)]))
				require.NoError(b, err)
			}
			if strings.HasPrefix(c[0], "index") {
				_, err := db.Exec(b.Context(), `CREATE VECTOR INDEX docs IF NOT EXISTS FOR (d:Doc) ON d.v`)
				require.NoError(b, err)
			}
			query(0)
			for i := 0; b.Loop(); i++ {
				query(i)
			}
		})
	}
}

// BenchmarkCommitOfDocument needs a few thousand rounds to include the checkpoints that link the vectors.
func BenchmarkCommitOfDocument(b *testing.B) {
	for _, indexed := range []bool{false, true} {
		b.Run(fmt.Sprint("indexed=", indexed), func(b *testing.B) {
			db, next := openForBenchmark(b), embeddings(768)
			insertDocs(b, db, 20_000, next)
			if indexed {
				_, err := db.Exec(b.Context(), docIndex)
				require.NoError(b, err)
			}
			for b.Loop() {
				_, err := db.Exec(b.Context(), `CREATE (:Doc {v: $v})`, plait.Named("v", next()))
				require.NoError(b, err)
			}
		})
	}
}

// countdown is a context that is canceled once it has been asked so many times.
type countdown struct {
	context.Context //nolint:containedctx // It is a context itself.
	left            atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}
