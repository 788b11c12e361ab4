package main

import (
	"context"
	"fmt"
)

func Example() {
	if err := run(context.Background(), "../data"); err != nil {
		fmt.Println(err)
	}
	// Output:
	// Ada: Night Ferry (14 stars from friends)
	// Chidi: The Salt Almanac (9 stars from friends)
	// Dana: The Salt Almanac (5 stars from friends)
	// Emre: Night Ferry (4 stars from friends)
	// Fumi: Low Tide Arithmetic (5 stars from friends)
	// Greta: Night Ferry (5 stars from friends)
	// Hugo: A Grammar of Bees (5 stars from friends)
}
