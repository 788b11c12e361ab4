package paged

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
	"github.com/plaitdb/plait/value"
)

// The handles of the social graph.
const (
	person                storage.LabelID = 0
	knows                 storage.TypeID  = 0
	idKey, cityKey, since storage.KeyID   = 0, 1, 2
)

func edgeSet(direction storage.Direction) storage.EdgeSet {
	return storage.EdgeSet{Types: []storage.TypeID{knows}, Direction: direction}
}

// socialData returns a load of people, each with an indexed id and one of 50 cities, and four times as many skewed edges.
func socialData(people int) func(testing.TB, *Store) *Store {
	random := rand.New(rand.NewPCG(7, 8))
	ids, cities, names := make([]int64, people), &storage.Column{Layout: storage.Strings}, make([]string, 50)
	for i := range names {
		names[i] = "city " + string(rune('A'+i))
	}
	for i := range ids {
		ids[i], cities.Strings = 7*int64(i), append(cities.Strings, oneOf(random, names))
	}
	from, to, years := make([]storage.NodeID, 4*people), make([]storage.NodeID, 4*people), make([]int64, 4*people)
	for i := range from {
		from[i], to[i], years[i] = storage.NodeID(i%people), storage.NodeID(random.IntN(1+random.IntN(people))), 2000+random.Int64N(20)
	}
	return func(t testing.TB, s *Store) *Store {
		l := must(s.BeginLoad(t.Context()))
		must(l.AddNodes([]string{"Person"}, people, append(intColumn("id", ids...), Property{"city", cities})))
		require.NoError(t, l.AddEdges("KNOWS", from, to, intColumn("since", years...)))
		require.NoError(t, l.Define(Definition{Name: "ids", Owners: []string{"Person"}, Keys: []string{"id"}}))
		require.NoError(t, l.Commit(t.Context()))
		return s
	}
}

func firstNodes(n int) []storage.NodeID {
	nodes := make([]storage.NodeID, n)
	for i := range nodes {
		nodes[i] = storage.NodeID(i)
	}
	return nodes
}

func TestWarmReadsAllocateNothing(t *testing.T) {
	s, ctx := socialData(9000)(t, open(t, Memory, Options{})), t.Context()
	nodes, degrees, key := firstNodes(9000), make([]uint32, 9000), []value.Value{value.Int(70)}
	both, out, lists := edgeSet(storage.Both), edgeSet(storage.Out), storage.Adjacency{WantEdges: true}
	var column storage.Column
	var found []uint32
	require.Zero(t, testing.AllocsPerRun(5, func() {
		g := s.pin()
		defer g.Release()
		raise(g.Neighbors(ctx, both, nodes, &lists))
		raise(g.Degrees(ctx, out, nodes, degrees))
		raise(g.NodeProperty(ctx, idKey, nodes, &column))
		raise(g.NodeProperty(ctx, cityKey, nodes, &column))
		found = must(g.Lookup(ctx, "ids", key, found[:0]))
	}))
	require.Equal(t, []uint32{10}, found)
	twin := 1 + slices.Index(column.Strings[1:], column.Strings[0])
	require.Same(t, unsafe.StringData(column.Strings[0]), unsafe.StringData(column.Strings[twin]))
}

func TestWhatIsUnchangedKeepsItsIdentity(t *testing.T) {
	s, ctx := socialData(9000)(t, open(t, Memory, Options{})), t.Context()
	farList := func(g *graph) *storage.NodeID {
		var lists storage.Adjacency
		require.NoError(t, g.Neighbors(ctx, edgeSet(storage.Both), slices.Repeat([]storage.NodeID{5000}, 100), &lists))
		// The first few are merged by themselves.
		return &lists.Nodes[99][0]
	}
	before := snapshot(t, s)
	list := farList(before)
	require.NoError(t, update(ctx, s, func(*Tx) {}))
	require.Same(t, before, snapshot(t, s))

	require.NoError(t, update(ctx, s, func(tx *Tx) { must(tx.AddEdge(knows, 1, addNode(tx, "Robot", "id", value.Int(1)))) }))
	for range 2 {
		after := snapshot(t, s)
		require.Same(t, before.members(person), after.members(person))
		require.NotSame(t, before.members(storage.AnyLabel), after.members(storage.AnyLabel))
		require.Same(t, list, farList(after))
		require.NoError(t, s.Checkpoint(ctx))
	}
}

func TestWorkDoesNotGrowWithTheGraph(t *testing.T) {
	var reads, writes []int
	for _, people := range []int{1000, 10_000} {
		path := tempPath(t)
		require.NoError(t, socialData(people)(t, open(t, path, Options{PageSize: 64, NoSync: true})).Close())
		file, contents, err := volume.Open(path, volume.Options{Version: FormatVersion, NoSync: true})
		require.NoError(t, err)
		var read atomic.Int32 // A checkpoint reads from several goroutines.
		s := must(openVolume(&tappedVolume{Volume: file, read: func() error { read.Add(1); return nil }}, contents, Options{CacheBytes: 1 << 20}, true))
		g := snapshot(t, s)
		require.Equal(t, []uint32{10}, must(g.Lookup(t.Context(), "ids", []value.Value{value.Float(70)}, nil)))
		reads = append(reads, int(read.Load()))

		require.NoError(t, update(t.Context(), s, func(tx *Tx) { must(tx.AddEdge(knows, 1, 2)) }))
		var written atomic.Int32
		tap(s).put = func() error { written.Add(1); return nil }
		require.NoError(t, s.Checkpoint(t.Context()))
		writes = append(writes, int(written.Load()))
		require.NoError(t, s.Close())
	}
	require.Equal(t, []int{3, 3}, reads, "the root, the index's fences and a leaf")
	require.Equal(t, []int{7, 7}, writes, "a page and the directory of three tables, and the root")
}

