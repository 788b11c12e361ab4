package traverse

import (
	"cmp"
	"math"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// A loop whose rows carry paths has rounds that grow exponentially. Once one is too large to hold, the loop keeps
// the round before, its base, and goes on by iterative deepening. Each pass starts again from the base, goes depth first
// to one round further than the last pass did, and yields only that round's rows. So the rows come in the same order.
//
// With a guide this is IDA*. Say the base is round 2, and the pass is for round 6. A row of round 3 at a node
// that is 4 rounds from any goal can yield nothing by round 6, so it is left for the next pass.
type deepening struct {
	// base is nil until the loop deepens.
	base *frontier
	// depth is the round that the pass yields, and isLast says that no row has been left for a later one.
	depth  int64
	isLast bool
	// shares has how many rows of each round go into the body at once.
	shares map[int64]int
	// guide is nil if the loop has none.
	guide *guide
}

// budget is the memory that a round, or a guide, may take.
func budget(w *run.Worker) int64 {
	const share, withNoLimit = 8, 1 << 30
	return cmp.Or(max(w.MaxMemory, 0), withNoLimit) / share
}

// deepenIfFull gives up the round that is being filled if it is too large. The body gets no more rows: those that are left make the first pass.
func (r *loop) deepenIfFull() {
	if r.step.Deepens && r.base == nil && r.running && r.filling.memory.Held() > budget(r.w) {
		r.base, r.depth, r.isLast = r.waiting[0], r.filling.round, false
		r.base.end, r.shares = r.base.at, map[int64]int{}
		r.filling.Reset()
	}
}

// adaptShare follows a run of the body. Each round on the way down holds what one share makes, so that is kept small.
func (r *loop) adaptShare(round int64) {
	const mostBatches, partOfBudget = 4, 16
	if r.filling.rows.Len() > mostBatches*r.w.BatchSize || r.filling.memory.Held() > budget(r.w)/partOfBudget {
		r.shares[round] /= 2
	} else {
		r.shares[round] = min(2*r.shares[round]+1, r.w.BatchSize)
	}
}

// prune clears the stays of the rows of a round that this pass has no further use for. They are in the frame.
func (r *loop) prune(round int64) {
	nodes := r.w.Frame[r.op.Entry.Vars[0]]
	for row, stays := range r.stays {
		if !stays {
			continue
		}
		rounds := max(1, r.guide.distance(nodes, row))
		if r.stays[row] = int64(rounds) <= r.depth-round; !r.stays[row] && rounds != unreachable {
			r.isLast = false
		}
	}
}

// startPass fills a frontier from the base, and reports whether there is a pass to make.
func (r *loop) startPass() bool {
	if r.base == nil || r.isLast {
		r.stopDeepening()
		return false
	}
	if r.guide != nil && !r.guide.isTried {
		r.guide.explore(r.base.rows)
	}
	if r.base.at == r.base.rows.Len() {
		r.base.at, r.isLast = 0, true
		r.depth++
	}
	clear(r.shares)
	r.startFilling(r.base.round)
	r.base.end = r.base.rows.Len()
	views := make([]batch.Column, len(r.op.Entry.Vars))
	for r.base.at < r.base.end {
		n := r.show(r.base, r.w.BatchSize, views)
		r.stays = batch.Repeated(r.stays, n, true)
		r.tested.Capture()
		r.keepStaying()
	}
	return true
}

func (r *loop) stopDeepening() {
	if r.base != nil {
		r.recycle(r.base)
		r.base = nil
		r.guide.forget()
	}
}

const unreachable = math.MaxInt32

// guide knows the least number of rounds from each node to a goal.
type guide struct {
	w          *run.Worker
	node       logical.Var
	source     *logical.Guide
	next, goal expr.Evaluator
	memory     *run.MemoryTracker

	isTried bool
	// numbers numbers nodes in the order that they are met. distances is nil if there were too many.
	numbers   map[storage.NodeID]int32
	distances []int32
}

func newGuide(b run.Builder, op *logical.Loop) *guide {
	if op.Guide == nil {
		return nil
	}
	return &guide{
		w: b.Worker, node: op.Entry.Vars[0], source: op.Guide, memory: b.NewTracker(),
		next: expr.Compile(b, op.Guide.Next), goal: expr.Compile(b, op.Guide.Goal),
	}
}

// distance returns that of the node in a row, or 0 if it is not known.
func (g *guide) distance(nodes *batch.Column, row int) int32 {
	if g == nil || g.distances == nil {
		return 0
	}
	return g.distances[g.numbers[storage.NodeID(nodes.Value(row).ID())]]
}

// explore finds all the nodes that some rows can reach, and then their distances, unless that takes too much memory.
func (g *guide) explore(rows *batch.Table) {
	const nodeBytes, edgeBytes = 64, 8
	g.isTried, g.numbers = true, map[storage.NodeID]int32{}
	var nodes []storage.NodeID
	// before lists, for each node, those from which one round can lead to it.
	var before [][]int32
	number := func(id uint32) int32 {
		n, isKnown := g.numbers[storage.NodeID(id)]
		if !isKnown {
			n = int32(len(nodes))
			g.numbers[storage.NodeID(id)] = n
			nodes, before = append(nodes, storage.NodeID(id)), append(before, nil)
		}
		return n
	}
	for row := range rows.Len() {
		number(rows.Columns[0].Value(row).ID())
	}
	var goals []int32
	var space []bool
	for from, edges := 0, 0; from < len(nodes); {
		g.w.Poll()
		// The lists of one batch count against the memory limit too.
		const mostAtOnce = 16
		n := min(len(nodes)-from, g.w.BatchSize, mostAtOnce)
		g.w.Frame[g.node], g.w.Bulk = &batch.Column{Layout: storage.NodeIDs, Nodes: nodes[from : from+n]}, nil
		for row, isGoal := range expr.IsTrue(g.goal.Eval(n), &space, g.source.Goal) {
			if isGoal {
				goals = append(goals, int32(from+row))
			}
		}
		lists := g.next.Eval(n)
		for row := range n {
			for _, node := range lists.Value(row).List() {
				to := number(node.ID())
				before[to] = append(before[to], int32(from+row))
				edges++
			}
		}
		from += n
		bytes := int64(len(nodes))*nodeBytes + int64(edges)*edgeBytes
		if bytes > 2*budget(g.w) {
			g.numbers = nil
			g.memory.Set(0)
			return
		}
		g.memory.Set(bytes)
	}
	g.distances = distancesTo(goals, before)
	g.memory.Set(int64(len(nodes)) * nodeBytes)
}

// distancesTo searches breadth first, backwards from the goals.
func distancesTo(goals []int32, before [][]int32) []int32 {
	distances := batch.Repeated[int32](nil, len(before), unreachable)
	for _, goal := range goals {
		distances[goal] = 0
	}
	for queue := goals; len(queue) > 0; queue = queue[1:] {
		for _, node := range before[queue[0]] {
			if distances[node] == unreachable {
				distances[node] = distances[queue[0]] + 1
				queue = append(queue, node)
			}
		}
	}
	return distances
}

func (g *guide) forget() {
	if g != nil {
		g.isTried, g.numbers, g.distances = false, nil, nil
		g.memory.Set(0)
	}
}
