package traversal

// Combine adds to a list the items of another. Here and in the other steps on two lists, that may be the first result of a traversal.
func (t Traversal) Combine(other any) Traversal { return t.add("combine", other) }

// Merge maps a list to the set of the items that it or another has. It also merges two maps, and then the second wins.
func (t Traversal) Merge(other any) Traversal { return t.add("merge", other) }

// Intersect maps a list to the set of the items that another has too.
func (t Traversal) Intersect(other any) Traversal { return t.add("intersect", other) }

// Difference maps a list to the set of the items that another lacks.
func (t Traversal) Difference(other any) Traversal { return t.add("difference", other) }

// Disjunct maps a list to the set of the items that either it or another has, but not both.
func (t Traversal) Disjunct(other any) Traversal { return t.add("disjunct", other) }

// Product maps a list to the pairs of each of its items with each of another's.
func (t Traversal) Product(other any) Traversal { return t.add("product", other) }

// Conjoin maps a list to the texts of its items that are not null, with a separator between them.
func (t Traversal) Conjoin(separator string) Traversal { return t.add("conjoin", separator) }

// Reverse reverses a list or a string, and leaves any other object as it is.
func (t Traversal) Reverse() Traversal { return t.then("reverse", 0) }

// Index maps a collection to the pairs of each item with its position, from 0.
func (t Traversal) Index() Traversal { return t.then("index", 0) }

// IndexMap maps a collection to the map from each position to its item.
func (t Traversal) IndexMap() Traversal { return t.Index().add("with", Token("indexer"), Token("map")) }

// AllMatch keeps the lists whose items all pass a test. It is Gremlin's all().
func (t Traversal) AllMatch(test Predicate) Traversal { return t.add("all", test) }

// AnyMatch keeps the lists with an item that passes a test. It is Gremlin's any().
func (t Traversal) AnyMatch(test Predicate) Traversal { return t.add("any", test) }

// NoneMatch keeps the lists with no item that passes a test. It is Gremlin's none().
func (t Traversal) NoneMatch(test Predicate) Traversal { return t.add("none", test) }
