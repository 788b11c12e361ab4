// Package backend runs the statements of a server's clients, whatever protocol
// they came by, with each client's rights and within the server's limits.
package backend

import (
	"context"
	"regexp"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/files/loadcsv"
	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

// HomeGraph is the name of the graph that a client gets unless it names another.
const HomeGraph = "neo4j"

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

// Graph returns the graph that a client names, with its proper name.
func (b *Backend) Graph(ctx context.Context, name string) (*plait.DB, string, error) {
	if name == "" || name == HomeGraph {
		return b.DB, HomeGraph, nil
	}
	graph := b.DB.Use(name)
	return graph, name, (*engine.DB)(graph).View(ctx, func(storage.Graph) error { return nil })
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
func (b *Backend) Run(ctx context.Context, options Options, text string, params value.Value) (*Result, error) {
	graph, _, err := b.Graph(ctx, options.Graph)
	if err != nil {
		return nil, err
	}
	if isBackup(text) {
		return b.backup(ctx)
	}
	return run(b.bind(ctx, options), graph, text, params)
}

// gremlinStart matches the start of a traversal, which no statement of GQL has. Its group is EXPLAIN or PROFILE.
var gremlinStart = regexp.MustCompile(`^\s*(?:((?i:explain|profile))\s+)?g\s*\.`)

func run(ctx context.Context, on plait.Querier, text string, params value.Value) (*Result, error) {
	args := make([]any, len(params.Entries()))
	for i, entry := range params.Entries() {
		args[i] = plait.Named(entry.Key.Str(), entry.Value)
	}
	if match := gremlinStart.FindStringSubmatch(text); match != nil {
		if match[1] != "" {
			return planTraversal(ctx, on, match[1], text, args)
		}
		on = traversal.On(on)
	}
	rows, err := on.Query(ctx, text, args...)
	if err != nil {
		return nil, err
	}
	return resultOf(rows), nil
}

func planTraversal(ctx context.Context, on plait.Querier, verb, text string, args []any) (*Result, error) {
	// Blanks in the verb's place keep the positions of errors.
	steps := traversal.On(on).Parse(strings.Replace(text, verb, strings.Repeat(" ", len(verb)), 1), args...)
	planOf, mode := steps.Explain, engine.ExplainVerbose
	if strings.EqualFold(verb, "profile") {
		planOf, mode = steps.Profile, engine.Profile
	}
	plan, err := planOf(ctx)
	if err != nil {
		return nil, err
	}
	return &Result{Rows: noRows{}, Result: plait.Result{Warnings: plan.Warnings}, Plan: plan, Mode: mode}, nil
}
