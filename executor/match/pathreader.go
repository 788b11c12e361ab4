package match

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/read"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// pathReader is a paths.Reader.
type pathReader struct {
	hop   hop
	scope *pathScope
	// degree is the mean length of the lists last read, rounded down.
	degree  int
	degrees []uint32

	// test, if set, picks among the edges; side is that of its nodes that the lists belong to.
	test   *roundTest
	side   int
	passed storage.Adjacency
}

func (s *pathScope) reader(types *logical.Labels, direction storage.Direction) *pathReader {
	return &pathReader{hop: newHop(s.Builder, physical.Hop{Types: types, Direction: direction}, false, false), scope: s}
}

func (r *pathReader) Open(positions []int32, nodes []storage.NodeID) []int32 {
	// Only the native store knows degrees for less than the lists cost.
	h := &r.hop
	sized, ok := h.w.Graph.(storage.Degrees)
	if !ok || h.w.Flat == nil || r.degree >= longList {
		return batch.AllRows(positions, len(nodes))
	}
	r.degrees, positions = batch.Resize(r.degrees, len(nodes)), batch.Resize(positions, len(nodes))
	run.Check(sized.Degrees(h.w.Ctx, h.set(), nodes, r.degrees))
	return positions[:simd.SelectNonZero(positions, r.degrees)]
}

func (r *pathReader) Read(nodes []storage.NodeID, rows []int32, budget int, wantEdges bool) *storage.Adjacency {
	const mostNodes, overdraft = 2 * run.DefaultBatchSize, 8
	h := &r.hop
	h.WantEdges = wantEdges || r.test != nil
	if asked := nodes[:min(len(nodes), 1+budget/max(1, r.degree), mostNodes)]; r.scope.ahead == nil {
		h.read(asked)
	} else {
		run.Check(r.scope.ahead.Neighbors(h.w.Ctx, h.set(), asked, &h.Adjacency))
	}
	size := h.size()
	r.degree = size / len(h.Nodes)
	for last := len(h.Nodes) - 1; last > 0 && size > overdraft*budget; last-- {
		size -= len(h.Nodes[last])
		h.Nodes = h.Nodes[:last]
	}
	if h.WantEdges {
		h.Edges = h.Edges[:len(h.Nodes)]
	}
	if h.WantEdges = wantEdges; r.test == nil || size == 0 {
		return &h.Adjacency
	}
	r.filter(nodes, rows, size)
	r.passed.WantEdges = wantEdges
	return &r.passed
}

// filter stores in passed the items of the lists that pass the test.
func (r *pathReader) filter(nodes []storage.NodeID, rows []int32, size int) {
	h, t, out := &r.hop, r.test, &r.passed
	out.Nodes, out.Edges = batch.Zeroed(out.Nodes, len(h.Nodes)), batch.Zeroed(out.Edges, len(h.Nodes))
	out.NodeSpace, out.EdgeSpace = batch.Resize(out.NodeSpace, size), batch.Resize(out.EdgeSpace, size)
	kept := 0
	for list, item := 0, 0; list < len(h.Nodes); {
		r.scope.check()
		t.begin()
		for ; list < len(h.Nodes) && len(t.edges) < run.DefaultBatchSize; list, item = list+1, 0 {
			until := min(len(h.Nodes[list]), item+run.DefaultBatchSize)
			t.add(r.side, nodes[list], h.Nodes[list][item:until], h.Edges[list][item:until], int32(list), rows[min(list, len(rows)-1)])
			if item = until; item < len(h.Nodes[list]) {
				break
			}
		}
		t.run()
		for i, list := range t.lists {
			out.NodeSpace[kept], out.EdgeSpace[kept] = t.nodes[1-r.side][i], t.edges[i]
			first := kept - len(out.Nodes[list])
			kept++
			out.Nodes[list], out.Edges[list] = out.NodeSpace[first:kept], out.EdgeSpace[first:kept]
		}
	}
}

// roundTest tests a batch of edges, with their left and right nodes, against a chain's labels and condition.
type roundTest struct {
	*pathScope
	labels    [2]*read.NodeSet
	condition expr.Evaluator

	nodes       [2][]storage.NodeID
	edges       []storage.EdgeID
	lists, rows []int32
	pass        []bool
	columns     [3]batch.Column
}

func (t *roundTest) begin() { t.cut(0) }

func (t *roundTest) cut(n int) {
	t.nodes[0], t.nodes[1], t.edges, t.lists, t.rows = t.nodes[0][:n], t.nodes[1][:n], t.edges[:n], t.lists[:n], t.rows[:n]
}

// add adds edges from a node on one side.
func (t *roundTest) add(side int, node storage.NodeID, others []storage.NodeID, edges []storage.EdgeID, list, row int32) {
	t.nodes[1-side], t.edges = append(t.nodes[1-side], others...), append(t.edges, edges...)
	for range edges {
		t.nodes[side], t.lists, t.rows = append(t.nodes[side], node), append(t.lists, list), append(t.rows, row)
	}
}

// run drops the edges that fail.
func (t *roundTest) run() {
	for side, labels := range t.labels {
		if labels != nil && len(t.edges) > 0 {
			t.pass = batch.Resize(t.pass, len(t.edges))
			labels.Test(t.nodes[side], t.pass)
			t.keep(t.pass)
		}
	}
	if t.condition == nil || len(t.edges) == 0 {
		return
	}
	chain := t.step.Chain
	t.columns[0].Layout, t.columns[1].Layout, t.columns[2].Layout = storage.NodeIDs, storage.NodeIDs, storage.EdgeIDs
	t.columns[0].Nodes, t.columns[1].Nodes, t.columns[2].Edges = t.nodes[0], t.nodes[1], t.edges
	for i, vars := range [...][]logical.Var{chain.Left, chain.Right, chain.Edge} {
		for _, v := range vars {
			t.Worker.Frame[v] = &t.columns[i]
		}
	}
	t.keep(expr.IsTrue(t.eval(t.condition, t.rows), &t.pass, chain.Where))
}

func (t *roundTest) keep(pass []bool) {
	n := 0
	for i, ok := range pass {
		t.nodes[0][n], t.nodes[1][n], t.edges[n], t.lists[n], t.rows[n] = t.nodes[0][i], t.nodes[1][i], t.edges[i], t.lists[i], t.rows[i]
		n += batch.Bit(ok)
	}
	t.cut(n)
}
