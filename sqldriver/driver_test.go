package sqldriver_test

import (
	"context"
	"database/sql"
	"fmt"
	"path/filepath"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/sqldriver"
	"github.com/plaitdb/plait/value"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func open(t *testing.T, dsn string) *sql.DB {
	t.Helper()
	db, err := sql.Open("plait", dsn)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

// runner is a sql.DB, Conn or Tx.
type runner interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func exec(t *testing.T, r runner, text string, args ...any) (affected int64) {
	t.Helper()
	result, err := r.ExecContext(t.Context(), text, args...)
	require.NoError(t, err)
	affected, err = result.RowsAffected()
	require.NoError(t, err)
	return affected
}

func nodes(t *testing.T, r runner) (n int) {
	t.Helper()
	require.NoError(t, r.QueryRowContext(t.Context(), `MATCH (n) RETURN count(*)`).Scan(&n))
	return n
}

func TestValues(t *testing.T) {
	db := open(t, ":memory:")
	for expression, want := range map[string]any{
		`1`: int64(1), `1.5`: 1.5, `'a'`: "a", `true`: true, `null`: nil,
		`[1, {a: 'b'}]`:      []any{int64(1), map[string]any{"a": "b"}},
		`date('2024-02-29')`: time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC),
		`duration('P1D')`:    "P1D",
	} {
		var got any
		require.NoError(t, db.QueryRowContext(t.Context(), `RETURN `+expression).Scan(&got))
		assert.Equal(t, want, got)
	}
	var node value.Node
	var tags []string
	var person struct{ Age int }
	require.NoError(t, db.QueryRowContext(t.Context(), `INSERT (p:P {age: 3, tags: ['a']}) RETURN p, p.tags, p AS again`).
		Scan(&node, sqldriver.Into(&tags), sqldriver.Into(&person)))
	assert.Equal(t, []any{[]string{"P"}, []string{"a"}, 3}, []any{node.Labels, tags, person.Age})
}

func TestIntoRestoresTemporalValues(t *testing.T) {
	db := open(t, ":memory:")
	date, clock := value.Date{Year: 2024, Month: 2, Day: 29}, value.LocalTime{Hour: 12, Minute: 30}
	for expression, want := range map[string]any{
		`duration('P1DT1.5S')`:              24*time.Hour + 1500*time.Millisecond,
		`duration('PT-0.25S')`:              new(-250 * time.Millisecond),
		`duration('P1M')`:                   value.Duration{Months: 1},
		`[duration('PT1S')]`:                []time.Duration{time.Second},
		`date('2024-02-29')`:                date,
		`localdatetime('2024-02-29T12:30')`: value.LocalDateTime{Date: date, LocalTime: clock},
		`localtime('12:30')`:                clock,
		`time('12:30+01:00')`:               value.Time{LocalTime: clock, Offset: 3600},
		`localtime('01:00')`:                time.Unix(3600, 0).UTC(),
	} {
		got := reflect.New(reflect.TypeOf(want))
		require.NoError(t, db.QueryRowContext(t.Context(), `RETURN `+expression).Scan(sqldriver.Into(got.Interface())), expression)
		assert.Equal(t, want, got.Elem().Interface())
	}
	for expression, c := range map[string]struct {
		dest    any
		problem string
	}{
		`duration('P1M')`:                    {new(time.Duration), "does not fit"},
		`'soon'`:                             {new(time.Duration), "cannot be stored"},
		`localdatetime('2024-02-29T12:30')`:  {new(value.Date), "cannot be stored"},
		`datetime('2024-02-29T12:30+01:00')`: {new(value.LocalDateTime), "cannot be stored"},
		`time('12:30+01:00')`:                {new(value.LocalTime), "cannot be stored"},
		`1`:                                  {nil, "must be a pointer"},
	} {
		require.ErrorContains(t, db.QueryRowContext(t.Context(), `RETURN `+expression).Scan(sqldriver.Into(c.dest)), c.problem, expression)
	}
}

func TestColumnsBelongToTheCaller(t *testing.T) {
	db := open(t, ":memory:")
	var all [][]string
	for range 2 {
		rows, err := db.QueryContext(t.Context(), `RETURN 1 AS a`)
		require.NoError(t, err)
		for range 2 {
			columns, err := rows.Columns()
			require.NoError(t, err)
			all = append(all, columns)
		}
		require.NoError(t, rows.Err())
		require.NoError(t, rows.Close())
	}
	all[0][0] = "changed"
	assert.Equal(t, [][]string{{"changed"}, {"a"}, {"a"}, {"a"}}, all)
}

func TestPingFailsOnceTheDatabaseIsClosed(t *testing.T) {
	graph, err := plait.Open(filepath.Join(t.TempDir(), "absent.plait"), plait.MustExistToRead())
	require.NoError(t, err)
	used, unused := sql.OpenDB(sqldriver.NewConnector(graph)), sql.OpenDB(sqldriver.NewConnector(graph))
	require.NoError(t, used.PingContext(t.Context()))
	require.NoError(t, graph.Close())
	for _, db := range []*sql.DB{used, unused} {
		require.ErrorIs(t, db.PingContext(t.Context()), plait.ErrClosed)
		require.NoError(t, db.Close())
	}
}

func TestParameters(t *testing.T) {
	db := open(t, ":memory:")
	rows := []map[string]any{{"id": 1}, {"id": 2}, {"id": 3}}
	assert.EqualValues(t, 3, exec(t, db, `FOR row IN $rows INSERT (:P {id: row.id})`, sql.Named("rows", rows)))
	assert.EqualValues(t, 2, exec(t, db, `MATCH (p:P) WHERE p.id IN $1 SET p += $2`, []int{1, 3}, map[string]any{"odd": sql.NullBool{Bool: true, Valid: true}}))
	stmt, err := db.PrepareContext(t.Context(), `MATCH (p:P {id: $id}) RETURN p.odd`)
	require.NoError(t, err)
	defer stmt.Close()
	var odd sql.NullBool
	for id, want := range map[int]bool{1: true, 2: false} {
		require.NoError(t, stmt.QueryRowContext(t.Context(), sql.Named("id", id)).Scan(&odd))
		assert.Equal(t, want, odd.Valid)
	}
	require.ErrorIs(t, stmt.QueryRowContext(t.Context(), sql.Named("id", 4)).Scan(&odd), sql.ErrNoRows)
	require.ErrorIs(t, stmt.QueryRowContext(t.Context()).Scan(&odd), plait.ErrMissingParameter)
	_, err = db.PrepareContext(t.Context(), `MATCH (`)
	require.ErrorIs(t, err, plait.ErrSyntax)
}

func TestPoolSharesOneDatabase(t *testing.T) {
	db := open(t, ":memory:")
	db.SetMaxIdleConns(0)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			_, err := db.ExecContext(t.Context(), `INSERT ()`)
			assert.NoError(t, err)
		})
	}
	group.Wait()
	assert.Equal(t, 8, nodes(t, db))
	assert.Zero(t, nodes(t, open(t, ":memory:")))
}

func TestPoolsShareAFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "graph.plait")
	first, second, reader := open(t, path), open(t, dir+"/./graph.plait"), open(t, path+"?read_only=true")
	exec(t, first, `INSERT ()`)
	exec(t, second, `INSERT ()`)
	require.NoError(t, first.Close())
	assert.Equal(t, 2, nodes(t, reader))
	_, err := reader.ExecContext(t.Context(), `INSERT ()`)
	require.ErrorIs(t, err, plait.ErrReadOnly)
	require.NoError(t, second.Close())
	require.NoError(t, reader.Close())

	direct, err := plait.Open(path)
	require.NoError(t, err, "the last pool to close unlocks the file")
	later := open(t, path)
	require.ErrorIs(t, later.PingContext(t.Context()), plait.ErrLocked)
	require.NoError(t, direct.Close())
	assert.Equal(t, 2, nodes(t, later))
}

func TestDataSourceOptions(t *testing.T) {
	_, err := open(t, ":memory:?max_memory=1MiB&timeout=1m&workers=1").ExecContext(t.Context(), `RETURN range(1, 1000000)`)
	require.ErrorIs(t, err, plait.ErrMemoryLimit)
	const sort = `FOR i IN range(1, 50000) RETURN i ORDER BY -i`
	for options, want := range map[string]string{"max_spill=0": "53001", "max_spill=1KiB": "53002", "spill_dir=no-such-folder": "in no-such-folder"} {
		_, err = open(t, ":memory:?max_memory=1MiB&"+options).ExecContext(t.Context(), sort)
		require.ErrorContains(t, err, want)
	}
	missing := filepath.Join(t.TempDir(), "typo.plait")
	_, err = open(t, missing+"?must_exist_to_read=true").ExecContext(t.Context(), `MATCH (n) RETURN n`)
	require.ErrorIs(t, err, plait.ErrNoDatabase)
	require.ErrorContains(t, err, missing)
	for options, problem := range map[string]string{"readonly=1": "did you mean read_only", "timeout=soon": "timeout", "a=%": "not well formed"} {
		_, err := sql.Open("plait", ":memory:?"+options)
		require.ErrorContains(t, err, problem)
	}
}

