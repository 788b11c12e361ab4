package api_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

func runAll(t *testing.T, q plait.Querier, script string) {
	t.Helper()
	for statement := range strings.SplitSeq(script, ";") {
		run(t, q, statement)
	}
}

// twoGraphs gives the same ids and handles other meanings in each graph.
const twoGraphs = `INSERT (:Person {name: 'Ann'}); CREATE GRAPH g ANY; USE g INSERT (:Shop {city: 'Oslo'})-[:SELLS]->(:Item {name: 'pen'})`

const allNames = `MATCH (n) WHERE n.name IS NOT NULL RETURN n.name ORDER BY n.name`

// describeCatalog prints every graph type, and every graph with its type and its size.
func describeCatalog(t *testing.T, q plait.Querier) string {
	t.Helper()
	return run(t, q, `SHOW GRAPH TYPES`) + " / " + run(t, q, `SHOW GRAPHS YIELD * ORDER BY name`)
}

func TestCatalogStatementsCommitAndRollBack(t *testing.T) {
	const (
		typeT  = `'t' | '{(:A)}'`
		home   = `'home' | 'ANY' | 1 | 0`
		g      = `'g' | 'ANY' | 2 | 1`
		before = typeT + " / " + g + "; " + home
	)
	for statement, want := range map[string]string{
		`CREATE GRAPH h ANY`:                         typeT + " / " + g + `; 'h' | 'ANY' | 0 | 0; ` + home,
		`CREATE DATABASE h`:                          typeT + " / " + g + `; 'h' | 'ANY' | 0 | 0; ` + home,
		`CREATE GRAPH h TYPED t`:                     typeT + " / " + g + `; 'h' | 't' | 0 | 0; ` + home,
		`CREATE GRAPH h {(:B)}`:                      typeT + " / " + g + `; 'h' | '{(:B)}' | 0 | 0; ` + home,
		`CREATE GRAPH h LIKE g`:                      typeT + " / " + g + `; 'h' | 'ANY' | 0 | 0; ` + home,
		`CREATE GRAPH h AS COPY OF g`:                typeT + " / " + g + `; 'h' | 'ANY' | 2 | 1; ` + home,
		`CREATE GRAPH IF NOT EXISTS g TYPED t`:       before,
		`CREATE OR REPLACE GRAPH g TYPED t`:          typeT + ` / 'g' | 't' | 0 | 0; ` + home,
		`CREATE OR REPLACE GRAPH g AS COPY OF home`:  typeT + ` / 'g' | 'ANY' | 1 | 0; ` + home,
		`DROP GRAPH g`:                               typeT + " / " + home,
		`DROP DATABASE g`:                            typeT + " / " + home,
		`DROP GRAPH TYPE t`:                          " / " + g + "; " + home,
		`CREATE OR REPLACE GRAPH TYPE t AS {}`:       `'t' | '{}' / ` + g + "; " + home,
		`CREATE GRAPH TYPE IF NOT EXISTS t AS {}`:    before,
		`CREATE GRAPH TYPE u LIKE home`:              typeT + `; 'u' | '{(:Person {name :: STRING NOT NULL})}' / ` + g + "; " + home,
		`ALTER GRAPH home {(:Person {name STRING})}`: typeT + " / " + g + `; 'home' | '{(:Person {name :: STRING})}' | 1 | 0`,
	} {
		path := newPath(t)
		db := openAt(t, path, plait.NoSync())
		runAll(t, db, twoGraphs+`; CREATE GRAPH TYPE t AS {(:A)}`)
		tx := succeeded(db.Begin(t.Context()))
		run(t, tx, statement)
		assert.Equal(t, want, describeCatalog(t, tx), statement)
		assert.Equal(t, before, describeCatalog(t, db), statement)
		require.NoError(t, tx.Rollback())
		assert.Equal(t, before, describeCatalog(t, db), statement)

		run(t, db, statement)
		require.NoError(t, db.Backup(t.Context(), path+".backup"))
		require.NoError(t, db.Close())
		for _, file := range []string{path, path + ".backup"} {
			reopened := openAt(t, file, plait.ReadOnly())
			assert.Equal(t, want, describeCatalog(t, reopened), statement)
			require.NoError(t, reopened.Check(t.Context()), statement)
		}
	}
}

