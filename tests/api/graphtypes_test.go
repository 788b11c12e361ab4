package api_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/traversal"
)

func openClub(t *testing.T) *plait.DB {
	t.Helper()
	db := openAt(t, newPath(t), plait.NoSync())
	run(t, db, `CREATE GRAPH club {(p:Person {id INT, name STRING NOT NULL, score FLOAT}), (p)-[:KNOWS {since INT NOT NULL}]->(p)}`)
	return db.Use("club")
}

func TestEveryWayOfWritingKeepsToTheType(t *testing.T) {
	club, ctx := openClub(t), t.Context()
	tx := succeeded(club.Begin(ctx))
	ann := succeeded(tx.AddNode(ctx, []string{"Person"}, map[string]any{"name": "Ann"}))
	_, addErr := tx.AddNode(ctx, []string{"Person"}, nil)
	_, edgeErr := tx.AddEdge(ctx, "KNOWS", ann, ann, nil)
	for _, err := range []error{addErr, edgeErr, tx.UpdateNode(ctx, ann, map[string]any{"name": nil}), tx.AddLabels(ctx, ann, "Guest")} {
		require.ErrorIs(t, err, plait.ErrGraphType)
	}
	fails(t, traversal.On(tx), status.GraphTypeBroken, `g.V().property('score', 'high')`)
	run(t, traversal.On(tx), `g.addV('Person').property('name', 'Bo')`)
	require.NoError(t, tx.Commit())
	fails(t, club, status.GraphTypeBroken, `FOR name IN ['Cy', null] CALL (name) { INSERT (:Person {name: name}) } IN TRANSACTIONS OF 1 ROW`)
	assert.Equal(t, "'Ann'; 'Bo'; 'Cy'", run(t, club, allNames))
	require.NoError(t, club.Check(ctx))
}

func TestImportKeepsToTheType(t *testing.T) {
	club := openClub(t)
	load := func(db *plait.DB, nodes, edges string, dryRun io.Writer) (plait.ImportSummary, error) {
		return db.Import(t.Context(), plait.ImportOptions{
			Nodes:  []plait.ImportFile{{Path: "n.csv", Reader: strings.NewReader(nodes), Labels: []string{"Person"}}},
			Edges:  []plait.ImportFile{{Path: "e.csv", Reader: strings.NewReader(edges), Type: "KNOWS"}},
			DryRun: dryRun,
		})
	}
	const nodes, edges = "id,name,score\n1,Ann,0.5\n2,Bo,1\n", "from,to,since\n1,2,2020\n"
	for _, dryRun := range []io.Writer{io.Discard, nil} {
		for _, c := range []struct{ nodes, edges, message string }{
			{"id,name\n1,Ann\n2,\n", edges, "(:Person {id: 2}), does not fit the graph's type: it must have the property name"},
			{"id,name,score\n1,Ann,1\n2,Bo,2\n", edges, "its property score must be FLOAT, and this INTEGER is not"},
			{"id,name\na,Ann\n", "from,to,since\n", "its property id must be INT"},
			{nodes, "from,to\n1,2\n", "(:Person)-[:KNOWS]->(:Person), does not fit the graph's type: it must have the property since"},
		} {
			_, err := load(club, c.nodes, c.edges, dryRun)
			require.ErrorIs(t, err, plait.ErrGraphType)
			require.ErrorContains(t, err, c.message)
			assert.Equal(t, "0", run(t, club, countNodes))
			assert.Empty(t, run(t, club, `SHOW INDEXES`))
		}
		assert.Equal(t, plait.ImportSummary{Nodes: 2, Edges: 1}, succeeded(load(club, nodes, edges, dryRun)))
	}
	succeeded(load(club, "id,name\n3,Cy\n", "from,to,since\n3,1,2021\n", io.Discard))
	succeeded(load(club, "id,name\n3,Cy\n", "from,to,since\n3,1,2021\n", nil))
	assert.Equal(t, "'Cy' | 'Bo' | 1.0", run(t, club, `MATCH (a)-[]->{2}(b) RETURN a.name, b.name, b.score`))
	assert.Equal(t, "'import_Person_id'", run(t, club, `SHOW INDEXES YIELD name`))
	assert.Equal(t, "0", run(t, club.Use("home"), countNodes))
	assert.Empty(t, run(t, club.Use("home"), `SHOW INDEXES`))
	require.NoError(t, club.Check(t.Context()))

	_, err := load(club.Use("my club"), nodes, edges, nil)
	require.ErrorIs(t, err, plait.ErrNoGraph)
	require.ErrorContains(t, err, "first run CREATE GRAPH `my club` ANY")
}

