package engine

import (
	"context"
	"iter"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
)

// Iterate is [Scope.View] for a read that feeds a caller's loop. An error is
// yielded last. So is a panic of the read, but one of the loop's body passes through.
func Iterate[T any](ctx context.Context, s Scope, read func(graph storage.Graph, yield func(T) bool) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		inBody, wanted := false, true
		err := s.viewUnless(ctx, &inBody, func(graph storage.Graph) error {
			return read(graph, func(item T) bool {
				inBody = true
				wanted = yield(item, nil)
				inBody = false
				return wanted
			})
		})
		if err != nil && wanted {
			var zero T
			yield(zero, status.From(err))
		}
	}
}

// viewUnless is View, except that it does not recover a panic that starts while passThrough is set.
func (s Scope) viewUnless(ctx context.Context, passThrough *bool, read func(storage.Graph) error) (err error) {
	defer func() {
		if *passThrough {
			return
		}
		if recovered := recover(); recovered != nil {
			err = status.FromPanic(recovered)
		}
	}()
	v, err := s.view(ctx)
	if err != nil {
		return err
	}
	defer v.release()
	graph, err := graphIn(v.graph, s.Graph())
	if err != nil {
		return err
	}
	return read(graph)
}