func TestCatalogErrorsNameTheirCauseAndChangeNothing(t *testing.T) {
	db := open(t)
	runAll(t, db, twoGraphs+`; CREATE GRAPH TYPE people AS {(p:Person {name STRING NOT NULL, score FLOAT}), (p)-[:KNOWS]->(p)}; CREATE GRAPH club TYPED people`)
	tx := succeeded(db.Begin(t.Context()))
	run(t, tx, `USE club INSERT (:Person {name: 'Bo'})`)
	before := describeCatalog(t, tx)
	for _, c := range []struct {
		statement string
		code      status.Code
		message   string
	}{
		{`USE clubs RETURN 1`, status.UnknownGraph, `there is no graph named "clubs"; did you mean club?`},
		{`USE none CREATE INDEX FOR (n:A) ON (n.x)`, status.UnknownGraph, `there is no graph named "none"`},
		{`CREATE GRAPH h AS COPY OF none`, status.UnknownGraph, `there is no graph named "none"`},
		{`CREATE OR REPLACE GRAPH g TYPED peple`, status.UnknownGraph, `there is no graph type named "peple"; did you mean people?`},
		{`ALTER GRAPH none ANY`, status.UnknownGraph, `there is no graph named "none"`},
		{`CREATE GRAPH neo4j ANY`, status.CatalogConflict, `there is already a graph named "neo4j"`},
		{`CREATE GRAPH TYPE people AS {}`, status.CatalogConflict, `there is already a graph type named "people"`},
		{`CREATE OR REPLACE GRAPH home ANY`, status.CatalogConflict, `the home graph cannot be dropped or replaced`},
		{`CREATE OR REPLACE GRAPH TYPE people AS {}`, status.CatalogConflict, `the graph "club" has the type "people"`},
		{`CREATE OR REPLACE GRAPH club TYPED people AS COPY OF g`, status.GraphTypeBroken, `node 0, (:Shop {city: 'Oslo'}), does not fit the graph's type: no node type has just those labels`},
		{`ALTER GRAPH g TYPED people`, status.GraphTypeBroken, `node 0, (:Shop {city: 'Oslo'})`},
		{`INSERT (:Person) NEXT USE club INSERT (:Person)`, status.GraphTypeBroken, `node 1, (:Person), does not fit the graph's type: it must have the property name`},
		{`USE club MATCH (p) SET p.score = 1`, status.GraphTypeBroken, `its property score must be FLOAT, and this INTEGER is not`},
		{`USE club MATCH (p) SET p.age = 1`, status.GraphTypeBroken, `its type has no property age`},
		{`USE club MATCH (p) INSERT (p)-[:LIKES]->(p)`, status.GraphTypeBroken, `edge 0, (:Person)-[:LIKES]->(:Person), does not fit the graph's type: no such edge type connects those nodes`},
		{`USE g INSERT () NEXT USE home INSERT () RETURN 1 / 0`, status.DivisionByZero, `division by zero`},
		{`MATCH (p) RETURN p NEXT USE g INSERT (p)-[:T]->()`, status.ForeignElement, `of the graph "home" cannot be used in the graph "g"`},
		{`CALL apoc.periodic.iterate('USE g MATCH (n) RETURN n', 'SET n.x = 1', {})`, status.ForeignElement, `of the graph "g" cannot be used in the graph "home"`},
		{`CALL apoc.periodic.iterate('MATCH (n) RETURN n', 'USE g SET n.x = 1', {})`, status.ForeignElement, `cannot be a parameter of a statement that has USE`},
		{`USE g CHECKPOINT`, status.InvalidSyntax, `USE cannot come before this command`},
		{`SESSION SET GRAPH g`, status.TransactionState, `SESSION needs a Session`},
	} {
		assert.Contains(t, fails(t, tx, c.code, c.statement).Message, c.message)
		assert.Equal(t, before, describeCatalog(t, tx), c.statement)
	}
	assert.Equal(t, 5, fails(t, tx, status.UnknownGraph, `USE none INSERT ()`).Column)
	fails(t, tx, status.InvalidValueType, `USE $1 RETURN 1`, 7)
	fails(t, tx, status.InvalidArgument, `CREATE GRAPH $1 ANY`, "")
	require.NoError(t, tx.Commit())
	assert.Equal(t, before, describeCatalog(t, db))
	require.NoError(t, db.Check(t.Context()))
}

