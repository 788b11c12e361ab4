package functions_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func fields(names ...string) (all []catalog.Field) {
	for _, name := range names {
		all = append(all, catalog.Field{Name: name, Type: catalog.AnyType})
	}
	return all
}

var testProcedures = []*catalog.Procedure{
	{Name: "test.add", Params: fields("x"), Outputs: fields("node"), Writes: true, Call: addNode},
	{Name: "test.undeclared", Params: fields("x"), Outputs: fields("node"), Call: addNode},
	{Name: "test.count", Outputs: fields("nodes"), Call: countNodes},
	{Name: "test.squares", Params: fields("n"), Outputs: fields("i", "square"), Call: squares},
	{Name: "test.set", Params: fields("element", "x"), Writes: true,
		Call: func(host catalog.Host, args []value.Value, _ catalog.Output) error {
			return host.SetProperty(args[0], "x", args[1])
		}},
	{Name: "test.link", Params: fields("from", "to"), Writes: true,
		Call: func(host catalog.Host, args []value.Value, _ catalog.Output) error {
			_, err := host.AddEdge("T", args[0], args[1])
			return errors.Join(err, host.SetLabel(args[0], "N", false), host.SetLabel(args[0], "Linked", true))
		}},
	{Name: "test.delete", Params: fields("target", "detach"), Writes: true,
		Call: func(host catalog.Host, args []value.Value, _ catalog.Output) error {
			return host.Delete(args[0], args[1].Bool())
		}},
	{Name: "test.reserve", Params: fields("bytes"),
		Call: func(host catalog.Host, args []value.Value, _ catalog.Output) error {
			return host.Reserve(args[0].Int())
		}},
}

func addNode(host catalog.Host, args []value.Value, out catalog.Output) error {
	node, err := host.AddNode([]string{"N"})
	if err != nil {
		return err
	}
	if err := host.SetProperty(node, "x", args[0]); err != nil {
		return err
	}
	out.Row(node)
	return nil
}

func countNodes(host catalog.Host, _ []value.Value, out catalog.Output) error {
	out.Row(value.Int(host.Graph().(storage.Counts).CountNodes(storage.AnyLabel)))
	return nil
}

// squares yields the rows from 0 to n, mixing single rows with batches larger than the executor's. A negative n has no end.
func squares(_ catalog.Host, args []value.Value, out catalog.Output) error {
	n := args[0].Int()
	for i := int64(0); i != n && out.Row(value.Int(i), value.Int(i*i)); {
		numbers, products := &storage.Column{Layout: storage.Ints}, &storage.Column{Layout: storage.Ints}
		for i++; i != n && numbers.Len() < 1500; i++ {
			numbers.Ints = append(numbers.Ints, i)
			products.Ints = append(products.Ints, i*i)
		}
		out.Batch(numbers, products)
	}
	return nil
}

