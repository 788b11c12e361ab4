package server_test

import (
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/server"
)

// Each benchmark runs with the official driver, and with a client that only finds the ends of messages. Client and server share the process.

const people = 100_000

func servePeople(b *testing.B) served {
	s := serve(b, server.Config{})
	s.exec(b, "UNWIND range(1, 100000) AS i CREATE (:Person {id: i, name: 'Person ' + i, score: i / 7.0})")
	s.exec(b, "CREATE INDEX FOR (p:Person) ON (p.id)")
	return s
}

func benchmarkQuery(b *testing.B, s served, statement string, rows int) {
	params := dict{"id": 77}
	report := func(b *testing.B) { b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s") }
	b.Run("driver", func(b *testing.B) {
		session := s.driver(b).NewSession(b.Context(), neo4j.SessionConfig{})
		for b.Loop() {
			result, err := session.Run(b.Context(), statement, params)
			require.NoError(b, err)
			count := 0
			for result.Next(b.Context()) {
				count++
			}
			require.Equal(b, rows, count)
		}
		report(b)
	})
	b.Run("bare", func(b *testing.B) {
		w := s.login(b)
		messages := append(request(runTag, statement, params, dict{}), request(pullTag, dict{"n": -1})...)
		for b.Loop() {
			w.send(messages)
			w.next()
			count := 0
			for w.next() == record {
				count++
			}
			require.Equal(b, rows, count)
		}
		report(b)
	})
}

func BenchmarkRoundTrip(b *testing.B) {
	benchmarkQuery(b, servePeople(b), "MATCH (p:Person {id: $id}) RETURN p.name", 1)
}

func BenchmarkLargeResult(b *testing.B) {
	s := servePeople(b)
	b.Run("values", func(b *testing.B) { benchmarkQuery(b, s, "MATCH (p:Person) RETURN p.id, p.name, p.score", people) })
	b.Run("nodes", func(b *testing.B) { benchmarkQuery(b, s, "MATCH (p:Person) RETURN p", people) })
}
