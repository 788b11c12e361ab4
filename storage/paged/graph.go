package paged

import (
	"context"
	"sync/atomic"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/graph/flat"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// entityType says whether something is about nodes or edges.
type entityType uint32

const (
	onNodes entityType = iota
	onEdges
	entityTypes
)

func (s entityType) String() string { return [...]string{"node", "edge"}[s] }

func entityOf(owner storage.Owner) entityType {
	if owner.Edges {
		return onEdges
	}
	return onNodes
}

// state is the root of one version of a graph. Copying it, and taking a
// new epoch for later edits, makes a snapshot.
type state struct {
	schema *schema

	nodes *nodeTable
	edges *edgeTable
	// adjacency is indexed by adjacencyNumber, properties by key, labels by labelNumber.
	adjacency  cow.Array[*adjacencyTable]
	properties [entityTypes]cow.Array[*columnTable]
	labels     cow.Array[*labelBitmap]
	// groups is indexed by label set for nodes, and by type for edges.
	groups [entityTypes]cow.Array[group]

	objects []schemaObject
	// indexes describes the schema objects that have an index, by kind.
	indexes [catalog.IndexKinds][]storage.Index

	// graphType is nil if the graph takes any data. Only the home graph has anything in its catalog.
	graphType *storedType
	catalog   graphCatalog

	// next is the first id that has never been used.
	next [entityTypes]uint32
	// named is how many labels, types and keys the file has once this state is written to it.
	named       nameCounts
	planVersion uint64
	// commits counts those that have written since the store was opened.
	commits uint64

	generation *generation
	backlog    backlog
}

// backlog is what has happened since the last checkpoint.
type backlog struct {
	writes, bytes, pages int
	// unlogged is set by changes that the log cannot describe, or that are too large for it.
	unlogged bool
	// dropped has the blobs of indexes that are gone, and of pages that staged ones replace.
	dropped []uint64
}

// since returns the counts of what has happened after an earlier backlog.
func (b backlog) since(earlier backlog) backlog {
	return backlog{writes: b.writes - earlier.writes, bytes: b.bytes - earlier.bytes, pages: b.pages - earlier.pages}
}

// graph is a snapshot, or the part of a Tx that reads.
type graph struct {
	*pager
	store *Store
	// serial is that of no other graph.
	serial uint64
	views  atomic.Pointer[[]*view]
	// midStatement marks a frozen view with writes that have yet to be checked against the graph's type.
	midStatement bool
	// tx is nil in a snapshot.
	tx *Tx
	state
}

// traits is all that snapshots and transactions offer.
type traits interface {
	storage.Graph
	storage.SortedNeighbors
	storage.Degrees
	storage.LabelBitmaps
	storage.Counts
	storage.Statistics
	storage.Indexes
	catalog.IndexLister
	catalog.IndexSearcher
	flat.Reader
	Describer
	Versioned
	Catalog
	catalog.Typed
}

var (
	_ traits           = (*graph)(nil)
	_ traits           = (*Tx)(nil)
	_ storage.Tx       = (*Tx)(nil)
	_ storage.Store    = (*Store)(nil)
	_ storage.Writable = (*Store)(nil)
)

func (s *Store) graphOf(root *state) *graph {
	return &graph{pager: &s.pager, store: s, serial: s.serials.Add(1), state: *root}
}

// newState returns an empty graph, which is about to read a root unless that is 0.
func newState(root uint64) *state {
	return &state{schema: &schema{setNumbers: map[string]page.LabelSet{}, lineage: lineages.Add(1)}, generation: &generation{root: root}}
}

// Versioned is a graph of this package, as a cache of plans sees it.
type Versioned interface {
	// Lineage is the same for all the versions of a graph, and for no other graph, not even one that had its name.
	Lineage() uint64
	// Serial is the same for two snapshots only if they have the same data and statistics.
	Serial() uint64
}

var lineages atomic.Uint64

// Lineage implements Versioned.
func (g *graph) Lineage() uint64 { return g.schema.lineage }

// Serial implements Versioned.
func (g *graph) Serial() uint64 { return g.serial + g.store.analyzed.Load()<<44 }

// Schema implements storage.Graph.
func (g *graph) Schema() storage.Schema { return g.schema }

// Release implements storage.Graph.
func (g *graph) Release() { g.generation.readers.stripe().Add(-1) }

// Ends implements storage.Graph.
func (g *graph) Ends(_ context.Context, edges []storage.EdgeID, out []storage.Ends) (err error) {
	defer catch(&err)
	pages := g.edges.open(g.pager)
	for i, edge := range edges {
		if s := pages.slot(uint32(edge) >> g.shift); s != nil {
			if pg := s.cell.Hot(); pg != nil {
				out[i] = pg.Row(uint32(edge) & g.mask).Ends()
				continue
			}
		}
		out[i] = edgeFormat.read(g.pager, pages, uint32(edge)).Ends()
	}
	return nil
}

// HasNode implements storage.Tx, and serves snapshots too.
func (g *graph) HasNode(node storage.NodeID) (exists bool, err error) {
	defer catch(&err)
	return g.labelSet(node) != 0, nil
}

// HasEdge implements storage.Tx, and serves snapshots too.
func (g *graph) HasEdge(edge storage.EdgeID) (exists bool, err error) {
	defer catch(&err)
	return g.edgeRecord(edge).Exists(), nil
}

// element is a node or an edge, with its label set or its type.
type element struct {
	entity    entityType
	id, group uint32
}

func (g *graph) labelSet(node storage.NodeID) page.LabelSet {
	return nodeFormat.get(g.pager, g.nodes.open(g.pager), uint32(node))
}

func (g *graph) edgeRecord(edge storage.EdgeID) page.Edge {
	return edgeFormat.get(g.pager, g.edges.open(g.pager), uint32(edge))
}

func (g *graph) element(entity entityType, id uint32) (e element, exists bool) {
	if entity == onNodes {
		set := g.labelSet(storage.NodeID(id))
		return element{entity, id, uint32(set)}, set != 0
	}
	record := g.edgeRecord(storage.EdgeID(id))
	return element{entity, id, uint32(record.Type())}, record.Exists()
}

func (g *graph) owns(owner storage.Owner, e element) bool {
	if owner.Edges {
		return e.entity == onEdges && e.group == uint32(owner.Type)
	}
	return e.entity == onNodes && g.schema.setHas(page.LabelSet(e.group), owner.Label)
}

// covers reports whether an element has any of the labels or types of an index or a constraint.
func (g *graph) covers(d *declaration, e element) bool {
	for _, owner := range d.owners {
		if g.owns(owner, e) {
			return true
		}
	}
	return false
}

// coveredCount is at least the number of elements that an index covers. It counts a node once for each of its labels there.
func (g *graph) coveredCount(d *declaration) (n int64) {
	for _, owner := range d.owners {
		n += g.ownerCounter(owner).n
	}
	return n
}
