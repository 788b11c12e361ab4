package pregel_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/pregel"
	"github.com/plaitdb/plait/value"
)

// This program finds the widest path from a source: the most that one route can carry to each node.
func Example() {
	type vertex = pregel.Vertex[float64, float64, struct{}]
	widest := pregel.Program[float64, float64, struct{}]{
		Options: []string{"source", "supply"},
		Output:  "width",
		Combine: func(a, b float64) float64 { return max(a, b) },
		Compute: func(v *vertex) error {
			if v.Option("source").Kind() != value.KindNode {
				return errors.New("the option source must be a node")
			}
			width, _ := v.Message()
			if v.Superstep() == 0 && v.ID() == int64(v.Option("source").ID()) {
				width = v.Option("supply").Float()
			}
			if width > *v.State {
				*v.State = width
				for id, capacity := range v.Edges {
					v.Send(id, min(width, capacity))
				}
			}
			v.Halt()
			return nil
		},
	}

	ctx := context.Background()
	db, err := plait.Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	if err := pregel.Register(db, "my.widest", widest); err != nil {
		log.Print(err)
		return
	}
	_, err = db.Exec(ctx, `
		INSERT (well {name: 'well'})-[:PIPE {litres: 8}]->(tank {name: 'tank'}),
		       (tank)-[:PIPE {litres: 5}]->(farm {name: 'farm'}), (well)-[:PIPE {litres: 2}]->(farm)`)
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(plait.Collect[string](ctx, db, `
		MATCH (well {name: 'well'})
		CALL my.widest({source: well, supply: 10, weight: 'litres'}) YIELD node, width
		RETURN node.name + ' ' + toString(width) ORDER BY width DESC`))
	// Output: [well 10.0 tank 8.0 farm 5.0] <nil>
}
