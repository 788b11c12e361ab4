package engine

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/temporal"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/logical/binder"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// controlSession runs a statement that starts with SESSION. A rollback does not undo it.
func (r *Rows) controlSession(st *statement, params []value.Value) error {
	session := r.scope.session
	if session == nil && r.client != local {
		return status.New(status.TransactionState, "a server's client has no SESSION: its driver sends the database's name and the parameters")
	}
	if session == nil {
		return status.New(status.TransactionState, "SESSION needs a Session; from Go, use DB.Session, or DB.Use to choose a graph")
	}
	if !r.scope.db.config.Storage.ReadOnly {
		// These may come before the write that creates the file.
		r.scope.intent = Write
	}
	switch c := st.command.(type) {
	case *ast.SetGraph:
		name, err := r.scope.nameOf(st.operands[c.Graph], params)
		if err != nil {
			return err
		}
		return r.scope.Use(name).View(r.ctx, func(storage.Graph) error {
			session.graph = name
			return nil
		})
	case *ast.SetParameter:
		return r.setParameter(c, st.input, params)
	case *ast.SetTimeZone:
		return session.setTimeZone(st.operands[c.Zone], params)
	case *ast.ResetSession:
		if c.Graph {
			session.graph = session.db.graph
		}
		if c.TimeZone {
			session.zone = nil
		}
		session.params = slices.DeleteFunc(session.params, func(arg Arg) bool { return c.Parameters || arg.Name == c.Parameter })
		return nil
	default:
		return session.Close()
	}
}

func (s *Session) setTimeZone(e *logical.Expr, params []value.Value) error {
	name, err := evaluate(e, params, "the time zone")
	if err != nil {
		return err
	}
	if name.Kind() != value.KindString {
		return placed(status.New(status.InvalidValueType, "a time zone must be a string, not %s", name.Kind()), e)
	}
	zone, err := temporal.ParseZone(name.Str())
	if err == nil {
		s.zone = zone
	}
	return placed(err, e)
}

// bindValue gives a SESSION SET VALUE the query that computes its value.
func (db *DB) bindValue(ctx context.Context, st *statement, use *ast.Use, c *ast.SetParameter) error {
	e, at := c.Value, ast.At(c.Value.Pos())
	if c.Type != nil {
		e = &ast.Cast{At: at, Subject: e, Type: c.Type, Variable: "$" + c.Name}
	}
	query := &ast.Linear{At: at}
	if use != nil {
		query.Clauses = append(query.Clauses, use)
	}
	query.Clauses = append(query.Clauses, &ast.Return{Projection: ast.Projection{At: at, Items: []ast.Item{{Expr: e, Alias: ast.Name{At: at, Text: "value"}}}}})
	plan, err := binder.Bind(ctx, query, db.registry)
	if err == nil {
		st.input, st.params = newQuery(st.text, plan), plan.Params
	}
	return err
}

func (r *Rows) setParameter(c *ast.SetParameter, query *statement, params []value.Value) error {
	session := r.scope.session
	isNamed := func(arg Arg) bool { return arg.Name == c.Name }
	if c.IfNotExists && slices.ContainsFunc(session.params, isNamed) {
		return nil
	}
	part, err := r.scope.startPart(r.ctx, query, params, false)
	if err != nil {
		return err
	}
	defer part.Close()
	if !part.Next() {
		return part.Err()
	}
	if kind, found := findElement(part.Row()); found {
		return status.New(status.InvalidValueType, "a session's parameter cannot hold this %s, which may change or go: keep its properties instead", kind)
	}
	session.params = append(slices.DeleteFunc(session.params, isNamed), Arg{Name: c.Name, Value: part.Row()[0]})
	return nil
}
