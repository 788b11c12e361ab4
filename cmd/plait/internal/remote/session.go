package remote

import (
	"cmp"
	"context"
	"regexp"
	"strings"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/display/completion"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/parser/ast"
)

// Session is a script.Session on a server.
type Session struct {
	driver   neo4j.DriverWithContext
	database string
	options  Options

	// tx is the open transaction, of the driver's session txSession. Once failed is set, the server has rolled it back.
	tx        neo4j.ExplicitTransaction
	txSession neo4j.SessionWithContext
	failed    bool
}

func (s *Session) newSession(ctx context.Context, readOnly bool, fetchSize int) neo4j.SessionWithContext {
	config := neo4j.SessionConfig{DatabaseName: s.database, FetchSize: fetchSize}
	if readOnly || s.options.ReadOnly {
		config.AccessMode = neo4j.AccessModeRead
	}
	return s.driver.NewSession(ctx, config)
}

// Graph implements script.Session.
func (s *Session) Graph() string { return s.database }

// InTransaction implements script.Session.
func (s *Session) InTransaction() bool { return s.tx != nil }

// Close implements script.Session.
func (s *Session) Close() error { return s.driver.Close(context.Background()) }

var planStart = regexp.MustCompile(`(?i)^\s*(?:EXPLAIN(?:\s+(?:VERBOSE|LOGICAL))?|PROFILE)\b`)

// Query implements script.Session.
func (s *Session) Query(ctx context.Context, statement script.Statement) (script.Rows, error) {
	if script.ControlsTransaction(statement.Text) {
		return new(rows), s.control(ctx, statement.Text)
	}
	if script.ControlsSession(statement.Text) {
		return new(rows), s.setGraph(ctx, statement.Text)
	}
	return s.run(ctx, "", statement)
}

// setGraph runs SESSION SET GRAPH, by naming another database to the driver.
func (s *Session) setGraph(ctx context.Context, text string) error {
	statement, err := parser.ParseContext(ctx, text, parser.Limits{})
	if err != nil {
		return err
	}
	var name *ast.String
	if set, ok := statement.(*ast.SetGraph); ok {
		name, _ = set.Graph.(*ast.String)
	}
	if name == nil || s.tx != nil {
		return status.New(status.NotSupported, "a server's client has only SESSION SET GRAPH with a name, outside a transaction; USE and :param work anywhere")
	}
	old := s.database
	s.database = cmp.Or(name.Value, old)
	r, err := s.run(ctx, "", script.Statement{Text: "RETURN 1"})
	if err != nil {
		s.database = old
		return err
	}
	return r.Close()
}

// Plan implements script.Session.
func (s *Session) Plan(ctx context.Context, statement script.Statement, profile bool) (*plait.Plan, error) {
	verb := "EXPLAIN VERBOSE "
	if profile {
		verb = "PROFILE "
	} else if statement.Gremlin {
		verb = "EXPLAIN "
	}
	statement.Text = planStart.ReplaceAllStringFunc(statement.Text, func(own string) string { return strings.Repeat(" ", len(own)) })
	r, err := s.run(ctx, verb, statement)
	if err != nil {
		return nil, err
	}
	if r.Plan() == nil {
		return nil, status.New(status.NotSupported, "the server gave no plan")
	}
	return r.Plan(), r.Close()
}

// run runs a statement, with something before it that does not count in positions.
func (s *Session) run(ctx context.Context, prefix string, statement script.Statement) (*rows, error) {
	if s.failed {
		return nil, status.New(status.TransactionState, "an error has rolled the transaction back: end it with ROLLBACK")
	}
	if statement.Gremlin && !script.IsGremlin(statement.Text, false) {
		prefix += "g."
	}
	params := map[string]any{}
	for name, v := range statement.Params {
		params[name] = toDriver(v)
	}
	r := &rows{session: s, shift: len(prefix)}
	if r.ctx, r.cancel = context.WithCancel(ctx); s.options.Timeout > 0 {
		r.cancel()
		r.ctx, r.cancel = context.WithTimeout(ctx, s.options.Timeout)
	}
	var err error
	text := prefix + statement.Text
	if s.tx != nil {
		r.result, err = s.tx.Run(r.ctx, text, params)
	} else {
		r.own = s.newSession(ctx, false, neo4j.FetchDefault)
		r.result, err = r.own.Run(r.ctx, text, params)
	}
	if err == nil {
		r.columns, err = r.result.Keys()
	}
	// A plan comes after the rows, and is shown in their place.
	if err != nil || len(r.columns) == 0 || planStart.MatchString(text) {
		r.finish(err)
	}
	return r, r.err
}

// control does through the driver what a statement of a transaction says.
func (s *Session) control(ctx context.Context, text string) error {
	statement, err := parser.ParseContext(ctx, text, parser.Limits{})
	if err != nil {
		return err
	}
	start, starts := statement.(*ast.StartTransaction)
	_, commits := statement.(*ast.Commit)
	switch {
	case starts && s.tx != nil:
		return status.New(status.ActiveTransaction, "a transaction is open already: COMMIT or ROLLBACK first")
	case starts:
		session := s.newSession(ctx, start.ReadOnly, neo4j.FetchDefault)
		tx, err := session.BeginTransaction(ctx)
		if err != nil {
			_ = session.Close(ctx)
			return translate(ctx, err)
		}
		s.tx, s.txSession = tx, session
		return nil
	case s.tx == nil:
		return status.New(status.NoTransaction, "there is no open transaction to end")
	case commits && s.failed:
		err = status.New(status.TransactionState, "an error has rolled the transaction back, so nothing is committed")
	case commits:
		err = translate(ctx, s.tx.Commit(ctx))
	}
	_ = s.txSession.Close(ctx) // It rolls back, as the server does anyway if that fails.
	s.tx, s.txSession, s.failed = nil, nil, false
	return err
}

// Names implements script.Session.
func (s *Session) Names(ctx context.Context, kind completion.Kind) (names []string) {
	session := s.newSession(ctx, true, neo4j.FetchAll)
	defer func() { _ = session.Close(ctx) }()
	result, err := session.Run(ctx, completion.Listings[kind], nil)
	for err == nil && result.Next(ctx) {
		names = append(names, fromDriver(result.Record().Values[0]).Str())
	}
	return names
}
