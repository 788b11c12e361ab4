package server_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/notifications"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/server"
)

// pinned returns an address that leads to another, but lets the client propose only one version of Bolt.
func pinned(t *testing.T, address string, major, minor byte) string {
	listener, err := net.Listen("tcp", anyPort)
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	relay := func(client net.Conn) {
		defer client.Close()
		upstream, err := net.Dial("tcp", address)
		if err != nil {
			return
		}
		go func() {
			defer upstream.Close()
			_, _ = io.CopyN(io.Discard, client, 20)
			_, _ = io.Copy(upstream, io.MultiReader(bytes.NewReader(opening(major, minor)), client))
		}()
		_, _ = io.Copy(client, upstream)
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go relay(client)
		}
	}()
	return listener.Addr().String()
}

func TestEveryVersion(t *testing.T) {
	for _, v := range [][2]byte{{4, 4}, {5, 0}, {5, 1}, {5, 2}, {5, 3}, {5, 4}, {5, 6}, {5, 7}, {5, 8}} {
		t.Run(fmt.Sprintf("%d.%d", v[0], v[1]), func(t *testing.T) {
			s := serve(t, server.Config{})
			driver := connect(t, "bolt://"+pinned(t, s.BoltAddr(), v[0], v[1]), password)
			info, err := driver.GetServerInfo(t.Context())
			require.NoError(t, err)
			spoken := [2]byte{byte(info.ProtocolVersion().Major), byte(info.ProtocolVersion().Minor)}
			require.Equal(t, v, spoken)
			session := driver.NewSession(t.Context(), neo4j.SessionConfig{})
			checkValues(t, session)
			checkElements(t, session, v[0] == 5)

			_, summary := run(t, session, "RETURN 1 AS é\nUNION MATCH (n:Nobody) RETURN 1 AS é", nil)
			require.Len(t, summary.Notifications(), 1)
			warning := summary.Notifications()[0]
			assert.Equal(t, "Neo.ClientNotification.Statement.UnknownLabelWarning", warning.Code())
			assert.Contains(t, warning.Description(), "Nobody")
			assert.Equal(t, []int{2, 16, 29}, []int{warning.Position().Line(), warning.Position().Column(), warning.Position().Offset()})

			_, _, err = try(t, session, "RETURN 1 / 0", nil)
			assert.Equal(t, "22012", refusal(t, err, "ClientError.Statement.ArithmeticError").GqlStatus)
			_, err = neo4j.ExecuteQuery(t.Context(), driver, "CREATE (:Last)", nil, neo4j.EagerResultTransformer)
			require.NoError(t, err)
			assert.Equal(t, 1, s.count(t, "Last"))
		})
	}
}

