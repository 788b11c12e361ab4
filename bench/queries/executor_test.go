package queries_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
)

// BenchmarkQuery times each prepared query. Run it with -cpu 1,2 to see what a second core gives.
func BenchmarkQuery(b *testing.B) {
	eachSuite(b, func(b *testing.B, s suite) {
		db := s.open(b, 0, engine.Tuning{})
		for _, q := range s.Queries {
			round, executions := s.rounds(b, db, q)
			b.Run(q.Name, func(b *testing.B) {
				require.NoError(b, round(b.Context()))
				b.ResetTimer()
				for range b.N {
					require.NoError(b, round(b.Context()))
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*executions), "ns/op")
			})
		}
	})
}

// BenchmarkShortQueriesTogether runs the short queries from eight goroutines a core.
func BenchmarkShortQueriesTogether(b *testing.B) {
	eachSuite(b, func(b *testing.B, s suite) {
		db := s.open(b, 0, engine.Tuning{})
		for _, q := range s.Queries {
			if q.Group != "short" {
				continue
			}
			round, executions := s.rounds(b, db, q)
			b.Run(q.Name, func(b *testing.B) {
				b.SetParallelism(8)
				b.RunParallel(func(turns *testing.PB) {
					for ctx := b.Context(); turns.Next(); {
						if err := round(ctx); err != nil {
							b.Error(err)
						}
					}
				})
				b.ReportMetric(float64(b.N*executions)/b.Elapsed().Seconds(), "queries/s")
			})
		}
	})
}

// BenchmarkAfterScatteredWrites compares the workload after 100,000 edge writes with a fresh import.
// Each write copies an edge chosen at random, so the data keeps its shape.
func BenchmarkAfterScatteredWrites(b *testing.B) {
	eachSuite(b, func(b *testing.B, s suite) {
		config := engine.Config{}
		config.Storage.NoSync = true
		db := s.openWith(b, config)
		measure := func() []time.Duration {
			times := slices.Repeat([]time.Duration{time.Hour}, len(s.Queries))
			for range 5 {
				for i, q := range s.Queries {
					times[i] = min(times[i], s.medianTime(b, db, q, time.Minute))
				}
			}
			return times
		}
		fresh := measure()
		copyEdges(b, db, 100_000)
		var before, after time.Duration
		for i, later := range measure() {
			before, after = before+fresh[i], after+later
			b.ReportMetric(float64(later)/float64(fresh[i]), s.Queries[i].Name)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(float64(after)/float64(before), "total")
	})
}

func copyEdges(b *testing.B, db *plait.DB, count int) {
	b.Helper()
	type edge struct {
		Source, Target int64
		Type           string
	}
	edges, err := plait.Collect[edge](b.Context(), db, "MATCH (a)-[e]->(b) RETURN id(a) AS Source, id(b) AS Target, type(e) AS Type")
	require.NoError(b, err)
	random := rand.New(rand.NewPCG(1, 1))
	for range count / 1000 {
		require.NoError(b, db.Update(b.Context(), func(tx *plait.Tx) (err error) {
			for i := 0; i < 1000 && err == nil; i++ {
				e := edges[random.IntN(len(edges))]
				_, err = tx.Exec(b.Context(), fmt.Sprintf("MATCH (a), (b) WHERE id(a) = $1 AND id(b) = $2 INSERT (a)-[:%s]->(b)", e.Type), e.Source, e.Target)
			}
			return err
		}))
	}
}
