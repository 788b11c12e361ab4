package paged

import (
	"cmp"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// Named graphs. Each is a whole graph, with its own names, tables, indexes and root blob. The home graph's
// state holds them all, in its catalog. So one snapshot, one savepoint and one commit cover every graph,
// and a named graph's blobs last as long as the snapshot of the home graph that it was found in.
//
// Nothing of the catalog is read until a graph is asked for, and nothing of a graph until it is.

// Catalog is a snapshot or a transaction of the home graph, which has the others.
type Catalog interface {
	// Graph returns a graph as it is in this snapshot. It is valid for as long as that is, and must not be released.
	Graph(name string) (storage.Graph, error)
	// GraphNames lists the graphs other than the home graph, and GraphTypeNames the named types, in order.
	GraphNames() ([]string, error)
	GraphTypeNames() ([]string, error)
	NamedType(name string) (*catalog.GraphType, error)
}

// graphCatalog is one version of the catalog. The zero graphCatalog is empty.
type graphCatalog struct {
	list *catalogList
	// changed has the newer versions of some graphs, by their places in the list. It spares a commit a copy of the list.
	changed cow.Array[*namedGraph]
}

// catalogList is the graphs and the named types, each in order of name. It never changes once it is open.
type catalogList struct {
	// blob is 0 until a checkpoint stores the list.
	blob   uint64
	opened lazy
	graphs []*namedGraph
	types  []*storedType
}

// namedGraph is one version of a graph.
type namedGraph struct {
	name string
	// root is 0 if it has changed since the last checkpoint.
	root   uint64
	opened lazy
	graph  *graph
}

func newNamedGraph(name string, root uint64, g *graph) *namedGraph {
	n := &namedGraph{name: name, root: root, graph: g}
	n.opened.done.Store(true)
	return n
}

func (n *namedGraph) open(s *Store) *graph {
	if !n.opened.done.Load() {
		n.opened.do(func() { n.graph = s.readNamedRoot(n.root) })
	}
	return n.graph
}

func newCatalogList(blob uint64, graphs []*namedGraph, types []*storedType) *catalogList {
	l := &catalogList{blob: blob, graphs: graphs, types: types}
	l.opened.done.Store(true)
	return l
}

var noCatalog = newCatalogList(0, nil, nil)

func (g *graph) catalogList() *catalogList {
	l := cmp.Or(g.catalog.list, noCatalog)
	if !l.opened.done.Load() {
		l.opened.do(func() { raise(l.decode(g.read(l.blob))) })
	}
	return l
}

func (l *catalogList) encode() []byte {
	var w wire.Writer
	w.Count(len(l.graphs))
	for _, n := range l.graphs {
		w.Text(n.name)
		w.Uint(n.root)
	}
	w.Count(len(l.types))
	for _, t := range l.types {
		t.appendTo(&w)
	}
	return w
}

func (l *catalogList) decode(b []byte) error {
	r := wire.NewReader(b)
	l.graphs = make([]*namedGraph, r.Count())
	for i := range l.graphs {
		l.graphs[i] = &namedGraph{name: r.Text(), root: r.Uint()}
		r.Require(l.graphs[i].root != 0 && (i == 0 || l.graphs[i-1].name < l.graphs[i].name), "list of graphs")
	}
	l.types = make([]*storedType, r.Count())
	for i := range l.types {
		l.types[i] = readStoredType(r)
	}
	return r.End()
}

func (l *catalogList) findGraph(name string) (place int, found bool) {
	return slices.BinarySearchFunc(l.graphs, name, func(n *namedGraph, name string) int { return cmp.Compare(n.name, name) })
}

func (l *catalogList) findType(name string) (place int, found bool) {
	return slices.BinarySearchFunc(l.types, name, func(t *storedType, name string) int { return cmp.Compare(t.name, name) })
}

// namedGraphs returns a new list of the newest version of each.
func (g *graph) namedGraphs() []*namedGraph {
	graphs := slices.Clone(g.catalogList().graphs)
	for place, n := range g.catalog.changed.All() {
		graphs[place] = *n
	}
	return graphs
}

// namedGraph returns the newest version of a graph that must exist, and its place in the list.
func (g *graph) namedGraph(name string) (*namedGraph, int) {
	list := g.catalogList()
	place, found := list.findGraph(name)
	if !found {
		raise(status.New(status.UnknownGraph, "there is no graph named %q%s", name, suggest.Hint(name, append(must(g.GraphNames()), catalog.HomeGraph))))
	}
	return cmp.Or(g.catalog.changed.Get(uint32(place)), list.graphs[place]), place
}

// Graph implements Catalog.
func (g *graph) Graph(name string) (_ storage.Graph, err error) {
	defer catch(&err)
	return g.graphNamed(name), nil
}

func (g *graph) graphNamed(name string) *graph {
	if g.tx != nil {
		g = g.tx.home().freeze()
	}
	if catalog.IsHome(name) {
		return g
	}
	n, _ := g.namedGraph(name)
	return n.open(g.store)
}

// HasGraph is cheaper than a Graph that fails, which looks for a name to suggest.
func (g *graph) HasGraph(name string) (found bool, err error) {
	defer catch(&err)
	_, found = g.catalogList().findGraph(name)
	return found || catalog.IsHome(name), nil
}

// GraphNames implements Catalog.
func (g *graph) GraphNames() (_ []string, err error) {
	defer catch(&err)
	return collect.Map(g.catalogList().graphs, func(n *namedGraph) string { return n.name }), nil
}

// GraphTypeNames implements Catalog.
func (g *graph) GraphTypeNames() (_ []string, err error) {
	defer catch(&err)
	return collect.Map(g.catalogList().types, func(t *storedType) string { return t.name }), nil
}

// NamedType implements Catalog.
func (g *graph) NamedType(name string) (_ *catalog.GraphType, err error) {
	defer catch(&err)
	return g.catalogList().types[g.placeOfType(name)].open(g.store), nil
}

func (g *graph) placeOfType(name string) int {
	place, found := g.catalogList().findType(name)
	if !found {
		raise(status.New(status.UnknownGraph, "there is no graph type named %q%s", name, suggest.Hint(name, must(g.GraphTypeNames()))))
	}
	return place
}

// storeCatalog stores the graphs that have changed, and then their list.
func (f *checkpointer) storeCatalog(run func(jobs []func())) {
	if old := f.catalog.list; old == nil || old.blob != 0 && f.catalog.changed.Empty() {
		return
	}
	old := f.catalogList()
	list := newCatalogList(0, f.namedGraphs(), old.types)
	for place, n := range list.graphs {
		if n.root == 0 {
			stored := storeChanges(n.graph, f.blobWriter, run)
			list.graphs[place] = newNamedGraph(n.name, stored.generation.root, stored.graph)
		}
	}
	f.discard(old.blob)
	list.blob = f.put(list.encode())
	f.catalog = graphCatalog{list: list}
}
