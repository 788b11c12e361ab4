package server_test

import (
	"context"
	"fmt"
	"log"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/server"
)

func Example() {
	ctx := context.Background()
	db, err := plait.Open(":memory:")
	check(err)
	defer db.Close()

	srv, err := server.Start(db, server.Config{Bolt: "127.0.0.1:0", Password: "secret"})
	check(err)
	defer srv.Close()

	// Another program would do this, in any language.
	driver, err := neo4j.NewDriverWithContext("bolt://"+srv.BoltAddr(), neo4j.BasicAuth("neo4j", "secret", ""))
	check(err)
	defer driver.Close(ctx)
	_, err = neo4j.ExecuteQuery(ctx, driver, "CREATE (:Person {name: 'Ada'})", nil, neo4j.EagerResultTransformer)
	check(err)

	fmt.Println(plait.One[string](ctx, db, "MATCH (p:Person) RETURN p.name"))
	// Output: Ada <nil>
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
