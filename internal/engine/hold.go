package engine

import (
	"context"

	"github.com/plaitdb/plait/storage"
)

// Hold is View for a reader that runs the caller's code meanwhile, whose panics are not the engine's to recover.
func (s Scope) Hold(ctx context.Context) (_ storage.Graph, release func(), err error) {
	defer guard(&err)
	v, err := s.view(ctx)
	return v.graph, v.release, err
}
