package main

import (
	"context"
	"fmt"
)

func Example() {
	if err := run(context.Background()); err != nil {
		fmt.Println(err)
	}
	// Output:
	// alder -> birch -> cedar -> alder: 9000 sent, 8500 returned
}