func TestUseChoosesTheGraphOfAHandle(t *testing.T) {
	db, ctx := open(t), t.Context()
	g := db.Use("g")
	_, err := g.Exec(ctx, `INSERT ()`)
	require.ErrorIs(t, err, plait.ErrNoGraph)
	runAll(t, g, `USE home `+twoGraphs)
	assert.Equal(t, "'pen'", run(t, g, allNames))
	assert.Equal(t, "'pen'", run(t, g.Session(), allNames))
	for _, name := range []string{"", "home", "neo4j"} {
		assert.Equal(t, "'Ann'", run(t, g.Use(name), allNames))
	}

	tx := succeeded(g.Begin(ctx))
	succeeded(tx.AddEdge(ctx, "SELLS", 0, succeeded(tx.AddNode(ctx, []string{"Item"}, map[string]any{"name": "ink"})), nil))
	require.NoError(t, tx.Use("home").UpdateNode(ctx, 0, map[string]any{"name": "Bo"}))
	assert.EqualValues(t, 2, succeeded(tx.Degree(ctx, 0, plait.Outgoing)))
	var labels []string
	for _, in := range []*plait.Tx{tx, tx.Use("home")} {
		for node, err := range in.Nodes(ctx, "") {
			require.NoError(t, err)
			labels = append(labels, node.Labels...)
		}
	}
	assert.Equal(t, []string{"Shop", "Item", "Item", "Person"}, labels)
	_, err = tx.Use("none").AddNode(ctx, nil, nil)
	require.ErrorIs(t, err, plait.ErrNoGraph)
	for _, err = range tx.Use("none").Nodes(ctx, "") {
		require.ErrorIs(t, err, plait.ErrNoGraph)
	}
	require.NoError(t, tx.Use("none").Commit())
	require.ErrorIs(t, tx.Rollback(), plait.ErrTransactionState)
	assert.Equal(t, "'ink'; 'pen'", run(t, g, allNames))
	assert.Equal(t, "'Bo'", run(t, db, allNames))

	result := succeeded(db.Exec(ctx, `INSERT (:A) NEXT USE g INSERT (:B)-[:T]->(:B) NEXT USE home INSERT ()`))
	assert.EqualValues(t, 4, result.Stats.NodesCreated)
	assert.EqualValues(t, 1, result.Stats.EdgesCreated)
}

func TestTraversalsFollowTheGraphInUse(t *testing.T) {
	db, ctx := open(t), t.Context()
	runAll(t, db, twoGraphs)
	session, tx := db.Session(), succeeded(db.BeginRead(ctx))
	defer func() { require.NoError(t, tx.Rollback()) }()
	inSession := traversal.On(session).V().Values("name")
	assert.Equal(t, "Ann", succeeded(inSession.Next(ctx)).Str())
	run(t, session, `SESSION SET GRAPH g`)
	assert.Equal(t, "pen", succeeded(inSession.Next(ctx)).Str())
	assert.Equal(t, "pen", succeeded(traversal.On(db.Use("g")).V().Values("name").Next(ctx)).Str())
	assert.Equal(t, "'pen'", run(t, traversal.On(tx.Use("g")), `g.V().values('name')`))
	assert.Equal(t, "'Ann'", run(t, traversal.On(tx), `g.V().values('name')`))
	run(t, traversal.On(session), `g.addV('Item').property('name', 'ink')`)
	assert.Equal(t, "'ink'; 'pen'", run(t, db.Use("g"), allNames))
	fails(t, traversal.On(db.Use("none")), status.UnknownGraph, `g.V()`)
}

