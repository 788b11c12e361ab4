package queries_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/bench/workload"
	"github.com/plaitdb/plait/internal/engine"
)

// meanProfile returns a query's steps, with their rows and times averaged over its parameters.
func (s suite) meanProfile(b *testing.B, db *plait.DB, q workload.Query) []plait.Step {
	b.Helper()
	s.medianTime(b, db, q, time.Minute) // To warm the page cache.
	var steps []plait.Step
	all := s.Params(q)
	for _, params := range all {
		plan, err := db.Profile(b.Context(), q.GQL, params)
		require.NoError(b, err)
		if steps == nil {
			steps = plan.Steps
			continue
		}
		require.Len(b, plan.Steps, len(steps))
		for i, step := range plan.Steps {
			steps[i].Rows, steps[i].Time = steps[i].Rows+step.Rows, steps[i].Time+step.Time
		}
	}
	for i := range steps {
		steps[i].Rows, steps[i].Time = steps[i].Rows/int64(len(all)), steps[i].Time/time.Duration(len(all))
	}
	return steps
}

// BenchmarkEstimates reports the q-error of every step's rows: the larger of estimated over actual and its inverse.
func BenchmarkEstimates(b *testing.B) {
	eachSuite(b, func(b *testing.B, s suite) {
		db := s.open(b, 1, engine.Tuning{})
		var errs []float64
		for _, q := range s.Queries {
			for _, step := range s.meanProfile(b, db, q) {
				estimated, actual := max(1, step.EstimatedRows), max(1, float64(step.Rows))
				errs = append(errs, max(estimated/actual, actual/estimated))
			}
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(quantile(errs, 0.5), "median")
		b.ReportMetric(quantile(errs, 0.95), "p95")
		b.ReportMetric(quantile(errs, 1), "worst")
	})
}

// BenchmarkStepCosts reports, for each kind of step, its measured time over its
// estimated cost, scaled to the rows that it really had. The cost constants are set to keep these near 1.
func BenchmarkStepCosts(b *testing.B) {
	eachSuite(b, func(b *testing.B, s suite) {
		db := s.open(b, 1, engine.Tuning{})
		measured, estimated := map[string]float64{}, map[string]float64{}
		for _, q := range s.Queries {
			steps := s.meanProfile(b, db, q)
			for i, step := range steps[:len(steps)-1] {
				own, input := step.Cost, steps[i+1]
				for _, child := range steps {
					if child.Parent == step.ID {
						own -= child.Cost
					}
				}
				if input.Parent == step.ID {
					own *= max(1, float64(input.Rows)) / max(1, input.EstimatedRows)
				}
				if own > float64(10*time.Microsecond) {
					measured[step.Name], estimated[step.Name] = measured[step.Name]+float64(step.Time), estimated[step.Name]+own
				}
			}
		}
		b.ReportMetric(0, "ns/op")
		for name, cost := range estimated {
			b.ReportMetric(measured[name]/cost, name)
		}
	})
}

// BenchmarkJoinOrders reports the chosen plan's time over that of the best of 20 random ones.
func BenchmarkJoinOrders(b *testing.B) {
	eachSuite(b, func(b *testing.B, s suite) {
		db := s.open(b, 1, engine.Tuning{})
		chosen, best := make([]time.Duration, len(s.Queries)), make([]time.Duration, len(s.Queries))
		for i, q := range s.Queries {
			chosen[i], best[i] = s.medianTime(b, db, q, time.Minute), time.Hour
		}
		for seed := range uint64(20) {
			b.Run(strconv.FormatUint(seed, 10), func(b *testing.B) {
				shuffled := s.open(b, 1, engine.Tuning{Shuffle: seed + 1})
				for i, q := range s.Queries {
					// The allowance is for decoding pages in the first round.
					best[i] = min(best[i], s.medianTime(b, shuffled, q, 3*chosen[i]+150*time.Millisecond))
					// The least of many timings flatters, so the chosen plan gets as many.
					chosen[i] = min(chosen[i], s.medianTime(b, db, q, time.Minute))
				}
				b.SkipNow()
			})
		}
		b.Run("chosen-over-best", func(b *testing.B) {
			b.ReportMetric(0, "ns/op")
			for i, q := range s.Queries {
				b.ReportMetric(float64(chosen[i])/float64(best[i]), q.Name)
			}
		})
	})
}

// BenchmarkPlanning times parsing and planning patterns of twelve edges.
func BenchmarkPlanning(b *testing.B) {
	db := generated(b, *scale).open(b, 0, engine.Tuning{})
	home := func(person string) string { return " MATCH (" + person + ")-[:LIVES_IN]->()-[:IN_COUNTRY]->(x)" }
	for name, pattern := range map[string]string{
		"chain": "MATCH (:Person)" + strings.Repeat("-[:LIKES]->()<-[:WROTE]-()-[:KNOWS]-()", 4),
		"star":  strings.Repeat(" MATCH (p)-[:LIKES]->() MATCH (p)-[:WROTE]->() MATCH (p)-[:KNOWS]-() MATCH (p)-[:FOLLOWS]->()", 3),
		"cycles": "MATCH (a)-[:KNOWS]-(b)-[:KNOWS]-(c)-[:KNOWS]-(a)" + home("a") + home("b") + home("c") +
			" MATCH (a)-[:FOLLOWS]->(t)<-[:FOLLOWS]-(b), (t)<-[:TAGGED]-()",
	} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				_, err := db.Explain(b.Context(), pattern+" RETURN count(*) AS n"+strconv.Itoa(i))
				require.NoError(b, err)
			}
		})
	}
}