func TestATypeWarnsOfWhatItLacks(t *testing.T) {
	club, ctx := openClub(t), t.Context()
	messages := func(warnings []plait.Warning) []string { return collect.Map(warnings, plait.Warning.String) }
	const query = `MATCH (p:Persn)-[:LIKES]->(:Person)-[:KNOWS]->() RETURN p.nome, p.score`
	want := []string{
		`line 1, column 10: the graph's type has no label "Persn"; did you mean Person?`,
		`line 1, column 19: the graph's type has no edge type "LIKES"`,
		`line 1, column 59: the graph's type has no property "nome"; did you mean name?`,
	}
	assert.Equal(t, want, messages(succeeded(club.Exec(ctx, query)).Warnings))
	assert.Equal(t, want, messages(succeeded(club.Explain(ctx, query)).Warnings))
	const inSubquery = `USE home MATCH (n) RETURN COUNT { USE club MATCH (:Person|Robot) }`
	assert.Len(t, succeeded(club.Exec(ctx, inSubquery)).Warnings, 1)
	assert.Len(t, succeeded(club.Explain(ctx, inSubquery)).Warnings, 1)
	for _, foreign := range []string{
		`SELECT p, p.name FROM club MATCH (p:Person), home MATCH ()`,
		`USE home CALL { USE club MATCH (p:Person) RETURN p } RETURN p.name`,
	} {
		assert.Empty(t, succeeded(club.Explain(ctx, foreign)).Warnings, "the home graph need not have the names of another")
	}

	run(t, club, `ALTER GRAPH club {(p:Person), (q:Persn {nome STRING, score INT}), (q)-[:LIKES]->(p), (p)-[:KNOWS]->(p)}`)
	assert.Empty(t, succeeded(club.Exec(ctx, query)).Warnings)
}

func TestPlansTrustATypeWhileItHolds(t *testing.T) {
	club, ctx := openClub(t), t.Context()
	run(t, club, `FOR i IN range(1, 50) INSERT (:Person {name: 'Ann'})-[:KNOWS {since: 1}]->(:Person {name: 'Bo', score: 1.0})`)
	const named = `MATCH (p:Person) WHERE p.name IS NOT NULL RETURN count(*)`
	for query, trusts := range map[string]bool{
		named: true,
		`MATCH ()-[k]->() WHERE k.since IS NOT NULL RETURN k`:        true,
		`MATCH (p:Person) WHERE p.score IS NOT NULL RETURN p`:        false,
		`MATCH (p:Person) WHERE p.name IS NOT NULL SET p.name = 'x'`: false,
	} {
		plan := succeeded(club.Explain(ctx, query))
		assert.Equal(t, trusts, strings.Contains(strings.Join(plan.Notes, "\n"), "the graph's type requires"), "%s\n%s", query, plan.Notes)
		assert.Equal(t, trusts, !strings.Contains(plan.String(), "NULL"), "%s\n%s", query, plan)
	}
	assert.Equal(t, "50", run(t, club, `MATCH (p:Person) OPTIONAL MATCH (p)-[]->(q:Person) WITH q WHERE q.name IS NOT NULL RETURN count(*)`))

	// A part of a statement sees the node that has yet to get its name.
	assert.Equal(t, "100", run(t, club, `INSERT (p:Person) CALL () { USE home CALL () { USE club `+named+` AS n } RETURN n } SET p.name = 'Cy' RETURN n`))
	assert.Equal(t, "101", run(t, club, named))
	require.NoError(t, club.Update(ctx, func(tx *plait.Tx) error {
		run(t, tx, `INSERT (:Person {name: 'Di'})`)
		assert.NotContains(t, succeeded(tx.Explain(ctx, named)).String(), "NULL")
		runAll(t, tx, `ALTER GRAPH club ANY; INSERT (:Person)`)
		assert.Equal(t, "102", run(t, tx, named))
		return nil
	}))
	assert.Equal(t, "102", run(t, club, named))
}
