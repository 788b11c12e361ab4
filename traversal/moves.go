package traversal

// V moves to every vertex, or to those with the given ids. An id may also be a vertex, or a slice of either.
func (t Traversal) V(ids ...any) Traversal { return t.add("V", ids...) }

// E is [Traversal.V] for edges.
func (t Traversal) E(ids ...any) Traversal { return t.add("E", ids...) }

// Inject yields the objects, and then those of the steps before it.
func (t Traversal) Inject(objects ...any) Traversal { return t.add("inject", objects...) }

// Out moves along outgoing edges, of any label if none is given, to the vertices at their other ends.
func (t Traversal) Out(labels ...string) Traversal { return t.addStrings("out", labels) }

// In is [Traversal.Out] for incoming edges.
func (t Traversal) In(labels ...string) Traversal { return t.addStrings("in", labels) }

// Both is [Traversal.Out] and [Traversal.In] together, so it follows a self-loop twice.
func (t Traversal) Both(labels ...string) Traversal { return t.addStrings("both", labels) }

// OutE moves to a vertex's outgoing edges, of any label if none is given.
func (t Traversal) OutE(labels ...string) Traversal { return t.addStrings("outE", labels) }

// InE is [Traversal.OutE] for incoming edges.
func (t Traversal) InE(labels ...string) Traversal { return t.addStrings("inE", labels) }

// BothE is [Traversal.OutE] and [Traversal.InE] together, so it yields a self-loop twice.
func (t Traversal) BothE(labels ...string) Traversal { return t.addStrings("bothE", labels) }

// OutV moves to the vertex that an edge comes out of.
func (t Traversal) OutV() Traversal { return t.then("outV", 0) }

// InV moves to the vertex that an edge goes into.
func (t Traversal) InV() Traversal { return t.then("inV", 0) }

// BothV moves to both ends of an edge.
func (t Traversal) BothV() Traversal { return t.then("bothV", 0) }

// OtherV moves to the end of an edge that the traverser did not come from.
func (t Traversal) OtherV() Traversal { return t.then("otherV", 0) }

// OutHyper crosses hyperedges, of any type if none is given, in one move: from the primary
// vertex to the members in their order, or in an inverted one from a member to the primary. See [plait.Hyperedge].
func (t Traversal) OutHyper(types ...string) Traversal { return t.addStrings("outHyper", types) }

// InHyper is [Traversal.OutHyper] against the direction of the hyperedges.
func (t Traversal) InHyper(types ...string) Traversal { return t.addStrings("inHyper", types) }
