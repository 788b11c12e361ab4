package executor

import (
	"github.com/plaitdb/plait/executor/aggregate"
	"github.com/plaitdb/plait/executor/match"
	"github.com/plaitdb/plait/executor/relational"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/executor/traverse"
	"github.com/plaitdb/plait/executor/write"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/physical"
)

// build returns the iterator for the builder's step, and all under it.
func build(b run.Builder) run.Iterator {
	it := newIterator(b)
	if relational.IsSparse(b, b.Step) {
		return relational.Coalesce(b, it)
	}
	return it
}

//nolint:gocyclo // One case for each step.
func newIterator(b run.Builder) run.Iterator {
	switch step := b.Step.(type) {
	case *physical.Return:
		return b.SettledInput()
	case *physical.Unit:
		return relational.NewUnit(b)
	case *physical.Start:
		return run.NewStart(b)
	case *physical.Incoming:
		return &run.Replay{Worker: b.Worker, Rows: b.Incoming}
	case *physical.Scan:
		return match.NewScan(b, step)
	case *physical.Pushdown:
		return match.NewPushdown(b, step)
	case *physical.Seek:
		return match.NewSeek(b, step)
	case *physical.SearchIndex:
		return match.NewSearchIndex(b, step)
	case *physical.SeekTemporary:
		return match.NewSeekTemporary(b, step)
	case *physical.SeekLabels:
		return match.NewSeekLabels(b, step)
	case *physical.SeekID:
		return match.NewSeekID(b, step)
	case *physical.Expand:
		return match.NewExpand(b, step)
	case *physical.Count:
		return match.NewCount(b, step)
	case *physical.Connect:
		return match.NewConnect(b, step)
	case *physical.Ends:
		return match.NewEnds(b, step)
	case *physical.DifferentEdges:
		return match.NewDifferentEdges(b, step)
	case *physical.Paths:
		return match.NewPathSearch(b, step)
	case *physical.Filter:
		return relational.NewFilter(b, step)
	case *physical.Project:
		return relational.NewProject(b, step)
	case *physical.Unfold:
		return relational.NewUnfold(b, step)
	case *physical.Flatten:
		return relational.NewFlatten(b)
	case *physical.Materialize:
		return relational.NewMaterialize(b)
	case *physical.Range:
		return relational.NewRange(b, step)
	case *physical.Barrier:
		return match.NewBarrier(b, step)
	case *physical.Parallel:
		return relational.NewParallel(b)
	case *physical.Group:
		return aggregate.NewGroup(b, step)
	case *physical.Order:
		return relational.NewOrder(b, step)
	case *physical.Combine:
		return relational.NewCombine(b, step)
	case *physical.HashJoin:
		return relational.NewHashJoin(b, step)
	case *physical.Weigh:
		return match.NewWeigh(b, step)
	case *physical.Apply:
		return relational.NewApply(b, step)
	case *physical.Traverse:
		return traverse.NewStep(b, step)
	case *physical.Scale:
		return traverse.NewScale(b, step)
	case *physical.Fork:
		return traverse.NewFork(b, step)
	case *physical.Loop:
		return traverse.NewLoop(b, step)
	case *physical.Entry:
		return b.NewEntry(b)
	case *physical.Insert:
		return write.NewInsert(b, step)
	case *physical.Update:
		return write.NewUpdate(b, step)
	case *physical.Delete:
		return write.NewDelete(b, step)
	case *physical.Merge:
		return write.NewMerge(b, step)
	case *physical.CallProcedure:
		return write.NewProcedureCall(b, step)
	}
	name, _ := b.Step.Describe(b.Worker.Plan.Vars)
	run.Fail(status.New(status.NotSupported, "the %s step is not supported", name))
	return nil
}
