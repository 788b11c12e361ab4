// Fraud finds rings of transfers that bring most of the money back to where it started.
package main

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/plaitdb/plait"
)

type transfer struct {
	From   string `plait:"payer"`
	To     string `plait:"payee"`
	Day    int    `plait:"day"`
	Amount int    `plait:"amount"`
}

// Fictional accounts. Only the first three transfers are a ring in which each follows the last and little is lost.
var transfers = []transfer{
	{"alder", "birch", 1, 9000}, {"birch", "cedar", 2, 8800}, {"cedar", "alder", 4, 8500},
	{"dogwood", "elm", 1, 5000}, {"elm", "fir", 2, 40}, {"fir", "dogwood", 3, 35},
	{"ginkgo", "hazel", 5, 700}, {"hazel", "ivy", 3, 700}, {"ivy", "ginkgo", 1, 700},
	{"birch", "elm", 6, 120},
}

const load = `
	FOR t IN $transfers
	MERGE (payer:Account {name: t.payer})
	MERGE (payee:Account {name: t.payee})
	INSERT (payer)-[:PAID {day: t.day, amount: t.amount}]->(payee)`

const rings = `
	MATCH p = SIMPLE (a:Account)-[paid:PAID]->{3,6}(a)
	WHERE all(i IN range(1, size(paid) - 1)
	          WHERE paid[i].day > paid[i - 1].day AND paid[i].amount >= 0.9 * paid[i - 1].amount)
	RETURN [n IN nodes(p) | n.name] AS accounts, paid[0].amount AS sent, paid[-1].amount AS returned
	ORDER BY sent DESC`

type ring struct {
	Accounts []string `plait:"accounts"`
	Sent     int      `plait:"sent"`
	Returned int      `plait:"returned"`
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
	if _, err := db.Exec(ctx, "CREATE CONSTRAINT FOR (a:Account) REQUIRE a.name IS UNIQUE"); err != nil {
		return err
	}
	if _, err := db.Exec(ctx, load, plait.Named("transfers", transfers)); err != nil {
		return err
	}

	for r, err := range plait.All[ring](ctx, db, rings) {
		if err != nil {
			return err
		}
		fmt.Printf("%s: %d sent, %d returned\n", strings.Join(r.Accounts, " -> "), r.Sent, r.Returned)
	}
	return nil
}