func checkValues(t *testing.T, session neo4j.SessionWithContext) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	offset := time.FixedZone("Offset", -5*3600-1800)
	large := map[string]any{}
	for i := range 300 {
		large[fmt.Sprint("key", i)] = int64(i)
	}
	for _, v := range []any{
		nil, true, false, 1.5, math.Inf(-1), "", "héllo 😀", strings.Repeat("long ", 40_000), []byte{}, bytes.Repeat([]byte{7}, 70_000),
		int64(0), int64(-16), int64(-17), int64(127), int64(128), int64(-129), int64(40_000), int64(1 << 40), int64(math.MinInt64),
		[]any{}, []any{int64(1), 2.5, "three", nil, []any{true}}, []any{0.1, 0.5}, map[string]any{"a": map[string]any{"b": nil}}, large,
	} {
		records, _ := run(t, session, "RETURN $v", map[string]any{"v": v})
		assert.Equal(t, v, records[0].Values[0])
	}
	// Each goes in as the driver writes it, and comes out as the driver reads it, against a literal.
	for literal, v := range map[string]any{
		"date('1969-07-20')":                                 neo4j.DateOf(time.Date(1969, 7, 20, 0, 0, 0, 0, time.UTC)),
		"localtime('23:59:01.000000007')":                    neo4j.LocalTimeOf(time.Date(0, 0, 0, 23, 59, 1, 7, time.Local)),
		"time('01:02:03-05:30')":                             neo4j.OffsetTimeOf(time.Date(0, 0, 0, 1, 2, 3, 0, offset)),
		"localdatetime('1950-01-02T03:04:05.5')":             neo4j.LocalDateTimeOf(time.Date(1950, 1, 2, 3, 4, 5, 5e8, time.Local)),
		"datetime('2024-02-29T22:00:00.25-05:30')":           time.Date(2024, 2, 29, 22, 0, 0, 25e7, offset),
		"datetime('2024-10-27T02:30+01:00[Europe/Berlin]')":  time.Date(2024, 10, 27, 1, 30, 0, 0, time.UTC).In(berlin),
		"datetime('2024-10-27T02:30+02:00[Europe/Berlin]')":  time.Date(2024, 10, 27, 0, 30, 0, 0, time.UTC).In(berlin),
		"duration({months: 14, days: -3, seconds: 90000.5})": neo4j.DurationOf(14, -3, 90000, 5e8),
		"point({x: 1, y: 2})":                                neo4j.Point2D{X: 1, Y: 2, SpatialRefId: 7203},
		"point({longitude: 1, latitude: 2, height: 3})":      neo4j.Point3D{X: 1, Y: 2, Z: 3, SpatialRefId: 4979},
	} {
		records, _ := run(t, session, "RETURN $v = "+literal+", "+literal, map[string]any{"v": v})
		assert.Equal(t, true, records[0].Values[0], literal)
		if moment, ok := v.(time.Time); ok {
			got := records[0].Values[1].(time.Time)
			assert.Equal(t, moment.Format(time.RFC3339Nano)+moment.Location().String(), got.Format(time.RFC3339Nano)+got.Location().String())
		} else {
			assert.Equal(t, fmt.Sprint(v), fmt.Sprint(records[0].Values[1]), literal)
		}
	}
}

func checkElements(t *testing.T, session neo4j.SessionWithContext, hasElementIDs bool) {
	records, _ := run(t, session, `CREATE p = (a:A:B {n: 1})-[e:TO {w: 2}]->(b)<-[:BACK]-(c)-[:SELF]->(c)-[:HOME]->(a)
		RETURN a, e, p, elementId(a), elementId(e), elementId(b)`, nil)
	row := records[0].Values
	a, e, p := row[0].(neo4j.Node), row[1].(neo4j.Relationship), row[2].(neo4j.Path)
	assert.Equal(t, []string{"A", "B"}, a.Labels)
	assert.Equal(t, map[string]any{"n": int64(1)}, a.Props)
	assert.Equal(t, map[string]any{"w": int64(2)}, e.Props)
	if hasElementIDs {
		assert.Equal(t, []any{a.ElementId, e.ElementId, e.EndElementId}, row[3:])
	}
	require.Len(t, p.Relationships, 4)
	assert.Equal(t, e, p.Relationships[0])
	var hops []string
	for _, edge := range p.Relationships[1:] {
		hops = append(hops, edge.Type, edge.StartElementId, edge.EndElementId)
	}
	c := p.Nodes[2].ElementId
	assert.Equal(t, []string{"BACK", c, e.EndElementId, "SELF", c, c, "HOME", c, a.ElementId}, hops)
}

func TestRoutingAndDatabases(t *testing.T) {
	s := serve(t, server.Config{})
	driver := connect(t, "neo4j://"+s.BoltAddr(), password)
	require.NoError(t, driver.VerifyConnectivity(t.Context()))
	require.NoError(t, driver.VerifyAuthentication(t.Context(), nil))
	for _, name := range []string{"", "neo4j"} {
		result, err := neo4j.ExecuteQuery(t.Context(), driver, "CREATE (n:N) RETURN n", nil, neo4j.EagerResultTransformer, neo4j.ExecuteQueryWithDatabase(name))
		require.NoError(t, err)
		assert.Equal(t, "neo4j", result.Summary.Database().Name())
	}
	result, err := neo4j.ExecuteQuery(t.Context(), driver, "MATCH (n) RETURN n", nil, neo4j.EagerResultTransformer, neo4j.ExecuteQueryWithReadersRouting())
	require.NoError(t, err)
	assert.Len(t, result.Records, 2)
	run(t, s.session(t), "CREATE GRAPH tenant ANY", nil)
	for _, d := range []neo4j.DriverWithContext{driver, s.driver(t)} {
		result, err = neo4j.ExecuteQuery(t.Context(), d, "MERGE (:T) RETURN COUNT { () }", nil, neo4j.EagerResultTransformer, neo4j.ExecuteQueryWithDatabase("tenant"))
		require.NoError(t, err)
		assert.Equal(t, []any{int64(1), "tenant"}, []any{result.Records[0].Values[0], result.Summary.Database().Name()})
		_, _, err = try(t, d.NewSession(t.Context(), neo4j.SessionConfig{DatabaseName: "other"}), "RETURN 1", nil)
		refusal(t, err, "ClientError.Database.DatabaseNotFound")
	}
}

