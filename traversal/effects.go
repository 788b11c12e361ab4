package traversal

// Aggregate adds every object to a named list, a side effect, before it lets any go on. It takes one By.
func (t Traversal) Aggregate(name string) Traversal { return t.addStrings("aggregate", []string{name}) }

// Store is the lazy [Traversal.Aggregate]: it adds each object as it passes.
func (t Traversal) Store(name string) Traversal { return t.addStrings("store", []string{name}) }

// Cap runs the steps before it to their end, and yields a side effect, or a map of several.
func (t Traversal) Cap(names ...string) Traversal { return t.addStrings("cap", names) }

// SideEffect runs steps for each traverser, which then goes on as it was.
func (t Traversal) SideEffect(steps Traversal) Traversal { return t.addChildren("sideEffect", steps) }

// Barrier runs the steps before it to their end before any traverser goes on.
func (t Traversal) Barrier() Traversal { return t.then("barrier", 0) }

// WithSideEffect gives a side effect its first value. An operator, such as [OpSum], says how Aggregate adds to it. It comes before the first step.
func (t Traversal) WithSideEffect(name string, first any, operator ...Token) Traversal {
	return t.add("withSideEffect", followedBy(operator, name, first)...)
}

// WithSack gives each new traverser a sack: a value that it carries. With an operator, a Barrier
// merges the sacks of traversers that are otherwise equal. It comes before the first step.
func (t Traversal) WithSack(first any, merge ...Token) Traversal {
	return t.add("withSack", followedBy(merge, first)...)
}

// Sack moves to the traverser's sack. With an operator it stays, and combines the sack with the current object, or with the result of a By.
func (t Traversal) Sack(operator ...Token) Traversal { return t.add("sack", followedBy(operator)...) }

// Fail ends the traversal with an error, which may have a message, if a traverser reaches it.
func (t Traversal) Fail(message ...string) Traversal { return t.addStrings("fail", message) }

// AddV adds a vertex for each traverser, and moves to it. Its label is a string or a traversal; "::" separates several.
func (t Traversal) AddV(label ...any) Traversal { return t.add("addV", label...) }

// AddE adds an edge for each traverser, and moves to it. From and To give its ends; one that is not given is the current vertex.
func (t Traversal) AddE(label any) Traversal { return t.add("addE", label) }

// MergeV moves to the vertices that match a map, or else adds one. The map has properties, and may have [LabelKey] and [IDKey].
// It is given, or is the first result of a traversal, or with no argument is the current object.
//
// The Option for [OnCreate] gives a map of more for a new vertex, and that for [OnMatch] a map of properties to set on each that is found.
func (t Traversal) MergeV(search ...any) Traversal { return t.add("mergeV", search...) }

// MergeE is [Traversal.MergeV] for edges. Under [OutKey] and [InKey] its maps have the ends: vertices, their ids, or [OutV] and [InV].
// The Option for such a token gives the vertex, or a map to find it by.
func (t Traversal) MergeE(search ...any) Traversal { return t.add("mergeE", search...) }

// Property sets a property of the current element; null removes it. The key and the value may be traversals.
// Right after AddV or AddE, those start from the traverser that came to that step.
func (t Traversal) Property(key, value any) Traversal { return t.add("property", key, value) }

// Drop deletes the current element or property, a vertex with its edges, and yields nothing.
func (t Traversal) Drop() Traversal { return t.then("drop", 0) }
