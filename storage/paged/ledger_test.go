package paged

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graphtype"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// update runs a transaction whose work reports failure by raising it.
func update(ctx context.Context, s *Store, work func(*Tx)) error {
	tx, err := s.begin(ctx)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := attempt(func() { work(tx) }); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

func addNode(tx *Tx, label, key string, v value.Value) storage.NodeID {
	node := must(tx.AddNode([]storage.LabelID{tx.MakeLabel(label)}))
	must(tx.SetNodeProperty(node, tx.MakeKey(key), v))
	return node
}

func intColumn(key string, values ...int64) []Property {
	return []Property{{key, &storage.Column{Layout: storage.Ints, Ints: values}}}
}

func snapshot(t testing.TB, s *Store) *graph {
	g := s.pin()
	require.NotNil(t, g)
	t.Cleanup(g.Release)
	return g
}

// ledgerStep makes change n of an endless, repeatable series of commits, imports and checkpoints.
// Each is atomic, and adds one :Step node. Most write to named graphs too, and some replace those.
func ledgerStep(ctx context.Context, s *Store, n int) error {
	if n%7 == 0 {
		return ledgerImport(ctx, s, n)
	}
	if n%5 == 0 {
		if err := s.Checkpoint(ctx); err != nil {
			return err
		}
	}
	return update(ctx, s, func(tx *Tx) {
		step := addNode(tx, "Step", "n", value.Int(int64(n)))
		for i := range n % 4 {
			item := addNode(tx, "Item", "note", value.String(strings.Repeat(fmt.Sprint(n*n*n), 1+40*i)))
			must(tx.SetEdgeProperty(must(tx.AddEdge(tx.MakeType("HAS"), step, item)), tx.MakeKey("weight"), value.Float(float64(i)/2)))
			must(tx.AddEdge(tx.MakeType("UNDER"), item, 0))
		}
		must(tx.SetNodeProperty(0, tx.MakeKey("last"), value.List([]value.Value{value.Int(int64(n)), value.Bool(n%2 == 0)})))
		must(tx.SetNodeProperty(storage.NodeID(n%4), tx.MakeKey("remark"), value.String(fmt.Sprint("changed in step ", n))))
		for _, node := range []storage.NodeID{step, 0} {
			must(tx.SetNodeProperty(node, tx.MakeKey("place"), value.Pack([]int64{int64(n % 6), int64(n % 9), 1})))
		}
		must(tx.SetLabel(0, tx.MakeLabel("Odd"), n%2 == 1))
		must(tx.DeleteEdge(storage.EdgeID(n)))
		if n%9 == 6 {
			replaceJournals(ctx, tx, n)
		}
		for _, name := range must(tx.GraphNames()) {
			addEntry(must(tx.In(name)), n)
		}
	})
}

// replaceJournals makes a typed copy of the first named graph, and an empty graph. It drops the older ones.
func replaceJournals(ctx context.Context, tx *Tx, n int) {
	old := must(tx.GraphNames())
	if len(old) == 0 {
		raise(tx.CreateGraphType(must(graphtype.Parse("journal", "{(e:Entry {n :: INTEGER NOT NULL, note :: STRING, place :: LIST}), (e)-[:AFTER]->(e)}"))))
	}
	raise(tx.CreateGraph(fmt.Sprint("new ", n)))
	raise(tx.CreateGraph(fmt.Sprint("kept ", n)))
	kept := must(tx.In(fmt.Sprint("kept ", n)))
	raise(kept.SetType(ctx, must(tx.NamedType("journal"))))
	if len(old) > 0 {
		raise(kept.Copy(ctx, must(tx.Graph(old[0])), 0))
	} else {
		entries := []string{"Entry"}
		raise(kept.Define(ctx, Definition{Kind: Unique, Owners: entries, Keys: []string{"n"}}))
		raise(kept.Define(ctx, Definition{IndexKind: catalog.FullTextIndex, Owners: entries, Keys: []string{"note"}, Settings: catalog.IndexSettings{Analyzer: "english"}}))
		raise(kept.Define(ctx, Definition{
			IndexKind: catalog.VectorIndex, Owners: entries, Keys: []string{"place"},
			Settings: catalog.IndexSettings{Dimensions: 3, Similarity: vector.Euclidean, Links: 16, BuildBeam: 100},
		}))
	}
	raise(tx.EndStatement(ctx))
	for _, name := range old {
		raise(tx.DropGraph(ctx, name))
	}
}

// addEntry adds a node with an edge to the first. In some steps it deletes the one before.
func addEntry(tx *Tx, n int) {
	entry := addNode(tx, "Entry", "n", value.Int(int64(n)))
	must(tx.SetNodeProperty(entry, tx.MakeKey("note"), value.String(fmt.Sprint("changed in step ", n))))
	must(tx.SetNodeProperty(entry, tx.MakeKey("place"), value.Pack([]int64{int64(n), 0, 1})))
	if n%2 == 0 {
		must(tx.AddEdge(tx.MakeType("AFTER"), entry, 0))
	}
	if n%4 == 2 && entry > 1 {
		if _, err := tx.DeleteNode(entry - 1); err != nil && status.From(err).Status != status.EdgesStillExist {
			raise(err)
		}
	}
}

func ledgerImport(ctx context.Context, s *Store, n int) (err error) {
	defer catch(&err)
	l := must(s.BeginLoad(ctx))
	defer l.Rollback()
	step := must(l.AddNodes([]string{"Step"}, 1, intColumn("n", int64(n))))
	first := must(l.AddNodes([]string{"Item", "Imported"}, 3, intColumn("size", 1, int64(n), -3)))
	raise(l.AddEdges("HAS", []storage.NodeID{step, step, first}, []storage.NodeID{first + 2, first + 1, first}, intColumn("weight", 4, 5, 6)))
	raise(l.Define(Definition{Kind: Unique, Owners: []string{"Step"}, Keys: []string{"n"}}))
	raise(l.Define(Definition{Kind: NotNull, Edges: true, Owners: []string{"HAS"}, Keys: []string{"weight"}}))
	raise(l.Define(Definition{Edges: true, Owners: []string{"HAS"}, Keys: []string{"weight"}}))
	raise(l.Define(Definition{
		Name: "words", IndexKind: catalog.FullTextIndex, Owners: []string{"Item", "Odd"}, Keys: []string{"note", "remark"},
		Settings: catalog.IndexSettings{Analyzer: "english"},
	}))
	raise(l.Define(Definition{
		Name: "places", IndexKind: catalog.VectorIndex, Owners: []string{"Step"}, Keys: []string{"place"},
		Settings: catalog.IndexSettings{Links: 2, BuildBeam: 8},
	}))
	return l.Commit(ctx)
}

func ledgerSteps(s *Store) int {
	g := s.pin()
	defer g.Release()
	if label, ok := g.schema.Label("Step"); ok {
		return int(g.CountNodes(label))
	}
	return 0
}

// advanceLedger takes a store on until it has had so many steps.
func advanceLedger(t testing.TB, s *Store, steps int) *Store {
	for n := ledgerSteps(s); n < steps; n++ {
		require.NoError(t, ledgerStep(t.Context(), s, n))
	}
	return s
}

// dump reads all of a store through the storage interface, and prints it by name.
func dump(ctx context.Context, s *Store) (_ string, err error) {
	defer catch(&err)
	g := s.pin()
	defer g.Release()
	out := new(strings.Builder)
	dumpGraph(ctx, out, g)
	for _, name := range must(g.GraphTypeNames()) {
		fmt.Fprintln(out, "graph type", name, must(g.NamedType(name)).Text)
	}
	for _, name := range must(g.GraphNames()) {
		fmt.Fprintln(out, "graph", name)
		dumpGraph(ctx, out, g.graphNamed(name))
	}
	return out.String(), nil
}

func dumpGraph(ctx context.Context, out *strings.Builder, g *graph) {
	if t := must(g.GraphType()); t != nil {
		fmt.Fprintln(out, "typed", t.Name, t.Text)
	}
	for _, id := range must(g.LabelBitmap(ctx, storage.AnyLabel)).ToArray() {
		dumpNode(ctx, out, g, storage.NodeID(id))
	}
	for _, x := range g.Indexes() {
		fmt.Fprintln(out, "index", x.Name, must(g.Lookup(ctx, x.Name, nil, nil)))
	}
	search := func(kind catalog.IndexKind, query value.Value) {
		for _, x := range g.IndexesOf(kind) {
			for _, hit := range must(g.SearchIndex(ctx, x.Name, catalog.Search{Query: query, Limit: 1000, Reserve: func(int64) error { return nil }})) {
				fmt.Fprintf(out, "index %s finds %d with %.9f\n", x.Name, hit.ID, hit.Score)
			}
		}
	}
	search(catalog.FullTextIndex, value.String(`note:* "change in steps" 8^2`))
	search(catalog.VectorIndex, value.Pack([]int64{3, 2, 1}))
	for _, label := range slices.Sorted(slices.Values(g.schema.LabelNames())) {
		handle, _ := g.schema.Label(label)
		if members := must(g.LabelBitmap(ctx, handle)); !members.IsEmpty() {
			fmt.Fprintln(out, "label", label, members.ToArray())
		}
	}
	var definitions []string
	for _, d := range g.Definitions() {
		definitions = append(definitions, fmt.Sprintf("{%s %s %t %s %s}", d.Name, d.Kind, d.Edges, d.Owner(), d.Keys))
	}
	fmt.Fprintln(out, definitions)
	fmt.Fprintln(out, must(g.Observe(ctx)))
}

func dumpNode(ctx context.Context, out *strings.Builder, g *graph, node storage.NodeID) {
	nodes, labels := []storage.NodeID{node}, make([][]storage.LabelID, 1)
	raise(g.Labels(ctx, nodes, labels))
	names := slices.Sorted(slices.Values(pick(g.schema.LabelNames(), simd.Recast[uint32](labels[0]))))
	fmt.Fprintln(out, "node", node, names, propertiesOf(g, element{entity: onNodes, id: uint32(node)}, must(g.NodeKeys(ctx, nodes))))
	for _, name := range slices.Sorted(slices.Values(g.schema.TypeNames())) {
		edgeType, _ := g.schema.Type(name)
		lists := storage.Adjacency{WantEdges: true}
		raise(g.Neighbors(ctx, storage.EdgeSet{Types: []storage.TypeID{edgeType}, Direction: storage.Both}, nodes, &lists))
		edges, ends := lists.Edges[0], make([]storage.Ends, len(lists.Edges[0]))
		raise(g.Ends(ctx, edges, ends))
		for i, edge := range edges {
			properties := propertiesOf(g, element{entity: onEdges, id: uint32(edge)}, must(g.EdgeKeys(ctx, edges)))
			fmt.Fprintln(out, "  edge", edge, name, ends[i].From, ends[i].To, "to", lists.Nodes[0][i], properties)
		}
	}
}

func propertiesOf(g *graph, e element, keys []storage.KeyID) (pairs []string) {
	for _, key := range keys {
		if v := g.property(e, key); v.Kind() == value.KindString && len(v.Str()) > 10_000 {
			pairs = append(pairs, fmt.Sprintf("%s=%x", g.schema.KeyNames()[key], sha256.Sum256([]byte(v.Str()))))
		} else if !v.IsNull() {
			pairs = append(pairs, fmt.Sprint(g.schema.KeyNames()[key], "=", v))
		}
	}
	slices.Sort(pairs)
	return pairs
}

// requireLedger requires that a store is sound and holds just what so many steps make.
func requireLedger(t testing.TB, s *Store, steps int) {
	t.Helper()
	require.NoError(t, s.Check(t.Context()))
	expected := advanceLedger(t, open(t, Memory, Options{}), steps)
	require.Equal(t, must(dump(t.Context(), expected)), must(dump(t.Context(), s)))
}
