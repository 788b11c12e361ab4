package main

import (
	"context"
	"fmt"
)

func Example() {
	if err := run(context.Background(), "sqlpool", sample()); err != nil {
		fmt.Println(err)
	}
	// Output:
	// A change to sqlpool reaches 7 components:
	// indexer -> sqlpool
	// ledger -> sqlpool
	// admin -> ledger -> sqlpool
	// payments -> ledger -> sqlpool
	// search -> indexer -> sqlpool
	// checkout -> payments -> ledger -> sqlpool
	// storefront -> search -> indexer -> sqlpool
}
