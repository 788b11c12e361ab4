// Package costs has the prices of the executor's work, by which plans are compared. It is not offered to users.
package costs

import (
	"math"

	"github.com/plaitdb/plait/logical"
)

// Costs are nanoseconds on one core, for each row unless said otherwise.
// BenchmarkStepCosts in bench/ measures the steps that they stand for.
const (
	// Step is paid once by every step, and Build once by every array or table of rows.
	Step  = 40.0
	Build = 400.0
	// Rerun is paid by each stage of a subquery for each outer row, unless the subquery is batched.
	Rerun = 60.0

	Scan = 0.5
	// firstMiss is what visiting nodes in no order adds once they outgrow the nearest caches, and Memory the most that it can.
	firstMiss = 1.0
	Memory    = 40.0
	// Copy moves one column to an output row.
	Copy     = 0.4
	Seek     = 120.0
	SeekItem = 2.0
	Ends     = 4.0

	Degree = 1.8
	// List finds a row's neighbour list; the others here are for each item in it.
	List       = 2.5
	ListItem   = 0.5
	TestItem   = 0.8
	SumItem    = 0.5
	MarkedItem = 0.7
	// Link is for each row and each list that it intersects, and costSearch for each halving of a list.
	Link   = 8.0
	Search = 1.3

	WeightAdd  = 1.6
	WeightRead = 1.2
	HashRow    = 7.0
	HashValue  = 12.0
	JoinBuild  = 14.0
	// Merge is the work that must be shared out to pay for merging one result of two workers.
	Merge      = 45.0
	Group      = 6.0
	TopKRow    = 2.0
	Comparison = 12.0

	FilterRow = 1.2
	Property  = 1.5
	Kernel    = 0.6
	TextTest  = 8.0
	BoxedRow  = 8.0
	Call      = 30.0
	Write     = 500.0

	// Vector reads and compares an embedding, and Code its code in a vector index. BeamSlot is what a walk of that index spends on each place in its beam.
	Vector   = 400.0
	Code     = 50.0
	BeamSlot = 600.0

	// StageRow and costResultRow stand for whatever a later stage, or the caller, does with a traverser.
	StageRow  = 4.0
	ResultRow = 4.0
)

// Miss is what it costs more to visit some nodes in no order than in order, as they outgrow the caches.
func Miss(nodes float64) float64 {
	const cachedNodes = 25_000
	return min(firstMiss*math.Sqrt(nodes/cachedNodes), Memory)
}

// GroupRow is what a Group spends on a row, apart from computing and hashing keys that are not elements.
func GroupRow(keys int, calls []logical.AggregateCall) float64 {
	cost := Copy
	switch {
	case keys == 1:
		cost += WeightAdd
	case keys > 1:
		cost += HashRow
	}
	for _, call := range calls {
		cost += Copy*float64(min(keys, 1)) + Kernel*float64(len(call.Args))
		if call.Function.Ordered {
			cost += Call // Each value is boxed, and added to its list by a call.
		}
		if call.Distinct {
			cost += WeightAdd + HashRow*float64(min(keys, 1))/2
		}
	}
	return cost
}

// BarrierGain is the share of its rows that a barrier must be expected to leave at most.
const BarrierGain = 0.9
