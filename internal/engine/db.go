// Package engine runs statements: it caches their plans, gives them a snapshot
// or a transaction, and holds them to their limits. It is not offered to users.
//
// The root package defines its handles as this package's types, so code inside
// the module reaches the engine by a conversion: (*engine.DB)(db).
package engine

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/catalog/algorithms"
	"github.com/plaitdb/plait/catalog/functions"
	"github.com/plaitdb/plait/catalog/neo4j"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/tempfile"
	"github.com/plaitdb/plait/internal/files/loadcsv"
	"github.com/plaitdb/plait/internal/graphtype"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// DB is an open database, with one of its graphs in use. It is safe for concurrent use.
type DB struct {
	*database
	graph string
}

// Use returns the same database with another graph in use.
func (db *DB) Use(graph string) *DB { return &DB{db.database, graph} }

type database struct {
	config Config
	path   string
	store  storage.Store
	// native is store when that is Plait's own back end.
	native     *paged.Store
	closeStore func() error
	registry   *catalog.Registry
	// spill is nil if spilling is off.
	spill *tempfile.Space

	statements   cache[*statement]
	shapes       cache[*shape]
	templates    cache[*template]
	translations cache[*statement]
	// namedPlans has the plans for graphs other than the home graph.
	namedPlans cache[*planList]
	// batches numbers the transactions that REPORT STATUS names.
	batches atomic.Uint64

	leases leases

	closed atomic.Bool
	// mu orders closing with the start of work, and guards open, the transactions that may write.
	mu      sync.Mutex
	open    map[*transaction]*Tx
	working sync.WaitGroup
}

// Open opens a file, or a new database in memory.
func Open(path string, config Config) (*DB, error) {
	return open(path, config, func() (storage.Store, func() error, error) {
		if path == "" {
			return nil, nil, errNoPath()
		}
		config.Storage.TempDir = config.SpillDir
		store, err := openNative(path, config.Storage)
		return store, store.Close, err
	})
}

func openNative(path string, options paged.Options) (*paged.Store, error) {
	options.ParseType = graphtype.Parse
	return paged.Open(path, options)
}

// OpenStore opens a database on any back end, which Close closes.
func OpenStore(store storage.Store, config Config) (*DB, error) {
	if store == nil {
		return nil, status.New(status.InvalidArgument, "the store is nil")
	}
	return open("", config, func() (storage.Store, func() error, error) { return store, store.Close, nil })
}

// open makes a DB on what openStore returns: a store, and the way to close it. The path is for messages.
func open(path string, config Config, openStore func() (storage.Store, func() error, error)) (_ *DB, err error) {
	defer guard(&err)
	db := &DB{graph: config.Graph, database: &database{
		path: path, registry: functions.NewRegistry().WithFallback(neo4j.Registry()).WithFallback(algorithms.Registry()), open: map[*transaction]*Tx{},
	}}
	db.leases.all = map[*leaseState]struct{}{}
	if db.config, err = config.completed(); err != nil {
		return nil, err
	}
	db.registry.LoadCSV = loadcsv.Procedure(config.Files)
	if limit := *db.config.MaxSpill; limit > 0 {
		db.spill = &tempfile.Space{Dir: db.config.SpillDir, Limit: limit}
	}
	if db.store, db.closeStore, err = openStore(); err != nil {
		return nil, err
	}
	db.native, _ = db.store.(*paged.Store)
	return db, nil
}

// Close refuses new work, fails open Rows, waits for running writes, rolls
// back open transactions and closes the store. Further calls do nothing.
func (db *DB) Close() (err error) {
	defer guard(&err)
	db.mu.Lock()
	again := db.closed.Swap(true)
	open := slices.Collect(maps.Values(db.open))
	db.mu.Unlock()
	if again {
		return nil
	}
	for _, tx := range open {
		tx.Abandon()
	}
	db.working.Wait()
	db.leases.revokeIdle()
	return db.closeStore()
}

// Scope returns the scope in which each statement is its own transaction.
func (db *DB) Scope() Scope { return Scope{db: db, graph: db.graph} }

// Store returns the back end.
func (db *DB) Store() storage.Store { return db.store }

// SpillDir returns the folder for temporary files. It is empty for the system's.
func (db *DB) SpillDir() string { return db.config.SpillDir }

// SpilledBytes returns how much statements have written to temporary files since the database was opened.
func (db *DB) SpilledBytes() int64 {
	if db.spill == nil {
		return 0
	}
	return db.spill.Written()
}

// View calls read with a snapshot.
func (db *DB) View(ctx context.Context, read func(storage.Graph) error) error {
	return db.Scope().View(ctx, read)
}

// Maintain calls work with Plait's own back end; Close waits for it. The task is named in errors.
func (db *DB) Maintain(ctx context.Context, task string, access Access, work func(*paged.Store) error) (err error) {
	defer guard(&err)
	if db.native == nil {
		return errNotNative(task)
	}
	if err := db.allow(ctx, access); err != nil {
		return err
	}
	if err := db.enter(); err != nil {
		return err
	}
	defer db.working.Done()
	return work(db.native)
}

// Access is what some work does to the database.
type Access uint8

// The kinds of access.
const (
	Read Access = iota
	Write
	// Deferred is a transaction that reads a snapshot until it first writes.
	Deferred
)

// allow says why work may not start, if it may not.
func (db *DB) allow(ctx context.Context, access Access) error {
	switch {
	case db.closed.Load():
		return errClosed()
	case access == Write && db.config.Storage.ReadOnly:
		return status.New(status.ReadOnly, "the database is open read-only")
	case access == Write && clientOf(ctx).ReadOnly != nil:
		return clientOf(ctx).ReadOnly
	case access == Read && db.config.MustExistToRead && db.native != nil && !db.native.Exists():
		return status.New(status.NoDatabase, "the database file %s does not exist; a write or an import creates it", db.path)
	}
	return ctx.Err()
}

// enter starts work that Close must wait for. It ends with db.working.Done.
func (db *DB) enter() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.closed.Load() {
		return errClosed()
	}
	db.working.Add(1)
	return nil
}

// guard is deferred by every way into the engine, so that what leaves is nil or a *status.Error.
func guard(err *error) {
	if recovered := recover(); recovered != nil {
		*err = status.FromPanic(recovered)
	} else if *err != nil {
		*err = status.From(*err)
	}
}

func errClosed() error { return status.New(status.Closed, "the database is closed") }

func errNoPath() error {
	return status.New(status.InvalidArgument, "the database's path is empty; use %q for one in memory", paged.Memory)
}

func errNotNative(task string) error {
	return status.New(status.NotSupported, "%s is not supported by this back end", task)
}
