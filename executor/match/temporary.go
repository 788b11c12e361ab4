package match

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/read"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/hashing"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// temporarySeek finds nodes by some of their properties. It takes candidates from a scan, a stored index or its own index, and checks each.
type temporarySeek struct {
	hits
	step   *physical.SeekTemporary
	values expr.Operands
	index  *temporaryIndex
	scan   *labelScan
}

// NewSeekTemporary returns the iterator of a physical.SeekTemporary.
func NewSeekTemporary(b run.Builder, step *physical.SeekTemporary) run.Iterator {
	// The iterator is reset for each outer row, and what is shared lasts for the whole run.
	index := run.Share(b, step, func(run.Builder) *temporaryIndex {
		return &temporaryIndex{w: b.Worker, step: step, labels: read.NewNodeSet(b, step.Labels), memory: b.NewTracker(), columns: make([]batch.Column, len(step.Keys))}
	})
	return newLookup(b, step.Node, storage.NodeIDs, &temporarySeek{step: step, values: expr.CompileKeys(b, step.Values...), index: index, scan: newLabelScan(b, step.Labels)})
}

func (s *temporarySeek) load(n int) { s.values.Eval(n) }

func (s *temporarySeek) open(row int) int64 { return s.find(s.values.Row(row)) }

func (s *temporarySeek) find(values []value.Value) (pending int64) {
	x := s.index
	if slices.ContainsFunc(values, func(v value.Value) bool { return !batch.IsFindable(v) }) {
		return 0
	}
	failed := slices.IndexFunc(values, expr.IsFailedKey)
	if x.buckets == nil && x.wasted > x.patience {
		// Building costs several times what one scan does.
		if x.patience = 4*int(s.scan.count()) + run.DefaultBatchSize; x.wasted > x.patience {
			x.build(s.scanned())
		}
	}
	switch indexes, _ := x.w.Graph.(storage.Indexes); {
	case failed >= 0:
		s.found, pending = s.scanned(), expr.PendingOf(values[failed])
	case x.buckets != nil:
		x.catchUp()
		s.found = append(s.found, x.buckets[hashOf(values)]...)
		s.sort()
	case s.step.Index != "":
		var err error
		s.found, err = indexes.Lookup(x.w.Ctx, s.step.Index, values[:s.step.Indexed], s.found)
		run.Check(err)
	default:
		s.found = s.scanned()
	}
	candidates, matches := s.found, s.found[:0]
	x.each(candidates, func(node uint32, own []value.Value) {
		if slices.EqualFunc(values, own, func(v, own value.Value) bool { return value.Same(v, own) || expr.IsFailedKey(v) }) {
			matches = append(matches, node)
		}
	})
	s.found, x.wasted = matches, x.wasted+len(candidates)-len(matches)
	return pending
}

// scanned returns every node that has the labels.
func (s *temporarySeek) scanned() []uint32 {
	s.scan.open(0)
	defer s.scan.close()
	nodes := s.found[:0]
	for n := 1; n > 0; nodes = nodes[:len(nodes)+n] {
		nodes = slices.Grow(nodes, run.DefaultBatchSize)
		n = s.scan.read(nodes[len(nodes):cap(nodes)])
	}
	return nodes
}

// temporaryIndex is a hash index that lasts for one run. It is never cleared of old entries, so what it gives must be checked.
type temporaryIndex struct {
	w      *run.Worker
	step   *physical.SeekTemporary
	labels *read.NodeSet
	memory *run.MemoryTracker

	// wasted counts the candidates that did not match. Past patience, the index is built.
	wasted, patience int
	// buckets is nil until then. seen is how many of the run's changes it has taken in.
	buckets map[uint64][]uint32
	seen    int

	nodes   []storage.NodeID
	changed []uint32
	pass    []bool
	columns []batch.Column
	row     []value.Value
}

// temporaryEntryBytes is about what an entry takes.
const temporaryEntryBytes = 64

func hashOf(values []value.Value) (hash uint64) {
	for _, v := range values {
		hash = hashing.Combine(hash, value.Hash(v))
	}
	return hash
}

func (x *temporaryIndex) build(nodes []uint32) {
	x.buckets, x.seen = map[uint64][]uint32{}, len(x.w.Changes)
	if x.w.Tx != nil {
		x.w.LogsChanges = true
	}
	x.add(nodes)
}

func (x *temporaryIndex) add(nodes []uint32) {
	x.each(nodes, func(node uint32, values []value.Value) {
		x.memory.Add(temporaryEntryBytes)
		hash := hashOf(values)
		x.buckets[hash] = append(x.buckets[hash], node)
	})
}

// catchUp adds the nodes whose labels or keys have been written since the last time.
func (x *temporaryIndex) catchUp() {
	x.changed = x.changed[:0]
	for _, change := range x.w.Changes[x.seen:] {
		if !change.IsProperty || slices.Contains(x.step.Keys, x.w.Graph.Schema().KeyNames()[change.Key]) {
			x.changed = append(x.changed, uint32(change.Node))
		}
	}
	x.seen = len(x.w.Changes)
	slices.Sort(x.changed)
	x.add(slices.Compact(x.changed))
}

// each visits those of some nodes that exist and have the labels and all the keys, with the keys' values.
func (x *temporaryIndex) each(nodes []uint32, visit func(node uint32, values []value.Value)) {
	for some := range slices.Chunk(nodes, run.DefaultBatchSize) {
		x.w.Poll()
		x.nodes = append(x.nodes[:0], simd.Recast[storage.NodeID](some)...)
		if x.buckets != nil {
			x.nodes = slices.DeleteFunc(x.nodes, func(node storage.NodeID) bool { return !read.Exists(x.w, value.NodeRef(uint32(node))) })
		}
		if x.labels != nil {
			x.pass = batch.Resize(x.pass, len(x.nodes))
			x.labels.Test(x.nodes, x.pass)
			x.nodes = x.nodes[:batch.Compact(x.nodes, x.pass)]
		}
		for i, name := range x.step.Keys {
			key, known := x.w.Graph.Schema().Key(name)
			if !known {
				return
			}
			run.Check(x.w.Graph.NodeProperty(x.w.Ctx, key, x.nodes, &x.columns[i]))
		}
		for at, node := range x.nodes {
			x.row = x.row[:0]
			for i := range x.columns {
				x.row = append(x.row, x.columns[i].Value(at))
			}
			if !slices.ContainsFunc(x.row, value.Value.IsNull) {
				visit(uint32(node), x.row)
			}
		}
	}
}

// Reset implements run.Resetter.
func (x *temporaryIndex) Reset() { x.buckets, x.wasted, x.patience = nil, 0, 0 }