func TestCacheStaysWithinItsLimit(t *testing.T) {
	const limit = 100 << 10
	s := socialData(20_000)(t, open(t, Memory, Options{PageSize: 256, CacheBytes: limit}))
	degrees := make([]uint32, 20_000)
	require.NoError(t, snapshot(t, s).Degrees(t.Context(), edgeSet(storage.Out), firstNodes(20_000), degrees))
	require.Equal(t, []uint32{4}, slices.Compact(degrees))
	require.InDelta(t, limit*3/4, must(s.Stats()).CacheBytes, limit/4)
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// growHub gives a new node edges in both directions, reading its list after each, as MERGE does.
func growHub(t testing.TB, s *Store, direction storage.Direction, edges int, statements bool) {
	require.NoError(t, update(t.Context(), s, func(tx *Tx) {
		hub, set, lists := []storage.NodeID{must(tx.AddNode(nil))}, edgeSet(direction), storage.Adjacency{WantEdges: true}
		must(tx.AddEdge(tx.MakeType("KNOWS"), must(tx.AddNode(nil)), hub[0]))
		for range edges {
			node := must(tx.AddNode(nil))
			must(tx.AddEdge(knows, hub[0], node))
			raise(tx.Neighbors(t.Context(), set, hub, &lists))
			if list := lists.Nodes[0]; list[len(list)-1] != node {
				t.Fatalf("the list does not end with node %d", node)
			}
			if statements {
				raise(tx.EndStatement(t.Context()))
			}
		}
	}))
}

func TestWritingAndReadingASupernodeIsLinear(t *testing.T) {
	for _, direction := range []storage.Direction{storage.Out, storage.Both} {
		for _, statements := range []bool{false, true} {
			small := allocatedBy(func() { growHub(t, open(t, Memory, Options{CheckpointAfter: -1}), direction, 2000, statements) })
			large := allocatedBy(func() { growHub(t, open(t, Memory, Options{CheckpointAfter: -1}), direction, 16_000, statements) })
			require.Less(t, large, 16*small, "direction %d, statements %t", direction, statements)
		}
	}
}

// Versions of a long list share their arrays, which an undone statement must not disturb.
func TestSupernodeVersionsStayApart(t *testing.T) {
	s, ctx, random := open(t, Memory, Options{CheckpointAfter: -1}), t.Context(), rand.New(rand.NewPCG(9, 9))
	growHub(t, s, storage.Out, 2*minShared, false)
	read := func(g storage.Graph) []storage.NodeID {
		var lists storage.Adjacency
		require.NoError(t, g.Neighbors(ctx, edgeSet(storage.Out), []storage.NodeID{0}, &lists))
		return slices.Clone(lists.Nodes[0])
	}
	tx := must(s.begin(ctx))
	defer tx.Rollback()
	versions, saved := map[storage.Graph][]storage.NodeID{}, read(tx)
	for range 200 {
		expected := slices.Clone(saved)
		for range 1 + random.IntN(2*maxInPlace) {
			to := storage.NodeID(random.IntN(100))
			for range random.IntN(40) {
				to = must(tx.AddNode(nil))
			}
			must(tx.AddEdge(knows, 0, to))
			if expected = append(expected, to); random.IntN(12) == 0 {
				read(tx)
			}
		}
		slices.Sort(expected)
		require.True(t, slices.Equal(expected, read(tx)))
		if versions[tx.Freeze()] = expected; random.IntN(3) == 0 {
			tx.UndoStatement()
		} else {
			require.NoError(t, tx.EndStatement(ctx))
			saved = expected
		}
	}
	for g, expected := range versions {
		require.True(t, slices.Equal(expected, read(g)))
		g.Release()
	}
}

func TestConstraintErrorsNameTheConstraintAndTheValue(t *testing.T) {
	s, ctx := open(t, Memory, Options{}), t.Context()
	require.NoError(t, update(ctx, s, func(tx *Tx) {
		addNode(tx, "User", "code", value.Int(1))
		addNode(tx, "User", "code", value.Int(2))
		raise(tx.Define(ctx, Definition{Name: "one_code", Kind: Unique, Owners: []string{"User"}, Keys: []string{"code"}}))
		raise(tx.Define(ctx, Definition{Kind: NotNull, Owners: []string{"User"}, Keys: []string{"code"}}))
	}))
	require.ErrorContains(t, update(ctx, s, func(tx *Tx) { addNode(tx, "User", "code", value.Float(1)) }),
		"the unique constraint one_code allows only one :User node with code = 1.0")
	require.ErrorContains(t, update(ctx, s, func(tx *Tx) { addNode(tx, "User", "name", value.String("Ann")) }),
		"the constraint not_null_User_code requires every :User node to have the property code")
	require.NoError(t, update(ctx, s, func(tx *Tx) {
		must(tx.SetNodeProperty(0, tx.MakeKey("code"), must(tx.SetNodeProperty(1, tx.MakeKey("code"), value.Int(1)))))
	}), "a statement may swap two values")
}

func TestBadArgumentsAreRefusedAndChangeNothing(t *testing.T) {
	s, ctx := advanceLedger(t, open(t, Memory, Options{}), 3), t.Context()
	second := func(_ any, err error) error { return err }
	tx := must(s.begin(ctx))
	requireStatus(t, status.InvalidArgument, second(tx.AddNode([]storage.LabelID{99})))
	requireStatus(t, status.InvalidArgument, second(tx.AddEdge(99, 0, 0)))
	requireStatus(t, status.DeletedElement, second(tx.AddEdge(0, 0, storage.NoNode)))
	requireStatus(t, status.InvalidValueType, second(tx.SetNodeProperty(0, 0, value.NodeRef(1))))
	requireStatus(t, status.InvalidArgument, tx.Define(ctx, Definition{Owners: []string{"Step"}}))
	requireStatus(t, status.InvalidArgument, tx.Define(ctx, Definition{Owners: []string{"Step"}, Keys: []string{"n", "n"}}))
	requireStatus(t, status.SchemaConflict, tx.Drop("absent"))
	requireStatus(t, status.SchemaConflict, second(tx.Lookup(ctx, "absent", nil, nil)))
	requireStatus(t, status.InvalidArgument, second(tx.Lookup(ctx, "unique_Step_n", make([]value.Value, 2), nil)))
	require.True(t, must(tx.HasNode(0)) && must(tx.HasEdge(0)))
	require.False(t, must(tx.HasNode(storage.NoNode)) || must(tx.HasEdge(1)))
	require.NoError(t, tx.Commit(ctx))

	l := must(s.BeginLoad(ctx))
	requireStatus(t, status.InvalidArgument, second(l.AddNodes(nil, 2, intColumn("n", 1))))
	requireStatus(t, status.InvalidArgument, second(l.AddNodes(nil, -1, nil)))
	requireStatus(t, status.InvalidArgument, l.AddLabel("Old", []storage.NodeID{0}))
	requireStatus(t, status.DeletedElement, l.AddEdges("HAS", []storage.NodeID{0}, []storage.NodeID{999}, nil))
	l.Graph().Release()
	require.NoError(t, l.Commit(ctx))
	requireLedger(t, s, 3)
}

func TestStatisticsDescribeTheDataAndStayFresh(t *testing.T) {
	const people = 100_000
	s, ctx := socialData(people)(t, open(t, Memory, Options{})), t.Context()
	g, owner := snapshot(t, s), storage.Owner{Label: person}
	degrees := make([]uint32, people)
	require.NoError(t, g.Degrees(ctx, edgeSet(storage.In), firstNodes(people), degrees))
	var connected, squares float64
	for _, d := range degrees {
		connected, squares = connected+float64(min(d, 1)), squares+float64(d*d)
	}
	in, _ := g.DegreeStatistics(person, knows, storage.In)
	require.InEpsilon(t, connected/people, in.Connected, 0.01)
	require.InEpsilon(t, squares/people/16, in.Skew, 0.01)
	out, _ := g.DegreeStatistics(person, knows, storage.Out)
	require.Equal(t, storage.DegreeStatistics{Connected: 1, Skew: 1}, out)

	ids, _ := g.PropertyStatistics(owner, idKey)
	require.Len(t, ids.Quantiles, quantiles)
	require.InEpsilon(t, people, ids.Distinct, 0.01)
	require.InEpsilon(t, 7*people/2, ids.Quantiles[quantiles/2].Int(), 0.1)
	cities, _ := g.PropertyStatistics(owner, cityKey)
	require.InDelta(t, 50, cities.Distinct, 1)
	years, _ := g.PropertyStatistics(storage.Owner{Edges: true, Type: knows}, since)
	require.InDelta(t, 20, years.Distinct, 1)

	moveAll := func(nodes int) *graph {
		require.NoError(t, update(ctx, s, func(tx *Tx) {
			for _, node := range firstNodes(nodes) {
				must(tx.SetNodeProperty(node, cityKey, value.String("capital")))
			}
		}))
		return snapshot(t, s)
	}
	version := g.PlanVersion()
	require.Equal(t, version, moveAll(10).PlanVersion())
	g = moveAll(people)
	require.NotEqual(t, version, g.PlanVersion())
	cities, _ = g.PropertyStatistics(owner, cityKey)
	require.InDelta(t, 1, cities.Distinct, 0.1)

	version = g.PlanVersion()
	require.NoError(t, s.Analyze(ctx))
	require.NotEqual(t, version, g.PlanVersion())
}
