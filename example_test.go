package plait_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/value"
)

// friends opens a small graph in memory.
func friends(ctx context.Context) *plait.DB {
	db, err := plait.Open(":memory:")
	check(err)
	_, err = db.Exec(ctx, `
		INSERT (ann:Person {name: 'Ann', age: 41}), (bo:Person {name: 'Bo', age: 35}), (cy:Person {name: 'Cy', age: 28}),
		       (ann)-[:KNOWS]->(bo), (ann)-[:KNOWS]->(cy), (bo)-[:KNOWS]->(cy)`)
	check(err)
	return db
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func Example() {
	ctx := context.Background()
	db, err := plait.Open(":memory:")
	check(err)
	defer db.Close()

	_, err = db.Exec(ctx, `INSERT (:Person {name: 'Ann'})-[:KNOWS {since: 2019}]->(:Person {name: 'Bo'})`)
	check(err)

	rows, err := db.Query(ctx, `MATCH (:Person {name: $name})-[k:KNOWS]->(f) RETURN f.name, k.since`, plait.Named("name", "Ann"))
	check(err)
	defer rows.Close()
	for rows.Next() {
		var name string
		var since int
		check(rows.Scan(&name, &since))
		fmt.Println(name, since)
	}
	check(rows.Err())
	// Output: Bo 2019
}

func ExampleAll() {
	ctx := context.Background()
	db := friends(ctx)
	defer db.Close()

	type person struct {
		Name    string
		Friends []string
	}
	const query = `
		MATCH (p:Person)-[:KNOWS]->(f) WHERE p.age > $1
		ORDER BY f.name
		RETURN p.name, collect(f.name) AS friends ORDER BY p.name`
	for p, err := range plait.All[person](ctx, db, query, 30) {
		check(err)
		fmt.Println(p.Name, p.Friends)
	}
	// Output:
	// Ann [Bo Cy]
	// Bo [Cy]
}

func ExampleDB_Exec() {
	ctx := context.Background()
	db := friends(ctx)
	defer db.Close()

	type city struct {
		Name   string `plait:"name"`
		People int    `plait:"people"`
	}
	cities := []city{{"Oslo", 709_000}, {"Bergen", 291_000}}
	result, err := db.Exec(ctx, `FOR row IN $rows INSERT (:City {name: row.name, people: row.people})`, plait.Named("rows", cities))
	check(err)
	fmt.Println(result.Stats.NodesCreated, "nodes,", result.Stats.PropertiesSet, "properties")
	// Output: 2 nodes, 4 properties
}

func ExampleDB_Update() {
	ctx := context.Background()
	db := friends(ctx)
	defer db.Close()

	err := db.Update(ctx, func(tx *plait.Tx) error {
		if _, err := tx.Exec(ctx, `MATCH (p:Person) DETACH DELETE p`); err != nil {
			return err
		}
		return errors.New("second thoughts")
	})
	fmt.Println(err)
	fmt.Println(plait.One[int](ctx, db, `MATCH (p:Person) RETURN count(*)`))
	// Output:
	// second thoughts
	// 3 <nil>
}

func ExampleDB_Import() {
	ctx := context.Background()
	db, err := plait.Open(":memory:")
	check(err)
	defer db.Close()

	summary, err := db.Import(ctx, plait.ImportOptions{
		Nodes: []plait.ImportFile{{Path: "people.csv", Reader: strings.NewReader("id,name\n1,Ann\n2,Bo\n"), Labels: []string{"Person"}}},
		Edges: []plait.ImportFile{{Path: "knows.csv", Reader: strings.NewReader("source,target\n1,2\n"), Type: "KNOWS"}},
	})
	check(err)
	fmt.Println(summary.Nodes, "nodes,", summary.Edges, "edge")
	// Output: 2 nodes, 1 edge
}

func ExampleDB_RegisterFunction() {
	ctx := context.Background()
	db := friends(ctx)
	defer db.Close()

	check(db.RegisterFunction("text.repeat", strings.Repeat))
	fmt.Println(plait.One[string](ctx, db, `MATCH (p:Person {age: 35}) RETURN text.repeat(p.name, 2)`))
	// Output: BoBo <nil>
}

func ExampleDB_RegisterProcedure() {
	ctx := context.Background()
	db := friends(ctx)
	defer db.Close()

	check(db.RegisterProcedure(plait.Procedure{
		Name:    "text.words",
		Params:  []plait.Field{{Name: "text", Kinds: []value.Kind{value.KindString}}},
		Outputs: []plait.Field{{Name: "word"}},
		Call: func(_ context.Context, args []value.Value, yield func(row ...any) bool) error {
			for word := range strings.FieldsSeq(args[0].Str()) {
				if !yield(word) {
					break
				}
			}
			return nil
		},
	}))
	fmt.Println(plait.Collect[int](ctx, db, `
		CALL text.words('Cy and Ann') YIELD word
		MATCH (p:Person {name: word})
		RETURN p.age ORDER BY p.age`))
	// Output: [28 41] <nil>
}

func ExampleError() {
	ctx := context.Background()
	db := friends(ctx)
	defer db.Close()

	_, err := db.Exec(ctx, `CREATE CONSTRAINT FOR (p:Person) REQUIRE p.name IS UNIQUE`)
	check(err)
	_, err = db.Exec(ctx, `INSERT (:Person {name: 'Ann'})`)
	fmt.Println(errors.Is(err, plait.ErrConstraint))

	_, err = db.Exec(ctx, `MATCH (p:Person) RETURN q`)
	if e, ok := errors.AsType[*plait.Error](err); ok {
		fmt.Println(e.Status, e.Kind, e.Line, e.Column)
	}
	// Output:
	// true
	// 42002 SyntaxError 1 25
}
