package executor

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// probesBeforeBitmap is how many nodes have their labels read one by one before
// a label expression is worth turning into a range or a bit set.
const probesBeforeBitmap = 512

// nodeSet is the nodes for which a label expression holds.
type nodeSet struct {
	w       *worker
	labels  *logical.Labels
	version uint64
	probes  int

	members *roaring.Bitmap
	// dense is set once the members are the span nodes from low, or else are in bits.
	dense, isRange bool
	low, span      storage.NodeID
	bits           []uint64

	read [][]storage.LabelID
}

// nodeSet returns nil for nil labels.
func (b builder) nodeSet(labels *logical.Labels) *nodeSet {
	if labels == nil {
		return nil
	}
	return &nodeSet{w: b.w, labels: labels}
}

func (s *nodeSet) refresh() {
	if s.version != s.w.version {
		s.version, s.probes, s.members, s.dense = s.w.version, 0, nil, false
	}
}

// bitmap returns the members, or nil if the graph has no label bitmaps.
func (s *nodeSet) bitmap() *roaring.Bitmap {
	s.refresh()
	if s.members == nil {
		if index, ok := s.w.Graph.(storage.LabelBitmaps); ok {
			members, err := s.labels.Bitmap(s.w.ctx, s.w.Graph.Schema(), index)
			check(err)
			s.members = members
		}
	}
	return s.members
}

// densify notes that so many nodes are about to be tested, and reports whether has may be used.
func (s *nodeSet) densify(probes int) bool {
	s.refresh()
	if s.dense {
		return true
	}
	if s.probes += probes; s.probes < probesBeforeBitmap || s.bitmap() == nil {
		return false
	}
	low, span, isRange := rangeOf(s.members)
	s.low, s.span, s.isRange = storage.NodeID(low), storage.NodeID(span), isRange
	if !s.isRange {
		words := int(s.members.DenseSize())
		if s.probes < words/64 {
			return false
		}
		s.bits = batch.Zeroed(s.bits, words)
		s.members.WriteDenseTo(s.bits)
	}
	s.dense = true
	return true
}

// rangeOf returns a bitmap's least member and its size, and reports whether there is no gap between its members.
func rangeOf(members *roaring.Bitmap) (low, span uint32, isRange bool) {
	if members.IsEmpty() {
		return 0, 0, true
	}
	low, span = members.Minimum(), uint32(members.GetCardinality())
	return low, span, members.Maximum() == low+span-1
}

func (s *nodeSet) has(node storage.NodeID) bool {
	if s.isRange {
		return node-s.low < s.span
	}
	return int(node>>6) < len(s.bits) && s.bits[node>>6]>>(node&63)&1 != 0
}

// test stores in pass whether each node is a member.
func (s *nodeSet) test(nodes []storage.NodeID, pass []bool) {
	pass = pass[:len(nodes)]
	switch {
	case !s.densify(len(nodes)):
		s.testLabels(nodes, pass)
	case s.isRange:
		low, span := s.low, s.span
		for i, node := range nodes {
			pass[i] = node-low < span
		}
	default:
		for i, node := range nodes {
			pass[i] = s.has(node)
		}
	}
}

func (s *nodeSet) testLabels(nodes []storage.NodeID, pass []bool) {
	s.read = batch.Resize(s.read, len(nodes))
	check(s.w.Graph.Labels(s.w.ctx, nodes, s.read))
	schema := s.w.Graph.Schema()
	var holds bool
	for i, labels := range s.read {
		if i == 0 || !slices.Equal(labels, s.read[i-1]) {
			holds = s.labels.Holds(len(labels) > 0, func(name string) bool {
				id, known := schema.Label(name)
				return known && slices.Contains(labels, id)
			})
		}
		pass[i] = holds && nodes[i] != storage.NoNode
	}
}
