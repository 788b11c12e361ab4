package paged

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/flat"
	"github.com/plaitdb/plait/internal/testkit/textsearch"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// comparison reads a graph in every way there is, and requires what the model says.
type comparison struct {
	t      testing.TB
	random *rand.Rand
	g      traits
	m      *model
}

func compareWithModel(t testing.TB, random *rand.Rand, g storage.Graph, m *model) {
	t.Helper()
	full, ok := g.(traits)
	require.True(t, ok)
	c := &comparison{t, random, full, m}
	c.labels()
	c.ends()
	for range 4 {
		c.neighbors()
	}
	for entity := range entityTypes {
		c.properties(entity)
	}
	c.counts()
	c.observed()
	c.statistics()
	c.definitions()
	for _, d := range m.definitions {
		switch {
		case d.IndexKind == catalog.FullTextIndex:
			c.textIndex(d)
		case d.IndexKind == catalog.VectorIndex:
			c.vectorIndex(d)
		case d.Kind != NotNull:
			c.index(d)
		}
	}
	require.Equal(t, m.typed, must(full.GraphType()) != nil)
	require.ElementsMatch(t, m.otherNames(), must(full.GraphNames()))
	for _, name := range m.otherNames() {
		compareWithModel(t, random, must(full.Graph(name)), m.others[name])
	}
}

func (c *comparison) definitions() {
	expected, actual := slices.Clone(c.m.definitions), c.g.Definitions()
	require.Len(c.t, actual, len(expected))
	for i, d := range expected {
		// A vector index keeps the dimensions of its first vector, which may be gone by now.
		if d.IndexKind == catalog.VectorIndex && (c.g.IndexSize(d.Name) > 0 || actual[i].Settings.Dimensions != 0) {
			expected[i].Settings.Dimensions = randomVector(c.random).Len()
		}
	}
	require.Equal(c.t, fmt.Sprint(expected), fmt.Sprint(actual))
}

// batchOf returns elements in any order, with repeats and the null handle.
func batchOf[ID ~uint32](c *comparison, entity entityType) []ID {
	ids := c.m.owned(entity, "")
	if c.random.IntN(3) == 0 {
		ids = someOf(c.random, someOf(c.random, ids))
	}
	if c.random.IntN(2) == 0 {
		ids = append(append(ids, someOf(c.random, ids)...), uint32(storage.NoNode))
		c.random.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	}
	batch := make([]ID, len(ids))
	copy(simd.Recast[uint32](batch), ids)
	return batch
}

func drain[T ~uint32](t testing.TB, it storage.Iterator[T], size int) []uint32 {
	defer it.Close()
	all, buffer := []uint32{}, make([]T, size)
	for {
		n, err := it.Next(t.Context(), buffer)
		require.NoError(t, err)
		if n == 0 {
			return all
		}
		all = append(all, simd.Recast[uint32](buffer[:n])...)
	}
}

// knownLabels maps "" to AnyLabel, and each label that the graph knows to its handle.
func (c *comparison) knownLabels() map[string]storage.LabelID {
	labels := map[string]storage.LabelID{"": storage.AnyLabel}
	for _, name := range modelOwners[onNodes] {
		if label, ok := c.g.Schema().Label(name); ok {
			labels[name] = label
		} else {
			require.Empty(c.t, c.m.owned(onNodes, name))
		}
	}
	return labels
}

func (c *comparison) labels() {
	for name, label := range c.knownLabels() {
		expected := c.m.owned(onNodes, name)
		require.Equal(c.t, expected, drain(c.t, c.g.Nodes(label), 7))
		bitmap, err := c.g.LabelBitmap(c.t.Context(), label)
		require.NoError(c.t, err)
		require.Equal(c.t, expected, bitmap.ToArray())
		require.EqualValues(c.t, len(expected), c.g.CountNodes(label))
	}
	nodes := batchOf[storage.NodeID](c, onNodes)
	labels := make([][]storage.LabelID, len(nodes))
	require.NoError(c.t, c.g.Labels(c.t.Context(), nodes, labels))
	for i, node := range nodes {
		names := slices.Sorted(slices.Values(pick(c.g.Schema().LabelNames(), simd.Recast[uint32](labels[i]))))
		require.True(c.t, slices.Equal(c.m.elements[onNodes][uint32(node)].owners, names), "labels of %d", node)
	}
}

