package main

import (
	"context"
	"fmt"
	"testing"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/storagetest"
)

func Example() {
	if err := run(context.Background()); err != nil {
		fmt.Println(err)
	}
	// Output:
	// [Harbour Market]
	// [Harbour Market Mill]
	// [Harbour Market Summit]
}

func TestConformance(t *testing.T) {
	storagetest.Run(t, func(_ *testing.T, sample storagetest.Graph) storage.Store {
		var nodes []Node
		var edges []Edge
		for _, n := range sample.Nodes {
			nodes = append(nodes, Node(n))
		}
		for _, e := range sample.Edges {
			edges = append(edges, Edge(e))
		}
		return newGraph(nodes, edges)
	})
}