func TestProceduresRunOnTheGraphOfTheirCall(t *testing.T) {
	db := openWithProcedures(t)
	require.NoError(t, db.RegisterProcedure(plait.Procedure{Name: "my.add", Params: []plait.Field{{Name: "graph"}}, Writes: true,
		Call: func(ctx context.Context, args []value.Value, _ func(...any) bool) error {
			_, err := plait.CallingTx(ctx).Use(args[0].Str()).AddNode(ctx, []string{"N"}, map[string]any{"x": 100})
			return err
		}}))
	runAll(t, db, `CREATE GRAPH g {(:N {x INT})}; USE g INSERT (:N {x: 10})`)
	const sums = `RETURN VALUE { MATCH (n) RETURN sum(n.x) }, VALUE { USE g MATCH (n) RETURN sum(n.x) }`
	for _, c := range []struct{ query, want, sums string }{
		{`USE g CALL my.read('MATCH (n) RETURN sum(n.x)', 0)`, "10", "3 | 10"},
		{`USE g CALL my.read('USE home MATCH (n) RETURN sum(n.x)', 0)`, "3", "3 | 10"},
		{`USE g CALL my.write('INSERT (n:N {x: $x}) RETURN n', 20) YIELD v RETURN v.x`, "20", "3 | 30"},
		{`CALL my.write('USE g INSERT (n:N {x: $x}) RETURN 1', 30) YIELD v RETURN COUNT { USE g MATCH () }`, "3", "3 | 60"},
		{`USE g CALL my.add('home') CALL my.add('g') RETURN COUNT { () }`, "4", "103 | 160"},
	} {
		assert.Equal(t, c.want, run(t, db, c.query), c.query)
		assert.Equal(t, c.sums, run(t, db, sums), c.query)
	}
	fails(t, db, status.GraphTypeBroken, `CALL my.add('home') CALL my.try('USE g INSERT (:Other)')`)
	fails(t, db, status.DivisionByZero, `CALL my.add('g') RETURN 1 / 0`)
	assert.Contains(t, fails(t, db, status.UserCodeFailed, `CALL my.write('DROP GRAPH g', 0)`).Message, "a procedure cannot change the catalog")
	assert.Equal(t, "103 | 160", run(t, db, sums))
}

func TestReadersKeepAGraphThatIsDropped(t *testing.T) {
	path, ctx := newPath(t), t.Context()
	db := openAt(t, path, plait.NoSync())
	runAll(t, db, `CREATE GRAPH g ANY; USE g FOR i IN range(1, 9000) INSERT ({i: i}); CHECKPOINT`)
	require.NoError(t, db.Close())

	db = openAt(t, path, plait.NoSync(), plait.CacheSize(1))
	rows, tx := succeeded(db.Use("g").Query(ctx, `MATCH (n) RETURN n.i`)), succeeded(db.BeginRead(ctx))
	runAll(t, db, `DROP GRAPH g; CREATE GRAPH g ANY; USE g FOR i IN range(1, 9000) INSERT ({i: 0}); CHECKPOINT`)
	require.NoError(t, db.Compact(ctx))
	all := lines(rows)
	require.NoError(t, rows.Err())
	assert.Equal(t, "9000", all[8999])
	assert.Equal(t, "40504500", run(t, tx.Use("g"), `MATCH (n) RETURN sum(n.i)`))
	require.NoError(t, tx.Rollback())

	// So do those of a graph that was never committed.
	tx = succeeded(db.Begin(ctx))
	runAll(t, tx, `USE g MATCH (n) SET n.i = 1; CREATE GRAPH h AS COPY OF g`)
	rows = succeeded(tx.Query(ctx, `USE h MATCH (n) RETURN n.i`))
	require.NoError(t, tx.Rollback())
	run(t, db, `CREATE GRAPH h AS COPY OF g`)
	assert.Equal(t, strings.Repeat("1", 9000), strings.Join(lines(rows), ""))
	require.NoError(t, rows.Err())
	require.NoError(t, db.Check(ctx))
}

