package relational

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/executor/spill"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// sortEntry is one row of a sortSink.
type sortEntry struct {
	// prefix orders most pairs of entries without a look at their rows.
	prefix uint64
	// arrival breaks ties.
	arrival, bulk int64
	// at is where the row's keys, and then its variables, lie in values.
	at int
}

const sortEntryBytes = 32

// sortSink gathers rows. Once it has as many as are wanted, its entries form a
// heap with the last on top, which most later rows lose to at their first key.
type sortSink struct {
	w *run.Worker
	// b is a builder that spills.
	b      run.Builder
	step   *physical.Order
	keys   expr.Operands
	wanted *int64
	memory *run.MemoryTracker
	sizers []batch.Sizer

	columns  []*batch.Column
	values   []value.Value
	entries  []sortEntry
	arrivals int64
	// passed is set when presorted input has gone beyond the rows wanted.
	passed bool
	// runs has the rows that were sorted and spilled when memory was full. It is nil until then.
	runs *spill.Sorter
}

func (s *sortSink) width() int { return len(s.step.Keys) + len(s.step.Keep) }

func (s *sortSink) Add(n int) {
	s.columns = append(s.columns[:0], s.keys.Eval(n)...)
	for _, v := range s.step.Keep {
		s.columns = append(s.columns, s.w.Frame[v])
	}
	row, room := 0, int(min(int64(n), *s.wanted-int64(len(s.entries))))
	s.entries, s.values = batch.Grow(s.w.Poller, s.entries, room), batch.Grow(s.w.Poller, s.values, room*s.width())
	for ; row < n && int64(len(s.entries)) < *s.wanted; row++ {
		s.push(row)
	}
	for ; row < n && !s.passed; row++ {
		if row = s.skipWorse(row, n); row < n && s.beatsLast(row) {
			s.replaceLast(row)
		}
	}
	if s.b.Spillable.IsFull() {
		s.spill()
	}
}

// spill writes the rows in memory as a sorted run.
func (s *sortSink) spill() {
	if s.runs == nil {
		s.runs = spill.NewSorter(s.b, s.width())
		s.runs.Order = spill.Order{Columns: len(s.step.Keys), Compare: s.compareKeys}
	}
	s.sort()
	s.runs.AddRun(len(s.entries), func(i int) ([]value.Value, int64) {
		return s.values[s.entries[i].at:][:s.width()], s.entries[i].bulk
	})
	for values := range slices.Chunk(s.values, run.PollWork) {
		s.w.Poll()
		clear(values)
	}
	clear(s.sizers)
	s.values, s.entries = s.values[:0], s.entries[:0]
	s.memory.Set(0)
}

func (s *sortSink) push(row int) {
	s.entries = append(s.entries, s.entry(row, len(s.values)))
	bytes := int64(sortEntryBytes)
	for i, c := range s.columns {
		v := c.Value(row)
		s.values = append(s.values, v)
		bytes += s.sizers[i].Size(v)
	}
	s.memory.Set(s.memory.Held() + bytes)
	if int64(len(s.entries)) == *s.wanted {
		for i := len(s.entries)/2 - 1; i >= 0; i-- {
			s.w.PollAt(i)
			s.siftDown(i)
		}
	}
}

func (s *sortSink) entry(row, at int) sortEntry {
	s.arrivals++
	return sortEntry{arrival: s.arrivals, bulk: batch.At(s.w.Bulk, row), at: at}
}

// skipWorse returns the first row from row on whose first key, if it is a number, does not lose at once.
func (s *sortSink) skipWorse(row, n int) int {
	c, last := s.columns[0], s.values[s.entries[0].at]
	if s.step.Presorted || c.Layout != storage.LayoutOf(last.Kind()) || len(c.Nulls) != 0 {
		return row
	}
	if c.Layout == storage.Floats && s.step.Keys[0].Compare == nil {
		sign := float64(1 - 2*batch.Bit(s.step.Keys[0].Descending))
		for bound := last.Float() * sign; row < n && c.Floats[row]*sign > bound; {
			row++
		}
	}
	if c.Layout != storage.Ints {
		return row
	}
	flip := -int64(batch.Bit(s.step.Keys[0].Descending))
	for bound := last.Int() ^ flip; row < n && c.Ints[row]^flip > bound; {
		row++
	}
	return row
}

