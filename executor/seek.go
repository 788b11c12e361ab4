package executor

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/internal/operator"
	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func newSeek(b builder, step *physical.Seek) iterator {
	layout := storage.NodeIDs
	if step.Edges {
		layout = storage.EdgeIDs
	}
	keys := seekKeys{w: b.w, step: step, operands: b.expressions(step.Equal)}
	if step.Prefix == nil && step.Low == nil && step.High == nil && step.Order == nil {
		if step.In != nil {
			keys.operands.add(b.expression(step.In))
		}
		return b.lookup(step.Element, layout, &pointSeek{seekKeys: keys})
	}
	s := &rangeSeek{seekKeys: keys, bounds: b.expressions(slices.DeleteFunc([]*logical.Expr{step.Prefix, step.Low, step.High}, isNil))}
	if step.Order != nil && step.Order.Missing {
		s.unindexed = newLabelScan(b, &logical.Labels{Name: step.Owner})
	}
	return b.lookup(step.Element, layout, s)
}

func isNil(e *logical.Expr) bool { return e == nil }

// isFindable reports whether anything can equal v: not so for null, NaN and what holds them.
func isFindable(v value.Value) bool {
	return v.Kind() == value.KindInt || v.Kind() == value.KindString || value.Equal(v, v) == value.True
}

// seekKeys computes the leading keys of a seek.
type seekKeys struct {
	w        *worker
	step     *physical.Seek
	operands operands
}

func (s *seekKeys) indexes() storage.Indexes {
	indexes, ok := s.w.Graph.(storage.Indexes)
	if !ok {
		fail(status.New(status.Internal, "the plan needs index %s, and the graph has none", s.step.Index))
	}
	return indexes
}

// row returns a row's operands, and whether an entry can have its leading keys.
func (s *seekKeys) row(row int) ([]value.Value, bool) {
	values := s.operands.row(row)
	return values, !slices.ContainsFunc(values[:len(s.step.Equal)], func(v value.Value) bool { return !isFindable(v) })
}

// hits is a list of handles that is read from the front.
type hits struct {
	found []uint32
	at    int
}

func (h *hits) read(into []uint32) int {
	n := copy(into, h.found[h.at:])
	h.at += n
	return n
}

func (h *hits) close() { h.found, h.at = emptied(h.found), 0 }

// pointSeek looks up whole keys.
type pointSeek struct {
	seekKeys
	hits
}

func (s *pointSeek) load(n int) { s.operands.eval(n) }

func (s *pointSeek) open(row int) {
	values, findable := s.row(row)
	switch {
	case !findable:
	case s.step.In == nil:
		s.find(values)
	default:
		last := &values[len(values)-1]
		for _, item := range itemsOfIn(*last, s.step.In) {
			if *last = item; isFindable(item) {
				s.w.poll()
				s.find(values)
			}
		}
		slices.Sort(s.found)
		s.found = slices.Compact(s.found)
	}
}

// itemsOfIn returns the items on the right of IN, failing as IN does if that is no list.
func itemsOfIn(list value.Value, source *logical.Expr) []value.Value {
	if list.Kind() != value.KindList {
		_, err := operator.In(value.Null(), list)
		checkAt(err, source.Pos)
	}
	return list.List()
}

func (s *pointSeek) find(values []value.Value) {
	var err error
	s.found, err = s.indexes().Lookup(s.w.ctx, s.step.Index, values, s.found)
	check(err)
}

// rangeSeek reads a stretch of an index. In an ordered read of a whole label,
// the nodes that lack the key come before or after.
type rangeSeek struct {
	seekKeys
	bounds  operands
	entries storage.Iterator[uint32]

	unindexed    *labelScan
	hasUnindexed bool
	property     batch.Column
	pass         []bool
}

func (s *rangeSeek) load(n int) {
	s.operands.eval(n)
	s.bounds.eval(n)
}

func (s *rangeSeek) open(row int) {
	equal, findable := s.row(row)
	bounds := s.bounds.row(row)
	if !findable || slices.ContainsFunc(bounds, value.Value.IsNull) {
		return
	}
	r := storage.Range{Equal: equal, Descending: s.step.Order != nil && s.step.Order.Descending}
	if s.step.Prefix != nil {
		// A string that starts with the prefix may go on with any bytes, so the bound is the next prefix.
		r.Low, r.High = bounds[0], afterPrefix(bounds[0].Str())
	}
	if s.step.Low != nil {
		r.Low = bounds[0]
	}
	if s.step.High != nil {
		r.High = bounds[len(bounds)-1]
	}
	s.entries = s.indexes().Range(s.step.Index, r)
	if s.hasUnindexed = s.unindexed != nil && s.unindexed.count() != s.indexes().IndexSize(s.step.Index); s.hasUnindexed {
		s.unindexed.open(row)
	}
}

func afterPrefix(prefix string) value.Value {
	for i := len(prefix) - 1; i >= 0; i-- {
		if prefix[i] < math.MaxUint8 {
			return value.String(prefix[:i] + string([]byte{prefix[i] + 1}))
		}
	}
	return value.Null()
}

func (s *rangeSeek) read(into []uint32) int {
	if s.hasUnindexed && s.step.Order.NullsFirst {
		if n := s.readUnindexed(into); n > 0 {
			return n
		}
	}
	if s.entries != nil {
		n, err := s.entries.Next(s.w.ctx, into)
		if check(err); n > 0 {
			return n
		}
		s.entries.Close()
		s.entries = nil
	}
	return s.readUnindexed(into)
}

func (s *rangeSeek) readUnindexed(into []uint32) int {
	key, _ := s.w.Graph.Schema().Key(s.step.Keys[0])
	for s.hasUnindexed {
		s.w.poll()
		n := s.unindexed.read(into)
		s.hasUnindexed = n > 0
		check(s.w.Graph.NodeProperty(s.w.ctx, key, recast[storage.NodeID](into[:n]), &s.property))
		s.pass = batch.Resize(s.pass, n)
		for i := range s.pass {
			s.pass[i] = s.property.IsNull(i)
		}
		if n = compact(into, s.pass); n > 0 {
			return n
		}
	}
	return 0
}

func (s *rangeSeek) close() {
	if s.entries != nil {
		s.entries.Close()
	}
	if s.unindexed != nil {
		s.unindexed.close()
	}
	s.entries, s.hasUnindexed = nil, false
}

// idSeek finds nodes by their ids.
type idSeek struct {
	hits
	step *physical.SeekID
	id   evaluator
	ids  *batch.Column
	all  nodeSet
}

func newSeekID(b builder, step *physical.SeekID) iterator {
	return b.lookup(step.Node, storage.NodeIDs, &idSeek{step: step, id: b.expression(step.ID), all: nodeSet{w: b.w}})
}

func (s *idSeek) load(n int) { s.ids = s.id.eval(n) }

func (s *idSeek) open(row int) {
	wanted := []value.Value{s.ids.Value(row)}
	if s.step.List {
		wanted = itemsOfIn(wanted[0], s.step.ID)
	}
	for _, v := range wanted {
		if id := uint32(v.Float()); value.Same(v, value.Int(int64(id))) && s.all.bitmap().Contains(id) {
			s.found = append(s.found, id)
		}
	}
	slices.Sort(s.found)
	s.found = slices.Compact(s.found)
}
