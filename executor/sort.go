package executor

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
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
	w       *worker
	step    *physical.Sort
	keys    operands
	wanted  *int64
	account *account
	sizers  []batch.Sizer

	columns  []*batch.Column
	values   []value.Value
	entries  []sortEntry
	arrivals int64
	// passed is set when presorted input has gone beyond the rows wanted.
	passed bool
}

func (s *sortSink) width() int { return len(s.step.Keys) + len(s.step.Keep) }

func (s *sortSink) add(n int) {
	s.columns = append(s.columns[:0], s.keys.eval(n)...)
	for _, v := range s.step.Keep {
		s.columns = append(s.columns, s.w.frame[v])
	}
	row, room := 0, int(min(int64(n), *s.wanted-int64(len(s.entries))))
	s.entries, s.values = batch.Grow(s.w.poller, s.entries, room), batch.Grow(s.w.poller, s.values, room*s.width())
	for ; row < n && int64(len(s.entries)) < *s.wanted; row++ {
		s.push(row)
	}
	for ; row < n && !s.passed; row++ {
		if row = s.skipLosers(row, n); row < n && s.beatsLast(row) {
			s.replaceLast(row)
		}
	}
}

func (s *sortSink) push(row int) {
	s.entries = append(s.entries, s.entry(row, len(s.values)))
	bytes := int64(sortEntryBytes)
	for i, c := range s.columns {
		v := c.Value(row)
		s.values = append(s.values, v)
		bytes += s.sizers[i].Size(v)
	}
	s.account.add(bytes)
	if int64(len(s.entries)) == *s.wanted {
		for i := len(s.entries)/2 - 1; i >= 0; i-- {
			s.w.pollAt(i)
			s.siftDown(i)
		}
	}
}

func (s *sortSink) entry(row, at int) sortEntry {
	s.arrivals++
	return sortEntry{arrival: s.arrivals, bulk: batch.At(s.w.bulk, row), at: at}
}

// skipLosers returns the first row from row on whose first key, if it is an integer, does not lose at once.
func (s *sortSink) skipLosers(row, n int) int {
	c, last := s.columns[0], s.values[s.entries[0].at]
	if s.step.Presorted || c.Layout != storage.Ints || len(c.Nulls) != 0 || last.Kind() != value.KindInt {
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
		s.w.pollBefore(last[i])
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
		s.w.pollBefore(v)
		s.account.replace(s.values[at+i], v)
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
		s.w.pollBefore(s.values[a.at+i])
		if order := compareKey(&s.step.Keys[i], s.values[a.at+i], s.values[b.at+i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(a.arrival, b.arrival)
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
	s.entries = batch.Grow(s.w.poller, s.entries, len(other.entries))
	for i, entry := range other.entries {
		s.w.pollAt(i)
		entry.at, entry.arrival = entry.at+len(s.values), entry.arrival+s.arrivals
		s.entries = append(s.entries, entry)
	}
	s.values, s.arrivals = batch.Join(s.w.poller, s.values, other.values), s.arrivals+other.arrivals
}

func (s *sortSink) sort() {
	s.setPrefixes()
	comparisons := 0
	slices.SortFunc(s.entries, func(a, b sortEntry) int {
		comparisons++
		s.w.pollAt(comparisons)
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
		if s.w.pollAt(i); s.values[e.at].Kind() != kind {
			return
		}
	}
	flip := -uint64(batch.Bit(s.step.Keys[0].Descending))
	for i := range s.entries {
		s.w.pollAt(i)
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

func (s *sortSink) reset() {
	s.values, s.entries, s.arrivals, s.passed = emptied(s.values), emptied(s.entries), 0, false
	clear(s.sizers)
	s.account.set(0)
}

// sorter yields its input in order.
type sorter struct {
	w             *worker
	step          *physical.Sort
	offset, limit rowCount
	wanted        int64
	drain         *drain[*sortSink]
	// presorted is the input of a Presorted step, which has one sink and no drain.
	presorted lane[*sortSink]

	sorted *sortSink
	at     int
	out    []batch.Column
	bulk   []int64
}

func newSort(b builder, step *physical.Sort) iterator {
	s := &sorter{w: b.w, step: step, offset: b.rowCount("OFFSET", step.Offset), limit: b.rowCount("LIMIT", step.Limit), out: make([]batch.Column, len(step.Keep))}
	newSink := func(b builder) *sortSink {
		sink := &sortSink{w: b.w, step: step, wanted: &s.wanted, keys: b.expressions(nil), account: b.account()}
		for _, key := range step.Keys {
			sink.keys.add(b.expression(key.Expr))
		}
		sink.sizers = make([]batch.Sizer, sink.width())
		return sink
	}
	if step.Presorted {
		s.presorted = lane[*sortSink]{b.reading(false).settledInput(), newSink(b)}
	} else {
		s.drain = newDrain(b, step.Input, true, newSink)
	}
	return s
}

func (s *sorter) load() *sortSink {
	s.wanted = max(1, batch.Add(s.offset.get(0), s.limit.get(batch.TooMany)))
	if s.drain != nil {
		sinks := s.drain.run()
		for _, other := range sinks[1:] {
			sinks[0].absorb(other)
		}
		return sinks[0]
	}
	for sink := s.presorted.sink; !sink.passed; {
		n := s.presorted.input.next()
		if n == 0 {
			break
		}
		sink.add(n)
	}
	return s.presorted.sink
}

func (s *sorter) next() int {
	if s.sorted == nil {
		s.sorted = s.load()
		s.sorted.sort()
	}
	s.w.poll()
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
		s.w.frame[v] = batch.Pack(out)
	}
	s.bulk = batch.Resize(s.bulk, len(entries))
	for row, entry := range entries {
		s.bulk[row] = entry.bulk
	}
	s.w.bulk = s.bulk
	return len(entries)
}

func (s *sorter) reset() {
	if s.drain != nil {
		s.drain.reset()
	} else {
		s.presorted.input.reset()
		s.presorted.sink.reset()
	}
	s.sorted, s.at = nil, 0
}
