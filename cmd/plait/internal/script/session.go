package script

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/internal/display/completion"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

// Session runs statements one after another, in a database of this process or of a server.
type Session interface {
	Query(ctx context.Context, s Statement) (Rows, error)
	// Plan returns a query's plan. With profile, it runs the query.
	Plan(ctx context.Context, s Statement, profile bool) (*plait.Plan, error)
	// Names lists names for completion, or none after an error.
	Names(ctx context.Context, kind completion.Kind) []string
	// Graph names the graph in use. It may be empty for the home graph.
	Graph() string
	InTransaction() bool
	// Close rolls back an open transaction, and closes the database or the connection.
	Close() error
}

// Statement is a statement of GQL, or a traversal.
type Statement struct {
	Text    string
	Params  map[string]value.Value
	Gremlin bool
}

// Rows is a result that must be closed. A server's has its Result only after the last row.
type Rows interface {
	output.Rows
	Close() error
}

// Local returns a session that owns an open database.
func Local(db *plait.DB) Session { return local{db, db.Session()} }

type local struct {
	db      *plait.DB
	session *plait.Session
}

func (l local) Query(ctx context.Context, s Statement) (Rows, error) {
	if s.Gremlin {
		return traversal.On(l.session).Query(ctx, s.Text, args(s.Params)...)
	}
	return l.session.Query(ctx, s.Text, args(s.Params)...)
}

func (l local) Plan(ctx context.Context, s Statement, profile bool) (*plait.Plan, error) {
	switch {
	case s.Gremlin && profile:
		return traversal.On(l.session).Parse(s.Text, s.Params).Profile(ctx)
	case s.Gremlin:
		return traversal.On(l.session).Parse(s.Text, s.Params).Explain(ctx)
	case profile:
		return l.session.Profile(ctx, s.Text, args(s.Params)...)
	}
	return l.session.Explain(ctx, s.Text, args(s.Params)...)
}

func (l local) Names(ctx context.Context, kind completion.Kind) []string {
	return completion.Names(ctx, l.db.Use(l.Graph()), kind)
}

func (l local) Graph() string { return (*engine.Session)(l.session).Scope().Graph() }

func (l local) InTransaction() bool { return l.session.InTransaction() }

func (l local) Close() error { return errors.Join(l.session.Close(), l.db.Close()) }

// args returns parameters as arguments by name. As one map, a missing one would get a hint that is meant for Go programs.
func args(params map[string]value.Value) (named []any) {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		named = append(named, plait.Named(name, params[name]))
	}
	return named
}
