package traversal

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/parser/gremlin"
)

// Parse adds the steps of Gremlin as text, such as "g.V().out('knows')". The
// "g." may be left out. An error in the text is reported by the terminal, with its line and column.
//
// A bare word in the text is a variable. args give variables their values as
// they give a query's parameters theirs; a [plait.Named] one may also be a [Traversal] or a [Predicate].
func (t Traversal) Parse(text string, args ...any) Traversal {
	return t.parse(context.Background(), text, args)
}

// Query runs Gremlin as text: it is [Traversal.Parse] and then [Traversal.Rows].
// It makes a Traversal a [plait.Querier], so [plait.Collect] and its kin take Gremlin too.
func (t Traversal) Query(ctx context.Context, text string, args ...any) (*plait.Rows, error) {
	return t.parse(ctx, text, args).Rows(ctx)
}

func (t Traversal) parse(ctx context.Context, text string, args []any) Traversal {
	scope, err := t.newScope(args)
	if err != nil {
		return t.failed(err)
	}
	var limits parser.Limits
	if t.source != nil && t.source.hasGraph {
		limited, cancel := t.source.scope.Limited(ctx, text)
		defer cancel()
		ctx, limits = limited, t.source.scope.Limits()
	}
	last, err := gremlin.Parse(ctx, text, limits, scope)
	return t.withSteps(t.steps().Then(last)).failed(err)
}

// textScope has the names that some text may use.
type textScope struct {
	*source
	values []engine.Arg
	others map[string]gremlin.Arg
}

func (t Traversal) newScope(args []any) (s textScope, err error) {
	s = textScope{source: t.source, others: map[string]gremlin.Arg{}}
	args = slices.Clone(args)
	for i, x := range args {
		named, _ := x.(sql.NamedArg)
		switch named.Value.(type) {
		case Traversal, Predicate, Token:
			if s.others[named.Name], err = argOf(named.Value); err != nil {
				return s, err
			}
			args[i] = sql.NamedArg{Name: named.Name}
		}
	}
	s.values, err = engine.AppendArgs(nil, args)
	return s, err
}

// Variable implements gremlin.Scope.
func (s textScope) Variable(name string) (gremlin.Arg, bool) {
	if arg, ok := s.others[name]; ok {
		return arg, true
	}
	for _, arg := range slices.Backward(s.values) {
		if arg.Name == name || arg.Source == engine.Field && strings.EqualFold(arg.Name, name) {
			return gremlin.Arg{Value: arg.Value}, true
		}
	}
	return gremlin.Arg{}, false
}
