// Package hyper names the parts that a hyperedge is stored as. It is not offered to users.
//
// A hyperedge is a node with Label and its type as labels:
//
//	(primary)-[:HYPER_PRIMARY]->(:Hyperedge:TYPE)-[:HYPER_MEMBER {position: 0}]->(member)
//
// If it is inverted, every edge points the other way.
package hyper

// The names.
const (
	Label    = "Hyperedge"
	Primary  = "HYPER_PRIMARY"
	Member   = "HYPER_MEMBER"
	Position = "position"
)
