package match

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/operator"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// NewSeek returns the iterator of a physical.Seek.
func NewSeek(b run.Builder, step *physical.Seek) run.Iterator {

	operands := append(slices.Clone(step.Equal), step.In, step.Prefix, step.Low, step.High)
	s := &indexSeek{w: b.Worker, step: step, keys: expr.CompileKeys(b, slices.DeleteFunc(operands, isNil)...)}
	if step.Order != nil && step.Order.Missing {
		s.unindexed = newLabelScan(b, &logical.Labels{Name: step.Owner})
	}
	return newLookup(b, step.Element, layoutOf(step.Edges), s)
}

func isNil(e *logical.Expr) bool { return e == nil }

// pendingOfIn returns the pending error of the right side of IN, if that failed or is no list.
func pendingOfIn(w *run.Worker, list value.Value, source *logical.Expr) (pending int64) {
	if pending = expr.PendingOf(list); pending == 0 && list.Kind() != value.KindList {
		if _, err := operator.In(value.Null(), list); err != nil {
			pending = w.Pending.Hold(status.At(err, source.Pos))
		}
	}
	return pending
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

// sort leaves each handle once.
func (h *hits) sort() {
	slices.Sort(h.found)
	h.found = slices.Compact(h.found)
}

func (h *hits) close() { h.found, h.at = batch.Emptied(h.found), 0 }

// indexSeek looks up whole keys, or reads a stretch of an index. In an ordered
// read of a whole label, the nodes that lack the key come before or after.
type indexSeek struct {
	w    *run.Worker
	step *physical.Seek
	// keys has the step's Equal, and then those of its other operands that are set.
	keys expr.Operands

	hits
	entries storage.Iterator[uint32]

	unindexed    *labelScan
	hasUnindexed bool
	property     batch.Column
	pass         []bool
}

func (s *indexSeek) indexes() storage.Indexes {
	indexes, ok := s.w.Graph.(storage.Indexes)
	if !ok {
		run.Fail(status.New(status.Internal, "the plan needs index %s, and the graph has none", s.step.Index))
	}
	return indexes
}

func (s *indexSeek) load(n int) { s.keys.Eval(n) }

func (s *indexSeek) open(row int) (pending int64) {
	keys := s.keys.Row(row)
	equal, bounds := keys[:len(s.step.Equal)], keys[len(s.step.Equal):]
	if slices.ContainsFunc(equal, func(v value.Value) bool { return !batch.IsFindable(v) }) || slices.ContainsFunc(bounds, value.Value.IsNull) {
		return 0
	}
	switch failed := slices.IndexFunc(keys, expr.IsFailedKey); {
	case failed >= 0:
		// Any entry with the keys before it might have matched.
		s.openRange(storage.Range{Equal: keys[:min(failed, len(equal))]})
		return expr.PendingOf(keys[failed])
	case s.step.In != nil:
		return s.findEach(keys)
	case len(bounds) == 0 && s.step.Order == nil:
		s.find(keys)
	default:
		s.openRange(s.rangeOf(equal, bounds))
	}
	return 0
}

func (s *indexSeek) find(keys []value.Value) {
	var err error
	s.found, err = s.indexes().Lookup(s.w.Ctx, s.step.Index, keys, s.found)
	run.Check(err)
}

// findEach looks up the keys with each item of the last, which is the list of an IN.
func (s *indexSeek) findEach(keys []value.Value) (pending int64) {
	last := len(keys) - 1
	items := keys[last]
	pending = pendingOfIn(s.w, items, s.step.In)
	if pending != 0 {
		s.openRange(storage.Range{Equal: keys[:last]})
	}
	for i := range items.Len() {
		if keys[last] = items.Item(i); batch.IsFindable(keys[last]) {
			s.w.Poll()
			s.find(keys)
		}
	}
	s.sort()
	return pending
}

func (s *indexSeek) rangeOf(equal, bounds []value.Value) storage.Range {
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
	return r
}

func (s *indexSeek) openRange(r storage.Range) {
	s.entries = s.indexes().Range(s.step.Index, r)
	if s.hasUnindexed = s.unindexed != nil && s.unindexed.count() != s.indexes().IndexSize(s.step.Index); s.hasUnindexed {
		s.unindexed.open(0)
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

func (s *indexSeek) read(into []uint32) int {
	if len(s.found) > 0 {
		return s.hits.read(into)
	}
	if s.hasUnindexed && s.step.Order.NullsFirst {
		if n := s.readUnindexed(into); n > 0 {
			return n
		}
	}
	if s.entries != nil {
		n, err := s.entries.Next(s.w.Ctx, into)
		if run.Check(err); n > 0 {
			return n
		}
		s.entries.Close()
		s.entries = nil
	}
	return s.readUnindexed(into)
}

func (s *indexSeek) readUnindexed(into []uint32) int {
	key, _ := s.w.Graph.Schema().Key(s.step.Keys[0])
	for s.hasUnindexed {
		s.w.Poll()
		n := s.unindexed.read(into)
		s.hasUnindexed = n > 0
		run.Check(s.w.Graph.NodeProperty(s.w.Ctx, key, simd.Recast[storage.NodeID](into[:n]), &s.property))
		s.pass = batch.Resize(s.pass, n)
		for i := range s.pass {
			s.pass[i] = s.property.IsNull(i)
		}
		if n = batch.Compact(into, s.pass); n > 0 {
			return n
		}
	}
	return 0
}

func (s *indexSeek) close() {
	s.hits.close()
	if s.entries != nil {
		s.entries.Close()
	}
	if s.unindexed != nil {
		s.unindexed.close()
	}
	s.entries, s.hasUnindexed = nil, false
}

func layoutOf(edges bool) storage.Layout {
	if edges {
		return storage.EdgeIDs
	}
	return storage.NodeIDs
}
