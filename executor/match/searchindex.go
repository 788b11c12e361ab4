package match

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// indexSearch joins each row with the hits of a vector index.
type indexSearch struct {
	input run.Iterator
	run.Passthrough
	step   *physical.SearchIndex
	layout storage.Layout
	query  expr.Evaluator
	limit  expr.RowCount
	sizer  run.BatchSizer
	memory *run.MemoryTracker

	// condition and candidates may be nil. outer has the variables that they take from the row.
	condition  *expr.Condition
	candidates expr.Evaluator
	outer      run.Passthrough
	// tested has the elements that the condition is given, places their positions in the index's list, and repeated the current row as often.
	tested           batch.Column
	places, repeated []int32

	queries *batch.Column
	n, row  int
	// hits are those of the current row if searched is set. So many have been yielded.
	hits     []catalog.Hit
	searched bool
	yielded  int

	parents         []int32
	elements, score batch.Column
}

// NewSearchIndex returns the iterator of a physical.SearchIndex.
func NewSearchIndex(b run.Builder, step *physical.SearchIndex) run.Iterator {
	op := step.Op
	s := &indexSearch{
		input: b.SettledInput(), Passthrough: b.Passthrough(), step: step, layout: storage.NodeIDs,
		query: expr.Compile(b, op.Query), limit: expr.NewRowCount(b, "LIMIT", op.Limit), sizer: b.BatchSizer(), memory: b.NewTracker(),
	}
	if b.Worker.Plan.Vars[op.Var].Type.Is(value.KindEdge) {
		s.layout = storage.EdgeIDs
	}
	if op.Condition != nil {
		s.condition = expr.NewCondition(b, op.Condition)
		s.outer = b.PassthroughOf(slices.DeleteFunc(b.FreeVars(op.Condition), func(v logical.Var) bool { return v == op.Var }))
	}
	if op.Candidates != nil {
		s.candidates = expr.Compile(b, op.Candidates)
	}
	return s
}

func (s *indexSearch) Next() int {
	most := s.sizer.Next(s.Worker)
	s.parents = s.parents[:0]
	s.elements.Reset(s.layout, 0)
	s.score.Reset(storage.Floats, 0)
	for len(s.parents) < most && (s.row < s.n || len(s.parents) == 0) {
		s.Worker.Poll()
		if s.row == s.n && !s.load() {
			return 0
		}
		if !s.searched {
			s.search()
		}
		for ; s.yielded < len(s.hits) && len(s.parents) < most; s.yielded++ {
			appendElement(&s.elements, s.hits[s.yielded].ID)
			s.score.Floats = append(s.score.Floats, s.hits[s.yielded].Score)
			s.parents = append(s.parents, int32(s.row))
		}
		if s.yielded == len(s.hits) {
			s.row++
			s.yielded, s.searched = 0, s.step.Invariant
		}
	}
	s.Worker.Frame[s.step.Op.Var], s.Worker.Frame[s.step.Op.Score] = &s.elements, &s.score
	return s.Emit(s.parents)
}

func appendElement(c *batch.Column, id uint32) {
	if c.Layout == storage.EdgeIDs {
		c.Edges = append(c.Edges, storage.EdgeID(id))
	} else {
		c.Nodes = append(c.Nodes, storage.NodeID(id))
	}
}

func (s *indexSearch) load() bool {
	if s.n, s.row = s.input.Next(), 0; s.n == 0 {
		return false
	}
	if s.Capture(); s.condition != nil {
		s.outer.Capture()
	}
	s.queries = s.query.Eval(s.n)
	return true
}

func (s *indexSearch) search() {
	s.hits, s.searched = nil, true
	s.memory.Set(0)
	request := catalog.Search{Query: s.queries.Value(s.row), Limit: int(min(s.limit.Get(0), math.MaxInt32)), Reserve: s.memory.Reserve}
	if request.Query.IsNull() || request.Limit == 0 {
		return
	}
	if request.Among = s.listCandidates(); request.Among == nil && s.condition != nil {
		request.Filter = func(ids []uint32, keep []bool) error { return run.Try(func() { s.filter(ids, keep) }) }
	}
	var err error
	s.hits, err = s.Worker.Graph.(catalog.IndexSearcher).SearchIndex(s.Worker.Ctx, s.step.Op.Index, request)
	run.CheckAt(err, s.step.Op.Pos)
}

// listCandidates returns those of the current row, or nil if the plan has none or they are too many.
func (s *indexSearch) listCandidates() []uint32 {
	if s.candidates == nil {
		return nil
	}
	s.outer.EmitColumns([]int32{int32(s.row)})
	s.Worker.Bulk = nil
	list := s.candidates.Eval(1).Value(0)
	if list.Len() > s.step.Op.MostCandidates {
		return nil
	}
	ids := make([]uint32, list.Len())
	for i := range ids {
		ids[i] = list.Item(i).ID()
	}
	return ids
}

// filter is a catalog.Search's, for the current row.
func (s *indexSearch) filter(ids []uint32, keep []bool) {
	s.places = batch.Select(s.places, keep)
	clear(keep)
	for places := range slices.Chunk(s.places, s.Worker.BatchSize) {
		s.tested.Reset(s.layout, 0)
		s.repeated = s.repeated[:0]
		for _, place := range places {
			appendElement(&s.tested, ids[place])
			s.repeated = append(s.repeated, int32(s.row))
		}
		s.outer.EmitColumns(s.repeated)
		s.Worker.Frame[s.step.Op.Var], s.Worker.Bulk = &s.tested, nil
		rows, ok := s.condition.Rows(len(places))
		for _, row := range rows {
			keep[places[row]] = true
		}
		if !ok {
			factors := s.condition.OneByOne(len(places))
			s.Worker.Pending.Raise(factors)
			for row, factor := range factors {
				keep[places[row]] = factor != 0
			}
		}
	}
}

func (s *indexSearch) Reset() {
	s.input.Reset()
	s.sizer.Reset()
	s.memory.Set(0)
	s.hits, s.searched = nil, false
	s.n, s.row, s.yielded = 0, 0, 0
}