func TestTransactions(t *testing.T) {
	db := open(t, ":memory:")
	reader, err := db.BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
	require.NoError(t, err)
	for _, end := range []func(*sql.Tx) error{(*sql.Tx).Rollback, (*sql.Tx).Commit} {
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
		require.NoError(t, err)
		exec(t, tx, `INSERT ()`)
		assert.Equal(t, []int{1, 0}, []int{nodes(t, tx), nodes(t, db)})
		require.NoError(t, end(tx))
	}
	assert.Equal(t, []int{1, 0}, []int{nodes(t, db), nodes(t, reader)})
	_, err = reader.ExecContext(t.Context(), `INSERT ()`)
	require.ErrorIs(t, err, plait.ErrReadOnly)
	require.NoError(t, reader.Rollback())

	ctx, cancel := context.WithCancel(t.Context())
	abandoned, err := db.BeginTx(ctx, nil)
	require.NoError(t, err)
	exec(t, abandoned, `INSERT ()`)
	cancel()
	exec(t, db, `INSERT ()`)
	assert.Equal(t, 2, nodes(t, db))
}

func TestWritingWhileReadingInATransaction(t *testing.T) {
	tx, err := open(t, ":memory:").BeginTx(t.Context(), nil)
	require.NoError(t, err)
	exec(t, tx, `FOR i IN range(1, 100) INSERT ({i: i})`)
	rows, err := tx.QueryContext(t.Context(), `MATCH (n) RETURN n.i`)
	require.NoError(t, err)
	defer rows.Close()
	for rows.Next() {
		var i int
		require.NoError(t, rows.Scan(&i))
		exec(t, tx, `INSERT ({i: $1})`, i)
	}
	require.NoError(t, rows.Err())
	assert.Equal(t, 200, nodes(t, tx))
	require.NoError(t, tx.Commit())
}

func TestStatementLevelTransactionsOnOneConn(t *testing.T) {
	db := open(t, ":memory:")
	conn, err := db.Conn(t.Context())
	require.NoError(t, err)
	for _, text := range []string{`START TRANSACTION`, `INSERT ()`, `COMMIT`, `START TRANSACTION`, `INSERT ()`} {
		exec(t, conn, text)
	}
	assert.Equal(t, []int{2, 1}, []int{nodes(t, conn), nodes(t, db)})
	require.NoError(t, conn.Close())
	exec(t, db, `INSERT ()`)
	assert.Equal(t, 2, nodes(t, db))
}