func TestReadOnlyCoversEveryGraph(t *testing.T) {
	path := newPath(t)
	db := openAt(t, path)
	runAll(t, db, twoGraphs+`; CREATE GRAPH TYPE t AS {}`)
	refusesWrites := func(session *plait.Session) {
		runAll(t, session, `SESSION SET GRAPH g; SESSION SET VALUE $n = COUNT { () }`)
		assert.Equal(t, "2 | 1", run(t, session, `RETURN $n, COUNT { USE home MATCH () }`))
		for _, write := range []string{
			`INSERT ()`, `CALL () { USE home INSERT () }`, `CREATE GRAPH h ANY`, `DROP GRAPH g`, `ALTER GRAPH g ANY`, `CREATE GRAPH TYPE u AS {}`, `DROP GRAPH TYPE t`,
		} {
			fails(t, session, status.ReadOnly, write)
		}
		require.NoError(t, session.Close())
	}
	session := db.Session()
	run(t, session, `START TRANSACTION READ ONLY`)
	refusesWrites(session)
	require.NoError(t, db.Close())
	refusesWrites(openAt(t, path, plait.ReadOnly()).Session())
}

func TestPreparedStatementsFollowTheirGraph(t *testing.T) {
	db, ctx := open(t), t.Context()
	runAll(t, db, twoGraphs+`; USE g CREATE INDEX FOR (n:Item) ON (n.name)`)
	const query = `MATCH (n:Item {name: 'pen'}) RETURN count(*)`
	session := db.Session()
	inSession, inG, byParameter := succeeded(session.Prepare(ctx, query)), succeeded(db.Use("g").Prepare(ctx, query)), succeeded(db.Prepare(ctx, `USE $1 `+query))
	count := func(stmt *plait.Stmt, args ...any) string { return lines(succeeded(stmt.Query(ctx, args...)))[0] }
	assert.Equal(t, []string{"0", "1", "1", "0"}, []string{count(inSession), count(inG), count(byParameter, "g"), count(byParameter, "home")})
	run(t, session, `SESSION SET GRAPH g`)
	assert.Equal(t, "1", count(inSession))

	run(t, db, `DROP GRAPH g`)
	_, err := inG.Query(ctx)
	require.ErrorIs(t, err, plait.ErrNoGraph)
	assert.Equal(t, "'home'", run(t, session, `SHOW GRAPHS YIELD name`))
	fails(t, session, status.UnknownGraph, `SHOW LABELS`)
	runAll(t, db, `CREATE GRAPH g ANY; USE g INSERT (:Item {name: 'pen'}), (:Item {name: 'pen'}), (:Shop {city: 'pen'})`)
	assert.Equal(t, []string{"2", "2", "2"}, []string{count(inSession), count(inG), count(byParameter, "g")})
}

func TestSessionSettingsOutliveARollback(t *testing.T) {
	db := open(t)
	runAll(t, db, twoGraphs)
	session := db.Session()
	runAll(t, session, `START TRANSACTION; SESSION SET GRAPH g; SESSION SET VALUE $a = COLLECT { MATCH (n:Item) RETURN n.name }; SESSION SET VALUE $b = [2]; ROLLBACK`)
	assert.Equal(t, "['pen'] | [2] | 2", run(t, session, `RETURN $a, $b, COUNT { () }`))
	assert.Equal(t, "['pen'] | 3", run(t, session, `RETURN $a, $b`, plait.Named("b", 3)))
	fails(t, db.Session(), status.MissingParameter, `RETURN $a`)
	fails(t, session, status.InvalidValueType, `SESSION SET VALUE $a = COLLECT { MATCH (n) RETURN n }`)
	fails(t, session, status.UnknownGraph, `SESSION SET GRAPH none`)
	assert.Equal(t, "['pen'] | 2", run(t, session, `RETURN $a, COUNT { () }`))
	run(t, session, `SESSION RESET`)
	fails(t, session, status.MissingParameter, `RETURN $a`)
	runAll(t, session, `START TRANSACTION; INSERT (); SESSION CLOSE`)
	fails(t, session, status.Closed, countNodes)
	assert.Equal(t, "1", run(t, db, countNodes))
}