func (c *comparison) ends() {
	edges := batchOf[storage.EdgeID](c, onEdges)
	ends := make([]storage.Ends, len(edges))
	require.NoError(c.t, c.g.Ends(c.t.Context(), edges, ends))
	for i, edge := range edges {
		expected := storage.Ends{From: storage.NoNode, To: storage.NoNode}
		if e, ok := c.m.elements[onEdges][uint32(edge)]; ok {
			expected.From, expected.To = e.from, e.to
			expected.Type, _ = c.g.Schema().Type(e.owners[0])
		}
		require.Equal(c.t, expected, ends[i], "ends of %d", edge)
	}
}

func (c *comparison) neighbors() {
	set, names := storage.EdgeSet{Direction: storage.Direction(c.random.IntN(3))}, []string{}
	for edgeType, name := range c.g.Schema().TypeNames() {
		if c.random.IntN(2) == 0 {
			set.Types, names = append(set.Types, storage.TypeID(edgeType)), append(names, name)
		}
	}
	expected := map[storage.NodeID][]uint64{}
	for id, e := range c.m.elements[onEdges] {
		if slices.Contains(names, e.owners[0]) && set.Direction != storage.In {
			expected[e.from] = append(expected[e.from], entryKey(e.to, storage.EdgeID(id)))
		}
		if slices.Contains(names, e.owners[0]) && (set.Direction == storage.In || set.Direction == storage.Both && e.from != e.to) {
			expected[e.to] = append(expected[e.to], entryKey(e.from, storage.EdgeID(id)))
		}
	}
	nodes := batchOf[storage.NodeID](c, onNodes)
	lists, degrees := storage.Adjacency{WantEdges: c.random.IntN(2) == 0}, make([]uint32, len(nodes))
	require.NoError(c.t, c.g.Degrees(c.t.Context(), set, nodes, degrees))
	require.NoError(c.t, c.g.Neighbors(c.t.Context(), set, nodes, &lists))
	for i, node := range nodes {
		keys, far := expected[node], lists.Nodes[i]
		slices.Sort(keys)
		right := len(far) == len(keys) && int(degrees[i]) == len(keys) && cap(far) >= len(far)+page.Padding &&
			slices.EqualFunc(keys, far, func(key uint64, n storage.NodeID) bool { return storage.NodeID(key>>32) == n })
		if lists.WantEdges {
			right = right && cap(lists.Edges[i]) >= len(far)+page.Padding &&
				slices.EqualFunc(keys, lists.Edges[i], func(key uint64, e storage.EdgeID) bool { return storage.EdgeID(key) == e })
		}
		require.True(c.t, right, "list of %d in %v: %v, degree %d, expected %x", node, set, far, degrees[i], keys)
	}
	from := c.random.IntN(len(nodes) + 1)
	to := from + c.random.IntN(len(nodes)-from+1)
	c.flatLists(set, nodes[from:to], lists.Nodes[from:to])
}

// flatLists holds the other forms of lists to those that Neighbors gave.
func (c *comparison) flatLists(set storage.EdgeSet, nodes []storage.NodeID, expected [][]storage.NodeID) {
	far := make([]storage.NodeID, len(nodes))
	if must(c.g.ReadSole(set, nodes, far)) {
		for i, list := range expected {
			require.Equal(c.t, far[i:i+1], list, "the one neighbour of %d in %v", nodes[i], set)
		}
	}
	var runs []flat.Run
	read := must(c.g.ReadRuns(set, nodes, false, &runs))
	lists := make([][]storage.NodeID, len(nodes))
	for _, run := range runs {
		for i, to := range run.Offsets[1:] {
			lists[run.First+i] = run.Nodes[run.Offsets[i]:to]
			require.True(c.t, !run.Sole || to == run.Offsets[i]+1)
		}
	}
	require.True(c.t, !read || slices.EqualFunc(expected, lists, slices.Equal), "runs of %v in %v", nodes, set)
}