func TestSqlx(t *testing.T) {
	db := sqlx.NewDb(open(t, ":memory:"), "plait")
	db.MustExecContext(t.Context(), `INSERT (:P {name: 'Ann', age: 41}), (:P {name: 'Bo'})`)
	type person struct {
		Name  string
		Years *int `db:"age"`
	}
	const query = `MATCH (p:P) WHERE p.name >= $1 RETURN p.name AS name, p.age AS age ORDER BY name`
	var people []person
	require.NoError(t, db.SelectContext(t.Context(), &people, query, "A"))
	assert.Equal(t, []person{{"Ann", new(41)}, {"Bo", nil}}, people)
	var bo person
	require.NoError(t, db.GetContext(t.Context(), &bo, query, "B"))
	assert.Equal(t, "Bo", bo.Name)

	sqlx.BindDriver("plait", sqlx.DOLLAR)
	_, err := db.NamedExecContext(t.Context(), `INSERT (::P {name:: :name, age:: :age})`, person{"Cy", new(28)})
	require.NoError(t, err)
	row := map[string]any{}
	require.NoError(t, db.QueryRowxContext(t.Context(), query, "C").MapScan(row))
	assert.Equal(t, map[string]any{"name": "Cy", "age": int64(28)}, row)
}

func ExampleNewConnector() {
	graph, err := plait.Open(":memory:")
	if err != nil {
		panic(err)
	}
	defer graph.Close()
	if err := graph.RegisterFunction("double", func(i int) int { return 2 * i }); err != nil {
		panic(err)
	}

	db := sql.OpenDB(sqldriver.NewConnector(graph))
	defer db.Close()
	var answer int
	err = db.QueryRowContext(context.Background(), `RETURN double($n)`, sql.Named("n", 21)).Scan(&answer)
	fmt.Println(answer, err)
	// Output: 42 <nil>
}

func TestAPooledConnectionIsReset(t *testing.T) {
	db := open(t, ":memory:")
	db.SetMaxOpenConns(1)
	exec(t, db, `CREATE GRAPH g ANY`)
	exec(t, db, `USE g INSERT (), ()`)
	for _, last := range []string{`RETURN $x`, `SESSION CLOSE`} {
		conn, err := db.Conn(t.Context())
		require.NoError(t, err)
		exec(t, conn, `SESSION SET GRAPH g`)
		exec(t, conn, `SESSION SET VALUE $x = 1`)
		exec(t, conn, `SESSION SET TIME ZONE '+02:00'`)
		assert.Equal(t, 2, nodes(t, conn))
		exec(t, conn, last)
		require.NoError(t, conn.Close())

		assert.Equal(t, 0, nodes(t, db))
		_, err = db.ExecContext(t.Context(), `RETURN $x`)
		require.ErrorIs(t, err, plait.ErrMissingParameter)
		var offset string
		require.NoError(t, db.QueryRowContext(t.Context(), `RETURN datetime().offset`).Scan(&offset))
		assert.Equal(t, "Z", offset)
	}
}

func TestDataSourceNamesAGraph(t *testing.T) {
	path := filepath.Join(t.TempDir(), "graph.plait")
	home, g := open(t, path), open(t, path+"?graph=the+shop")
	g.SetMaxOpenConns(1)
	require.ErrorIs(t, g.PingContext(t.Context()), plait.ErrNoGraph)
	exec(t, g, `CREATE GRAPH CURRENT_GRAPH ANY`)
	tx, err := g.BeginTx(t.Context(), nil)
	require.NoError(t, err)
	exec(t, tx, `INSERT (), ()`)
	exec(t, tx, `SESSION SET GRAPH home`)
	exec(t, tx, `INSERT ()`)
	require.NoError(t, tx.Commit())
	assert.Equal(t, 2, nodes(t, g), "a reset goes back to the data source's graph")
	assert.Equal(t, 1, nodes(t, home))
	assert.EqualValues(t, 2, exec(t, home, "USE `the shop` MATCH (n) DELETE n"))
}
