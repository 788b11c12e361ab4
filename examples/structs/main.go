// Structs queries a program's own Go values, through a back end of about 150
// lines: see graph.go.
//
//	go run ./examples/structs
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/value"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func station(name string) Node {
	return Node{Labels: []string{"Station"}, Properties: map[string]value.Value{"name": value.String(name)}}
}

func run(ctx context.Context) error {
	db, err := plait.OpenStore(newGraph(
		[]Node{station("Harbour"), station("Market"), station("Mill"), station("Summit")},
		[]Edge{{Type: "TRACK", From: 0, To: 1}, {Type: "TRACK", From: 1, To: 2}, {Type: "TRACK", From: 3, To: 1}},
	))
	if err != nil {
		return err
	}
	defer db.Close()

	const routes = `
		MATCH p = ANY SHORTEST (:Station {name: 'Harbour'})-[:TRACK]-+(s:Station)
		RETURN [n IN nodes(p) | n.name] AS stops ORDER BY s.name`
	for stops, err := range plait.All[[]string](ctx, db, routes) {
		if err != nil {
			return err
		}
		fmt.Println(stops)
	}
	return nil
}