func (c *comparison) properties(entity entityType) {
	var column storage.Column
	for key, name := range c.g.Schema().KeyNames() {
		nodes, edges := batchOf[storage.NodeID](c, onNodes), batchOf[storage.EdgeID](c, onEdges)
		ids, keys := simd.Recast[uint32](nodes), must(c.g.NodeKeys(c.t.Context(), nodes))
		if entity == onNodes {
			require.NoError(c.t, c.g.NodeProperty(c.t.Context(), storage.KeyID(key), nodes, &column))
		} else {
			ids, keys = simd.Recast[uint32](edges), must(c.g.EdgeKeys(c.t.Context(), edges))
			require.NoError(c.t, c.g.EdgeProperty(c.t.Context(), storage.KeyID(key), edges, &column))
		}
		require.Equal(c.t, len(ids), column.Len())
		layouts := map[storage.Layout]bool{}
		for i, id := range ids {
			expected, actual := c.m.elements[entity][id].properties[name], column.Value(i)
			require.Equal(c.t, expected.String(), actual.String(), "%s of %s %d", name, entity, id)
			if !expected.IsNull() {
				layouts[storage.LayoutOf(expected.Kind())] = true
			}
		}
		require.True(c.t, len(layouts) != 1 || layouts[column.Layout], "values of one kind must come unboxed")
		require.True(c.t, len(layouts) == 0 || slices.Contains(keys, storage.KeyID(key)))
	}
}

func (c *comparison) counts() {
	labels := c.knownLabels()
	has := func(node storage.NodeID, label string) bool {
		return label == "" || slices.Contains(c.m.elements[onNodes][uint32(node)].owners, label)
	}
	for edgeType, name := range c.g.Schema().TypeNames() {
		edges := c.m.owned(onEdges, name)
		count := func(matches func(modelElement) bool) (n int64) {
			for _, id := range edges {
				if matches(c.m.elements[onEdges][id]) {
					n++
				}
			}
			return n
		}
		require.Equal(c.t, count(func(e modelElement) bool { return e.from == e.to }), c.g.CountSelfLoops(storage.TypeID(edgeType)))
		for fromName, from := range labels {
			for toName, to := range labels {
				expected := count(func(e modelElement) bool { return has(e.from, fromName) && has(e.to, toName) })
				require.Equal(c.t, expected, c.g.CountEdges(from, storage.TypeID(edgeType), to), "count of %s-%s->%s", fromName, name, toName)
			}
		}
	}
}

func (c *comparison) observed() {
	var expected []Observed
	for entity := range entityTypes {
		for _, owner := range slices.Concat([]string{""}, modelOwners[entity]) {
			ids := slices.DeleteFunc(c.m.owned(entity, owner), func(id uint32) bool { return owner == "" && len(c.m.elements[entity][id].owners) > 0 })
			expected = append(expected, Observed{Edges: entity == onEdges, Owner: owner, Count: int64(len(ids))})
			for _, key := range slices.Sorted(slices.Values(modelKeys)) {
				var kinds []value.Kind
				for _, id := range ids {
					if v := c.m.elements[entity][id].properties[key]; !v.IsNull() {
						kinds = append(kinds, v.Kind())
					}
				}
				slices.Sort(kinds)
				expected = append(expected, Observed{entity == onEdges, owner, key, slices.Compact(kinds), int64(len(kinds))})
			}
		}
	}
	expected = slices.DeleteFunc(expected, func(o Observed) bool { return o.Count == 0 })
	require.Equal(c.t, fmt.Sprint(expected), fmt.Sprint(must(c.g.Observe(c.t.Context()))))
}

func (c *comparison) statistics() {
	for name, label := range c.knownLabels() {
		for edgeType := range c.g.Schema().TypeNames() {
			if s, ok := c.g.DegreeStatistics(label, storage.TypeID(edgeType), storage.In); ok {
				require.True(c.t, s.Connected >= 0 && s.Connected <= 1 && s.Skew > 0.999, "%+v", s)
			}
		}
		if key, known := c.g.Schema().Key("any"); known {
			s, _ := c.g.PropertyStatistics(storage.Owner{Label: label}, key)
			require.True(c.t, slices.IsSortedFunc(s.Quantiles, value.Compare) && s.Present <= 1, name)
		}
	}
}

