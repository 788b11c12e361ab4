package executor

import (
	"sync"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/route"
	"github.com/plaitdb/plait/physical"
)

const (
	// morselsPerCore is how finely the input is cut, so that skew cannot leave one worker with most of it.
	morselsPerCore = 16
	// morselBatches is the size of the largest morsel. Several batches at once keep workers from queueing for the input.
	morselBatches = 8
	morselBytes   = 1 << 20
)

// dealer reads the input of Morsels for all workers.
type dealer struct {
	mutex sync.Mutex
	w     *worker
	input iterator
	// The rows from at of the current batch are still to be dealt.
	rows, at int
	dealt    int
	drained  bool
}

// load reports whether there are rows to deal, reading more if need be.
func (d *dealer) load() bool {
	if d.at == d.rows && !d.drained {
		d.drained = true // If the input fails, nobody may read it again.
		d.rows, d.at = d.input.next(), 0
		d.drained = d.rows == 0
	}
	return d.at < d.rows
}

func (d *dealer) reset() {
	d.input.reset()
	d.rows, d.at, d.dealt, d.drained = 0, 0, 0, false
}

// morsels yields one worker's share of the rows.
type morsels struct {
	replay
	step    *physical.Base
	dealer  *dealer
	columns []*batch.Column
}

func newMorsels(b builder) iterator {
	step := b.step.Common()
	m := &morsels{replay: replay{w: b.w, rows: b.buffer(step.Keep)}, step: step}
	m.dealer = share(b, step.Input, func(b builder) *dealer { return &dealer{w: b.w, input: b.input()} })
	if b.preparations != nil {
		b.preparations.hasRows = func() (loaded bool) {
			m.w.elsewhere(func() { loaded = m.dealer.load() })
			return loaded
		}
	}
	return m
}

func (m *morsels) next() int {
	if m.at == m.rows.len() {
		m.reset()
		m.w.elsewhere(m.take)
	}
	return m.replay.next()
}

func (m *morsels) take() {
	d := m.dealer
	d.mutex.Lock()
	defer d.mutex.Unlock()
	expected := max(int(min(m.step.Rows, 1e9)), d.dealt+d.rows-d.at)
	wanted := min(max(1, expected/(morselsPerCore*max(2, m.w.Workers))), morselBatches*m.w.BatchSize)
	if route.IsRemote(m.w.reader) {
		wanted = max(wanted, m.w.BatchSize) // Each batch costs round trips.
	}
	for m.rows.len() < wanted && m.rows.table.Bytes() < morselBytes && d.load() {
		to := min(d.rows, d.at+wanted-m.rows.len())
		m.columns = d.w.columns(m.columns, m.step.Keep)
		m.rows.append(m.columns, d.w.bulk, d.at, to)
		d.at, d.dealt = to, d.dealt+to-d.at
	}
}

func (m *morsels) reset() {
	m.rows.reset()
	m.at = 0
}
