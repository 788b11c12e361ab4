package executor

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// weightSink sums bulks by node.
type weightSink struct {
	w       *worker
	node    physical.Var
	weights batch.Weights
	account *account
	space   []storage.NodeID
}

func (s *weightSink) add(int) {
	s.weights.AddAll(s.w.nodes(s.node, &s.space), s.w.bulk)
	s.account.set(s.weights.Bytes())
}

func (s *weightSink) reset() {
	s.weights.Reset()
	s.account.set(0)
}

// weightDrain turns a plan's rows into a weight for each node.
type weightDrain struct{ *drain[*weightSink] }

func newWeightDrain(b builder, source physical.Step, node physical.Var) weightDrain {
	return weightDrain{newDrain(b, source, false, func(b builder) *weightSink {
		return &weightSink{w: b.w, node: node, account: b.account()}
	})}
}

func (d weightDrain) weights() *batch.Weights {
	sinks := d.run()
	for _, other := range sinks[1:] {
		sinks[0].weights.Merge(&other.weights)
		other.account.set(0)
	}
	sinks[0].account.set(sinks[0].weights.Bytes())
	return &sinks[0].weights
}

// weigher has the weights that a side plan gives, for all workers.
type weigher struct {
	latch
	drain   weightDrain
	weights *batch.Weights
}

func (b builder) weigher(source physical.Step, node physical.Var) *weigher {
	shared := share(b, source, func(b builder) *weigher { return &weigher{drain: newWeightDrain(b, source, node)} })
	b.prepare(func() { shared.get(b.w) })
	return shared
}

func (s *weigher) get(w *worker) *batch.Weights {
	s.ensure(w, func() { s.weights = s.drain.weights() })
	return s.weights
}

func (s *weigher) reset() {
	s.latch.reset()
	s.drain.reset()
}

func newWeigh(b builder, step *physical.Weigh) iterator {
	s := b.narrowing()
	weigher := b.weigher(step.Weights, step.Node)
	var space []storage.NodeID
	var factors []int64
	s.apply = func(n int) int {
		factors = batch.Resize(factors, n)
		weigher.get(b.w).Lookup(b.w.nodes(step.Node, &space), factors)
		return scale(&s.carrier, factors, 0)
	}
	return s
}
