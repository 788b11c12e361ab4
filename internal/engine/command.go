package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/internal/schema"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/logical/binder"
	"github.com/plaitdb/plait/optimizer/analysis"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// newCommand is given the USE before the command, or nil.
func (db *DB) newCommand(ctx context.Context, text string, use *ast.Use, command ast.Statement) (st *statement, err error) {
	st = &statement{text: text, command: command, operands: map[ast.Expr]*logical.Expr{}}
	var operands []ast.Expr
	switch c := command.(type) {
	case *ast.Define:
		operands = []ast.Expr{c.Name, c.Options}
	case *ast.Drop:
		operands = []ast.Expr{c.Name}
	case *ast.CreateGraph:
		operands = []ast.Expr{c.Name, c.Type.Named, c.Type.Like, c.CopyOf}
	case *ast.CreateGraphType:
		operands = []ast.Expr{c.Name, c.Type.Named, c.Type.Like}
	case *ast.AlterGraph:
		operands = []ast.Expr{c.Name, c.Type.Named, c.Type.Like}
	case *ast.DropGraph:
		operands = []ast.Expr{c.Name}
	case *ast.SetGraph:
		operands = []ast.Expr{c.Graph}
	case *ast.SetTimeZone:
		operands = []ast.Expr{c.Zone}
	case *ast.SetParameter:
		return st, db.bindValue(ctx, st, use, c)
	}
	if use != nil {
		if operands == nil {
			return nil, status.At(status.New(status.InvalidSyntax, "USE cannot come before this command, which is about no one graph"), use.Pos())
		}
		st.use = use.Graph
		operands = append(operands, use.Graph)
	}
	var bound []*logical.Expr
	bound, st.params, err = binder.BindOperands(ctx, db.registry, operands...)
	for i, operand := range operands {
		st.operands[operand] = bound[i]
	}
	return st, err
}

// runCommand runs a statement that is not a query.
func (r *Rows) runCommand(st *statement, params []value.Value) error {
	graph, err := r.scope.nameOf(st.operands[st.use], params)
	if err != nil {
		return err
	}
	r.scope = r.scope.Use(graph)
	switch c := st.command.(type) {
	case *ast.StartTransaction, *ast.Commit, *ast.Rollback:
		return r.controlTransaction(c)
	case *ast.Define:
		return r.define(c, st.operands[c.Name], st.operands[c.Options], params)
	case *ast.Drop:
		return r.drop(c, st.operands[c.Name], params)
	case *ast.CreateGraph, *ast.CreateGraphType, *ast.AlterGraph, *ast.DropGraph:
		return r.changeCatalog(st, params)
	case *ast.SetGraph, *ast.SetParameter, *ast.SetTimeZone, *ast.ResetSession, *ast.CloseSession:
		return r.controlSession(st, params)
	case *ast.Analyze:
		return r.scope.db.Maintain(r.ctx, "ANALYZE", Read, func(store *paged.Store) error { return store.Analyze(r.ctx) })
	case *ast.Checkpoint:
		return r.checkpoint()
	}
	return status.New(status.NotSupported, "the command %T is not supported", st.command)
}

func (r *Rows) controlTransaction(command ast.Statement) error {
	start, starts := command.(*ast.StartTransaction)
	_, commits := command.(*ast.Commit)
	switch session := r.scope.session; {
	case session == nil && r.client != local:
		return status.New(status.TransactionState, "a server's client starts and ends transactions through its driver, not with statements")
	case r.scope.tx != nil && starts:
		return status.New(status.ActiveTransaction, "a transaction is open already")
	case r.scope.tx != nil:
		return status.New(status.TransactionState, "a transaction begun from Go ends by its Commit or Rollback method")
	case session == nil && starts:
		return status.New(status.TransactionState, "START TRANSACTION needs a Session; from Go, use Begin or Update")
	case session == nil:
		return status.New(status.NoTransaction, "there is no open transaction: outside a Session each statement is its own")
	case starts && start.ReadOnly:
		return session.Begin(r.ctx, Read)
	case starts:
		return session.Begin(r.ctx, Write)
	case commits:
		return session.Commit(r.ctx)
	default:
		return session.Rollback()
	}
}

func (r *Rows) checkpoint() error {
	// It waits for the writer, which would be the caller itself.
	if r.scope.transaction() != nil {
		return status.New(status.ActiveTransaction, "CHECKPOINT cannot run inside a transaction")
	}
	return r.scope.db.Maintain(r.ctx, "CHECKPOINT", Write, func(store *paged.Store) error { return store.Checkpoint(r.ctx) })
}

