package traversal

// Values moves to the values of an element's properties: all, or those with the keys.
func (t Traversal) Values(keys ...string) Traversal { return t.addStrings("values", keys) }

// ValueMap maps an element to a map of its properties, each value of a vertex in a list. It takes one By, for the values.
func (t Traversal) ValueMap(keys ...string) Traversal { return t.addStrings("valueMap", keys) }

// ElementMap maps an element to a map of its properties, with [IDKey] and [LabelKey], and for an edge [OutKey] and [InKey].
func (t Traversal) ElementMap(keys ...string) Traversal { return t.addStrings("elementMap", keys) }

// ID maps an element to its id, an integer. A vertex and an edge may share one.
func (t Traversal) ID() Traversal { return t.then("id", 0) }

// Label maps an element to its label. That of a vertex with several joins them with "::"; with none it is "vertex".
func (t Traversal) Label() Traversal { return t.then("label", 0) }

// Constant maps every object to x.
func (t Traversal) Constant(x any) Traversal { return t.add("constant", x) }

// Identity changes nothing.
func (t Traversal) Identity() Traversal { return t.then("identity", 0) }

// Unfold yields the items of a list, the entries of a map, and any other object as it is.
func (t Traversal) Unfold() Traversal { return t.then("unfold", 0) }

// Project maps an object to a map with the keys, whose values the following Bys give in turn. A key whose By has no result is left out.
func (t Traversal) Project(keys ...string) Traversal { return t.addStrings("project", keys) }

// Path maps a traverser to the list of the objects that it has been at. Bys apply to those in turn; From and To cut it at labels.
func (t Traversal) Path() Traversal { return t.then("path", 0) }

// As labels the current object, for later steps to come back to.
func (t Traversal) As(labels ...string) Traversal { return t.addStrings("as", labels) }

// Select moves to what a name stands for: a key of the current map, a side effect or a label. Several names
// give a map, and Bys apply to them in turn. [First], [Last], [All] or [Mixed] may come before them, and a
// traversal may compute the name. Select([Keys]) and Select([Values]) take a map or an entry apart.
func (t Traversal) Select(args ...any) Traversal { return t.add("select", args...) }

// Map moves to the first result of steps, and drops a traverser that has none.
func (t Traversal) Map(steps Traversal) Traversal { return t.addChildren("map", steps) }

// FlatMap moves to every result of steps.
func (t Traversal) FlatMap(steps Traversal) Traversal { return t.addChildren("flatMap", steps) }

// Order sorts the traversers by their objects, or by each By in turn. Ties keep their order.
func (t Traversal) Order() Traversal { return t.then("order", 0) }

// OrderLocal sorts the items of each list, or the entries of each map.
func (t Traversal) OrderLocal() Traversal { return t.add("order", local) }

// By tells the step before it what to use of an object: itself, a property's key, [ID], [Label], [Keys],
// [Values], or the first result of a traversal. For an order, [Asc], [Desc] or [Shuffle] may follow.
func (t Traversal) By(args ...any) Traversal { return t.add("by", args...) }

// From gives [Traversal.AddE] its source: a label, a traversal, a vertex or its id. After a path step it is the label to start at.
func (t Traversal) From(x any) Traversal { return t.add("from", x) }

// To is [Traversal.From] for the other end.
func (t Traversal) To(x any) Traversal { return t.add("to", x) }
