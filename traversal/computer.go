package traversal

// WithComputer changes nothing: the steps of TinkerPop's graph computer work with or without it. It comes before the first step.
func (t Traversal) WithComputer() Traversal { return t.then("withComputer", 0) }

// PageRank ranks all the vertices of the graph, with an optional damping factor, and then lets the traversers go on.
// Later steps see the rank as a property, which is not stored. Its options are "propertyName", "edges" and "times".
func (t Traversal) PageRank(damping ...float64) Traversal {
	return t.add("pageRank", followedBy(damping)...)
}

// ConnectedComponent is [Traversal.PageRank] for the weakly connected components. Its options are "propertyName" and "edges".
func (t Traversal) ConnectedComponent() Traversal { return t.then("connectedComponent", 0) }

// PeerPressure is [Traversal.PageRank] for clusters, which it finds by label propagation.
func (t Traversal) PeerPressure() Traversal { return t.then("peerPressure", 0) }

// ShortestPath moves from a vertex to the shortest paths that lead from it to each vertex.
// Its options are "target", "edges", "distance", "maxDistance" and "includeEdges".
func (t Traversal) ShortestPath() Traversal { return t.then("shortestPath", 0) }

// With sets an option of PageRank, ConnectedComponent, PeerPressure or ShortestPath, to a value or a traversal.
func (t Traversal) With(option string, x any) Traversal { return t.add("with", option, x) }
