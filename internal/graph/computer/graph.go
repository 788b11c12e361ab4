// Package computer is what whole-graph algorithms run on: the subgraph that a call's options choose,
// and the statement's workers, memory limit and progress. It is not offered to users.
//
// The chosen nodes are numbered from 0 in the order of their handles, and are then called vertices.
// Nothing is kept from one call to the next.
//
// Its functions return no errors. They fail by package abort, which the procedure and every worker catch.
package computer

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// None stands for no vertex.
const None = ^uint32(0)

// Graph is the subgraph of one call.
type Graph struct {
	*Job
	Options Options
	// Nodes has the node of each vertex, ascending.
	Nodes []storage.NodeID
	// Direction is the way that edges are followed.
	Direction storage.Direction
	// Weighted says that a weight was named.
	Weighted bool

	source storage.Graph
	// vertices has the vertex of each handle, or None. It is nil if the two are the same for every node of the source.
	vertices []uint32
	types    []storage.TypeID
	// edges, unless it is nil, has the only edges of those types that count.
	edges *roaring.Bitmap
}

// Procedure returns a procedure that takes a map of options, gives the subgraph that those choose to work,
// and yields node and some more outputs. It has some options of its own besides the common ones.
func Procedure(name string, own []string, outputs []catalog.Field, work func(*Graph, catalog.Output)) *catalog.Procedure {
	// The optimizer is told of many rows, as there is usually one for each node.
	const rows = 10_000
	noOptions, known := value.Map(nil), slices.Concat(commonOptions, own)
	return &catalog.Procedure{
		Name: name, Rows: rows,
		Params:  []catalog.Field{{Name: "options", Type: catalog.TypeOf(value.KindMap, value.KindNull), Default: &noOptions}},
		Outputs: append([]catalog.Field{{Name: "node", Type: catalog.TypeOf(value.KindNode, value.KindNull)}}, outputs...),
		Call: func(host catalog.Host, args []value.Value, out catalog.Output) error {
			job := newJob(host, name)
			defer job.endReport()
			if err := attempt(func() { work(newGraph(job, Options{args[0]}, known), out) }); err != nil {
				return status.Prefix(err, "%s", name)
			}
			return nil
		},
	}
}

func newGraph(job *Job, options Options, known []string) *Graph {
	options.allow(known)
	options.Key("weight")
	g := &Graph{
		Job: job, Options: options, source: job.host.Graph(), Weighted: options.Has("weight"),
		Direction: storage.Direction(options.Choice("direction", "out", "in", "both")),
	}
	g.chooseEdges()
	g.chooseNodes()
	job.size = g.Len()
	return g
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.Nodes) }

// Node returns the node of a vertex.
func (g *Graph) Node(vertex uint32) value.Value { return value.NodeRef(uint32(g.Nodes[vertex])) }

// VertexOf returns the vertex of a node, or None.
func (g *Graph) VertexOf(node storage.NodeID) uint32 {
	switch {
	case uint(node) < uint(len(g.vertices)):
		return g.vertices[node]
	case g.vertices == nil && uint(node) < uint(len(g.Nodes)):
		return uint32(node)
	}
	return None
}

// Source returns the vertex of the option source, which is required.
func (g *Graph) Source() uint32 {
	if g.Options.typed("source", "a node", value.KindNode).IsNull() {
		Fail(status.InvalidArgument, "the option source, a node, is required")
	}
	return g.Vertices("source")[0]
}

// Vertices returns, ascending and once each, those of an option that is a node or a list of nodes.
func (g *Graph) Vertices(option string) []uint32 {
	nodes := g.Options.items(option, "nodes", value.KindNode)
	vertices := Make[uint32](g.Job, len(nodes))
	for i, node := range nodes {
		g.mustExist(option, node)
		if vertices[i] = g.VertexOf(storage.NodeID(node.ID())); vertices[i] == None {
			Fail(status.InvalidArgument, "the option %s has %s, which is not among the chosen nodes", option, g.Describe(node))
		}
	}
	slices.Sort(vertices)
	return slices.Compact(vertices)
}

// Property reads a property of some vertices' nodes into out.
func (g *Graph) Property(name string, from, to int, out *storage.Column) {
	if key, known := g.source.Schema().Key(name); known {
		check(g.source.NodeProperty(g.ctx, key, g.Nodes[from:to], out))
		return
	}
	out.Reset(storage.Mixed, to-from)
	clear(out.Values)
}

// Ends returns the types and end nodes of a batch of edges.
func (g *Graph) Ends(edges []storage.EdgeID) []storage.Ends {
	ends := make([]storage.Ends, len(edges))
	check(g.source.Ends(g.ctx, edges, ends))
	return ends
}

