package match

import (
	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// handleSource gives nodes or edges for each row of a batch.
type handleSource interface {
	// load is called with n new rows in the frame.
	load(n int)
	// open starts on a row. It returns the pending error that its handles carry, or else 0.
	open(row int) (pending int64)
	// read fills the front of into for the open row, and says how much; 0 is the end.
	read(into []uint32) int
	close()
}

// lookup joins each row with the handles that a source gives for it.
type lookup struct {
	input run.Iterator
	run.Passthrough
	sizer  run.BatchSizer
	source handleSource
	bound  logical.Var
	layout storage.Layout

	n, row int
	isOpen bool
	// pending is the open row's error.
	pending int64
	parents []int32
	handles []uint32
	column  batch.Column
}

func newLookup(b run.Builder, bound logical.Var, layout storage.Layout, source handleSource) *lookup {
	return &lookup{input: b.Input(), Passthrough: b.Passthrough(), sizer: b.BatchSizer(), source: source, bound: bound, layout: layout}
}

func (l *lookup) Next() int {
	limit, found := l.sizer.Next(l.Worker), 0
	l.handles, l.parents = batch.Resize(l.handles, limit), batch.Resize(l.parents, limit)
	var factors []int64
	for found < limit && (l.row < l.n || found == 0) {
		l.Worker.Poll()
		if l.row == l.n && !l.load() {
			return 0
		}
		if !l.isOpen {
			l.pending = l.source.open(l.row)
			l.isOpen = true
		}
		n := l.source.read(l.handles[found:])
		if n == 0 {
			l.source.close()
			l.row, l.isOpen = l.row+1, false
		} else if !l.IsIdle() {
			batch.Repeated(l.parents[found:], n, int32(l.row))
		}
		if l.pending != 0 {
			if factors == nil {
				factors = batch.Repeated(factors, limit, 1)
			}
			batch.Repeated(factors[found:], n, l.pending)
		}
		found += n
	}
	l.column.Layout = l.layout
	if l.layout == storage.NodeIDs {
		l.column.Nodes = simd.Recast[storage.NodeID](l.handles[:found])
	} else {
		l.column.Edges = simd.Recast[storage.EdgeID](l.handles[:found])
	}
	l.Worker.Frame[l.bound] = &l.column
	return l.EmitTimes(l.parents[:found], factors)
}

func (l *lookup) load() bool {
	if l.n, l.row = l.input.Next(), 0; l.n == 0 {
		return false
	}
	l.Capture()
	l.source.load(l.n)
	return true
}

func (l *lookup) Reset() {
	if l.isOpen {
		l.source.close()
	}
	l.n, l.row, l.isOpen = 0, 0, false
	l.sizer.Reset()
	l.input.Reset()
}
