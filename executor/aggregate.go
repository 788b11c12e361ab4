package executor

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// groupedRows is a batch of an aggregate's arguments.
type groupedRows struct {
	n int
	// groups has each row's group, or is nil if there is only group 0.
	groups []int32
	args   []*batch.Column
	bulk   []int64
}

func (r groupedRows) group(row int) int32 {
	if r.groups == nil {
		return 0
	}
	return r.groups[row]
}

// aggregator computes one aggregate for every group.
type aggregator interface {
	// grow makes sure that there are so many groups.
	grow(groups int)
	add(rows groupedRows)
	// absorb takes in an aggregator of its own kind, whose group i is its groups[i].
	absorb(other aggregator, groups []int32)
	results(out *batch.Column, from, to int)
	resetter
}

func newAggregator(b builder, call logical.AggregateCall) aggregator {
	var a aggregator
	switch name := call.Function.Name; name {
	case "count":
		if call.Distinct && call.Args[0].Op == logical.Ref && b.w.plan.Vars[call.Args[0].Var].Type.Is(value.KindNode) {
			counter := &counter{w: b.w}
			return &nodeCounter{aggregator: counter, counter: counter, seen: batch.Pairs{Poll: b.w.poller}, w: b.w, node: call.Args[0].Var, account: b.account()}
		}
		a = &counter{w: b.w, pos: call.Pos}
	case "min", "max":
		return &extreme{w: b.w, account: b.account(), sign: 1 - 2*batch.Bit(name == "min")}
	case "sum", "avg":
		a = &summer{mean: name == "avg", rest: newAccumulators(b, call)}
	default:
		a = newAccumulators(b, call)
	}
	if call.Distinct {
		return &distinct{aggregator: a, w: b.w, seen: batch.NewKeys(b.w.poller), account: b.account(), picked: make([]batch.Column, len(call.Args))}
	}
	return a
}

func failTooMany(pos status.Position) {
	checkAt(status.New(status.OutOfRange, "there are more rows than a 64-bit integer can count"), pos)
}

// counter is count.
type counter struct {
	w       *worker
	pos     status.Position
	counts  []int64
	present []bool
}

func (c *counter) grow(groups int) { c.counts = batch.Lengthen(c.w.poller, c.counts, groups) }

func (c *counter) add(rows groupedRows) {
	switch {
	case len(rows.args) > 0 && batch.HasNull(rows.args[0]):
		c.present = batch.Present(c.present, rows.args[0])
		for row, present := range c.present {
			count := &c.counts[rows.group(row)]
			*count = batch.Add(*count, batch.At(rows.bulk, row)*int64(batch.Bit(present)))
		}
	case rows.groups == nil:
		c.counts[0] = batch.Add(c.counts[0], batch.Total(rows.bulk, rows.n))
	default:
		addBulks(c.counts, rows.groups, rows.bulk)
	}
}

func (c *counter) addRuns(rows groupedRows, ends []int32) bool {
	if len(rows.args) > 0 && batch.HasNull(rows.args[0]) {
		return false
	}
	from := 0
	for run, to := range ends {
		size, count := int64(int(to)-from), &c.counts[rows.groups[run]]
		if rows.bulk != nil {
			size = batch.Total(rows.bulk[from:], int(size))
		}
		*count, from = batch.Add(*count, size), int(to)
	}
	return true
}

func (c *counter) absorb(other aggregator, groups []int32) {
	addBulks(c.counts, groups, sameKind(c, other).counts)
}

// sameKind returns other as the type of mine.
func sameKind[T aggregator](_ T, other aggregator) T {
	typed, _ := other.(T)
	return typed
}

func (c *counter) results(out *batch.Column, from, to int) {
	out.Reset(storage.Ints, to-from)
	for i, count := range c.counts[from:to] {
		if out.Ints[i] = count; count == batch.TooMany {
			failTooMany(c.pos)
		}
	}
}

func (c *counter) reset() { c.counts = emptied(c.counts) }

// nodeCounter is count(DISTINCT node).
type nodeCounter struct {
	aggregator
	counter *counter
	w       *worker
	node    logical.Var
	seen    batch.Pairs
	account *account
	space   []storage.NodeID
}

func (c *nodeCounter) add(rows groupedRows) {
	c.seen.Add(rows.groups, recast[uint32](c.w.nodes(c.node, &c.space)), c.counter.counts)
	c.account.set(c.seen.Bytes())
}

func (c *nodeCounter) absorb(other aggregator, groups []int32) {
	c.seen.Merge(&sameKind(c, other).seen, groups, c.counter.counts)
	c.account.set(c.seen.Bytes())
}

func (c *nodeCounter) reset() {
	c.counter.reset()
	c.seen.Reset()
	c.account.set(0)
}

// extreme is max, or min if its sign is negative.
type extreme struct {
	w       *worker
	account *account
	sign    int
	best    []value.Value
}

func (e *extreme) grow(groups int) { e.best = batch.Lengthen(e.w.poller, e.best, groups) }

