// Package algorithms has the whole-graph algorithms, the procedures algo.*, a file to each. It is not offered to users.
//
// They run on package computer, and fail as it does. No result may depend on the number of workers:
// either it is unique, or the work is cut into fixed ranges whose results are put together in order.
package algorithms

import (
	"sync"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/graph/computer"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// algorithm is an entry of the table.
type algorithm struct {
	name, doc string
	// options has its own options, and outputs those after node.
	options []string
	outputs []catalog.Field
	// weighted says that its result depends on weights.
	weighted bool
	run      func(call)
}

var algorithms = []algorithm{
	{
		name: "pageRank", options: []string{"damping", "iterations", "tolerance", "sources"}, outputs: floats("score"), weighted: true, run: pageRank,
		doc: "The share of its time that a random walk spends at each node.",
	},
	{
		name: "betweenness", options: []string{"samples"}, outputs: floats("score"), weighted: true, run: betweenness,
		doc: "How many shortest paths pass through each node.",
	},
	{
		name: "closeness", options: []string{"samples"}, outputs: floats("score"), weighted: true, run: closeness,
		doc: "One over the mean distance from each node to those that it reaches.",
	},
	{
		name: "wcc", outputs: integers("component"), run: wcc,
		doc: "The weakly connected components.",
	},
	{
		name: "scc", outputs: integers("component"), run: scc,
		doc: "The strongly connected components.",
	},
	{
		name: "labelPropagation", options: []string{"iterations", "seed"}, outputs: integers("community"), weighted: true, run: labelPropagation,
		doc: "Communities, found by taking the commonest label of the neighbours.",
	},
	{
		name: "leiden", options: []string{"resolution", "randomSeed"}, outputs: integers("community"), weighted: true, run: leiden,
		doc: "Connected communities of high modularity.",
	},
	{
		name: "triangles", outputs: append(integers("triangles"), floats("coefficient")...), run: triangles,
		doc: "The triangles at each node, and its local clustering coefficient.",
	},
	{
		name: "kCore", outputs: integers("core"), run: kCore,
		doc: "The greatest k for which a node is in a subgraph whose nodes all have k neighbours there.",
	},
	{
		name: "similarity", options: []string{"metric", "top"}, outputs: append(output("other", value.KindNode), floats("score")...), weighted: true, run: similarity,
		doc: "For each node, those whose neighbours are most like its own.",
	},
	{
		name: "bfs", options: []string{"source"}, outputs: integers("depth"), run: bfs,
		doc: "The fewest edges from a source to each node that it reaches.",
	},
	{
		name: "sssp", options: []string{"source"}, outputs: floats("distance"), weighted: true, run: sssp,
		doc: "The least total weight from a source to each node that it reaches.",
	},
	{
		name: "topologicalSort", outputs: integers("position"), run: topologicalSort,
		doc: "An order of the nodes in which every edge leads forward.",
	},
	{
		name: "spanningForest", outputs: output("edge", value.KindEdge), weighted: true, run: spanningForest,
		doc: "The lightest set of edges that connects each component.",
	},
}

func output(name string, kind value.Kind) []catalog.Field {
	return []catalog.Field{{Name: name, Type: catalog.TypeOf(kind, value.KindNull)}}
}

func integers(name string) []catalog.Field { return output(name, value.KindInt) }
func floats(name string) []catalog.Field   { return output(name, value.KindFloat) }

// Registry returns the registry of the procedures, which must not be changed.
var Registry = sync.OnceValue(func() *catalog.Registry {
	r := catalog.NewRegistry(nil)
	for _, a := range algorithms {
		p := computer.Procedure("algo."+a.name, a.options, a.outputs, a.call)
		p.Doc = a.doc
		// Registering fails only if two entries share a name, which a test rules out.
		_ = r.Procedures.Register(p)
	}
	return r
})

func (a algorithm) call(g *computer.Graph, out catalog.Output) {
	if g.Weighted && !a.weighted {
		// Weights that make no difference are checked all the same, so that a map of options is good for all algorithms or none.
		g.Read(storage.Out, computer.Weights).Free(g.Job)
	}
	a.run(call{g, out})
}
