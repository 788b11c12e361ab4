package write

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// NewDelete returns the iterator of a physical.Delete.
func NewDelete(b run.Builder, step *physical.Delete) run.Iterator {
	return newWriting(b, physical.Carried(step), newDeletion(b, step.Op))
}

func newDeletion(b run.Builder, op *logical.Delete) *deletion {
	return &deletion{writer: newWriter(b), op: op, targets: expr.CompileAll(b, op.Targets), held: b.NewTracker(), lists: storage.Adjacency{WantEdges: true}}
}

// deletion removes edges and then nodes, so that the order of a clause's targets does not matter.
type deletion struct {
	*writer
	op      *logical.Delete
	targets expr.Operands

	nodes []storage.NodeID
	edges []storage.EdgeID
	held  *run.MemoryTracker
	lists storage.Adjacency
}

func (d *deletion) collect(n int) {
	for _, column := range d.targets.Eval(n) {
		for row := range n {
			d.note(column.Value(row))
		}
	}
	d.held.Set(4 * int64(len(d.nodes)+len(d.edges)))
}

func (d *deletion) note(target value.Value) {
	switch target.Kind() {
	case value.KindNull:
	case value.KindNode:
		d.nodes = append(d.nodes, storage.NodeID(target.ID()))
	case value.KindEdge:
		d.edges = append(d.edges, storage.EdgeID(target.ID()))
	case value.KindPath:
		for i, id := range target.PathIDs() {
			if i%2 == 0 {
				d.nodes = append(d.nodes, storage.NodeID(id))
			} else {
				d.edges = append(d.edges, storage.EdgeID(id))
			}
		}
	default:
		run.CheckAt(status.New(status.InvalidValueType, "DELETE needs a node, an edge or a path, not %s", target.Kind()), d.op.Pos)
	}
}

func (d *deletion) apply() {
	d.deleteEdges(d.edges)
	if d.op.Detach {
		d.detach()
	}
	for _, node := range d.nodes {
		existed, err := d.w.Tx.DeleteNode(node)
		run.CheckAt(err, d.op.Pos)
		d.charge(writeBytes * int64(batch.Bit(existed)))
		d.w.Stats.NodesDeleted += int64(batch.Bit(existed))
	}
	d.w.Wrote()
}

// detach deletes the nodes' edges. It lists them all first, because a list that has been changed is slow to read.
// It then deletes them in the order of their ids, which visits each page of edges once.
func (d *deletion) detach() {
	var edges, seen roaring.Bitmap
	var fresh []storage.NodeID
	for nodes := range slices.Chunk(d.nodes, run.DefaultBatchSize) {
		// A node that many rows share would have its edges listed for each.
		fresh = slices.DeleteFunc(append(fresh[:0], nodes...), func(node storage.NodeID) bool { return !seen.CheckedAdd(uint32(node)) })
		d.listEdges(fresh, &edges)
	}
	d.edges = batch.Resize(d.edges, int(min(edges.GetCardinality(), run.DefaultBatchSize)))
	ids, rest := simd.Recast[uint32](d.edges), edges.ManyIterator()
	for n := rest.NextMany(ids); n > 0; n = rest.NextMany(ids) {
		d.deleteEdges(d.edges[:n])
	}
}

// listEdges asks for one type and direction at a time, which a back end need not merge.
func (d *deletion) listEdges(nodes []storage.NodeID, edges *roaring.Bitmap) {
	for edgeType := range storage.TypeID(len(d.w.Tx.Schema().TypeNames())) {
		for _, direction := range []storage.Direction{storage.Out, storage.In} {
			set := storage.EdgeSet{Types: []storage.TypeID{edgeType}, Direction: direction}
			d.w.Poll()
			run.Check(d.w.Tx.Neighbors(d.w.Ctx, set, nodes, &d.lists))
			for _, list := range d.lists.Edges {
				for len(list) > 0 {
					n := min(len(list), run.DefaultBatchSize)
					edges.AddMany(simd.Recast[uint32](list[:n]))
					list = list[n:]
					d.w.Poll()
				}
			}
		}
	}
}

func (d *deletion) deleteEdges(edges []storage.EdgeID) {
	for _, edge := range edges {
		existed, err := d.w.Tx.DeleteEdge(edge)
		run.CheckAt(err, d.op.Pos)
		d.charge(edgeWriteBytes * int64(batch.Bit(existed)))
		d.w.Stats.EdgesDeleted += int64(batch.Bit(existed))
	}
}

func (*deletion) show(int, int) {}

func (d *deletion) Reset() {
	d.nodes, d.edges = batch.Emptied(d.nodes), batch.Emptied(d.edges)
	d.held.Set(0)
}
