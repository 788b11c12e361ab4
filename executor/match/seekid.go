package match

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/read"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/direct"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// idSeek finds nodes or edges by their ids.
type idSeek struct {
	hits
	step *physical.SeekID
	id   expr.Evaluator
	ids  *batch.Column
	all  read.NodeSet
}

// NewSeekID returns the iterator of a physical.SeekID.
func NewSeekID(b run.Builder, step *physical.SeekID) run.Iterator {
	return newLookup(b, step.Element, layoutOf(step.Edges), &idSeek{step: step, id: expr.CompileKeys(b, step.ID).Evaluators[0], all: read.NodesOf(b, nil)})
}

func (s *idSeek) load(n int) { s.ids = s.id.Eval(n) }

func (s *idSeek) open(row int) int64 {
	id := s.ids.Value(row)
	wanted, pending := value.List([]value.Value{id}), expr.PendingOf(id)
	if s.step.List {
		wanted, pending = id, pendingOfIn(s.all.Worker, id, s.step.ID)
	}
	if pending != 0 {
		s.findAll()
		return pending
	}
	for i := range wanted.Len() {
		s.all.Worker.PollAt(i)
		v := wanted.Item(i)
		if id := uint32(v.Float()); value.Same(v, value.Int(int64(id))) && s.exists(id) {
			s.found = append(s.found, id)
		}
	}
	s.sort()
	return 0
}

func (s *idSeek) exists(id uint32) bool {
	if !s.step.Edges {
		return s.all.Bitmap().Contains(id)
	}
	found, err := direct.Reader{Ctx: s.all.Worker.Ctx, Graph: s.all.Worker.Graph}.HasEdge(storage.EdgeID(id))
	run.Check(err)
	return found
}

// findAll finds every element, since an id that failed might have been any.
func (s *idSeek) findAll() {
	nodes, w := s.all.Bitmap().ToArray(), s.all.Worker
	if !s.step.Edges {
		s.found = nodes
		return
	}
	edges, lists := storage.EdgeSet{Types: (*logical.Labels)(nil).EdgeTypes(w.Graph.Schema())}, storage.Adjacency{WantEdges: true}
	for some := range slices.Chunk(nodes, run.DefaultBatchSize) {
		w.Poll()
		run.Check(w.Graph.Neighbors(w.Ctx, edges, simd.Recast[storage.NodeID](some), &lists))
		s.found = append(s.found, simd.Recast[uint32](slices.Concat(lists.Edges...))...)
	}
}