func openWith(t *testing.T, path, setup string, options ...plait.Option) *plait.DB {
	t.Helper()
	db, err := plait.Open(path, options...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	for _, p := range testProcedures {
		require.NoError(t, (*engine.DB)(db).Declare(p))
	}
	_, err = db.Exec(t.Context(), setup)
	require.NoError(t, err)
	return db
}

func TestProcedureIsPartOfItsStatement(t *testing.T) {
	const many = "UNWIND range(1, 3000) AS i "
	for _, c := range []struct {
		query, want string
		// nodes is how many there are afterwards. There are 2 before.
		nodes int
	}{
		{"CALL test.add(7) YIELD node RETURN [labels(node), node.x]", "[['N'], 7]", 3},
		{"INSERT () CALL test.count() YIELD nodes RETURN nodes", "3", 3},
		{"CALL test.add(7) YIELD node MATCH (n:N {x: 7}) RETURN count(n)", "1", 3},
		{"MATCH (n:N) CALL test.add(n.x) YIELD node RETURN count(*)", "2", 4},
		{many + "MATCH (:N) CALL test.add(i) YIELD node RETURN count(*)", "6000", 6002},
		{many + "CALL test.add(i) YIELD node CALL test.count() YIELD nodes RETURN min(nodes)", "3002", 3002},
		{many + "CALL test.add(COUNT { (:N) }) YIELD node RETURN max(node.x)", "2", 3002},
		{many + "OPTIONAL CALL test.add(COUNT { (:N) }) YIELD node RETURN max(node.x)", "2", 3002},
		{many + "MATCH (n:N {x: 1}) CALL test.set(n, n.x + 1) RETURN max(n.x)", "2", 2},
		{many + "CALL test.add(i) YIELD node RETURN node.x LIMIT 1", "1", 3002},
		{many + "CALL test.add(i) YIELD node LIMIT 0 RETURN count(*)", "0", 3002},
		{many + "CALL test.add(i) YIELD node WHERE i = 5 RETURN node.x", "5", 3002},
		{many + "CALL (i) { CALL test.add(i) YIELD node RETURN node } RETURN node.x LIMIT 1", "1", 3002},
		{"MATCH (a:N {x: 1}), (b:N {x: 2}) CALL test.link(b, a) MATCH (n:Linked&!N)-[:T]->() RETURN n.x", "2", 2},
		{"MATCH (n:N {x: 1}) CALL test.delete(n, true) RETURN COUNT { ()-[]->() }", "0", 1},

		{many + "CALL test.add(i) YIELD node RETURN 1 / (3000 - node.x)", "error " + status.DivisionByZero, 2},
		{"MATCH (n:N {x: 1}) CALL test.add(3) YIELD node CALL test.delete(n, false) RETURN 1", "error " + status.EdgesStillExist, 2},
		{"CALL test.set(1, 1) RETURN 1", "error " + status.InvalidValueType, 2},
		{"MATCH (n:N) CALL test.link(n, 1) RETURN 1", "error " + status.InvalidValueType, 2},
		{"INSERT () CALL test.undeclared(1) YIELD node RETURN 1", "error " + status.ReadOnly, 2},
		{"CALL test.undeclared(1) YIELD node RETURN 1", "error " + status.ReadOnly, 2},
		{"EXISTS { CALL test.add(1) YIELD node }", "error " + status.InvalidSyntax, 2},
	} {
		db := openWith(t, ":memory:", "INSERT (:N {x: 1})-[:T]->(:N {x: 2})")
		checkExample(t, db, c.query, c.want)
		checkExample(t, db, "COUNT { () }", fmt.Sprint(c.nodes))
	}
}

func TestProcedureWritesAreCounted(t *testing.T) {
	db := openWith(t, ":memory:", "RETURN 1")
	result, err := db.Exec(t.Context(), `CALL test.add(1) YIELD node AS a CALL test.add(2) YIELD node AS b CALL test.link(a, b)
		CALL test.set(a, null) CALL test.delete(b, true) MATCH (n:Linked) FINISH`)
	require.NoError(t, err)
	assert.Equal(t, plait.Result{Wrote: true, Stats: plait.Stats{
		NodesCreated: 2, NodesDeleted: 1, EdgesCreated: 1, EdgesDeleted: 1, LabelsAdded: 3, LabelsRemoved: 1, PropertiesSet: 2, PropertiesRemoved: 1,
	}}, result)
}

func TestProcedureObeysTheMemoryLimit(t *testing.T) {
	db, exceeded := openWith(t, ":memory:", "INSERT ()", plait.MaxMemory(1<<20)), "error "+status.MemoryLimit
	const set = "MATCH (n) LET x = range(1, 1000) UNWIND range(1, %d) AS i CALL test.set(n, x) RETURN count(*)"
	checkExample(t, db, fmt.Sprintf(set, 2), "2")
	checkExample(t, db, fmt.Sprintf(set, 500), exceeded)
	checkExample(t, db, "UNWIND range(1, 10) AS i CALL test.reserve(500000) RETURN count(*)", "10")
	checkExample(t, db, "CALL test.reserve(2000000) RETURN 1", exceeded)
	checkExample(t, db, "CALL test.squares(1000000) YIELD i RETURN count(i)", "1000000")
}

func TestWritingProcedureIsRefusedWhenReadOnly(t *testing.T) {
	path := filepath.Join(t.TempDir(), "graph.plait")
	require.NoError(t, openWith(t, path, "INSERT ()").Close())
	db := openWith(t, path, "RETURN 1", plait.ReadOnly())
	checkExample(t, db, "CALL test.count() YIELD nodes RETURN nodes", "1")
	checkExample(t, db, "CALL test.add(1) YIELD node RETURN 1", "error "+status.ReadOnly)
}

func TestProcedureStreamsBatches(t *testing.T) {
	db := openWith(t, ":memory:", "RETURN 1")
	checkExample(t, db, "UNWIND [0, 3, 4000] AS n CALL test.squares(n) YIELD i, square WHERE square = i * i RETURN [count(*), sum(n), sum(i)]",
		"[4003, 16000009, 7998003]")
	checkExample(t, db, "CALL test.squares(-1) YIELD square RETURN square OFFSET 5000 LIMIT 1", "25000000")
}