func TestDatabasesAreManagedAsInNeo4j(t *testing.T) {
	s := serve(t, server.Config{})
	driver := s.driver(t)
	in := func(name string) neo4j.SessionWithContext {
		return driver.NewSession(t.Context(), neo4j.SessionConfig{DatabaseName: name})
	}
	run(t, in("system"), "CREATE DATABASE shop WAIT", nil)
	_, err := in("shop").ExecuteWrite(t.Context(), func(tx neo4j.ManagedTransaction) (any, error) {
		assert.EqualValues(t, 0, must(t, tx, "RETURN COUNT { () }"))
		must(t, tx, "CREATE (:Item), (:Item) RETURN 1")
		return first(t, tx, "USE neo4j CREATE (:Person) RETURN 1")
	})
	require.NoError(t, err)
	for name, want := range map[string]int64{"shop": 2, "neo4j": 1, "system": 1, "home": 1} {
		records, _ := run(t, in(name), "RETURN COUNT { () }", nil)
		assert.Equal(t, want, records[0].Values[0], name)
	}
	run(t, in("system"), "DROP DATABASE shop", nil)
	_, _, err = try(t, in("shop"), "RETURN 1", nil)
	refusal(t, err, "ClientError.Database.DatabaseNotFound")
}

func TestSummaries(t *testing.T) {
	s := serve(t, server.Config{})
	session := s.session(t)
	_, summary := run(t, session, "CREATE (:A {x: 1, y: 2})-[:E]->(:B)", nil)
	c := summary.Counters()
	assert.Equal(t, []int{2, 1, 2, 2}, []int{c.NodesCreated(), c.RelationshipsCreated(), c.LabelsAdded(), c.PropertiesSet()})
	assert.True(t, c.ContainsUpdates())
	assert.Equal(t, neo4j.StatementTypeWriteOnly, summary.StatementType())
	assert.Equal(t, "00001", summary.GqlStatusObjects()[0].GqlStatus())

	_, summary = run(t, session, "CREATE INDEX ax FOR (a:A) ON (a.x)", nil)
	assert.Equal(t, neo4j.StatementTypeSchemaWrite, summary.StatementType())
	assert.Equal(t, 1, summary.Counters().IndexesAdded())
	_, summary = run(t, session, "CREATE INDEX ax IF NOT EXISTS FOR (a:A) ON (a.x)", nil)
	assert.False(t, summary.Counters().ContainsUpdates())
	run(t, session, "CREATE CONSTRAINT ay FOR (a:A) REQUIRE a.y IS UNIQUE", nil)
	_, summary = run(t, session, "DROP CONSTRAINT ay", nil)
	assert.Equal(t, []int{1, 0}, []int{summary.Counters().ConstraintsRemoved(), summary.Counters().IndexesRemoved()})

	records, summary := run(t, session, "EXPLAIN MATCH (a:A)-->(b) DETACH DELETE b RETURN a.y", nil)
	assert.Empty(t, records)
	assert.Equal(t, neo4j.StatementTypeReadWrite, summary.StatementType(), "tools tell a write from a read by its EXPLAIN")
	assert.Equal(t, "Return", summary.Plan().Operator())
	assert.NotEmpty(t, summary.Plan().Children())
	records, summary = run(t, session, "PROFILE MATCH (a:A)-->(b) RETURN a.y", nil)
	assert.Equal(t, []any{int64(2)}, records[0].Values)
	assert.EqualValues(t, 1, summary.Profile().Records())

	_, summary = run(t, session, "MATCH (n:Nobody) RETURN n", nil)
	assert.Equal(t, neo4j.StatementTypeReadOnly, summary.StatementType())
	assert.Equal(t, []string{"02000", "01P01"}, []string{summary.GqlStatusObjects()[0].GqlStatus(), summary.GqlStatusObjects()[1].GqlStatus()})
	for _, quiet := range []neo4j.SessionConfig{
		{NotificationsMinSeverity: notifications.DisabledLevel},
		{NotificationsDisabledCategories: notifications.DisableCategories(notifications.Unrecognized)},
	} {
		_, summary = run(t, s.driver(t).NewSession(t.Context(), quiet), "MATCH (n:Nobody) RETURN n", nil)
		assert.Empty(t, summary.Notifications())
	}
}

