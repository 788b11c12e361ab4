package executor

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// process hands rows to a logical.Processor, no more of them than fill one batch.
type process struct {
	input iterator
	carrier
	op     *logical.Process
	args   operands
	host   *processHost
	pace   pace
	held   *account
	forget func()

	processor logical.Processor
	// stopped is set once the processor wants no more, and unfinished while it has had rows and no Finish.
	stopped, unfinished bool
	n, row              int
	// last has the variables of the latest row pushed.
	last []batch.Column

	// take is what the processor emits to: it adds to parents and emitted.
	take              func(value.Value)
	parents           []int32
	emitted, detailed batch.Column
}

func newProcess(b builder, op *logical.Process) iterator {
	p := &process{
		input: b.settledInput(), carrier: b.carrier(), op: op, args: b.expressions(op.Args), pace: b.pace(), held: b.account(),
		host: &processHost{environment: b.environment(), writer: b.writer()},
	}
	p.last = make([]batch.Column, len(p.vars))
	source := &logical.Expr{Pos: op.Pos}
	p.take = func(v value.Value) {
		p.held.add(measure(v, source))
		p.parents, p.emitted.Values = append(p.parents, int32(p.row)), append(p.emitted.Values, v)
	}
	p.forget = b.forgetting(op.Lasting, func() { p.processor, p.stopped = nil, false })
	return p
}

func (p *process) next() int {
	p.parents = p.parents[:0]
	p.emitted.Reset(storage.Mixed, 0)
	p.held.set(0)
	for len(p.parents) == 0 && !p.stopped && (p.row < p.n || p.load()) {
		p.push(p.pace.next(p.w))
	}
	if len(p.parents) == 0 && p.unfinished {
		p.finish()
	}
	if len(p.parents) == 0 {
		return 0
	}
	p.w.frame[p.op.Var] = batch.Pack(&p.emitted)
	return p.emit(p.parents)
}

func (p *process) load() bool {
	if p.n, p.row = p.input.next(), 0; p.n == 0 {
		return false
	}
	p.capture()
	if columns := p.args.eval(p.n); p.op.Detailed {
		columns[0] = p.w.detail(columns[0], &p.detailed)
	}
	if p.processor == nil {
		var err error
		p.processor, err = p.op.Start(p.host)
		checkAt(err, p.op.Pos)
	}
	return true
}

// push gives the processor rows until it has emitted limit values.
func (p *process) push(limit int) {
	for ; p.row < p.n && len(p.parents) < limit && !p.stopped; p.row++ {
		if p.row%pollRows == 0 {
			p.w.poll()
		}
		more, err := p.processor.Push(p.args.row(p.row), batch.At(p.inBulk, p.row), p.take)
		checkAt(err, p.op.Pos)
		p.stopped = !more
	}
	p.unfinished = true
	for i, c := range p.in {
		batch.Append(&p.last[i], 0, c, p.row-1, p.row)
	}
}

func (p *process) finish() {
	p.unfinished, p.n, p.row, p.inBulk = false, 0, 0, nil
	for i := range p.in {
		p.in[i] = &p.last[i]
	}
	checkAt(p.processor.Finish(p.take), p.op.Pos)
}

func (p *process) reset() {
	p.input.reset()
	p.pace.reset()
	p.held.set(0)
	p.forget()
	p.n, p.row, p.unfinished = 0, 0, false
}

// processHost is the logical.Host of one process.
type processHost struct {
	*environment
	writer *writer
}

func (h *processHost) Graph() storage.Graph { return h.w.Graph }

func (h *processHost) AddNode(names []string) (value.Value, error) {
	h.writer.charge(writeBytes)
	labels := make([]storage.LabelID, len(names))
	for i, name := range names {
		labels[i] = h.w.Tx.MakeLabel(name)
	}
	node, err := h.w.Tx.AddNode(labels)
	h.w.stats.NodesCreated++
	h.w.stats.LabelsAdded += int64(len(labels))
	h.w.wrote()
	return value.NodeRef(uint32(node)), err
}

func (h *processHost) AddEdge(edgeType string, from, to value.Value) (value.Value, error) {
	h.writer.charge(edgeWriteBytes)
	edge, err := h.w.Tx.AddEdge(h.w.Tx.MakeType(edgeType), storage.NodeID(from.ID()), storage.NodeID(to.ID()))
	h.w.stats.EdgesCreated++
	h.w.wrote()
	return value.EdgeRef(uint32(edge)), err
}
