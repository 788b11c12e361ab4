package storagetest

import (
	"context"
	"slices"
	"sync"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func (s *subject) checkSchema() {
	later, err := s.store.Snapshot(s.Context())
	require.NoError(s, err)
	defer later.Release()
	first, second := s.graph.Schema(), later.Schema()
	checkNames(s, labelNames, first.LabelNames(), first.Label, second.Label)
	checkNames(s, typeNames, first.TypeNames(), first.Type, second.Type)
	checkNames(s, keyNames, first.KeyNames(), first.Key, second.Key)
}

func checkNames[T ~uint32](s *subject, want, names []string, finders ...func(string) (T, bool)) {
	assert.Subset(s, names, want)
	for _, find := range finders {
		for i, name := range names {
			assert.Equal(s, T(i), handleOf(s, find, name), "in every snapshot, the handle of %q is its position", name)
		}
		_, known := find("no such name")
		assert.False(s, known)
	}
}

func (s *subject) checkNodes() {
	for _, name := range labelsAndAny {
		s.graph.Nodes(s.label(name)).Close()
		unfinished := s.graph.Nodes(s.label(name))
		_, err := unfinished.Next(s.Context(), make([]storage.NodeID, 1))
		require.NoError(s, err)
		for _, batch := range []int{1, 7, 2000} {
			assert.Equal(s, sorted(s.labelled(name)), sorted(drain(s, s.graph.Nodes(s.label(name)), batch)), "the nodes with the label %q", name)
		}
		unfinished.Close()
	}
}

func (s *subject) checkLabels() {
	nodes := awkward(s.nodes)
	got := slices.Repeat([][]storage.LabelID{{99}}, len(nodes))
	require.NoError(s, s.graph.Labels(s.Context(), nodes, got))
	for i, node := range nodes {
		var want []storage.LabelID
		if at := slices.Index(s.nodes, node); at >= 0 {
			for _, name := range s.want.Nodes[at].Labels {
				want = append(want, s.label(name))
			}
		}
		require.Equal(s, sorted(want), sorted(got[i]), "the labels of node %d", node)
	}
}

// step packs an edge and its far end, for comparing lists in any order.
func step(far storage.NodeID, edge storage.EdgeID) uint64 { return uint64(far)<<32 | uint64(edge) }

// adjacency returns the steps that each node should have in a set.
func (s *subject) adjacency(set storage.EdgeSet) map[storage.NodeID][]uint64 {
	lists := map[storage.NodeID][]uint64{}
	for i, e := range s.want.Edges {
		from, to := s.nodes[e.From], s.nodes[e.To]
		if edgeType, _ := s.graph.Schema().Type(e.Type); !slices.Contains(set.Types, edgeType) {
			continue
		}
		if set.Direction != storage.In {
			lists[from] = append(lists[from], step(to, s.edges[i]))
		}
		if set.Direction == storage.In || set.Direction == storage.Both && from != to {
			lists[to] = append(lists[to], step(from, s.edges[i]))
		}
	}
	return lists
}

func (s *subject) checkNeighbors() {
	s.compareNeighbors(s.graph.Neighbors, awkward(s.nodes), s.edgeSets())
}

// compareNeighbors may be called on any goroutine.
func (s *subject) compareNeighbors(
	read func(context.Context, storage.EdgeSet, []storage.NodeID, *storage.Adjacency) error, nodes []storage.NodeID, sets []storage.EdgeSet,
) {
	var lists storage.Adjacency
	for i, set := range slices.Concat(sets, sets) {
		lists.WantEdges = i < len(sets)
		if err := read(s.Context(), set, nodes, &lists); err != nil || len(lists.Nodes) != len(nodes) {
			s.Errorf("Neighbors gives %d lists for %d nodes, and the error %v", len(lists.Nodes), len(nodes), err)
			return
		}
		want := s.adjacency(set)
		for row, node := range nodes {
			var got []uint64
			for at, far := range lists.Nodes[row] {
				if got = append(got, step(far, 0)); lists.WantEdges {
					got[at] = step(far, lists.Edges[row][at])
				}
			}
			same := func(a, b uint64) bool { return a == b || !lists.WantEdges && a>>32 == b>>32 }
			if !slices.EqualFunc(sorted(want[node]), sorted(got), same) {
				s.Errorf("in the set %+v, node %d has the far ends and edges %x, and should have %x", set, node, sorted(got), sorted(want[node]))
				return
			}
		}
	}
}

func (s *subject) checkEnds() {
	edges := awkward(s.edges)
	got := make([]storage.Ends, len(edges))
	require.NoError(s, s.graph.Ends(s.Context(), edges, got))
	for i, edge := range edges {
		want := storage.Ends{From: storage.NoNode, To: storage.NoNode, Type: got[i].Type}
		if at := slices.Index(s.edges, edge); at >= 0 {
			e := s.want.Edges[at]
			want = storage.Ends{From: s.nodes[e.From], To: s.nodes[e.To], Type: s.edgeType(e.Type)}
		}
		require.Equal(s, want, got[i], "the ends of edge %d", edge)
	}
}

func (s *subject) nodeProperties(node storage.NodeID) map[string]value.Value {
	if at := slices.Index(s.nodes, node); at >= 0 {
		return s.want.Nodes[at].Properties
	}
	return nil
}

func (s *subject) edgeProperties(edge storage.EdgeID) map[string]value.Value {
	if at := slices.Index(s.edges, edge); at >= 0 {
		return s.want.Edges[at].Properties
	}
	return nil
}

func (s *subject) checkProperties() {
	for _, nodes := range [][]storage.NodeID{s.nodes[1:2], awkward(s.nodes), {storage.NoNode}, nil} {
		compareProperties(s, s.graph.NodeProperty, nodes, s.nodeProperties)
		compareKeys(s, s.graph.NodeKeys, nodes, s.nodeProperties)
	}
	for _, edges := range [][]storage.EdgeID{s.edges[1:2], awkward(s.edges), {storage.NoEdge}, nil} {
		compareProperties(s, s.graph.EdgeProperty, edges, s.edgeProperties)
		compareKeys(s, s.graph.EdgeKeys, edges, s.edgeProperties)
	}
}

// compareProperties may be called on any goroutine.
func compareProperties[T ~uint32](
	s *subject, read func(context.Context, storage.KeyID, []T, *storage.Column) error, elements []T, want func(T) map[string]value.Value,
) {
	var column storage.Column
	for _, name := range keyNames {
		key, _ := s.graph.Schema().Key(name)
		if err := read(s.Context(), key, elements, &column); err != nil || column.Len() != len(elements) {
			s.Errorf("the property %q has %d values for %d elements, and the error %v", name, column.Len(), len(elements), err)
			return
		}
		for i, element := range elements {
			if !assert.Equal(s, want(element)[name].String(), column.Value(i).String(), "the property %q of element %d", name, element) {
				return
			}
		}
	}
}

func compareKeys[T ~uint32](s *subject, list func(context.Context, []T) ([]storage.KeyID, error), elements []T, want func(T) map[string]value.Value) {
	keys, err := list(s.Context(), elements)
	require.NoError(s, err)
	require.Len(s, slices.Compact(sorted(keys)), len(keys), "a key is listed twice")
	for _, element := range elements {
		for name := range want(element) {
			require.Contains(s, keys, s.key(name))
		}
	}
}

func (s *subject) checkConcurrentReads() {
	open := s.graph.Nodes(storage.AnyLabel)
	first := make([]storage.NodeID, 10)
	n, err := open.Next(s.Context(), first)
	require.NoError(s, err)
	sets := s.edgeSets()
	var readers sync.WaitGroup
	for part := range slices.Chunk(s.nodes[:80], 20) {
		readers.Go(func() { s.compareNeighbors(s.graph.Neighbors, part, sets) })
		readers.Go(func() { compareProperties(s, s.graph.NodeProperty, part, s.nodeProperties) })
	}
	defer readers.Wait()
	assert.Equal(s, sorted(s.nodes), sorted(append(first[:n], drain(s, open, 100)...)), "a scan that is open during other reads")
}
