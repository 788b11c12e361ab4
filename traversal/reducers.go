package traversal

// Count yields the number of traversers.
func (t Traversal) Count() Traversal { return t.then("count", 0) }

// CountLocal maps a collection to its size.
func (t Traversal) CountLocal() Traversal { return t.add("count", local) }

// Sum yields the sum of the objects that are not null, or nothing if there are no traversers.
func (t Traversal) Sum() Traversal { return t.then("sum", 0) }

// SumLocal is [Traversal.Sum] for the items of each collection.
func (t Traversal) SumLocal() Traversal { return t.add("sum", local) }

// Min is [Traversal.Sum] for the least object.
func (t Traversal) Min() Traversal { return t.then("min", 0) }

// MinLocal is [Traversal.Min] for the items of each collection.
func (t Traversal) MinLocal() Traversal { return t.add("min", local) }

// Max is [Traversal.Sum] for the greatest object.
func (t Traversal) Max() Traversal { return t.then("max", 0) }

// MaxLocal is [Traversal.Max] for the items of each collection.
func (t Traversal) MaxLocal() Traversal { return t.add("max", local) }

// Mean is [Traversal.Sum] for the mean.
func (t Traversal) Mean() Traversal { return t.then("mean", 0) }

// MeanLocal is [Traversal.Mean] for the items of each collection.
func (t Traversal) MeanLocal() Traversal { return t.add("mean", local) }

// Fold yields the list of all the objects.
func (t Traversal) Fold() Traversal { return t.then("fold", 0) }

// FoldWith yields seed combined with each object in turn by an operator, such as [OpSum].
func (t Traversal) FoldWith(seed any, operator Token) Traversal { return t.add("fold", seed, operator) }

// Group yields a map. The first By gives the keys, and the second reduces the traversers that share one; by default they are listed.
// With a name it fills that side effect instead, and then lets the traversers go on.
func (t Traversal) Group(name ...string) Traversal { return t.addStrings("group", name) }

// GroupCount is [Traversal.Group] with counts as the values.
func (t Traversal) GroupCount(name ...string) Traversal { return t.addStrings("groupCount", name) }

// Tree yields the paths of all the traversers as nested maps. Bys apply to their objects in turn.
// With a name it fills that side effect instead, and then lets the traversers go on.
func (t Traversal) Tree(name ...string) Traversal { return t.addStrings("tree", name) }
