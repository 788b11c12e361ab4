package storage

import (
	"context"
	"math"
)

// PartitionID is a position in [Partitioned.Partitions].
type PartitionID uint32

// NoPartition is the master of NoNode, and of a node that a back end could locate only by reading it.
const NoPartition PartitionID = math.MaxUint32

// Partitioned is the trait of a Graph that lies in several places. Each node
// has its master copy in one partition, and may have mirrors in others. A
// NodeID is the reference that is valid across them: it means the same node in
// every partition, and in the Graph.
//
// The engine scans the partitions at the same time. It splits each batch of
// lookups by master, leaves out the partitions that the batch does not touch or
// that a mirror can stand in for, and asks the Graph itself for the rest.
type Partitioned interface {
	// Partitions lists them. The result must not be changed.
	Partitions() []Partition
	// Masters stores each node's master partition in out, which is as long as nodes.
	Masters(ctx context.Context, nodes []NodeID, out []PartitionID) error
}

// Partition is one part of a Graph. It is safe for concurrent use.
type Partition interface {
	// Nodes iterates over the nodes with a label, or all for AnyLabel, whose master is here.
	Nodes(label LabelID) Iterator[NodeID]
	// Mirrors stores in out, which is as long as nodes, whether the copy of each node here is a mirror.
	Mirrors(ctx context.Context, nodes []NodeID, out []bool) error
	// Complete says what the partition has in full for its masters, and for its mirrors.
	Complete() (masters, mirrors Parts)
	// Neighbors and NodeProperty are those of Graph, for nodes that have that part complete here.
	Neighbors(ctx context.Context, set EdgeSet, nodes []NodeID, out *Adjacency) error
	NodeProperty(ctx context.Context, key KeyID, nodes []NodeID, out *Column) error
}

// Parts is a set of the parts of a node.
type Parts uint8

// The parts of a node.
const (
	AllProperties Parts = 1 << iota
	AllNeighbors
)