// Yield gives rows to out, and reports whether more are wanted.
func (g *Graph) Yield(out catalog.Output, columns ...*storage.Column) bool {
	g.endReport()
	return out.Batch(columns...)
}

// deleter is a graph from which an element can be gone while a statement still has it.
type deleter interface {
	HasNode(node storage.NodeID) (bool, error)
	HasEdge(edge storage.EdgeID) (bool, error)
}

func (g *Graph) mustExist(option string, element value.Value) {
	d, ok := g.source.(deleter)
	if !ok {
		return
	}
	var exists bool
	var err error
	if element.Kind() == value.KindNode {
		exists, err = d.HasNode(storage.NodeID(element.ID()))
	} else {
		exists, err = d.HasEdge(storage.EdgeID(element.ID()))
	}
	if check(err); !exists {
		Fail(status.DeletedElement, "the option %s has an element that has been deleted", option)
	}
}

func (g *Graph) chooseNodes() {
	chosen, whole := g.chosenNodes()
	n := int(chosen.GetCardinality())
	g.Nodes = Make[storage.NodeID](g.Job, n)
	if n == 0 || whole && int(chosen.Maximum()) == n-1 {
		simd.Number(g.Nodes, 0)
		return
	}
	chosen.ManyIterator().NextMany(simd.Recast[uint32](g.Nodes))
	g.vertices = Make[uint32](g.Job, int(chosen.Maximum())+1)
	for i := range g.vertices {
		g.vertices[i] = None
	}
	for vertex, node := range g.Nodes {
		g.vertices[node] = uint32(vertex)
	}
}

// chosenNodes returns the nodes of the option nodes, and whether they are known to be all that there are.
func (g *Graph) chosenNodes() (chosen *roaring.Bitmap, whole bool) {
	if !g.Options.Has("nodes") {
		return g.labelled(storage.AnyLabel), true
	}
	chosen = roaring.New()
	for i, item := range g.Options.items("nodes", "labels or nodes", value.KindString, value.KindNode) {
		if g.PollAt(i); item.Kind() == value.KindNode {
			g.mustExist("nodes", item)
			chosen.Add(item.ID())
		} else if label, known := g.source.Schema().Label(item.Str()); known {
			chosen.Or(g.labelled(label))
		}
	}
	counts, ok := g.source.(storage.Counts)
	return chosen, ok && counts.CountNodes(storage.AnyLabel) == int64(chosen.GetCardinality())
}

// labelled returns the nodes with a label. They must not be changed.
func (g *Graph) labelled(label storage.LabelID) *roaring.Bitmap {
	if bitmaps, ok := g.source.(storage.LabelBitmaps); ok {
		nodes, err := bitmaps.LabelBitmap(g.ctx, label)
		check(err)
		return nodes
	}
	nodes, scan := roaring.New(), g.source.Nodes(label)
	defer scan.Close()
	for batch := make([]storage.NodeID, BlockSize); ; {
		g.Poll()
		n, err := scan.Next(g.ctx, batch)
		if check(err); n == 0 {
			return nodes
		}
		nodes.AddMany(simd.Recast[uint32](batch[:n]))
	}
}

func (g *Graph) chooseEdges() {
	schema := g.source.Schema()
	if !g.Options.Has("edges") {
		// A type with no edges would only keep the lists of another from being used in place.
		counts, counted := g.source.(storage.Counts)
		for edgeType := range storage.TypeID(len(schema.TypeNames())) {
			if !counted || counts.CountEdges(storage.AnyLabel, edgeType, storage.AnyLabel) > 0 {
				g.types = append(g.types, edgeType)
			}
		}
		return
	}
	items := g.Options.items("edges", "types or edges", value.KindString, value.KindEdge)
	var listed []storage.EdgeID
	for i, item := range items {
		if g.PollAt(i); item.Kind() != items[0].Kind() {
			Fail(status.InvalidValueType, "the option edges takes types or edges, not both")
		}
		if item.Kind() == value.KindEdge {
			g.mustExist("edges", item)
			listed = append(Grow(g.Job, listed, 1), storage.EdgeID(item.ID()))
		} else if edgeType, known := schema.Type(item.Str()); known {
			g.addType(edgeType)
		}
	}
	if listed != nil {
		g.edges = roaring.BitmapOf(simd.Recast[uint32](listed)...)
	}
	for batch := range slices.Chunk(listed, BlockSize) {
		for _, e := range g.Ends(batch) {
			g.addType(e.Type)
		}
	}
}

func (g *Graph) addType(edgeType storage.TypeID) {
	if at, found := slices.BinarySearch(g.types, edgeType); !found {
		g.types = slices.Insert(g.types, at, edgeType)
	}
}
