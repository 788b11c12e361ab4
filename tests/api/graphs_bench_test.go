package api_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/plaitdb/plait"
)

const manyGraphs = 10_000

// createGraphs makes a file of small graphs, so many in each transaction.
func createGraphs(b *testing.B, count, perCommit int) (path string) {
	path = filepath.Join(b.TempDir(), "graphs.plait")
	db := succeeded(plait.Open(path))
	session := db.Session()
	for i := range count {
		if i%perCommit == 0 {
			succeeded(session.Exec(b.Context(), `START TRANSACTION`))
		}
		succeeded(session.Exec(b.Context(), `CREATE GRAPH $1 ANY`, fmt.Sprint("tenant", i)))
		succeeded(session.Exec(b.Context(), `USE $1 INSERT (:Person {name: 'Ann'})-[:KNOWS]->(:Person {name: 'Bo'})`, fmt.Sprint("tenant", i)))
		if (i+1)%perCommit == 0 {
			succeeded(session.Exec(b.Context(), `COMMIT`))
		}
	}
	succeeded(0, db.Close())
	return path
}

func BenchmarkCreateManyGraphs(b *testing.B) {
	for _, perCommit := range []int{manyGraphs, 1} {
		b.Run(fmt.Sprint(perCommit, " in a commit"), func(b *testing.B) {
			for b.Loop() {
				createGraphs(b, manyGraphs, perCommit)
			}
		})
	}
}

func BenchmarkOpenManyGraphs(b *testing.B) {
	path := createGraphs(b, manyGraphs, manyGraphs)
	for b.Loop() {
		db := succeeded(plait.Open(path))
		succeeded(db.Use("tenant5000").Exec(b.Context(), `MATCH (:Person {name: 'Ann'})-[:KNOWS]->(f) RETURN f.name`))
		succeeded(0, db.Close())
	}
}

// The cases take turns, so that the machine's noise falls on all alike.
func BenchmarkCommitAmongManyGraphs(b *testing.B) {
	one, many := succeeded(plait.Open(createGraphs(b, 1, 1))), succeeded(plait.Open(createGraphs(b, manyGraphs, manyGraphs)))
	times := map[string][]time.Duration{}
	for i := 0; b.Loop(); i++ {
		for name, db := range map[string]*plait.DB{
			"alone": one.Use("tenant0"), "one-of-many": many.Use("tenant5000"), "each-in-turn": many.Use(fmt.Sprint("tenant", i%manyGraphs)),
		} {
			start := time.Now()
			succeeded(db.Exec(b.Context(), `INSERT (:Person {name: 'Cy'})`))
			times[name] = append(times[name], time.Since(start))
		}
	}
	for name, list := range times {
		var total time.Duration
		for _, took := range list {
			total += took
		}
		slices.Sort(list)
		b.ReportMetric(float64(list[len(list)/2].Microseconds()), "median-µs/"+name)
		b.ReportMetric(float64(total.Microseconds())/float64(len(list)), "mean-µs/"+name)
	}
	succeeded(0, one.Close())
	succeeded(0, many.Close())
}
