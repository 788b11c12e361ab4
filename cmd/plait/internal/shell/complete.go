package shell

import (
	"context"
	"maps"
	"slices"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/display/completion"
)

// complete returns the unfinished word that ends a text, and the words that it may become.
func (s *Shell) complete(ctx context.Context, text string) (prefix string, words []string) {
	return completion.Words(text, func(kind completion.Kind) []string {
		switch kind {
		case completion.Commands:
			return collect.Map(commands(), func(c command) string { return c.name })
		case completion.Parameters:
			return slices.Collect(maps.Keys(s.Runner.Params))
		default:
			return s.Runner.Session.Names(ctx, kind)
		}
	})
}
