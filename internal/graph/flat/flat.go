// Package flat has the trait of a graph that keeps its data in pages, with adjacency lists end to end. It is not offered to users.
//
// storage.Graph gives a slice for each list, which costs more than the list itself when that has an item or two.
package flat

import (
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Reader is a graph that can give the lists of its Neighbors in other forms, and bounds and codes for its properties.
// Each method may give up for reasons of its own.
type Reader interface {
	// ReadSole stores in far the neighbour of each node, if each has just one.
	ReadSole(set storage.EdgeSet, nodes, far []storage.NodeID) (bool, error)
	// ReadRuns sets runs to the lists of some nodes, if each node is one more than the last.
	ReadRuns(set storage.EdgeSet, nodes []storage.NodeID, withEdges bool, runs *[]Run) (bool, error)
	// Bounds returns limits on a property of the nodes or edges from id up to next, or nulls if it knows none.
	// Each of their values is null, or is of the limits' kind and lies between them.
	Bounds(edges bool, key storage.KeyID, id uint32) (low, high value.Value, next uint32, err error)
	// ReadCodes stores for each node or edge a code, below the count that it returns. Those with the same code have the
	// same value of a property. It gives up, and returns 0, unless its dictionaries need no more than limit codes.
	ReadCodes(edges bool, key storage.KeyID, ids, codes []uint32, limit int) (count int, err error)
}

// Run is the lists of consecutive nodes. Nodes that are in no run have empty lists.
type Run struct {
	// First is the position of the first of them among the nodes asked for.
	First int
	// Offsets has where each list starts in Nodes and Edges, and then where the last one ends.
	Offsets []uint32
	Nodes   []storage.NodeID
	Edges   []storage.EdgeID
	// Sole says that every list is known to have one item, and Numbered that Edges is known to count up.
	Sole, Numbered bool
}