func (c *comparison) textIndex(d Definition) {
	documents := map[uint32][]value.Value{}
	for _, owner := range d.Owners {
		for _, id := range c.m.owned(definitionEntity(d), owner) {
			documents[id] = c.m.keysOf(d, id)
		}
	}
	corpus := textsearch.NewCorpus(must(analyzer.Named(d.Settings.Analyzer)), d.Keys, documents)
	for range 3 {
		corpus.Compare(c.t, c.random, func(s catalog.Search) []catalog.Hit { return must(c.g.SearchIndex(c.t.Context(), d.Name, s)) })
	}
}

// vectorIndex requires exact scores, enough hits, and nearly all of the best.
func (c *comparison) vectorIndex(d Definition) {
	ids := slices.DeleteFunc(c.m.owned(definitionEntity(d), d.Owner()), func(id uint32) bool { return c.m.keysOf(d, id)[0].IsNull() })
	require.EqualValues(c.t, len(ids), c.g.IndexSize(d.Name))
	var missed, due int
	for range 10 {
		search := catalog.Search{Query: randomVector(c.random), Limit: 1 + c.random.IntN(12), Reserve: func(int64) error { return nil }}
		query, scores := must(new(vector.Buffer).Floats(search.Query)), map[uint32]float64{}
		for _, id := range ids {
			scores[id] = must(d.Settings.Similarity.Similarity(must(new(vector.Buffer).Floats(c.m.keysOf(d, id)[0])), query, nil))
		}
		best := slices.Sorted(maps.Values(scores))[max(0, len(ids)-search.Limit):]
		hits := must(c.g.SearchIndex(c.t.Context(), d.Name, search))
		require.Len(c.t, hits, len(best))
		for _, hit := range hits {
			require.InDelta(c.t, scores[hit.ID], hit.Score, 0)
			delete(scores, hit.ID)
			if due++; hit.Score < best[0] {
				missed++
			}
		}
	}
	require.LessOrEqual(c.t, missed, due/20)
}

func (c *comparison) index(d Definition) {
	ids := slices.DeleteFunc(c.m.owned(definitionEntity(d), d.Owner()), func(id uint32) bool { return c.m.keysOf(d, id)[0].IsNull() })
	slices.SortFunc(ids, func(a, b uint32) int {
		return cmp.Or(slices.CompareFunc(c.m.keysOf(d, a), c.m.keysOf(d, b), value.Compare), cmp.Compare(a, b))
	})
	require.EqualValues(c.t, len(ids), c.g.IndexSize(d.Name))
	require.True(c.t, slices.ContainsFunc(c.g.Indexes(), func(x storage.Index) bool { return x.Name == d.Name && x.Unique == (d.Kind == Unique) }))
	for range 6 {
		r := storage.Range{Descending: c.random.IntN(2) == 0}
		for _, key := range d.Keys[:c.random.IntN(len(d.Keys)+1)] {
			r.Equal = append(r.Equal, randomValue(c.random, oneOf(c.random, []string{key, key, key, "any"})))
		}
		n := len(r.Equal)
		expected := slices.DeleteFunc(slices.Clone(ids), func(id uint32) bool { return !slices.EqualFunc(c.m.keysOf(d, id)[:n], r.Equal, value.Same) })
		require.Equal(c.t, expected, must(c.g.Lookup(c.t.Context(), d.Name, r.Equal, []uint32{7}))[1:], "%s %v", d.Name, r.Equal)
		if n < len(d.Keys) && c.random.IntN(4) > 0 {
			r.Low, r.High = randomValue(c.random, d.Keys[n]), randomValue(c.random, d.Keys[n])
			expected = slices.DeleteFunc(expected, func(id uint32) bool {
				v := c.m.keysOf(d, id)[n]
				return !r.Low.IsNull() && value.Compare(v, r.Low) < 0 || value.Compare(v, r.High) > 0
			})
		}
		if r.Descending {
			slices.Reverse(expected)
		}
		require.Equal(c.t, expected, drain(c.t, c.g.Range(d.Name, r), 1+c.random.IntN(5)), "%s %v", d.Name, r)
	}
}