func TestGremlin(t *testing.T) {
	session := serve(t, server.Config{}).session(t)
	run(t, session, "g.addV('P').property('age', age)", map[string]any{"age": 3})
	records, _ := run(t, session, "g.V().groupCount().by('age')", nil)
	assert.Equal(t, []any{map[string]any{"key": int64(3), "value": int64(1)}}, records[0].Values[0])
	_, summary := run(t, session, "EXPLAIN g.V().count()", nil)
	assert.NotNil(t, summary.Plan())
}

func TestErrorsHaveCodes(t *testing.T) {
	s := serve(t, server.Config{})
	s.exec(t, "CREATE CONSTRAINT u FOR (n:U) REQUIRE n.k IS UNIQUE")
	s.exec(t, "CREATE (:U {k: 1})-[:E]->()")
	s.exec(t, "CREATE GRAPH g {(:A)}")
	session := s.session(t)
	for statement, want := range map[string]string{
		"RETURN (":                          "42001 ClientError.Statement.SyntaxError",
		"RETURN $nothing":                   "42P03 ClientError.Statement.ParameterMissing",
		"CALL no.such()":                    "42P04 ClientError.Procedure.ProcedureNotFound",
		"CREATE (:U {k: 1})":                "22P04 ClientError.Schema.ConstraintValidationFailed",
		"MATCH (n:U) DELETE n":              "G1001 ClientError.Schema.ConstraintValidationFailed",
		"UNWIND [1, 'a'] AS x RETURN x * 2": "22G03 ClientError.Statement.TypeError",
		"CREATE CONSTRAINT u FOR (n:U) REQUIRE n.k IS UNIQUE": "42P05 ClientError.Schema.EquivalentSchemaRuleAlreadyExists",
		"DROP INDEX nothing":                                "42P05 DatabaseError.Schema.IndexDropFailed",
		"/* why */ USE g DROP CONSTRAINT nothing":           "42P05 DatabaseError.Schema.ConstraintDropFailed",
		"CALL db.index.fulltext.queryNodes('nothing', 'a')": "42P05 ClientError.Procedure.ProcedureCallFailed",
		"USE nothing RETURN 1":                              "42P06 ClientError.Database.DatabaseNotFound",
		"CREATE DATABASE g":                                 "42P07 ClientError.Database.ExistingDatabaseFound",
		"USE g CREATE ()":                                   "G2000 ClientError.Schema.ConstraintValidationFailed",
		"MATCH (n) USE g RETURN n":                          "22P07 ClientError.Statement.ArgumentError",
		"START TRANSACTION":                                 "25000 ClientError.Transaction.TransactionStartFailed",
	} {
		gqlStatus, code, _ := strings.Cut(want, " ")
		_, _, err := try(t, session, statement, nil)
		assert.Equal(t, gqlStatus, refusal(t, err, code).GqlStatus)
	}
	_, _, err := try(t, session, "RETURN\n nobody", nil)
	assert.Contains(t, refusal(t, err, "ClientError.Statement.SyntaxError").Msg, "(line 2, column 2 (offset: 8))")
}

