// Impact lists everything that depends on a component, however indirectly, and
// the shortest chain that shows why.
//
//	go run ./examples/impact [COMPONENT [EDGE_LIST]]
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/plaitdb/plait"
)

//go:embed dependencies.txt
var dependencies string

const dependents = `
	MATCH p = ANY SHORTEST (user:Node)-[:NEEDS]->+(changed:Node {id: $component})
	RETURN [n IN nodes(p) | n.id] AS chain
	ORDER BY size(chain), chain`

func main() {
	component, file := "tls", sample()
	if len(os.Args) > 1 {
		component = os.Args[1]
	}
	if len(os.Args) > 2 {
		file.Path, file.Reader = os.Args[2], nil
	}
	if err := run(context.Background(), component, file); err != nil {
		log.Fatal(err)
	}
}

func sample() plait.ImportFile {
	return plait.ImportFile{Path: "dependencies.txt", Reader: strings.NewReader(dependencies), Type: "NEEDS"}
}

func run(ctx context.Context, component string, file plait.ImportFile) error {
	db, err := plait.Open(":memory:")
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	if _, err := db.Import(ctx, plait.ImportOptions{Edges: []plait.ImportFile{file}, Format: "edgelist"}); err != nil {
		return err
	}

	chains, err := plait.Collect[[]string](ctx, db, dependents, plait.Named("component", component))
	if err != nil {
		return err
	}
	fmt.Printf("A change to %s reaches %d components:\n", component, len(chains))
	for _, chain := range chains {
		fmt.Println(strings.Join(chain, " -> "))
	}
	return nil
}
