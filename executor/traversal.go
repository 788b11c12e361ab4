package executor

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

func newTraverse(b builder, step *physical.Traverse) iterator {
	switch op := step.Op.(type) {
	case *logical.Dedup:
		return newFirstSeen(b, op)
	case *logical.Tail:
		return &tail{input: b.reading(true).settledInput(), count: op.Count, spare: b.buffer(step.Keep), replay: replay{w: b.w, rows: b.buffer(step.Keep)}}
	case *logical.Trickle:
		if b.eager && !op.Watched {
			return b.input()
		}
		return &trickle{b.reading(false).lots(physical.ByRow, step.Keep)}
	case *logical.Process:
		return newProcess(b, op)
	}
	fail(status.New(status.NotSupported, "the operator %T is not supported", step.Op))
	return nil
}

func newScale(b builder, step *physical.Scale) iterator {
	s, factor := b.narrowing(), b.expression(step.Factor)
	var factors []int64
	s.apply = func(n int) int {
		column := factor.eval(n)
		factors = batch.Resize(factors, n)
		for row := range factors {
			factors[row] = column.Value(row).Int()
		}
		return scale(&s.carrier, factors, 0)
	}
	return s
}

// memory is what lasts from one round of a loop to the next: how to forget each part of it.
type memory []func()

// forgetting returns what a step's reset must call: forget, unless the step lasts, when the loop around it will.
func (b builder) forgetting(lasting bool, forget func()) func() {
	if !lasting {
		return forget
	}
	*b.lasting = append(*b.lasting, forget)
	return func() {}
}

// newFirstSeen keeps the first row that has each key.
func newFirstSeen(b builder, op *logical.Dedup) iterator {
	s, account := &narrowing{input: b.settledInput(), carrier: b.carrier()}, b.account()
	var (
		seen    = batch.NewKeys(b.w.poller)
		columns []*batch.Column
		ids     []int32
	)
	s.apply = func(n int) int {
		columns, ids = b.w.columns(columns, op.Keys), batch.Resize(ids, n)
		fresh := seen.Insert(columns, ids)
		account.set(seen.Bytes())
		s.emitColumns(fresh)
		b.w.bulk = nil
		return len(fresh)
	}
	s.release = b.forgetting(op.Lasting, func() {
		seen.Reset()
		account.set(0)
	})
	return s
}

// tail yields the last rows of its input.
type tail struct {
	replay
	input  iterator
	count  int64
	spare  *buffer
	filled bool
}

func (t *tail) next() int {
	if !t.filled {
		t.filled = true
		for n := t.input.next(); n > 0; n = t.input.next() {
			if t.rows.add(n); int64(t.rows.len()/2) > max(t.count, DefaultBatchSize) {
				t.trim()
			}
		}
		t.trim()
	}
	return t.replay.next()
}

// trim drops all but the last count rows.
func (t *tail) trim() {
	rows, from, left := t.rows, t.rows.len(), t.count
	for ; from > 0 && left > 0; left -= rows.bulks()[from] {
		from--
		rows.bulks()[from] = min(rows.bulks()[from], left)
	}
	for n := rows.show(from); n > 0; n = rows.show(from) {
		t.spare.add(n)
		from += n
	}
	t.rows, t.spare = t.spare, rows
	rows.reset()
}

func (t *tail) reset() {
	t.input.reset()
	t.rows.reset()
	t.spare.reset()
	t.at, t.filled = 0, false
}

// lots hands out an input in portions.
type lots struct {
	input iterator
	carrier
	size   physical.Lot
	n, row int
	single [1]int32
	// open is set while the lot has more batches.
	open bool
}

func (b builder) lots(size physical.Lot, vars []logical.Var) *lots {
	return &lots{input: b.reading(b.eager || size == physical.AllAtOnce).settledInput(), carrier: b.carrierOf(logical.Unique(slices.Clone(vars))), size: size}
}

// begin puts the first batch of the next lot in the frame, and returns its number of rows: 0 if there is none.
func (l *lots) begin() int {
	if l.size != physical.ByRow {
		n := l.input.next()
		l.open = n > 0 && l.size == physical.AllAtOnce
		return n
	}
	if l.row == l.n {
		if l.n, l.row = l.input.next(), 0; l.n == 0 {
			return 0
		}
		l.capture()
	}
	l.w.poll()
	l.single[0] = int32(l.row)
	l.row++
	return l.emit(l.single[:])
}

// more is begin for the rest of a lot.
func (l *lots) more() int {
	if !l.open {
		return 0
	}
	return l.begin()
}

func (l *lots) reset() {
	l.input.reset()
	l.n, l.row, l.open = 0, 0, false
}

// trickle yields a row at a time.
type trickle struct{ *lots }

func (t *trickle) next() int { return t.begin() }