func (e *extreme) add(rows groupedRows) {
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
	for _, v := range ints[1:] {
		most = max(most, v^flip)
	}
	if best := &e.best[group]; best.Kind() != value.KindInt {
		e.offer(group, value.Int(most^flip))
	} else if most > best.Int()^flip {
		*best = value.Int(most ^ flip)
	}
}

func (e *extreme) offer(group int32, v value.Value) {
	e.w.pollBefore(v)
	if best := &e.best[group]; !v.IsNull() && (best.IsNull() || e.sign*value.Compare(v, *best) > 0) {
		e.account.replace(*best, v)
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

func (e *extreme) reset() {
	e.best = emptied(e.best)
	e.account.set(0)
}

// accumulators computes any aggregate, with a catalog.Accumulator for each group that has had a row.
type accumulators struct {
	call   logical.AggregateCall
	env    *environment
	states []catalog.Accumulator
	row    []value.Value
}

// accumulatorBytes is about what a catalog.Accumulator takes before it reserves any more.
const accumulatorBytes = 64

func newAccumulators(b builder, call logical.AggregateCall) *accumulators {
	return &accumulators{call: call, env: b.environment(), row: make([]value.Value, len(call.Args))}
}

func (a *accumulators) grow(groups int) { a.states = batch.Lengthen(a.env.w.poller, a.states, groups) }

func (a *accumulators) state(group int32) catalog.Accumulator {
	if a.states[group] == nil {
		a.env.account.add(accumulatorBytes)
		a.states[group] = a.call.Function.Start()
	}
	return a.states[group]
}

func (a *accumulators) add(rows groupedRows) {
	for row := range rows.n {
		if rows.args[0].IsNull(row) {
			continue
		}
		for i, c := range rows.args {
			a.row[i] = c.Value(row)
		}
		a.addRow(rows.group(row), batch.At(rows.bulk, row))
	}
}

func (a *accumulators) addRow(group int32, bulk int64) {
	if bulk == batch.TooMany {
		failTooMany(a.call.Pos)
	}
	checkAt(a.state(group).Add(a.env, a.row, bulk), a.call.Pos)
}

func (a *accumulators) absorb(other aggregator, groups []int32) {
	for i, state := range sameKind(a, other).states {
		if a.env.w.poll(); state != nil {
			checkAt(a.state(groups[i]).Merge(state), a.call.Pos)
		}
	}
}

func (a *accumulators) result(group int) value.Value {
	v, err := a.state(int32(group)).Result(a.env)
	checkAt(err, a.call.Pos)
	return v
}

func (a *accumulators) results(out *batch.Column, from, to int) {
	out.Reset(storage.Mixed, to-from)
	for i := range out.Values {
		out.Values[i] = a.result(from + i)
	}
	batch.Pack(out)
}

func (a *accumulators) reset() {
	clear(a.states)
	a.states = emptied(a.states)
	a.env.account.set(0)
}

// distinct lets each value through to an aggregator once for each group.
type distinct struct {
	aggregator
	w       *worker
	account *account
	// seen has the pairs of a group and a value, or just the values if there is one group.
	seen batch.Keys

	groupColumn batch.Column
	columns     []*batch.Column
	ids, groups []int32
	picked      []batch.Column
}

func (d *distinct) add(rows groupedRows) {
	d.columns = append(d.columns[:0], rows.args[0])
	if rows.groups != nil {
		// As handles, group numbers pack into one word with a node or an edge.
		d.groupColumn.Layout, d.groupColumn.Edges = storage.EdgeIDs, recast[storage.EdgeID](rows.groups)
		d.columns = append(d.columns, &d.groupColumn)
	}
	d.ids = batch.Resize(d.ids, rows.n)
	fresh := d.seen.Insert(d.columns, d.ids)
	if d.account.set(d.seen.Bytes()); len(fresh) == 0 {
		return
	}
	passed := groupedRows{n: len(fresh), args: d.columns[:0]}
	if rows.groups != nil {
		d.groups = batch.Pick(d.groups, rows.groups, fresh)
		passed.groups = d.groups
	}
	for i, c := range rows.args {
		batch.Gather(&d.picked[i], c, fresh)
		passed.args = append(passed.args, &d.picked[i])
	}
	d.aggregator.add(passed)
}

// absorb needs the aggregate to have one argument, as only that is remembered.
func (d *distinct) absorb(other aggregator, groups []int32) {
	var mapped []int32
	sameKind(d, other).seen.Rows.EachWindow(d.w.BatchSize, func(columns []*batch.Column, from, to int) {
		if len(columns) > 1 {
			mapped = batch.Pick(mapped, groups, recast[int32](columns[1].Edges))
		}
		d.add(groupedRows{n: to - from, groups: mapped, args: columns[:1]})
	})
}

func (d *distinct) reset() {
	d.aggregator.reset()
	d.seen.Reset()
	d.account.set(0)
}
