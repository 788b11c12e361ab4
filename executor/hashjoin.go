package executor

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// joinTable is the build side of a HashJoin, for all workers.
type joinTable struct {
	latch
	step    *physical.HashJoin
	drain   *drain[*buffer]
	account *account

	keys batch.Keys
	rows *buffer
	// bulk is nil if every row has 1.
	bulk []int64
	// The rows with key id are order[starts[id]:starts[id+1]]. With no payload, totals[id+1] has their bulk instead.
	starts, order []int32
	totals        []int64
	ids           []int32
}

func newJoinTable(b builder, step *physical.HashJoin) *joinTable {
	vars := slices.Concat(step.BuildKeys, step.Payload)
	return &joinTable{step: step, keys: batch.NewKeys(b.w.poller), account: b.account(), drain: newDrain(b, step.Build, false, func(b builder) *buffer { return b.buffer(vars) })}
}

func (t *joinTable) build() {
	buffers := t.drain.run()
	t.rows = buffers[0]
	for _, other := range buffers[1:] {
		for at, n := 0, other.show(0); n > 0; n = other.show(at) {
			t.rows.append(other.w.columns(nil, other.vars), other.w.bulk, 0, n)
			at += n
		}
		other.reset()
	}
	poll := t.rows.w.poller
	t.ids, t.bulk = batch.Lengthen(poll, t.ids[:0], t.rows.len()), nil
	if slices.ContainsFunc(t.rows.bulk, func(bulk int64) bool { return bulk != 1 }) {
		t.bulk = t.rows.bulks()
	}
	keyCount := 1
	if len(t.step.BuildKeys) > 0 {
		t.numberKeys()
		keyCount = t.keys.Len()
	}
	if len(t.step.Payload) == 0 {
		t.totals = batch.Lengthen(poll, t.totals[:0], keyCount+1)
		addBulks(t.totals[1:], t.ids, t.bulk)
		return
	}
	t.starts, t.order = batch.Lengthen(poll, t.starts[:0], keyCount+2), batch.Lengthen(poll, t.order[:0], len(t.ids))
	t.orderRows()
}

// orderRows is a counting sort of the rows by their keys.
func (t *joinTable) orderRows() {
	for ids := range slices.Chunk(t.ids, pollWork) {
		t.rows.w.poll()
		for _, id := range ids {
			t.starts[id+2]++
		}
	}
	for i := 2; i < len(t.starts); i++ {
		t.starts[i] += t.starts[i-1]
	}
	for row, id := range t.ids {
		if row%pollWork == 0 {
			t.rows.w.poll()
		}
		t.order[t.starts[id+1]] = int32(row)
		t.starts[id+1]++
	}
}

func (t *joinTable) numberKeys() {
	w := t.rows.w
	var columns []*batch.Column
	for at := 0; at < t.rows.len(); {
		n := t.rows.show(at)
		columns = w.columns(columns, t.step.BuildKeys)
		t.keys.Insert(columns, t.ids[at:at+n])
		at += n
		t.account.set(t.keys.Bytes() + 8*int64(len(t.ids)))
	}
}

func (t *joinTable) reset() {
	t.latch.reset()
	t.drain.reset()
	t.keys.Reset()
	t.starts, t.order, t.totals, t.ids = emptied(t.starts), emptied(t.order), emptied(t.totals), emptied(t.ids)
}

// hashJoin probes a joinTable.
type hashJoin struct {
	input iterator
	carrier
	table   *joinTable
	keys    operands
	pace    pace
	scratch batch.KeyScratch

	ids []int32
	// row is the next input row, and rest what is left of the matches of the one before.
	row              int
	rest             []int32
	parents, matches []int32
	factors          []int64
	payload          []batch.Column
}

func newHashJoin(b builder, step *physical.HashJoin) iterator {
	j := &hashJoin{input: b.input(), carrier: b.carrier(), keys: b.expressions(step.Keys), pace: b.pace(), payload: make([]batch.Column, len(step.Payload))}
	j.table = share(b, step.Build, func(b builder) *joinTable { return newJoinTable(b, step) })
	b.prepare(j.ensureTable)
	return j
}

func (j *hashJoin) ensureTable() { j.table.ensure(j.w, j.table.build) }

func (j *hashJoin) next() int {
	for {
		j.w.poll()
		if j.row == len(j.ids) && len(j.rest) == 0 && !j.load() {
			return 0
		}
		if n := j.emitMatches(); n > 0 {
			return n
		}
	}
}

func (j *hashJoin) load() bool {
	n := j.input.next()
	if n == 0 {
		return false
	}
	j.capture()
	j.ensureTable()
	j.ids, j.row = batch.Zeroed(j.ids, n), 0
	if len(j.keys.evaluators) == 0 {
		return true
	}
	if j.table.rows.len() == 0 {
		batch.Repeated(j.ids, n, batch.Absent)
		return true
	}
	columns := j.keys.eval(n)
	j.table.keys.Find(columns, j.ids, &j.scratch)
	for _, c := range columns {
		if c.Layout != storage.Floats && !batch.HasNull(c) {
			continue
		}
		for row, id := range j.ids {
			if id != batch.Absent && !isFindable(c.Value(row)) {
				j.ids[row] = batch.Absent
			}
		}
	}
	return true
}

func (j *hashJoin) emitMatches() int {
	t := j.table
	if len(t.step.Payload) == 0 {
		j.factors, j.row = batch.Resize(j.factors, len(j.ids)), len(j.ids)
		factors, totals := j.factors, t.totals
		for row, id := range j.ids {
			factors[row] = totals[id-batch.Absent]
		}
		return scale(&j.carrier, j.factors, 0)
	}
	if j.pair(j.pace.next(j.w)); len(j.matches) == 0 {
		return 0
	}
	for i, v := range t.step.Payload {
		batch.Gather(&j.payload[i], &t.rows.table.Columns[len(t.step.BuildKeys)+i], j.matches)
		j.w.frame[v] = &j.payload[i]
	}
	if t.bulk == nil {
		return j.emit(j.parents)
	}
	j.factors = batch.Pick(j.factors, t.bulk, j.matches)
	return j.emitTimes(j.parents, j.factors)
}

// pair lists up to limit pairs of an input row and a row of the table.
func (j *hashJoin) pair(limit int) {
	t := j.table
	j.parents, j.matches = j.parents[:0], j.matches[:0]
	for len(j.matches) < limit && (len(j.rest) > 0 || j.row < len(j.ids)) {
		if len(j.rest) == 0 {
			if id := j.ids[j.row]; id != batch.Absent {
				j.rest = t.order[t.starts[id]:t.starts[id+1]]
			}
			j.row++
		}
		n := min(len(j.rest), limit-len(j.matches))
		for _, match := range j.rest[:n] {
			j.parents, j.matches = append(j.parents, int32(j.row-1)), append(j.matches, match)
		}
		j.rest = j.rest[n:]
	}
}

func (j *hashJoin) reset() {
	j.input.reset()
	j.pace.reset()
	j.ids, j.row, j.rest = j.ids[:0], 0, nil
}
