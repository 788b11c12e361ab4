package traversal_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

// friends returns a database in which Ann knows Bob, who knows Cy, who knows Ann.
func friends() *plait.DB {
	db, err := plait.Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}
	_, err = traversal.On(db).
		AddV("person").Property("name", "Ann").Property("age", 31).As("ann").
		AddV("person").Property("name", "Bob").Property("age", 25).As("bob").
		AddV("person").Property("name", "Cy").Property("age", 40).As("cy").
		AddE("knows").From("ann").To("bob").
		AddE("knows").From("bob").To("cy").
		AddE("knows").From("cy").To("ann").Iterate(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	return db
}

func Example() {
	ctx, db := context.Background(), friends()
	defer db.Close()
	g := traversal.On(db)
	var anon traversal.Traversal

	people := g.V().HasLabel("person")
	fmt.Println(people.Has("age", traversal.Gt(30)).Order().By("age", traversal.Desc).Values("name").ToList(ctx))
	fmt.Println(people.Has("name", "Ann").Repeat(anon.Out("knows")).Until(anon.Has("name", "Cy")).Path().By("name").Next(ctx))
	// Output:
	// ['Cy' 'Ann'] <nil>
	// ['Ann', 'Bob', 'Cy'] <nil>
}

func ExampleTraversal_Iterator() {
	db := friends()
	defer db.Close()
	var anon traversal.Traversal

	// The loop has no end, and runs only as far as it is read.
	it := traversal.On(db).V().Has("name", "Ann").Repeat(anon.Out("knows")).Emit().Values("name").Iterator(context.Background())
	defer it.Close()
	for name, err := range it.All() {
		if err != nil {
			log.Print(err)
			return
		}
		if fmt.Println(name.Str()); name.Str() == "Ann" {
			break
		}
	}
	fmt.Println(it.Next())
	// Output:
	// Bob
	// Cy
	// Ann
	// 'Bob' <nil>
}

func ExampleTraversal_MapFunc() {
	db := friends()
	defer db.Close()

	shout := func(name value.Value) (any, error) { return strings.ToUpper(name.Str()), nil }
	fmt.Println(traversal.On(db).V().Values("name").MapFunc(shout).Order().ToList(context.Background()))
	// Output: ['ANN' 'BOB' 'CY'] <nil>
}

// runningTotal is a step with state.
type runningTotal int64

func (r *runningTotal) Push(number value.Value, emit func(any)) (more bool, err error) {
	*r += runningTotal(number.Int())
	emit(int64(*r))
	return true, nil
}

func (*runningTotal) Finish(func(any)) error { return nil }

func ExampleTraversal_Step() {
	db := friends()
	defer db.Close()

	ages := traversal.On(db).V().Values("age").Order()
	fmt.Println(ages.Step("runningTotal", func() traversal.Stepper { return new(runningTotal) }).ToList(context.Background()))
	// Output: [25 56 96] <nil>
}

func ExampleTraversal_Define() {
	ctx, db := context.Background(), friends()
	defer db.Close()
	var anon traversal.Traversal

	g := traversal.On(db).Define("friendsOf", func(args ...value.Value) traversal.Traversal {
		return anon.V().Has("person", "name", args[0]).Out("knows")
	})
	fmt.Println(g.Call("friendsOf", "Ann").Values("name").ToList(ctx))
	fmt.Println(plait.Collect[int](ctx, g, "g.friendsOf(who).values('age')", plait.Named("who", "Bob")))
	// Output:
	// ['Bob'] <nil>
	// [40] <nil>
}
