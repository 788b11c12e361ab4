package aggregate

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
)

// runAggregator is an aggregator that may be able to take a run of rows at a time.
type runAggregator interface {
	// addRuns is add for rows whose groups has one for each run, if it can be done.
	addRuns(rows groupedRows, ends []int32) bool
}

// runs is a batch of a Group's rows, cut where the node that decides their
// group changes. An expansion from that node leaves them in long runs.
type runs struct {
	// bounds has where each run starts, and then where the last ends.
	bounds, groups []int32
	// byRow has each row's group, once an aggregator has needed that.
	byRow []int32
	steps []uint32
}

// find reports whether the n rows in the frame come in long runs, and if so gives those their groups.
func (r *runs) find(g *grouper, n int) bool {
	if len(g.parts) != 1 || g.parts[0].determinant == nil {
		return false
	}
	heads := &g.parts[0].heads
	c := g.w.Frame[heads.Vars[0]]
	if c.Layout != storage.NodeIDs || !isClustered(c.Nodes[:n]) {
		return false
	}
	r.cut(c.Nodes[:n])
	heads.Capture()
	r.groups, r.byRow = g.number(heads.Emit(r.bounds[:len(r.bounds)-1])), r.byRow[:0]
	heads.Restore()
	return true
}

// isClustered guesses, from a few pairs of rows, whether equal nodes come in long runs.
func isClustered(nodes []storage.NodeID) bool {
	const probes = 8
	same := 0
	for i := 0; i < probes && len(nodes) > 2*probes; i++ {
		at := i * len(nodes) / probes
		same += batch.Bit(nodes[at] == nodes[at+1])
	}
	return same >= probes-2
}

func (r *runs) cut(nodes []storage.NodeID) {
	r.steps = batch.Resize(r.steps, len(nodes))
	r.steps[0] = 1
	simd.Differences(r.steps[1:], simd.Recast[uint32](nodes))
	r.bounds = batch.Resize(r.bounds, len(nodes)+1)
	r.bounds = append(r.bounds[:simd.SelectNonZero(r.bounds, r.steps)], int32(len(nodes)))
}

func (r *runs) addTo(a aggregator, rows groupedRows) {
	rows.groups = r.groups
	if whole, ok := a.(runAggregator); ok && whole.addRuns(rows, r.bounds[1:]) {
		return
	}
	if len(r.byRow) == 0 {
		r.byRow = batch.Resize(r.byRow, rows.n+batch.Overrun)
		for run, group := range r.groups {
			batch.FillOver(r.byRow[r.bounds[run]:], int(r.bounds[run+1]-r.bounds[run]), group)
		}
	}
	rows.groups = r.byRow[:rows.n]
	a.Add(rows)
}
