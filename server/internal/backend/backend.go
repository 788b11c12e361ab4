// Package backend runs the statements of a server's clients, whatever protocol
// they came by, with each client's rights and within the server's limits.
package backend

import (
	"cmp"
	"context"
	"errors"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/files/loadcsv"
	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/storage"
)

// The names by which Neo4j's clients know the home graph. They use the second to create and drop databases.
const (
	HomeGraph   = "neo4j"
	systemGraph = "system"
)

// Backend is a database as it is served. It is safe for concurrent use.
type Backend struct {
	DB     *plait.DB
	Memory *memlimit.Pool

	withheld loadcsv.Withheld
	// The ways in which a client's statements may run.
	writing, readMode, readRole engine.Client

	contended contended
	// backingUp is full while a copy of the database is on disk.
	backingUp chan struct{}
}

// New returns a Backend whose clients' statements share so many bytes.
func New(db *plait.DB, memory int64, withheld loadcsv.Withheld) *Backend {
	client := engine.Client{Memory: &memlimit.Pool{Limit: memory}, PlanAside: true}
	b := &Backend{DB: db, Memory: client.Memory, withheld: withheld, writing: client, readMode: client, readRole: client, backingUp: make(chan struct{}, 1)}
	b.readMode.ReadOnly = status.New(status.ReadOnly, "writing is not allowed in read access mode")
	b.readRole.ReadOnly = status.New(status.Forbidden, "writing is not allowed with the read-only password")
	return b
}

// Options say where and how a client's statements run.
type Options struct {
	Role guard.Role
	// Graph is as the client named it.
	Graph    string
	ReadOnly bool
}

// Graph returns the graph that a client names, or else the one that the database has in use, with its proper name.
func (b *Backend) Graph(ctx context.Context, name string) (*plait.DB, string, error) {
	name = cmp.Or(name, (*engine.DB)(b.DB).Scope().Graph(), HomeGraph)
	graph := b.DB.Use(name)
	if name == HomeGraph {
		return graph, name, nil
	}
	err := (*engine.DB)(graph).View(ctx, func(storage.Graph) error { return nil })
	if name == systemGraph && (errors.Is(err, plait.ErrNoGraph) || errors.Is(err, plait.ErrNoDatabase)) {
		return b.DB.Use(HomeGraph), name, nil
	}
	return graph, name, err
}

func (b *Backend) bind(ctx context.Context, options Options) context.Context {
	ctx = loadcsv.Withhold(ctx, b.withheld)
	switch {
	case options.ReadOnly:
		return engine.WithClient(ctx, &b.readMode)
	case options.Role != guard.Writer:
		return engine.WithClient(ctx, &b.readRole)
	}
	return engine.WithClient(ctx, &b.writing)
}

// Run runs a statement as a transaction of its own. The context must outlive the result.
func (b *Backend) Run(ctx context.Context, options Options, s Statement) (*Result, error) {
	graph, _, err := b.Graph(ctx, options.Graph)
	if err != nil {
		return nil, err
	}
	if s.Mode == engine.Run && isBackup(s.Text) {
		return b.backup(ctx)
	}
	return s.run(b.bind(ctx, options), graph, (*engine.DB)(graph).Scope())
}