// evaluate computes an expression from constants and parameters. It is null if it is absent.
func evaluate(e *logical.Expr, params []value.Value, what string) (value.Value, error) {
	if e == nil {
		return value.Null(), nil
	}
	constant, ok := analysis.Evaluate(e, params)
	if !ok {
		return value.Null(), status.At(status.New(status.InvalidArgument, "%s cannot be computed from constants and parameters", what), e.Pos)
	}
	return constant.Value, nil
}

// schemaName returns the name of an index, a constraint, a graph or a graph type, which is empty if it is absent.
func schemaName(e *logical.Expr, params []value.Value) (string, error) {
	name, err := evaluate(e, params, "the name")
	switch {
	case e == nil || err != nil:
	case name.Kind() != value.KindString:
		err = status.At(status.New(status.InvalidValueType, "a name must be a string, not %s", name.Kind()), e.Pos)
	case name.Str() == "":
		err = status.At(status.New(status.InvalidArgument, "a name cannot be empty"), e.Pos)
	}
	return name.Str(), err
}

func (r *Rows) define(c *ast.Define, nameOperand, optionsOperand *logical.Expr, params []value.Value) error {
	name, err := schemaName(nameOperand, params)
	if err != nil {
		return err
	}
	options, err := evaluate(optionsOperand, params, "OPTIONS")
	if err != nil {
		return err
	}
	d, err := schema.Definition(c, name, options)
	if err != nil {
		return err
	}
	// A new vector index is of no concern to a plan that is running.
	return r.alterSchema(c.Kind == ast.VectorIndex, func(tx *paged.Tx) error {
		err := tx.Define(r.ctx, d)
		if c.IfNotExists && errors.Is(err, &status.Error{Status: status.SchemaConflict}) {
			return nil
		}
		return err
	})
}

func (r *Rows) drop(c *ast.Drop, nameOperand *logical.Expr, params []value.Value) error {
	name, err := schemaName(nameOperand, params)
	if err != nil {
		return err
	}
	return r.alterSchema(false, func(tx *paged.Tx) error {
		definitions := tx.Definitions()
		i := slices.IndexFunc(definitions, func(d paged.Definition) bool { return d.Name == name })
		switch {
		case i < 0 && c.IfExists:
			return nil
		case i < 0:
			noun, names := "constraint", collect.Map(definitions, func(d paged.Definition) string { return d.Name })
			if c.Index {
				noun = "index"
			}
			return status.New(status.SchemaConflict, "there is no %s named %q%s", noun, name, suggest.Hint(name, names))
		case !definitions[i].Kind.IsConstraint() && !c.Index:
			return status.New(status.SchemaConflict, "%q is an index: use DROP INDEX", name)
		case definitions[i].Kind.IsConstraint() && c.Index:
			return status.New(status.SchemaConflict, "%q is a constraint: use DROP CONSTRAINT", name)
		}
		return tx.Drop(name)
	})
}

func (r *Rows) alterSchema(evenInProcedure bool, alter func(*paged.Tx) error) error {
	outer := r.scope.transaction()
	inProcedure := outer != nil && outer.call != nil
	if inProcedure && !evenInProcedure {
		return status.New(status.NotSupported, "a procedure cannot change the catalog, indexes and constraints")
	}
	r.wrote = true
	return r.scope.Update(r.ctx, func(tx storage.Tx) error {
		// A procedure is given its own graph in a wrapper.
		if _, bare := tx.(*paged.Tx); inProcedure && !bare {
			tx = outer.call.host.Worker.Tx
		}
		native, ok := tx.(*paged.Tx)
		if !ok {
			return errNotNative("changing the catalog, indexes and constraints")
		}
		r.schemaChange = new(SchemaChange)
		r.schemaChange.count(native, -1)
		err := alter(native)
		r.schemaChange.count(native, 1)
		return err
	})
}

// SchemaChange is by how many the indexes and the constraints have grown.
type SchemaChange struct{ Indexes, Constraints int64 }

func (c *SchemaChange) count(tx *paged.Tx, each int64) {
	for _, d := range tx.Definitions() {
		if d.Kind.IsConstraint() {
			c.Constraints += each
		} else {
			c.Indexes += each
		}
	}
}
