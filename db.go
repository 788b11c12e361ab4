package plait

import (
	"context"

	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// DB is an open database. It is safe for concurrent use: readers never wait, and writers take turns.
type DB engine.DB

// Open opens the database in a file, or for ":memory:" a new one in memory.
// A missing file reads as empty, and is created by the first write. A file is
// open for writing in one place at a time; any other Open fails with [ErrLocked].
func Open(path string, options ...Option) (*DB, error) {
	db, err := engine.Open(path, configure(options))
	return (*DB)(db), err
}

// OpenStore opens a database on another back end. [DB.Close] closes the store;
// if OpenStore fails, that is left to the caller. It takes writes if the store is
// [storage.Writable]. Import, Check, Backup, Compact, and changes to indexes and constraints are refused.
func OpenStore(store storage.Store, options ...Option) (*DB, error) {
	db, err := engine.OpenStore(store, configure(options))
	return (*DB)(db), err
}

func (db *DB) engine() *engine.DB { return (*engine.DB)(db) }

// Use returns the same database with another graph in use: its statements, transactions, sessions and imports work on
// that graph. They fail with [ErrNoGraph] if there is none of the name. The home graph's name is "home".
//
// The result costs little, and needs no closing. Close, Check, Backup and Compact act on the whole database, whichever graph is in use.
func (db *DB) Use(graph string) *DB { return (*DB)(db.engine().Use(graph)) }

// Close waits for running writes, imports and backups, rolls back open
// transactions and closes the file. Open Rows and later calls fail with
// [ErrClosed]. Closing twice does nothing.
func (db *DB) Close() error { return db.engine().Close() }

// Query runs one statement and returns its rows, which the caller closes or reads to their end.
//
// A read does its work as the rows are asked for, on the graph as it was at
// the call; ctx must outlive them, and errors met on the way come from
// [Rows.Err]. A statement that writes has finished and committed when Query returns.
func (db *DB) Query(ctx context.Context, text string, args ...any) (*Rows, error) {
	return query(ctx, db.engine().Scope(), engine.Request{Text: text}, args)
}

// Exec runs one statement to its end and discards its rows.
func (db *DB) Exec(ctx context.Context, text string, args ...any) (Result, error) {
	return exec(ctx, db.engine().Scope(), engine.Request{Text: text}, args)
}

// Prepare checks a statement and keeps it for running many times. Query and
// Exec also reuse recent statements' plans, so this saves little time.
func (db *DB) Prepare(ctx context.Context, text string) (*Stmt, error) {
	return prepare(ctx, db.engine().Scope(), text)
}

// Explain returns a query's plan and runs nothing. Arguments may be left out.
func (db *DB) Explain(ctx context.Context, text string, args ...any) (*Plan, error) {
	return plan(ctx, db.engine().Scope(), engine.Request{Text: text, Mode: engine.ExplainVerbose}, args)
}

// Profile runs a query, its writes too, and returns its plan with what each step did.
func (db *DB) Profile(ctx context.Context, text string, args ...any) (*Plan, error) {
	return plan(ctx, db.engine().Scope(), engine.Request{Text: text, Mode: engine.Profile}, args)
}

// Check reads the whole database, and fails with [ErrDamaged] if a checksum is wrong or its parts disagree.
func (db *DB) Check(ctx context.Context) error {
	return db.engine().Maintain(ctx, "Check", engine.Read, func(store *paged.Store) error { return store.Check(ctx) })
}

// Backup writes a compact copy of the database, as it is now, to a file that
// must not exist. Reads and writes go on meanwhile.
func (db *DB) Backup(ctx context.Context, path string) error {
	return db.engine().Maintain(ctx, "Backup", engine.Read, func(store *paged.Store) error { return store.Backup(ctx, path) })
}

// Compact shrinks the file to the size of its data. It writes a copy beside the file, so it needs that much
// free disk space, and then puts the copy in the file's place. Reads go on meanwhile, and writes wait.
// If it fails, or the process dies, nothing is lost.
func (db *DB) Compact(ctx context.Context) error {
	return db.engine().Maintain(ctx, "Compact", engine.Write, func(store *paged.Store) error { return store.Compact(ctx) })
}
