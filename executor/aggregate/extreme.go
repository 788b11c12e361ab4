package aggregate

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// extreme is max, or min if its sign is negative.
type extreme struct {
	w      *run.Worker
	memory *run.MemoryTracker
	sign   int
	best   []value.Value
}

func (e *extreme) grow(groups int) { e.best = batch.Lengthen(e.w.Poller, e.best, groups) }

func (e *extreme) Add(rows groupedRows) {
	switch c := rows.args[0]; {
	case c.Layout != storage.Ints || len(c.Nulls) != 0:
		for row := range rows.n {
			e.offer(rows.group(row), c.Value(row))
		}
	case rows.groups == nil:
		e.offerInts(0, c.Ints)
	default:
		flip := e.flip()
		for row, group := range rows.groups {
			if best := &e.best[group]; best.Kind() != value.KindInt || c.Ints[row]^flip > best.Int()^flip {
				e.offerInts(group, c.Ints[row:row+1])
			}
		}
	}
}

func (e *extreme) addRuns(rows groupedRows, ends []int32) bool {
	c, from := rows.args[0], int32(0)
	if c.Layout != storage.Ints || len(c.Nulls) != 0 {
		return false
	}
	for run, to := range ends {
		e.offerInts(rows.groups[run], c.Ints[from:to])
		from = to
	}
	return true
}

// flip returns the bits to flip in integers so that the best is the greatest.
func (e *extreme) flip() int64 { return int64(e.sign >> 1) }

func (e *extreme) offerInts(group int32, ints []int64) {
	flip := e.flip()
	most := ints[0] ^ flip
	for ; len(ints) >= 4; ints = ints[4:] {
		most = max(most, max(max(ints[0]^flip, ints[1]^flip), max(ints[2]^flip, ints[3]^flip)))
	}
	for _, v := range ints {
		most = max(most, v^flip)
	}
	if best := &e.best[group]; best.Kind() != value.KindInt {
		e.offer(group, value.Int(most^flip))
	} else if most > best.Int()^flip {
		*best = value.Int(most ^ flip)
	}
}

func (e *extreme) offer(group int32, v value.Value) {
	e.w.PollBefore(v)
	if best := &e.best[group]; !v.IsNull() && (best.IsNull() || e.sign*value.Compare(v, *best) > 0) {
		e.memory.Replace(*best, v)
		*best = v
	}
}

func (e *extreme) absorb(other aggregator, groups []int32) {
	for i, v := range sameKind(e, other).best {
		e.offer(groups[i], v)
	}
}

func (e *extreme) results(out *batch.Column, from, to int) {
	out.Reset(storage.Mixed, to-from)
	copy(out.Values, e.best[from:to])
	batch.Pack(out)
}

func (e *extreme) release(from, to int) {
	clear(e.best[from:to])
	e.memory.Rewind()
}

func (e *extreme) Reset() {
	e.best = batch.Emptied(e.best)
	e.memory.Set(0)
}
