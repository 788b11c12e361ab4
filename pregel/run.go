package pregel

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// rangeSize is the number of vertices that are computed together.
const rangeSize = 512

// run is one call of a program.
//
// A superstep takes the ranges that are awake a wave at a time, which bounds the messages that wait to be combined. The workers
// compute the ranges of a wave. Each then delivers the messages for its own share of the vertices, in the order of their senders.
type run[S, M, A any] struct {
	program Program[S, M, A]
	*computer.Graph
	lists *computer.Lists

	superstep  int
	aggregated A
	states     []S
	halted     []bool
	// inbox has the messages of the last superstep, and arriving those of this one.
	inbox, arriving []folded[M]
	// awake marks the ranges that have work in the next superstep.
	awake []bool
	// tasks has one for each range of a wave.
	tasks []task[M, A]
}

// folded is the combination of any number of values.
type folded[T any] struct {
	value T
	some  bool
}

func (f *folded[T]) get() (T, bool) { return f.value, f.some }

func (f *folded[T]) add(v T, combine func(a, b T) T) {
	if f.some {
		v = combine(f.value, v)
	}
	*f = folded[T]{v, true}
}

// task is what computing one range makes.
type task[M, A any] struct {
	// outboxes has the messages for each share of the vertices.
	outboxes  [][]envelope[M]
	aggregate folded[A]
	// properties has those that have been read for the range.
	properties map[string]*storage.Column
}

type envelope[M any] struct {
	to      uint32
	message M
}

func (t *task[M, A]) send(j *computer.Job, to uint32, message M) {
	box := &t.outboxes[to/rangeSize%uint32(len(t.outboxes))]
	*box = append(computer.Grow(j, *box, 1), envelope[M]{to, message})
}

func (t *task[M, A]) property(g *computer.Graph, key string, vertex int) value.Value {
	first, column := vertex-vertex%rangeSize, t.properties[key]
	if column == nil {
		column = new(storage.Column)
		g.Property(key, first, min(first+rangeSize, g.Len()), column)
		t.properties[key] = column
	}
	return column.Value(vertex - first)
}

func newRun[S, M, A any](p Program[S, M, A], g *computer.Graph) *run[S, M, A] {
	const tasksPerWorker, mostShares, cacheLine = 8, 64, 4
	n, ranges := g.Len(), computer.Ranges(g.Len(), rangeSize)
	r := &run[S, M, A]{
		program: p, Graph: g, lists: g.Read(g.Direction, computer.Weights),
		states: computer.Make[S](g.Job, n), halted: computer.Make[bool](g.Job, n),
		inbox: computer.Make[folded[M]](g.Job, n), arriving: computer.Make[folded[M]](g.Job, n),
		awake: slices.Repeat([]bool{true}, ranges), tasks: make([]task[M, A], min(tasksPerWorker*g.Workers, ranges)),
	}
	for i := range r.tasks {
		// The spare capacity keeps the outboxes of two tasks off one cache line.
		shares := min(g.Workers, ranges, mostShares)
		r.tasks[i] = task[M, A]{outboxes: make([][]envelope[M], shares, shares+cacheLine), properties: map[string]*storage.Column{}}
	}
	return r
}

func (r *run[S, M, A]) vertexOf(id int64) uint32 {
	vertex := r.VertexOf(storage.NodeID(id))
	if vertex == computer.None || int64(r.Nodes[vertex]) != id {
		computer.Fail(status.UserCodeFailed, "the program sends a message to %d, which is not the id of a chosen node", id)
	}
	return vertex
}

// step runs a superstep, unless nothing is awake. It reports whether it did.
func (r *run[S, M, A]) step() bool {
	var ranges []int
	for i, awake := range r.awake {
		if awake {
			ranges = append(ranges, i)
		}
	}
	if ranges == nil {
		return false
	}
	r.Stage("superstep %d", r.superstep)
	clear(r.awake)
	var aggregate folded[A]
	for wave := range slices.Chunk(ranges, len(r.tasks)) {
		tasks := r.tasks[:len(wave)]
		r.Each(len(wave), 1, func(_, i, _ int) { r.compute(wave[i], &tasks[i]) })
		r.Each(len(tasks[0].outboxes), 1, func(_, share, _ int) { r.deliver(tasks, share) })
		for i := range tasks {
			if part, some := tasks[i].aggregate.get(); some {
				aggregate.add(part, r.program.Merge)
			}
		}
	}
	r.aggregated = aggregate.value
	r.inbox, r.arriving = r.arriving, r.inbox
	return true
}

func (r *run[S, M, A]) compute(number int, t *task[M, A]) {
	t.aggregate = folded[A]{}
	clear(t.properties)
	v, awake := &Vertex[S, M, A]{run: r, task: t}, false
	for i := number * rangeSize; i < min((number+1)*rangeSize, r.Len()); i++ {
		if r.halted[i] && !r.inbox[i].some {
			continue
		}
		r.Poll()
		r.halted[i] = false
		v.vertex, v.State = uint32(i), &r.states[i]
		if err := r.program.Compute(v); err != nil {
			computer.Fail(status.UserCodeFailed, "the program failed at %s: %w", r.Describe(r.Node(uint32(i))), err)
		}
		r.inbox[i] = folded[M]{}
		awake = awake || !r.halted[i]
	}
	r.awake[number] = r.awake[number] || awake
}

func (r *run[S, M, A]) deliver(tasks []task[M, A], share int) {
	for i := range tasks {
		box := &tasks[i].outboxes[share]
		for k, e := range *box {
			r.PollAt(k)
			r.arriving[e.to].add(e.message, r.program.Combine)
			if awake := &r.awake[e.to/rangeSize]; !*awake {
				*awake = true
			}
		}
		*box = (*box)[:0]
	}
}

func (r *run[S, M, A]) yield(out catalog.Output) {
	var results storage.Column
	for from := 0; from < r.Len(); from += rangeSize {
		nodes := r.Nodes[from:min(from+rangeSize, r.Len())]
		results.Reset(storage.Mixed, len(nodes))
		for i := range nodes {
			results.Values[i] = r.result(r.states[from+i])
		}
		if results.Unbox(); !r.Yield(out, &storage.Column{Layout: storage.NodeIDs, Nodes: nodes}, &results) {
			return
		}
	}
}

func (r *run[S, M, A]) result(state S) value.Value {
	var result any = state
	if r.program.Result != nil {
		result = r.program.Result(state)
	}
	v, err := value.Of(result)
	if err != nil {
		abort.With(status.Prefix(err, "the result of a vertex"))
	}
	return v
}