func (s *sortSink) beatsLast(row int) bool {
	last := s.values[s.entries[0].at:]
	for i := range s.step.Keys {
		s.w.PollBefore(last[i])
		if order := compareKey(&s.step.Keys[i], s.columns[i].Value(row), last[i]); order != 0 {
			s.passed = s.step.Presorted && i == 0 && order > 0
			return order < 0
		}
	}
	s.passed = s.step.Presorted && len(s.step.Keys) == 1
	return false
}

func (s *sortSink) replaceLast(row int) {
	at := s.entries[0].at
	for i, c := range s.columns {
		v := c.Value(row)
		s.w.PollBefore(v)
		s.memory.Replace(s.values[at+i], v)
		s.values[at+i] = v
	}
	s.entries[0] = s.entry(row, at)
	s.siftDown(0)
}

func (s *sortSink) siftDown(parent int) {
	heap := s.entries
	for child := 2*parent + 1; child < len(heap); parent, child = child, 2*child+1 {
		if child+1 < len(heap) && s.compare(heap[child+1], heap[child]) > 0 {
			child++
		}
		if s.compare(heap[child], heap[parent]) < 0 {
			return
		}
		heap[parent], heap[child] = heap[child], heap[parent]
	}
}

func (s *sortSink) compare(a, b sortEntry) int {
	for i := range s.step.Keys {
		s.w.PollBefore(s.values[a.at+i])
		if order := compareKey(&s.step.Keys[i], s.values[a.at+i], s.values[b.at+i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(a.arrival, b.arrival)
}

func (s *sortSink) compareKeys(a, b []value.Value) int {
	for i := range s.step.Keys {
		s.w.PollBefore(a[i])
		if order := compareKey(&s.step.Keys[i], a[i], b[i]); order != 0 {
			return order
		}
	}
	return 0
}

func compareKey(key *logical.SortKey, a, b value.Value) int {
	var order int
	switch {
	case a.Kind() == value.KindInt && b.Kind() == value.KindInt:
		order = cmp.Compare(a.Int(), b.Int())
	case a.IsNull() || b.IsNull():
		order = batch.Bit(a.IsNull()) - batch.Bit(b.IsNull())
		return order * (1 - 2*batch.Bit(key.NullsFirst))
	case key.Compare != nil:
		order = key.Compare(a, b)
	default:
		order = value.Compare(a, b)
	}
	if key.Descending {
		return -order
	}
	return order
}

func (s *sortSink) absorb(other *sortSink) {
	s.entries = batch.Grow(s.w.Poller, s.entries, len(other.entries))
	for i, entry := range other.entries {
		s.w.PollAt(i)
		entry.at, entry.arrival = entry.at+len(s.values), entry.arrival+s.arrivals
		s.entries = append(s.entries, entry)
	}
	s.values, s.arrivals = batch.Join(s.w.Poller, s.values, other.values), s.arrivals+other.arrivals
}

func (s *sortSink) sort() {
	s.setPrefixes()
	comparisons := 0
	slices.SortFunc(s.entries, func(a, b sortEntry) int {
		comparisons++
		s.w.PollAt(comparisons)
		if a.prefix != b.prefix {
			return 2*batch.Bit(a.prefix > b.prefix) - 1
		}
		return s.compare(a, b)
	})
}

// setPrefixes gives entries a prefix if their first keys are all integers or all strings.
func (s *sortSink) setPrefixes() {
	if len(s.entries) == 0 {
		return
	}
	kind := s.values[s.entries[0].at].Kind()
	if kind != value.KindInt && kind != value.KindString {
		return
	}
	for i, e := range s.entries {
		if s.w.PollAt(i); s.values[e.at].Kind() != kind {
			return
		}
	}
	flip := -uint64(batch.Bit(s.step.Keys[0].Descending))
	for i := range s.entries {
		s.w.PollAt(i)
		key := s.values[s.entries[i].at]
		prefix := uint64(key.Int()) ^ 1<<63
		if kind == value.KindString {
			var head [8]byte
			copy(head[:], key.Str())
			prefix = binary.BigEndian.Uint64(head[:])
		}
		s.entries[i].prefix = prefix ^ flip
	}
}

func (s *sortSink) Reset() {
	s.values, s.entries, s.arrivals, s.passed = batch.Emptied(s.values), batch.Emptied(s.entries), 0, false
	clear(s.sizers)
	s.memory.Set(0)
	s.runs.Reset()
	s.runs = nil
}

// sorter yields its input in order.
type sorter struct {
	w             *run.Worker
	step          *physical.Order
	offset, limit expr.RowCount
	wanted        int64
	gather        *run.Gather[*sortSink]
	// presorted is the input of a Presorted step, which has one sink and no gather.
	presorted run.Lane[*sortSink]
	only      [1]*sortSink

	// The rows come from sorted, or from merged if they were spilled.
	sorted *sortSink
	merged *spill.Reader
	at     int
	out    []batch.Column
	bulk   []int64
}

// NewOrder returns the iterator of a physical.Order.
func NewOrder(b run.Builder, step *physical.Order) run.Iterator {
	s := &sorter{w: b.Worker, step: step, offset: expr.NewRowCount(b, "OFFSET", step.Offset), limit: expr.NewRowCount(b, "LIMIT", step.Limit), out: make([]batch.Column, len(step.Keep))}
	newSink := func(b run.Builder) *sortSink {
		sink := &sortSink{w: b.Worker, b: b.Spilling(), step: step, wanted: &s.wanted, keys: expr.CompileAll(b, nil)}
		sink.memory = sink.b.NewTracker()
		for _, key := range step.Keys {
			sink.keys.Add(expr.Compile(b, key.Expr))
		}
		sink.sizers = make([]batch.Sizer, sink.width())
		return sink
	}
	if step.Presorted {
		s.presorted = run.Lane[*sortSink]{Input: b.Reading(false).SettledInput(), Sink: newSink(b)}
	} else {
		s.gather = run.NewGather(b, step.Input, true, newSink)
	}
	return s
}

// read reads the input into some sinks.
func (s *sorter) read() []*sortSink {
	s.wanted = max(1, batch.Add(s.offset.Get(0), s.limit.Get(batch.TooMany)))
	if s.gather != nil {
		return s.gather.Run()
	}
	for sink := s.presorted.Sink; !sink.passed; {
		n := s.presorted.Input.Next()
		if n == 0 {
			break
		}
		sink.Add(n)
	}
	s.only[0] = s.presorted.Sink
	return s.only[:]
}

func (s *sorter) load() {
	sinks := s.read()
	s.sorted = sinks[0]
	if !slices.ContainsFunc(sinks, func(sink *sortSink) bool { return sink.runs != nil }) {
		for _, other := range sinks[1:] {
			s.sorted.absorb(other)
		}
		s.sorted.sort()
		return
	}
	for _, sink := range sinks {
		sink.spill()
		sink.values, sink.entries = nil, nil
		if sink != s.sorted {
			s.sorted.runs.Absorb(sink.runs)
		}
	}
	s.merged = s.sorted.runs.Read()
}

func (s *sorter) Next() int {
	if s.sorted == nil {
		s.load()
	}
	if s.merged != nil {
		return s.merged.NextShown(s.step.Keep)
	}
	s.w.Poll()
	entries := s.sorted.entries[s.at:min(s.at+s.w.BatchSize, len(s.sorted.entries))]
	if s.at += len(entries); len(entries) == 0 {
		return 0
	}
	for i, v := range s.step.Keep {
		out := &s.out[i]
		out.Reset(storage.Mixed, len(entries))
		for row, entry := range entries {
			out.Values[row] = s.sorted.values[entry.at+len(s.step.Keys)+i]
		}
		s.w.Frame[v] = batch.Pack(out)
	}
	s.bulk = batch.Resize(s.bulk, len(entries))
	for row, entry := range entries {
		s.bulk[row] = entry.bulk
	}
	s.w.Bulk = s.bulk
	return len(entries)
}

func (s *sorter) Reset() {
	if s.gather != nil {
		s.gather.Reset()
	} else {
		s.presorted.Input.Reset()
		s.presorted.Sink.Reset()
	}
	s.sorted, s.merged, s.at = nil, nil, 0
}
