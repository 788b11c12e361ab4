// Recommend imports the book club's CSV files, and suggests to each member the
// book that their friends like best among those they have not rated.
//
//	go run ./examples/recommend [FOLDER]
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/plaitdb/plait"
)

const suggestions = `
	MATCH (member:Person)-[:KNOWS]-(friend)-[r:RATED]->(book:Book)
	WHERE r.stars >= 4 AND NOT EXISTS { (member)-[:RATED]->(book) }
	WITH member, book, sum(r.stars) AS stars
	ORDER BY stars DESC, book.title
	RETURN member.name AS member, collect(book.title)[0] AS title, max(stars) AS stars
	ORDER BY member`

type suggestion struct {
	Member string `plait:"member"`
	Title  string `plait:"title"`
	Stars  int    `plait:"stars"`
}

func main() {
	folder := "examples/data"
	if len(os.Args) > 1 {
		folder = os.Args[1]
	}
	if err := run(context.Background(), folder); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, folder string) error {
	db, err := plait.Open(":memory:")
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	_, err = db.Import(ctx, plait.ImportOptions{
		Nodes: []plait.ImportFile{
			{Path: filepath.Join(folder, "people.csv"), Labels: []string{"Person"}},
			{Path: filepath.Join(folder, "books.csv"), Labels: []string{"Book"}},
		},
		Edges: []plait.ImportFile{
			{Path: filepath.Join(folder, "knows.csv"), Type: "KNOWS"},
			{Path: filepath.Join(folder, "rated.csv"), Type: "RATED"},
		},
	})
	if err != nil {
		return err
	}

	for s, err := range plait.All[suggestion](ctx, db, suggestions) {
		if err != nil {
			return err
		}
		fmt.Printf("%s: %s (%d stars from friends)\n", s.Member, s.Title, s.Stars)
	}
	return nil
}
