// Package progress lets long work within a statement tell whoever ran it how far it is. It is not offered to users.
package progress

import "context"

// Listener takes a short line about the work, or "" when that has ended. Several goroutines may call it at once.
type Listener func(text string)

type key struct{}

// With returns a context whose statements report to a listener.
func With(ctx context.Context, listener Listener) context.Context {
	return context.WithValue(ctx, key{}, listener)
}

// From returns the listener of a context, or nil.
func From(ctx context.Context) Listener {
	listener, _ := ctx.Value(key{}).(Listener)
	return listener
}