// LangChain and LlamaIndex send every statement in a transaction, and send it again outside one after just this error.
func TestBatchesAskForAnImplicitTransaction(t *testing.T) {
	s := serve(t, server.Config{})
	const batches = "UNWIND [1, 2] AS i CALL (i) { CREATE (:N) } IN TRANSACTIONS OF 1 ROW"
	_, err := neo4j.ExecuteQuery(t.Context(), s.driver(t), batches, nil, neo4j.EagerResultTransformer)
	assert.Contains(t, refusal(t, err, "DatabaseError.Transaction.TransactionStartFailed").Msg, "in an implicit transaction")
	run(t, s.session(t), batches, nil)
	assert.Equal(t, 2, s.count(t, "N"))
}

func TestBareShowGivesDriversNeo4jsColumns(t *testing.T) {
	s := serve(t, server.Config{})
	s.exec(t, "CREATE CONSTRAINT u FOR (n:U) REQUIRE n.k IS UNIQUE")
	session := s.session(t)
	for statement, column := range map[string]string{
		"SHOW CONSTRAINTS": "labelsOrTypes", "SHOW INDEXES": "labelsOrTypes", "SHOW FUNCTIONS": "category", "SHOW PROCEDURES": "mode",
	} {
		records, _ := run(t, session, statement, nil)
		assert.Contains(t, records[0].Keys, column)
		own, err := s.db.Query(t.Context(), statement)
		require.NoError(t, err)
		assert.NotContains(t, own.Columns(), column)
		own.Close()
	}
}

func begin(t *testing.T, s served, configure ...func(*neo4j.TransactionConfig)) neo4j.ExplicitTransaction {
	t.Helper()
	tx, err := s.session(t).BeginTransaction(t.Context(), configure...)
	require.NoError(t, err)
	return tx
}

// first returns the first value that a statement gives in a transaction, or nil.
func first(t *testing.T, tx neo4j.ManagedTransaction, statement string) (any, error) {
	result, err := tx.Run(t.Context(), statement, nil)
	if err != nil {
		return nil, err
	}
	records, err := result.Collect(t.Context())
	if len(records) == 0 {
		return nil, err
	}
	return records[0].Values[0], err
}

func must(t *testing.T, tx neo4j.ManagedTransaction, statement string) any {
	t.Helper()
	v, err := first(t, tx, statement)
	require.NoError(t, err)
	return v
}

const countAll = "MATCH (n) RETURN count(*)"

func TestExplicitTransactions(t *testing.T) {
	s := serve(t, server.Config{})
	writer, reader := begin(t, s), begin(t, s)
	must(t, writer, "CREATE (:N)")
	assert.EqualValues(t, 1, must(t, writer, countAll))
	assert.EqualValues(t, 0, must(t, reader, countAll), "a transaction that may write reads without waiting")
	require.NoError(t, writer.Commit(t.Context()))
	assert.EqualValues(t, 0, must(t, reader, countAll))
	_, err := first(t, reader, "CREATE (:N)")
	refusal(t, err, "TransientError.Transaction.Outdated")
	assert.True(t, neo4j.IsRetryable(err))

	undone := begin(t, s)
	s.exec(t, "CREATE (:N)")
	must(t, undone, "CREATE (:N)") // It has not read, so it is not outdated.
	require.NoError(t, undone.Rollback(t.Context()))

	failed := begin(t, s)
	must(t, failed, "CREATE (:N)")
	_, err = first(t, failed, "RETURN 1 / 0")
	require.Error(t, err)

	alone := begin(t, s)
	must(t, alone, "RETURN COUNT { () }")
	s.exec(t, "CHECKPOINT")
	must(t, alone, "CREATE (:N)")
	require.NoError(t, alone.Commit(t.Context()))
	assert.Equal(t, 3, s.count(t, "N"))
}

func TestNoUpdateIsLost(t *testing.T) {
	const clients, each = 8, 20
	s := serve(t, server.Config{})
	s.exec(t, "CREATE (:Counter {n: 0})")
	var group sync.WaitGroup
	for range clients {
		session := s.session(t)
		group.Go(func() {
			for range each {
				_, err := session.ExecuteWrite(t.Context(), func(tx neo4j.ManagedTransaction) (any, error) {
					n, err := first(t, tx, "MATCH (c:Counter) RETURN c.n")
					if err != nil {
						return nil, err
					}
					return first(t, tx, fmt.Sprintf("MATCH (c:Counter) SET c.n = %d", n.(int64)+1))
				})
				assert.NoError(t, err)
			}
		})
	}
	group.Wait()
	assert.Equal(t, 1, s.count(t, fmt.Sprintf("Counter {n: %d}", clients*each)))
}

