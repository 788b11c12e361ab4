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
	// Checkout is slow when the cache is cold (checkout, catalog, ledger, login, payments)
	// Card payments time out at peak hours (payments, ledger)
	// Checkout asks for the password twice (login)
}
