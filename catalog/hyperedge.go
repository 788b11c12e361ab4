package catalog

// The names of the parts that a hyperedge is stored as. It is a node with HyperLabel and its type as labels:
//
//	(primary)-[:HYPER_PRIMARY]->(:Hyperedge:TYPE)-[:HYPER_MEMBER {position: 0}]->(member)
//
// If it is inverted, every edge points the other way.
const (
	HyperLabel    = "Hyperedge"
	HyperPrimary  = "HYPER_PRIMARY"
	HyperMember   = "HYPER_MEMBER"
	HyperPosition = "position"
)
