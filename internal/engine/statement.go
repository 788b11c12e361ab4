package engine

import (
	"context"
	"strings"
	"sync/atomic"

	"github.com/plaitdb/plait/executor"
	"github.com/plaitdb/plait/internal/base/cancelable"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/logical/binder"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/physical"
)

// Mode says whether a query is run, explained or both.
type Mode uint8

// The modes.
const (
	Run Mode = iota
	Explain
	ExplainLogical
	ExplainVerbose
	Profile
)

// String returns the words that ask for the mode.
func (m Mode) String() string {
	return [...]string{Explain: "EXPLAIN", ExplainLogical: "EXPLAIN LOGICAL", ExplainVerbose: "EXPLAIN VERBOSE", Profile: "PROFILE"}[m]
}

var explainModes = map[ast.ExplainMode]Mode{
	ast.ExplainPhysical: Explain,
	ast.ExplainLogical:  ExplainLogical,
	ast.ExplainVerbose:  ExplainVerbose,
	ast.Profile:         Profile,
}

// statement is a command, or a query with its plans. Goroutines share it.
type statement struct {
	text    string
	command ast.Statement
	// operands has the bound form of a command's names and options. use is the graph of the USE before it, or nil.
	operands map[ast.Expr]*logical.Expr
	use      ast.Expr
	// params names the parameters.
	params []string

	query   *logical.Plan
	mode    Mode
	columns []string
	// isShow has the statement finish at once, so that its rows hold no snapshot.
	isShow bool
	// showsDatabase marks a SHOW that is about no one graph, and so works even if the one in use is missing.
	showsDatabase bool
	// withNeo4jColumns is set for a SHOW with nothing but its noun, which has Plait's own columns.
	withNeo4jColumns *statement
	// input and batch run the plans of the query's After. input also computes the value of a SESSION SET VALUE.
	input, batch *statement
	// id is that of no other statement. plans has those for the home graph.
	id    uint64
	plans planList
}

// planned is a plan, with what was found when it was last checked against a graph.
type planned struct {
	physical *physical.Plan
	program  *executor.Program
	warnings []Warning
	// serial is that of the last snapshot for which the plan and the warnings held.
	serial atomic.Uint64
	// expectedRows is about the most rows that its steps should make. surprise has the parameters of a run that made far more.
	expectedRows float64
	surprise     atomic.Pointer[surprise]
	// runs counts the first few runs, and meanRows is a moving average of the rows that they made.
	runs, meanRows atomic.Int64
}

var statementIDs atomic.Uint64

func newQuery(text string, query *logical.Plan) *statement {
	st := &statement{id: statementIDs.Add(1), text: text, query: query, params: query.Params, columns: make([]string, len(query.Columns))}
	for i, column := range query.Columns {
		st.columns[i] = column.Name
	}
	if after := query.After; after != nil {
		st.input, st.batch = newQuery(text, after.Input), newQuery(text, after.Batch)
	}
	for _, remote := range query.Remotes {
		remote.Procedure.Call = newQuery(text, remote.Plan).callRemotely
	}
	return st
}

// compile returns the cached statement for text, or makes one.
func (db *DB) compile(ctx context.Context, text string) (*statement, error) {
	if st, ok := db.statements.get(text); ok {
		return st, nil
	}
	// The cache must not keep alive a script that the text was cut from.
	text = strings.Clone(text)
	st, err := db.parseCancelably(ctx, text)
	if err == nil {
		db.statements.put(text, st)
	}
	return st, err
}

// longText is the length from which a statement's trees are large enough for the garbage collector to hold up their making.
const longText = 64 << 10

func (db *DB) parseCancelably(ctx context.Context, text string) (*statement, error) {
	ctx = memlimit.Watch(ctx, text, db.config.MaxMemory)
	if len(text) < longText {
		return db.parse(ctx, text)
	}
	st, err := cancelable.Do(ctx.Err, func() (*statement, error) { return db.parse(ctx, text) })
	if err != nil {
		return nil, status.From(err)
	}
	return st, nil
}

func (db *DB) parse(ctx context.Context, text string) (*statement, error) {
	tree, err := parser.ParseContext(ctx, text, db.config.Limits)
	if err != nil {
		return nil, err
	}
	mode := Run
	if explain, ok := tree.(*ast.Explain); ok {
		tree, mode = explain.Query, explainModes[explain.Mode]
	}
	var use *ast.Use
	if in, ok := tree.(*ast.InGraph); ok {
		tree, use = in.Command, &ast.Use{At: in.At, Graph: in.Graph}
	}
	switch s := tree.(type) {
	case *ast.Show:
		return db.newShow(ctx, text, mode, use, s)
	case ast.Query:
		bound, err := binder.Bind(ctx, s, db.registry)
		if err != nil {
			return nil, err
		}
		st := newQuery(text, bound)
		st.mode = mode
		return st, nil
	}
	return db.newCommand(ctx, text, use, tree)
}
