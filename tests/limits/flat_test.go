package limits_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

func TestLongFlatStatements(t *testing.T) {
	db := open(t)
	for name, c := range map[string]struct{ text, want string }{
		"list":             {`RETURN size([` + joined(100_000, `#`, ", ") + `])`, "100000"},
		"computed list":    {`MATCH (n:K {i: 1}) RETURN [` + joined(20_000, `n.i + #`, ", ") + `][-1]`, "20000"},
		"IN":               {`MATCH (n:N) WHERE n.i IN [` + joined(100_000, `#0`, ", ") + `] RETURN count(*)`, "100"},
		"IN, not indexed":  {`MATCH ()-[e:R]->(n) WHERE n.i * 1 IN [` + joined(100_000, `-#`, ", ") + `] AND e.w = 1 RETURN count(*)`, "1"},
		"map":              {`RETURN {` + joined(20_000, `k#: #`, ", ") + `}.k19999`, "19999"},
		"OR":               {`MATCH (n:N) WHERE ` + joined(5000, `n.i = #0`, " OR ") + ` RETURN count(*)`, "100"},
		"AND":              {`MATCH (n:N) WHERE ` + joined(5000, `n.i <> #0`, " AND ") + ` RETURN count(*)`, "900"},
		"AND, guarded":     {`MATCH (n:N) WHERE ` + joined(5000, `n.i <> #0`, " AND ") + ` AND 1000 / (n.i % 10) > 500 RETURN count(*)`, "100"},
		"properties":       {`MATCH (n:N {i: 3, ` + joined(5000, `k#: #`, ", ") + `}) RETURN count(*)`, "0"},
		"XOR":              {`MATCH (n:N) WHERE ` + joined(5000, `n.i = #0`, " XOR ") + ` RETURN count(*)`, "100"},
		"sum":              {`MATCH (n:K {i: 2}) RETURN ` + joined(5000, `n.i`, " + "), "10000"},
		"CASE":             {`MATCH (n:N) RETURN sum(CASE n.i ` + joined(5000, `WHEN # THEN @`, " ") + ` END)`, "500500"},
		"labels":           {`MATCH (n:K|` + joined(5000, `L#`, "|") + `) RETURN count(*)`, "14"},
		"columns":          {`MATCH (n:K {i: 2}) RETURN ` + joined(5000, `n.i + # AS c#`, ", "), "2"},
		"clauses":          {`LET x0 = 0 ` + joined(5000, `WITH x# + 1 AS x@`, " ") + ` RETURN x5000`, "5000"},
		"UNION":            {`CALL { ` + joined(2000, `RETURN # AS x`, " UNION ") + ` } RETURN count(*)`, "2000"},
		"hops":             {`MATCH (n0:C)` + joined(200, `-[:L]->(n@)`, "") + ` RETURN n200.i - n0.i`, "200"},
		"hops either way":  {`MATCH p = (:C {i: 0})` + joined(200, `-[]-()`, "") + ` RETURN length(p)`, "200"},
		"hops by clauses":  {`MATCH (n0:C {i: 0}) ` + joined(200, `MATCH (n#)-[:L]->(n@)`, " ") + ` RETURN n200.i`, "200"},
		"optional hops":    {`MATCH (n0:C {i: 0}) ` + joined(200, `OPTIONAL MATCH (n#)-[:L]->(n@)`, " ") + ` RETURN n200.i`, "200"},
		"quantified hops":  {`MATCH p = (:C)-[:L]->{200}() RETURN length(p)`, "200"},
		"shortest of many": {`MATCH p = ANY SHORTEST (:C {i: 200})-[]-+(:C {i: 0}) RETURN length(p)`, "200"},
		"nested EXISTS":    {`MATCH (n0:C) WHERE ` + joined(40, `EXISTS { MATCH (n#)-[:L]->(n@) WHERE`, " ") + ` true ` + joined(40, `}`, " ") + ` RETURN count(*)`, "161"},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := drain(t.Context(), db, c.text)
			require.NoError(t, err)
			assert.Equal(t, c.want, got)
		})
	}
}

// TestWideStatementOnManyWorkers would pass its memory limit if every worker built the condition.
func TestWideStatementOnManyWorkers(t *testing.T) {
	db := open(t, plait.Workers(64), plait.MaxMemory(memoryLimit))
	got, err := drain(t.Context(), db, `MATCH (n:N) WHERE `+joined(5000, `n.i = #0`, " OR ")+` RETURN count(*)`)
	require.NoError(t, err)
	assert.Equal(t, "100", got)
}
