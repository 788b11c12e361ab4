// Retrieval finds the notes that answer a question: by its words and by its vector, in one
// query that fuses the two rankings and then follows edges to what each note is about.
//
//	go run ./examples/retrieval
package main

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/plaitdb/plait"
)

type note struct {
	Text string `plait:"text"`
	// A real embedding comes from a model, and has hundreds of numbers. These say how much a note is about speed, money and security.
	Embedding []float32 `plait:"embedding"`
	Service   string    `plait:"service"`
}

var notes = []note{
	{"Checkout is slow when the cache is cold", []float32{0.9, 0.3, 0}, "checkout"},
	{"Card payments time out at peak hours", []float32{0.8, 0.6, 0}, "payments"},
	{"Checkout asks for the password twice", []float32{0, 0.1, 0.9}, "login"},
	{"Refunds are rounded the wrong way", []float32{0, 1, 0.1}, "payments"},
	{"Thumbnails take long to load", []float32{1, 0, 0}, "catalog"},
}

var setup = []string{
	`CREATE FULLTEXT INDEX words FOR (n:Note) ON EACH [n.text]`,
	`CREATE VECTOR INDEX meanings FOR (n:Note) ON n.embedding`,
	`INSERT (checkout:Service {name: 'checkout'}), (payments:Service {name: 'payments'}), (login:Service {name: 'login'}),
		(checkout)-[:CALLS]->(payments), (checkout)-[:CALLS]->(login), (checkout)-[:CALLS]->(:Service {name: 'catalog'}),
		(payments)-[:CALLS]->(:Service {name: 'ledger'})`,
}

const addNotes = `
	UNWIND $notes AS note
	MATCH (s:Service {name: note.service})
	INSERT (:Note {text: note.text, embedding: note.embedding})-[:ABOUT]->(s)`

// The two kinds of score cannot be compared, so this adds up reciprocal ranks.
const retrieve = `
	CALL () {
		CALL db.index.fulltext.queryNodes('words', $words, {limit: 3}) YIELD node, score
		WITH node ORDER BY score DESC
		RETURN collect(node) AS ranking
		UNION ALL
		MATCH (node:Note) SEARCH node IN (VECTOR INDEX meanings FOR $embedding LIMIT 3) SCORE AS score
		WITH node ORDER BY score DESC
		RETURN collect(node) AS ranking
	}
	FOR note IN ranking WITH ORDINALITY rank
	WITH note, sum(1.0 / (60 + rank)) AS fused
	ORDER BY fused DESC, note.text LIMIT 3
	MATCH (note)-[:ABOUT]->(s:Service)
	RETURN note.text AS text, s.name AS service,
		COLLECT { MATCH (s)-[:CALLS]->+(other) RETURN other.name ORDER BY other.name } AS calls
	ORDER BY fused DESC, text`

type answer struct {
	Text    string   `plait:"text"`
	Service string   `plait:"service"`
	Calls   []string `plait:"calls"`
}

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := plait.Open(":memory:")
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	for _, statement := range setup {
		if _, err := db.Exec(ctx, statement); err != nil {
			return err
		}
	}
	if _, err := db.Exec(ctx, addNotes, plait.Named("notes", notes)); err != nil {
		return err
	}

	question := map[string]any{"words": "slow checkout", "embedding": []float32{0.8, 0.5, 0}}
	for a, err := range plait.All[answer](ctx, db, retrieve, question) {
		if err != nil {
			return err
		}
		fmt.Printf("%s (%s)\n", a.Text, strings.Join(append([]string{a.Service}, a.Calls...), ", "))
	}
	return nil
}
