package engine

import (
	"context"
	"errors"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/graphtype"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// catalogChange is one run of a statement that creates, alters or drops a graph or a graph type.
type catalogChange struct {
	ctx context.Context
	// tx is that of the home graph.
	tx *paged.Tx
	// names has the value of each of the statement's names.
	names     map[ast.Expr]string
	maxMemory int64
}

func (r *Rows) changeCatalog(st *statement, params []value.Value) (err error) {
	c := catalogChange{ctx: r.ctx, names: map[ast.Expr]string{}, maxMemory: r.scope.db.config.MaxMemory}
	for operand, bound := range st.operands {
		if c.names[operand], err = r.scope.nameOf(bound, params); err != nil {
			return err
		}
	}
	r.scope = r.scope.Use(catalog.HomeGraph)
	return r.alterSchema(false, func(tx *paged.Tx) error {
		c.tx = tx
		switch command := st.command.(type) {
		case *ast.CreateGraph:
			return c.createGraph(command)
		case *ast.CreateGraphType:
			return c.createType(command)
		case *ast.AlterGraph:
			return c.alterGraph(command)
		default:
			return c.drop(command.(*ast.DropGraph))
		}
	})
}

func (c catalogChange) createGraph(command *ast.CreateGraph) error {
	name := c.names[command.Name]
	exists, err := c.tx.HasGraph(name)
	if err != nil || exists && command.IfExists == ast.Keep {
		return err
	}
	// Both may come from the graph that is replaced.
	t, err := c.typeFrom(command.Type)
	var source storage.Graph
	if err == nil && command.CopyOf != nil {
		source, err = c.tx.Graph(c.names[command.CopyOf])
	}
	if err == nil && exists && command.IfExists == ast.Replace {
		err = c.tx.DropGraph(c.ctx, name)
	}
	if err != nil {
		return err
	}
	if err := c.tx.CreateGraph(name); err != nil {
		return err
	}
	graph, err := c.tx.In(name)
	if err == nil {
		err = graph.SetType(c.ctx, t)
	}
	if err != nil || source == nil {
		return err
	}
	return graph.Copy(c.ctx, source, c.maxMemory)
}

func (c catalogChange) alterGraph(command *ast.AlterGraph) error {
	t, err := c.typeFrom(command.Type)
	if err != nil {
		return err
	}
	graph, err := c.tx.In(c.names[command.Name])
	if err != nil {
		return err
	}
	return graph.SetType(c.ctx, t)
}

func (c catalogChange) createType(command *ast.CreateGraphType) error {
	name := c.names[command.Name]
	_, err := c.tx.NamedType(name)
	exists := err == nil
	if exists && command.IfExists == ast.Keep {
		return nil
	}
	t, err := c.typeFrom(command.Type)
	if err == nil && t == nil {
		t, err = c.infer(command.Type.Like)
	}
	if err == nil && exists && command.IfExists == ast.Replace {
		err = c.tx.DropGraphType(c.ctx, name)
	}
	if err != nil {
		return err
	}
	named := *t
	named.Name = name
	return c.tx.CreateGraphType(&named)
}

func (c catalogChange) drop(command *ast.DropGraph) error {
	drop := c.tx.DropGraph
	if command.IsType {
		drop = c.tx.DropGraphType
	}
	if err := drop(c.ctx, c.names[command.Name]); !command.IfExists || !errors.Is(err, errNoGraph) {
		return err
	}
	return nil
}

// typeFrom returns nil for ANY, and for a graph that has no type.
func (c catalogChange) typeFrom(source ast.TypeSource) (t *catalog.GraphType, err error) {
	switch {
	case source.Inline != nil:
		t, err = graphtype.Resolve(source.Inline)
	case source.Named != nil:
		t, err = c.tx.NamedType(c.names[source.Named])
	case source.Like != nil:
		var like storage.Graph
		if like, err = c.tx.Graph(c.names[source.Like]); err == nil {
			t, err = catalog.TypeOfGraph(like)
		}
	}
	return t, err
}

// infer returns the type that a graph's data fits.
func (c catalogChange) infer(name ast.Expr) (*catalog.GraphType, error) {
	graph, err := c.tx.Graph(c.names[name])
	if err != nil {
		return nil, err
	}
	return graphtype.Resolve(graphtype.Infer(graph.(catalog.CensusTaker).Census()))
}
