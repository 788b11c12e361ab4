package executor

import (
	"unsafe"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// handleSource gives nodes or edges for each row of a batch.
type handleSource interface {
	// load is called with n new rows in the frame.
	load(n int)
	open(row int)
	// read fills the front of into for the open row, and says how much; 0 is the end.
	read(into []uint32) int
	close()
}

// lookup joins each row with the handles that a source gives for it.
type lookup struct {
	input iterator
	carrier
	pace   pace
	source handleSource
	bound  logical.Var
	layout storage.Layout

	n, row  int
	isOpen  bool
	parents []int32
	handles []uint32
	column  batch.Column
}

func (b builder) lookup(bound logical.Var, layout storage.Layout, source handleSource) *lookup {
	return &lookup{input: b.input(), carrier: b.carrier(), pace: b.pace(), source: source, bound: bound, layout: layout}
}

func (l *lookup) next() int {
	limit, found := l.pace.next(l.w), 0
	l.handles, l.parents = batch.Resize(l.handles, limit), batch.Resize(l.parents, limit)
	for found < limit && (l.row < l.n || found == 0) {
		l.w.poll()
		if l.row == l.n && !l.load() {
			return 0
		}
		if !l.isOpen {
			l.source.open(l.row)
			l.isOpen = true
		}
		n := l.source.read(l.handles[found:])
		if n == 0 {
			l.source.close()
			l.row, l.isOpen = l.row+1, false
		} else if !l.isIdle() {
			batch.Repeated(l.parents[found:], n, int32(l.row))
		}
		found += n
	}
	l.column.Layout = l.layout
	if l.layout == storage.NodeIDs {
		l.column.Nodes = recast[storage.NodeID](l.handles[:found])
	} else {
		l.column.Edges = recast[storage.EdgeID](l.handles[:found])
	}
	l.w.frame[l.bound] = &l.column
	return l.emit(l.parents[:found])
}

func (l *lookup) load() bool {
	if l.n, l.row = l.input.next(), 0; l.n == 0 {
		return false
	}
	l.capture()
	l.source.load(l.n)
	return true
}

func (l *lookup) reset() {
	if l.isOpen {
		l.source.close()
	}
	l.n, l.row, l.isOpen = 0, 0, false
	l.pace.reset()
	l.input.reset()
}

// recast views a slice of one kind of 32-bit handle as another.
func recast[To, From ~uint32 | ~int32](handles []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(handles))), len(handles))
}

func newScan(b builder, step *physical.Scan) iterator {
	source := newLabelScan(b, step.Labels)
	if !step.Count {
		return b.lookup(step.Node, storage.NodeIDs, source)
	}
	s := b.narrowing()
	var counts []int64
	s.apply = func(n int) int {
		counts = batch.Repeated(counts, n, source.count())
		return scale(&s.carrier, counts, 0)
	}
	return s
}

// labelScan gives the same nodes for every row: those of a label expression.
type labelScan struct {
	set     nodeSet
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

func newLabelScan(b builder, labels *logical.Labels) *labelScan {
	return &labelScan{set: nodeSet{w: b.w, labels: labels}}
}

func (s *labelScan) load(int) {}

func (s *labelScan) open(int) {
	bitmap := s.set.bitmap()
	if s.fromBitmap = bitmap != nil; s.fromBitmap {
		if s.next, s.left, s.isRange = rangeOf(bitmap); !s.isRange {
			s.members.Initialize(bitmap)
		}
		return
	}
	graph := s.set.w.Graph
	label, known := storage.AnyLabel, true
	if required := s.set.labels.Required(); len(required) > 0 {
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
		s.nodes = s.set.w.reader.Nodes(label)
	}
}

func (s *labelScan) read(into []uint32) int {
	if s.fromBitmap && s.isRange {
		n := min(uint32(len(into)), s.left)
		batch.Number(into[:n], s.next)
		s.next, s.left = s.next+n, s.left-n
		return int(n)
	}
	if s.fromBitmap {
		return s.members.NextMany(into)
	}
	nodes := recast[storage.NodeID](into)
	for s.nodes != nil {
		s.set.w.poll()
		n, err := s.nodes.Next(s.set.w.ctx, nodes)
		check(err)
		if n == 0 || s.isOneLabel() {
			return n
		}
		s.pass = batch.Resize(s.pass, n)
		s.set.test(nodes[:n], s.pass)
		if n = compact(nodes, s.pass); n > 0 {
			return n
		}
	}
	return 0
}

func (s *labelScan) isOneLabel() bool {
	return s.set.labels == nil || s.set.labels.Op == logical.LabelNamed
}

// compact moves the items that pass to the front, and returns their number.
func compact[T any](items []T, pass []bool) int {
	n := 0
	for i, ok := range pass {
		items[n] = items[i]
		n += batch.Bit(ok)
	}
	return n
}

func (s *labelScan) close() {
	if s.nodes != nil {
		s.nodes.Close()
		s.nodes, s.list = nil, nil
	}
}

func (s *labelScan) count() int64 {
	if bitmap := s.set.bitmap(); bitmap != nil {
		return int64(bitmap.GetCardinality())
	}
	s.open(0)
	defer s.close()
	if s.list != nil && s.isOneLabel() {
		return int64(s.list.Len())
	}
	var total int64
	space := make([]uint32, DefaultBatchSize)
	for n := s.read(space); n > 0; n = s.read(space) {
		total += int64(n)
	}
	return total
}