func TestPlansShowEachGraph(t *testing.T) {
	db, ctx := open(t), t.Context()
	runAll(t, db, twoGraphs+`; USE g CREATE INDEX FOR (n:Item) ON (n.name); USE g FOR i IN range(1, 98) INSERT (:Item {name: toString(i)})`)
	const query = `MATCH (p:Person) CALL () { USE g MATCH (n:Item {name: 'pen'}) SET n.x = 1 RETURN n.name AS item } RETURN p.name, item`
	assert.Regexp(t, `(?s)^Use g.*Seek`, succeeded(db.Explain(ctx, `USE g MATCH (n:Item {name: 'pen'}) RETURN n`)).String())
	assert.Regexp(t, `(?s)Scan \(p:Person\).*Use g.*Seek`, succeeded(db.Explain(ctx, query)).String())
	assert.Contains(t, run(t, db, `EXPLAIN LOGICAL `+query), "'Use' | 'g'")
	assert.Equal(t, "0", run(t, db, `USE g MATCH (n) RETURN count(n.x)`))
	fails(t, db, status.UnknownGraph, `EXPLAIN USE none RETURN 1`)

	assert.Regexp(t, `^Use g \(100 rows`, succeeded(db.Profile(ctx, `USE g MATCH (n) RETURN n`)).String())
	assert.Contains(t, succeeded(db.Profile(ctx, query)).String(), "Call USE() (1 rows")
	assert.Equal(t, "1", run(t, db, `USE g MATCH (n) RETURN count(n.x)`))
}

// homeOnlyStore can be written, and has none of the traits of Plait's own store.
type homeOnlyStore struct{ storage.Store }

func (s homeOnlyStore) Snapshot(ctx context.Context) (storage.Graph, error) {
	graph, err := s.Store.Snapshot(ctx)
	return struct{ storage.Graph }{graph}, err
}

func (s homeOnlyStore) Begin(ctx context.Context) (storage.Tx, error) {
	tx, err := s.Store.(storage.Writable).Begin(ctx)
	return struct{ storage.Tx }{tx}, err
}

func TestOtherBackEndsHaveOnlyTheHomeGraph(t *testing.T) {
	db := succeeded(plait.OpenStore(homeOnlyStore{(*engine.DB)(open(t)).Store()}))
	session := db.Session()
	runAll(t, session, `SESSION SET GRAPH neo4j; USE home INSERT () NEXT USE neo4j INSERT ()`)
	assert.Equal(t, "2", run(t, session, `RETURN COUNT { USE home MATCH () }`))
	assert.Equal(t, " / 'home' | 'ANY' | null | null", describeCatalog(t, session))
	for _, statement := range []string{`USE g RETURN 1`, `USE g INSERT ()`, `SESSION SET GRAPH g`, `INSERT () RETURN COUNT { USE g MATCH () }`} {
		assert.Contains(t, fails(t, session, status.UnknownGraph, statement).Message, "this back end has only the home graph")
	}
	for _, statement := range []string{`CREATE GRAPH g ANY`, `DROP GRAPH g`, `ALTER GRAPH home {}`, `CREATE GRAPH TYPE t AS {}`, `SHOW INFERRED GRAPH TYPE`} {
		assert.Contains(t, fails(t, session, status.NotSupported, statement).Message, "not supported by this back end")
	}
}
