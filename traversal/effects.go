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

// AddV adds a vertex for each traverser, and moves to it. Its label is a string or a traversal; "::" separates several.
func (t Traversal) AddV(label ...any) Traversal { return t.add("addV", label...) }

// AddE adds an edge for each traverser, and moves to it. From and To give its ends; one that is not given is the current vertex.
func (t Traversal) AddE(label any) Traversal { return t.add("addE", label) }

// Property sets a property of the current element; null removes it. The key and the value may be traversals.
// Right after AddV or AddE, those start from the traverser that came to that step.
func (t Traversal) Property(key, value any) Traversal { return t.add("property", key, value) }

// Drop deletes the current element, a vertex with its edges, and yields nothing.
func (t Traversal) Drop() Traversal { return t.then("drop", 0) }