func TestReadAccessMode(t *testing.T) {
	s := serve(t, server.Config{})
	session := s.driver(t).NewSession(t.Context(), neo4j.SessionConfig{AccessMode: neo4j.AccessModeRead})
	_, _, err := try(t, session, "CREATE (:N)", nil)
	refusal(t, err, "ClientError.Statement.AccessMode")
	_, err = session.ExecuteRead(t.Context(), func(tx neo4j.ManagedTransaction) (any, error) { return first(t, tx, "CREATE (:N)") })
	refusal(t, err, "ClientError.Statement.AccessMode")
	assert.Zero(t, s.count(t, "N"))
}

func TestTimeouts(t *testing.T) {
	const code = "ClientError.Transaction.TransactionTimedOutClientConfiguration"
	s := serve(t, server.Config{})
	_, _, err := try(t, s.session(t), endless, nil, neo4j.WithTxTimeout(20*time.Millisecond))
	refusal(t, err, code)

	tx := begin(t, s, neo4j.WithTxTimeout(200*time.Millisecond))
	if _, err = first(t, tx, "CREATE (:Late)"); err == nil {
		s.exec(t, "CREATE ()") // It waits for the writer's turn.
		err = tx.Commit(t.Context())
	}
	refusal(t, err, code)
	assert.Zero(t, s.count(t, "Late"))
}

func TestBookmarks(t *testing.T) {
	s := serve(t, server.Config{})
	session := s.session(t)
	run(t, session, "CREATE ()", nil)
	earlier := session.LastBookmarks()
	run(t, session, "CREATE ()", nil)
	require.NotEqual(t, earlier, session.LastBookmarks())
	records, _ := run(t, s.driver(t).NewSession(t.Context(), neo4j.SessionConfig{Bookmarks: session.LastBookmarks()}), countAll, nil)
	assert.EqualValues(t, 2, records[0].Values[0])
	_, _, err := try(t, s.driver(t).NewSession(t.Context(), neo4j.SessionConfig{Bookmarks: []string{"FB:elsewhere"}}), countAll, nil)
	refusal(t, err, "ClientError.Transaction.InvalidBookmark")
}

func TestPullIsLazyAndDiscardStops(t *testing.T) {
	s := serve(t, server.Config{})
	session := s.driver(t).NewSession(t.Context(), neo4j.SessionConfig{FetchSize: 10})
	result, err := session.Run(t.Context(), endless, nil)
	require.NoError(t, err)
	for want := range int64(25) {
		require.True(t, result.Next(t.Context()))
		require.Equal(t, want+1, result.Record().Values[0])
	}
	s.awaitSnapshots(t, 1)
	_, err = result.Consume(t.Context())
	require.NoError(t, err)
	s.awaitSnapshots(t, 0)

	result, err = session.Run(t.Context(), "UNWIND range(1, 100) AS i CREATE (n:N) RETURN n", nil)
	require.NoError(t, err)
	summary, err := result.Consume(t.Context())
	require.NoError(t, err)
	assert.Equal(t, 100, summary.Counters().NodesCreated())
	assert.Equal(t, 100, s.count(t, "N"))
}

func TestResultsOfOneTransactionInterleave(t *testing.T) {
	s := serve(t, server.Config{})
	s.exec(t, "UNWIND range(1, 6) AS i CREATE (:N {i: i})")
	session := s.driver(t).NewSession(t.Context(), neo4j.SessionConfig{FetchSize: 2})
	_, err := session.ExecuteWrite(t.Context(), func(tx neo4j.ManagedTransaction) (any, error) {
		outer, err := tx.Run(t.Context(), "MATCH (n:N) RETURN n.i", nil)
		require.NoError(t, err)
		for outer.Next(t.Context()) {
			must(t, tx, "CREATE (:N)")
		}
		return nil, outer.Err()
	})
	require.NoError(t, err)
	assert.Equal(t, 12, s.count(t, "N"))
}
