// Package pregel runs your own whole-graph algorithms, written as vertex programs in the style of Google's Pregel.
//
// A program runs in supersteps. In each, its Compute function is called for every vertex that is awake, on all the
// statement's workers. A vertex changes its own state, and sends messages that arrive in the next superstep.
// The run ends when every vertex has halted and no message is under way.
//
// [Register] makes a program a procedure like the built-in algo.pageRank. It takes the same options nodes, edges, direction
// and weight, sees the transaction's writes, obeys the statement's limits, and runs on any back end.
// Messages and aggregates are put together in a fixed order, so results do not depend on the number of workers.
package pregel

import (
	"slices"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/value"
)

// Program is a vertex program. S is the state of a vertex, M a message, and A a global aggregate.
// Use a struct for several aggregates, and struct{} for none.
//
// Its functions are called from many goroutines at once. An error or a panic in one fails the statement.
// The memory limit counts states and messages, but not what they point to.
type Program[S, M, A any] struct {
	// Options names the options that the procedure has besides the common ones.
	Options []string
	// Compute is called for each vertex in superstep 0, and later for each that has not halted or has a message.
	Compute func(v *Vertex[S, M, A]) error
	// Combine makes one message of two for the same vertex. The first is from earlier senders.
	Combine func(a, b M) M
	// Merge makes one aggregate of two. It should be associative. Only a program that calls [Vertex.Aggregate] needs it.
	Merge func(a, b A) A
	// Output names the column that the procedure yields after node.
	Output string
	// Result gives that column from a vertex's last state, as anything that [value.Of] takes. If it is nil, the state itself is taken.
	Result func(state S) any
}

// Register lets the statements of db run a program, as CALL name({options}) YIELD node, output. The name must not be taken.
func Register[S, M, A any](db *plait.DB, name string, p Program[S, M, A]) error {
	if p.Compute == nil || p.Combine == nil {
		return status.New(status.InvalidArgument, "the program %s needs Compute and Combine", name)
	}
	options := slices.Clone(p.Options)
	outputs := []catalog.Field{{Name: p.Output, Type: catalog.AnyType}}
	return (*engine.DB)(db).Declare(computer.Procedure(name, options, outputs, func(g *computer.Graph, out catalog.Output) {
		r := newRun(p, g)
		for r.step() {
			r.superstep++
		}
		r.yield(out)
	}))
}

// Vertex is one node of the chosen subgraph, in one superstep. It is valid only until Compute returns.
type Vertex[S, M, A any] struct {
	// State is the vertex's own. It starts as the zero S.
	State *S

	run    *run[S, M, A]
	task   *task[M, A]
	vertex uint32
}

// ID returns the id of the node, as the function id does.
func (v *Vertex[S, M, A]) ID() int64 { return int64(v.run.Nodes[v.vertex]) }

// Superstep counts from 0.
func (v *Vertex[S, M, A]) Superstep() int { return v.run.superstep }

// Nodes returns the number of nodes in the subgraph.
func (v *Vertex[S, M, A]) Nodes() int { return v.run.Len() }

// Option returns an option of the call, or null. A node in it has only its id.
func (v *Vertex[S, M, A]) Option(name string) value.Value { return v.run.Options.Get(name) }

// Property returns a property of the node, or null.
func (v *Vertex[S, M, A]) Property(key string) value.Value {
	return v.task.property(v.run.Graph, key, int(v.vertex))
}

// Degree counts the edges of Edges.
func (v *Vertex[S, M, A]) Degree() int { return int(v.run.lists.Degree(v.vertex)) }

// Edges yields the id of the far node and the weight, which is 1 by default, of each edge in the call's direction.
// Use it as: for id, weight := range v.Edges.
func (v *Vertex[S, M, A]) Edges(yield func(id int64, weight float64) bool) {
	targets, weights := v.run.lists.WithWeights(v.vertex)
	for i, target := range targets {
		if !yield(int64(v.run.Nodes[target]), computer.WeightAt(weights, i)) {
			return
		}
	}
}

// Message returns the combination of what was sent to the vertex in the last superstep, and whether anything was.
func (v *Vertex[S, M, A]) Message() (M, bool) { return v.run.inbox[v.vertex].get() }

// Send sends a message to the node with an id. The statement fails if that is not in the subgraph.
func (v *Vertex[S, M, A]) Send(id int64, message M) {
	v.task.send(v.run.Job, v.run.vertexOf(id), message)
}

// Aggregate adds to this superstep's global aggregate.
func (v *Vertex[S, M, A]) Aggregate(part A) {
	if v.run.program.Merge == nil {
		computer.Fail(status.UserCodeFailed, "the program calls Aggregate, and has no Merge")
	}
	v.task.aggregate.add(part, v.run.program.Merge)
}

// Aggregated returns the aggregate of the last superstep, or the zero A if nothing was added to that.
func (v *Vertex[S, M, A]) Aggregated() A { return v.run.aggregated }

// Halt puts the vertex to sleep after this superstep, until a message wakes it.
func (v *Vertex[S, M, A]) Halt() { v.run.halted[v.vertex] = true }
