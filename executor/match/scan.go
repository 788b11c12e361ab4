package match

import (
	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/read"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// NewScan returns the iterator of a physical.Scan.
func NewScan(b run.Builder, step *physical.Scan) run.Iterator {
	source := newLabelScan(b, step.Labels)
	if !step.Count {
		return newLookup(b, step.Node, storage.NodeIDs, source)
	}
	s := b.FilterStep()
	var counts []int64
	s.Apply = func(n int) int {
		counts = batch.Repeated(counts, n, source.count())
		return run.Scale(&s.Passthrough, counts, 0)
	}
	return s
}

// labelScan gives the same nodes for every row: those of a label expression.
type labelScan struct {
	set     read.NodeSet
	members roaring.ManyIntIterator
	// Members with no gap between them are just counted: next is the first of so many left.
	isRange    bool
	next, left uint32
	// Without bitmaps, nodes has those of one label, which are tested unless that is the whole expression.
	nodes      storage.Iterator[storage.NodeID]
	list       storage.List[storage.NodeID]
	fromBitmap bool
	pass       []bool
}

func newLabelScan(b run.Builder, labels *logical.Labels) *labelScan {
	return &labelScan{set: read.NodesOf(b, labels)}
}

func (s *labelScan) load(int) {}

func (s *labelScan) open(int) int64 {
	bitmap := s.set.Bitmap()
	if s.fromBitmap = bitmap != nil; s.fromBitmap {
		if s.next, s.left, s.isRange = read.RangeOf(bitmap); !s.isRange {
			s.members.Initialize(bitmap)
		}
		return 0
	}
	graph := s.set.Worker.Graph
	label, known := storage.AnyLabel, true
	if required := s.set.Labels.Required(); len(required) > 0 {
		label, known = graph.Schema().Label(required[0])
	}
	lists, listed := graph.(storage.NodeLists)
	_, partitioned := graph.(storage.Partitioned)
	switch {
	case !known:
	case listed && !partitioned:
		s.list = lists.NodeList(label)
		s.nodes = storage.Iterate(s.list)
	default:
		s.nodes = s.set.Worker.Reader.Nodes(label)
	}
	return 0
}

func (s *labelScan) read(into []uint32) int {
	if s.fromBitmap && s.isRange {
		n := min(uint32(len(into)), s.left)
		simd.Number(into[:n], s.next)
		s.next, s.left = s.next+n, s.left-n
		return int(n)
	}
	if s.fromBitmap {
		return s.members.NextMany(into)
	}
	nodes := simd.Recast[storage.NodeID](into)
	for s.nodes != nil {
		s.set.Worker.Poll()
		n, err := s.nodes.Next(s.set.Worker.Ctx, nodes)
		run.Check(err)
		if n == 0 || s.isOneLabel() {
			return n
		}
		s.pass = batch.Resize(s.pass, n)
		s.set.Test(nodes[:n], s.pass)
		if n = batch.Compact(nodes, s.pass); n > 0 {
			return n
		}
	}
	return 0
}

func (s *labelScan) isOneLabel() bool {
	return s.set.Labels == nil || s.set.Labels.Op == logical.LabelNamed
}

func (s *labelScan) close() {
	if s.nodes != nil {
		s.nodes.Close()
		s.nodes, s.list = nil, nil
	}
}

func (s *labelScan) count() int64 {
	if bitmap := s.set.Bitmap(); bitmap != nil {
		return int64(bitmap.GetCardinality())
	}
	s.open(0)
	defer s.close()
	if s.list != nil && s.isOneLabel() {
		return int64(s.list.Len())
	}
	var total int64
	space := make([]uint32, run.DefaultBatchSize)
	for n := s.read(space); n > 0; n = s.read(space) {
		total += int64(n)
	}
	return total
}
