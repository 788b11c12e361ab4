package paged

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
)

// The changes of the catalog. Each is made in the home graph's transaction, as a statement of its own.

// editCatalog installs a new list. The log cannot describe that, so the commit is a checkpoint.
func (tx *Tx) editCatalog(graphs []*namedGraph, types []*storedType) {
	if stored := tx.catalogList().blob; stored != 0 {
		tx.drop(stored)
	}
	tx.catalog = graphCatalog{list: newCatalogList(0, graphs, types)}
	tx.backlog.unlogged = true
	tx.backlog.writes++
}

func (tx *Tx) drop(blobs ...uint64) { tx.backlog.dropped = slices.Concat(tx.backlog.dropped, blobs) }

// CreateGraph adds an empty graph that has no type. It fails with status 42P07 if the name is taken.
func (tx *Tx) CreateGraph(name string) (err error) {
	defer catch(&err)
	tx.requireOpen()
	place, taken := tx.catalogList().findGraph(name)
	if taken || catalog.IsHome(name) {
		return status.New(status.CatalogConflict, "there is already a graph named %q", name)
	}
	empty := newNamedGraph(name, 0, tx.store.graphOf(newState(0)))
	tx.editCatalog(slices.Insert(tx.namedGraphs(), place, empty), tx.catalogList().types)
	return nil
}

// DropGraph removes a graph with all its data. It fails with status 42P06 if there is none of that name.
func (tx *Tx) DropGraph(ctx context.Context, name string) (err error) {
	defer catch(&err)
	tx.requireOpen()
	if catalog.IsHome(name) {
		return status.New(status.CatalogConflict, "the home graph cannot be dropped or replaced: empty it with MATCH (n) DETACH DELETE n")
	}
	n, place := tx.namedGraph(name)
	tx.drop(n.blobs(ctx, tx.store)...)
	tx.editCatalog(slices.Delete(tx.namedGraphs(), place, place+1), tx.catalogList().types)
	return nil
}

func (n *namedGraph) blobs(ctx context.Context, s *Store) []uint64 {
	g := n.open(s)
	return append(g.storedBlobs(ctx), g.generation.root)
}

// CreateGraphType adds a type under its name. It fails with status 42P07 if that is taken.
func (tx *Tx) CreateGraphType(t *catalog.GraphType) (err error) {
	defer catch(&err)
	tx.requireOpen()
	list := tx.catalogList()
	place, taken := list.findType(t.Name)
	if taken {
		return status.New(status.CatalogConflict, "there is already a graph type named %q", t.Name)
	}
	tx.editCatalog(tx.namedGraphs(), slices.Insert(slices.Clone(list.types), place, newStoredType(t)))
	return nil
}

// DropGraphType removes a type. It fails with status 42P06 if there is none of that name, and with 42P07 if a graph has it.
func (tx *Tx) DropGraphType(ctx context.Context, name string) (err error) {
	defer catch(&err)
	tx.requireOpen()
	place := tx.placeOfType(name)
	for _, user := range append(must(tx.GraphNames()), catalog.HomeGraph) {
		raise(ctx.Err())
		if t := tx.graphNamed(user).graphType; t != nil && t.name == name {
			return status.New(status.CatalogConflict, "the graph %q has the type %q: first drop it, or give it another with ALTER GRAPH", user, name)
		}
	}
	tx.editCatalog(tx.namedGraphs(), slices.Delete(slices.Clone(tx.catalogList().types), place, place+1))
	return nil
}
