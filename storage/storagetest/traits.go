package storagetest

import (
	"slices"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func (s *subject) checkSortedNeighbors() {
	trait[storage.SortedNeighbors](s)
	var lists storage.Adjacency
	for _, set := range s.edgeSets() {
		require.NoError(s, s.graph.Neighbors(s.Context(), set, s.nodes, &lists))
		for _, list := range lists.Nodes {
			require.True(s, slices.IsSorted(list), "%v in the set %+v", list, set)
		}
	}
}

func (s *subject) checkDegrees() {
	degrees, nodes := trait[storage.Degrees](s), awkward(s.nodes)
	got := make([]uint32, len(nodes))
	for _, set := range s.edgeSets() {
		require.NoError(s, degrees.Degrees(s.Context(), set, nodes, got))
		want := s.adjacency(set)
		for i, node := range nodes {
			require.Len(s, want[node], int(got[i]), "the degree of node %d in the set %+v", node, set)
		}
	}
}

func (s *subject) checkNodeLists() {
	lists := trait[storage.NodeLists](s)
	for _, name := range labelsAndAny {
		list := lists.NodeList(s.label(name))
		all := drain(s, storage.Iterate(list), 7)
		require.Equal(s, sorted(s.labelled(name)), sorted(all))
		require.Len(s, all, list.Len())
		for _, position := range []int{len(all) - 1, 0, len(all), 2} {
			into := make([]storage.NodeID, 3)
			n, err := list.Read(s.Context(), position, into)
			require.NoError(s, err)
			assert.Equal(s, position == len(all), n == 0)
			assert.Equal(s, all[position:position+n], into[:n])
		}
	}
}

func (s *subject) checkLabelBitmaps() {
	bitmaps := trait[storage.LabelBitmaps](s)
	for _, name := range labelsAndAny {
		bitmap, err := bitmaps.LabelBitmap(s.Context(), s.label(name))
		require.NoError(s, err)
		assert.True(s, slices.EqualFunc(sorted(s.labelled(name)), bitmap.ToArray(), func(a storage.NodeID, b uint32) bool { return uint32(a) == b }), "the label %q", name)
	}
}

func (s *subject) countEdges(counts func(Edge) bool) int64 {
	return int64(len(slices.DeleteFunc(slices.Clone(s.want.Edges), func(e Edge) bool { return !counts(e) })))
}

func (s *subject) checkCounts() {
	counts := trait[storage.Counts](s)
	for _, from := range labelsAndAny {
		assert.Len(s, s.labelled(from), int(counts.CountNodes(s.label(from))))
		for _, to := range labelsAndAny {
			for _, name := range typeNames {
				want := s.countEdges(func(e Edge) bool { return e.Type == name && s.hasLabel(e.From, from) && s.hasLabel(e.To, to) })
				assert.Equal(s, want, counts.CountEdges(s.label(from), s.edgeType(name), s.label(to)), "(:%s)-[:%s]->(:%s)", from, name, to)
			}
		}
	}
	for _, name := range typeNames {
		assert.Equal(s, s.countEdges(func(e Edge) bool { return e.Type == name && e.From == e.To }), counts.CountSelfLoops(s.edgeType(name)))
	}
}

// checkStatistics asks only that the figures are in their ranges, as they may be stale.
func (s *subject) checkStatistics() {
	statistics := trait[storage.Statistics](s)
	isShare := func(x float64) bool { return x >= 0 && x <= 1.001 }
	for _, name := range labelsAndAny {
		label := s.label(name)
		assert.GreaterOrEqual(s, statistics.EstimateNodes(label), 0.0)
		for _, edgeType := range s.edgeSet(storage.Out, typeNames...).Types {
			assert.GreaterOrEqual(s, statistics.EstimateEdges(label, edgeType, storage.AnyLabel), 0.0)
			for _, direction := range []storage.Direction{storage.Out, storage.In} {
				figures, known := statistics.DegreeStatistics(label, edgeType, direction)
				assert.True(s, !known || isShare(figures.Connected) && figures.Skew >= 0, "%+v", figures)
			}
		}
		for _, key := range keyNames {
			figures, known := statistics.PropertyStatistics(storage.Owner{Label: label}, s.key(key))
			assert.True(s, !known || isShare(figures.Present) && figures.Distinct >= 0 && slices.IsSortedFunc(figures.Quantiles, value.Compare), "%+v", figures)
		}
	}
}

// owned returns the properties of an owner's elements, by their handles.
func (s *subject) owned(owner storage.Owner) map[uint32]map[string]value.Value {
	elements, schema := map[uint32]map[string]value.Value{}, s.graph.Schema()
	for i, n := range s.want.Nodes {
		if !owner.Edges && s.hasLabel(i, schema.LabelNames()[owner.Label]) {
			elements[uint32(s.nodes[i])] = n.Properties
		}
	}
	for i, e := range s.want.Edges {
		if owner.Edges && e.Type == schema.TypeNames()[owner.Type] {
			elements[uint32(s.edges[i])] = e.Properties
		}
	}
	return elements
}

// checkIndexes checks the first key of each index that the store was given.
func (s *subject) checkIndexes() {
	indexes := trait[storage.Indexes](s)
	for _, index := range indexes.Indexes() {
		elements, key := s.owned(index.Owner), s.graph.Schema().KeyNames()[index.Keys[0]]
		entries := drain(s, indexes.Range(index.Name, storage.Range{}), 5)
		byKey := func(a, b uint32) int { return value.Compare(elements[a][key], elements[b][key]) }
		assert.True(s, slices.IsSortedFunc(entries, byKey), "the order of %s", index.Name)
		assert.Len(s, entries, int(indexes.IndexSize(index.Name)))
		for handle, properties := range elements {
			wanted := properties[key]
			if require.Equal(s, !wanted.IsNull(), slices.Contains(entries, handle)); wanted.IsNull() {
				continue
			}
			want := sorted(slices.DeleteFunc(slices.Clone(entries), func(other uint32) bool { return byKey(handle, other) != 0 }))
			found, err := indexes.Lookup(s.Context(), index.Name, []value.Value{wanted}, nil)
			require.NoError(s, err)
			require.Equal(s, want, sorted(found))
			require.Equal(s, want, sorted(drain(s, indexes.Range(index.Name, storage.Range{Low: wanted, High: wanted, Descending: true}), 100)))
		}
	}
}

func (s *subject) checkDeclaredProperties() {
	declared := trait[storage.DeclaredProperties](s)
	var owners []storage.Owner
	for _, name := range labelNames {
		owners = append(owners, storage.Owner{Label: s.label(name)})
	}
	for _, name := range typeNames {
		owners = append(owners, storage.Owner{Edges: true, Type: s.edgeType(name)})
	}
	for _, owner := range owners {
		for _, properties := range s.owned(owner) {
			for name, v := range properties {
				require.True(s, slices.ContainsFunc(declared.Properties(s.key(name)), func(p storage.Property) bool {
					return p.Owner == owner && p.Key == s.key(name) && slices.Contains(p.Kinds, v.Kind())
				}), "%+v does not declare %q as %s", owner, name, v.Kind())
			}
		}
	}
}

func (s *subject) checkPartitioned() {
	partitioned := trait[storage.Partitioned](s)
	for _, name := range labelsAndAny {
		var all []storage.NodeID
		for _, partition := range partitioned.Partitions() {
			all = append(all, drain(s, partition.Nodes(s.label(name)), 100)...)
		}
		require.Equal(s, sorted(s.labelled(name)), sorted(all), "each node with the label %q has one master", name)
	}
	for id, partition := range partitioned.Partitions() {
		masters := drain(s, partition.Nodes(storage.AnyLabel), 100)
		places := make([]storage.PartitionID, len(masters)+1)
		require.NoError(s, partitioned.Masters(s.Context(), append(slices.Clip(masters), storage.NoNode), places))
		require.Subset(s, []storage.PartitionID{storage.PartitionID(id), storage.NoPartition}, places)
		require.Equal(s, storage.NoPartition, places[len(masters)])

		mirrored := make([]bool, len(s.nodes))
		require.NoError(s, partition.Mirrors(s.Context(), s.nodes, mirrored))
		var mirrors []storage.NodeID
		for i, node := range s.nodes {
			if mirrored[i] {
				require.NotContains(s, masters, node, "a master is no mirror")
				mirrors = append(mirrors, node)
			}
		}
		ofMasters, ofMirrors := partition.Complete()
		s.compareParts(partition, masters, ofMasters)
		s.compareParts(partition, mirrors, ofMirrors)
	}
}

func (s *subject) compareParts(partition storage.Partition, nodes []storage.NodeID, complete storage.Parts) {
	if complete&storage.AllProperties != 0 {
		compareProperties(s, partition.NodeProperty, nodes, s.nodeProperties)
	}
	if complete&storage.AllNeighbors != 0 {
		s.compareNeighbors(partition.Neighbors, nodes, s.edgeSets())
	}
}
