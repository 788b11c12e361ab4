package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

var errNoGraph = status.Sentinel(status.UnknownGraph)

func errOnlyHome(name string) error {
	return status.New(status.UnknownGraph, "there is no graph named %q: this back end has only the home graph", name)
}

func isSameGraph(a, b string) bool { return a == b || catalog.IsHome(a) && catalog.IsHome(b) }

// graphIn returns a graph of the database whose home graph is given.
func graphIn(home storage.Graph, name string) (storage.Graph, error) {
	if catalog.IsHome(name) {
		return home, nil
	}
	if graphs, ok := home.(paged.Catalog); ok {
		return graphs.Graph(name)
	}
	return nil, errOnlyHome(name)
}

// writeTo calls write with the same transaction for a graph.
func writeTo(tx storage.Tx, name string, write func(storage.Tx) error) error {
	if native, ok := tx.(*paged.Tx); ok {
		in, err := native.In(name)
		if err != nil {
			return err
		}
		return write(in)
	}
	if !catalog.IsHome(name) {
		return errOnlyHome(name)
	}
	return write(tx)
}

func viewHome(host catalog.Host, read func(storage.Graph) error) error {
	return withinCall(host, func(tx *Tx) error { return tx.Scope().Use(catalog.HomeGraph).View(host.Context(), read) })
}

// nameOf returns the name of a graph. Where that is absent or is CURRENT_GRAPH, it is the one in use.
func (s Scope) nameOf(graph *logical.Expr, params []value.Value) (string, error) {
	if graph == nil || graph.Op == logical.Constant && graph.Value.Str() == ast.CurrentGraph {
		return s.Graph(), nil
	}
	return schemaName(graph, params)
}

// placed gives an error the position of an expression, if there is one.
func placed(err error, e *logical.Expr) error {
	if err == nil || e == nil {
		return err
	}
	return status.At(err, e.Pos)
}

// graphOf returns the graph that a plan works on.
func (s Scope) graphOf(plan *logical.Plan, home storage.Graph, params []value.Value) (name string, graph storage.Graph, err error) {
	if name, err = s.nameOf(plan.Graph, params); err == nil {
		graph, err = graphIn(home, name)
	}
	return name, graph, placed(err, plan.Graph)
}

// checkRemotes finds a statement's other graphs and warns of its names there, even if no row will reach them.
func (r *Rows) checkRemotes(st *statement, input run.Input) error {
	for _, remote := range st.query.Remotes {
		home := r.lease.view.graph
		if native, ok := input.Tx.(paged.Catalog); ok {
			var err error
			if home, err = native.Graph(catalog.HomeGraph); err != nil {
				return err
			}
		}
		_, graph, err := r.scope.graphOf(remote.Plan, cmp.Or(home, input.Graph), input.Params)
		if err != nil {
			return err
		}
		r.addWarnings(warn(remote.Plan.Reads, graph))
	}
	return nil
}

func (r *Rows) addWarnings(warnings []Warning) {
	for _, warning := range warnings {
		if !slices.Contains(r.warnings, warning) {
			r.warnings = append(slices.Clip(r.warnings), warning)
		}
	}
}

// callRemotely is the Call of the logical.Remote that st runs.
func (st *statement) callRemotely(host catalog.Host, args []value.Value, out catalog.Output) error {
	return withinCall(host, func(tx *Tx) error {
		c := tx.call
		scope := tx.Scope().Use(c.ambient)
		name, err := scope.nameOf(st.query.Graph, c.params)
		if err != nil {
			return err
		}
		if err := refuseElements(args, c.graph, name); err != nil {
			return err
		}
		part, err := scope.startPart(logical.WithFeed(host.Context(), once(args)), st, c.params, false)
		if err != nil {
			return err
		}
		defer part.Close()
		for part.Next() {
			if err := refuseElements(part.Row(), name, c.graph); err != nil || !out.Row(part.Row()...) {
				return err
			}
		}
		return part.Err()
	})
}

// refuseElements checks values that pass from one graph to another, in which their ids would mean other elements.
func refuseElements(values []value.Value, from, to string) error {
	if isSameGraph(from, to) {
		return nil
	}
	if kind, found := findElement(values); found {
		return status.New(status.ForeignElement, "this %s of the graph %q cannot be used in the graph %q: pass on its properties instead",
			kind, cmp.Or(from, catalog.HomeGraph), cmp.Or(to, catalog.HomeGraph))
	}
	return nil
}

// refuseElementsWithUse checks the parameters that a procedure gives a statement, which every graph of that statement can read.
func (s Scope) refuseElementsWithUse(ctx context.Context, text string, params value.Value) error {
	kind, found := findElement([]value.Value{params})
	if !found {
		return nil
	}
	st, err := s.db.compile(ctx, text)
	if err == nil && st.query != nil && (st.query.Graph != nil || len(st.query.Remotes) > 0) {
		return status.New(status.ForeignElement, "this %s cannot be a parameter of a statement that has USE: pass on its properties instead", kind)
	}
	return err
}

// findElement returns the kind of a node, an edge or a path that is among some values, or within one.
func findElement(values []value.Value) (kind value.Kind, found bool) {
	for i := 0; i < len(values) && !found; i++ {
		switch v := values[i]; v.Kind() {
		case value.KindNode, value.KindEdge, value.KindPath:
			return v.Kind(), true
		case value.KindList:
			kind, found = findElement(packed.Boxed(v))
		case value.KindMap:
			for j := 0; j < len(v.Entries()) && !found; j++ {
				kind, found = findElement([]value.Value{v.Entries()[j].Key, v.Entries()[j].Value})
			}
		default:
		}
	}
	return kind, found
}
