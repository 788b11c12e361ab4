package engine

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Scope is where statements run: on a DB, in a Tx, or in a Session.
type Scope struct {
	db      *DB
	tx      *Tx
	session *Session
	// graph is the graph in use. If it is empty, that is the session's, or else the home graph.
	graph string
	// intent is Write for reads that lead to writes, so that they may come before the file exists.
	intent Access
}

// DB returns the database.
func (s Scope) DB() *DB { return s.db }

// Graph returns the name of the graph in use, which may be empty for the home graph.
func (s Scope) Graph() string {
	if s.graph == "" && s.session != nil {
		return s.session.graph
	}
	return s.graph
}

// Use returns the same scope with another graph in use.
func (s Scope) Use(graph string) Scope {
	s.graph = cmp.Or(graph, catalog.HomeGraph)
	return s
}

// Limits returns the limits on a statement's size and depth.
func (s Scope) Limits() parser.Limits { return s.db.config.Limits }

// Limited returns the context in which another front end parses or translates a text, under the limits on memory and time.
func (s Scope) Limited(ctx context.Context, text string) (context.Context, context.CancelFunc) {
	cancel := func() {}
	if s.db.config.Timeout > 0 {
		ctx, cancel = context.WithTimeout(ctx, s.db.config.Timeout)
	}
	return memlimit.Watch(ctx, text, s.db.config.MaxMemory), cancel
}

// transaction returns the transaction that a statement would run in, or nil.
func (s Scope) transaction() *Tx {
	if s.session != nil {
		return s.session.tx
	}
	return s.tx
}

// Request is one run of a statement.
type Request struct {
	// Text is the statement, unless Stmt is set.
	Text string
	Stmt *Stmt
	// Mode, unless it is Run, overrides the statement's own.
	Mode Mode
	// Discard runs the statement to its end and keeps no rows.
	Discard bool
	// Neo4jColumns gives a bare SHOW the columns that it has in Neo4j.
	Neo4jColumns bool
}

// Query starts a request with the arguments of a Go call.
func (s Scope) Query(ctx context.Context, request Request, goArgs []any) (*Rows, error) {
	var space [5]Arg
	args, err := AppendArgs(space[:0], goArgs)
	if err != nil {
		return nil, err
	}
	rows := new(Rows)
	if err := s.Start(ctx, request, args, rows); err != nil {
		return nil, err
	}
	return rows, nil
}

// Start starts a request. It overwrites rows, which must be new or closed, and keeps nothing of args.
// A statement that writes, a command and an explanation have finished when it returns.
func (s Scope) Start(ctx context.Context, request Request, args []Arg, rows *Rows) (err error) {
	*rows = Rows{scope: s, ctx: ctx, text: request.Text, discard: request.Discard}
	rows.serve(clientOf(ctx))
	if request.Stmt != nil {
		rows.text = request.Stmt.statement.text
	}
	returned := false
	defer func() {
		if recovered := recover(); recovered != nil {
			err = status.FromPanic(recovered)
		}
		if err != nil || !returned || request.Discard {
			rows.finish(err)
			err = rows.err
		}
	}()
	rows.lease = s.db.leases.get()
	rows.startClock()
	err = rows.start(request, args)
	returned = true
	return err
}

// startPart runs one of a statement's plans, as Start would, and to its end if atOnce is set.
// After an error the result is closed already, but still says what it committed.
func (s Scope) startPart(ctx context.Context, st *statement, params []value.Value, atOnce bool) (part *Rows, err error) {
	part = &Rows{scope: s, ctx: ctx, columns: st.columns, lease: s.db.leases.get(), isPart: true, wrote: atOnce}
	part.serve(clientOf(ctx))
	defer func() {
		if err != nil {
			part.finish(err)
		}
	}()
	defer guard(&err)
	if st.query.After != nil {
		return part, part.runInTransactions(st, params, Run)
	}
	return part, part.run(st, params, Run)
}

// Stmt is a prepared statement. It is as safe for concurrent use as its scope.
type Stmt struct {
	scope     Scope
	statement *statement
}

// Prepare parses a statement and resolves its names. It is planned when it first runs.
func (s Scope) Prepare(ctx context.Context, text string) (_ *Stmt, err error) {
	defer guard(&err)
	if s.db.closed.Load() {
		return nil, errClosed()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	st, err := s.db.compile(ctx, text)
	if err != nil {
		return nil, err
	}
	return &Stmt{s, st}, nil
}

// Scope returns the scope that prepared s.
func (s *Stmt) Scope() Scope { return s.scope }

// Params names the statement's parameters.
func (s *Stmt) Params() []string { return slices.Clone(s.statement.params) }

// view is the home graph, and through it the others, which stay as they are until it is released.
type view struct {
	graph storage.Graph
	// shared counts the users of the graph, if it may have others.
	shared *atomic.Int32
}

func (v *view) release() {
	graph := v.graph
	if v.graph = nil; graph != nil && (v.shared == nil || v.shared.Add(-1) == 0) {
		graph.Release()
	}
}

// view returns what a reading statement sees.
func (s Scope) view(ctx context.Context) (view, error) {
	if tx := s.transaction(); tx != nil {
		return tx.view(ctx)
	}
	if err := s.db.allow(ctx, s.intent); err != nil {
		return view{}, err
	}
	graph, err := s.db.store.Snapshot(ctx)
	if err != nil {
		return view{}, err
	}
	return view{graph: graph}, nil
}

// View calls read with the graph that a statement would see now. Writes meanwhile do not change it.
func (s Scope) View(ctx context.Context, read func(storage.Graph) error) (err error) {
	defer guard(&err)
	return s.viewUnless(ctx, new(false), read)
}

// Update calls write as one statement: if it fails or panics, nothing of it
// stays. Outside a transaction it is committed.
func (s Scope) Update(ctx context.Context, write func(storage.Tx) error) (err error) {
	defer guard(&err)
	if tx := s.transaction(); tx != nil {
		return tx.update(ctx, s.Graph(), write)
	}
	if err := s.db.enter(); err != nil {
		return err
	}
	defer s.db.working.Done()
	tx, err := s.db.beginWrite(ctx)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := writeTo(tx, s.Graph(), write); err != nil {
		return err
	}
	return commit(ctx, tx)
}
