// Quickstart opens a database, writes a small graph and queries it.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/plaitdb/plait"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := plait.Open(":memory:") // or the path of a file
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()

	_, err = db.Exec(ctx, `
		INSERT (:Person {name: 'Ada'})-[:KNOWS]->(:Person {name: 'Bram'})-[:KNOWS]->(:Person {name: 'Chidi'})`)
	if err != nil {
		return err
	}

	type acquaintance struct {
		Name string `plait:"name"`
		Hops int    `plait:"hops"`
	}
	const query = `
		MATCH p = (:Person {name: $name})-[:KNOWS]->{1,3}(other)
		RETURN other.name AS name, path_length(p) AS hops ORDER BY hops`
	for a, err := range plait.All[acquaintance](ctx, db, query, plait.Named("name", "Ada")) {
		if err != nil {
			return err
		}
		fmt.Println(a.Name, a.Hops)
	}
	return nil
}
