package traversal

// Has keeps the elements that have a property: Has(key), Has(key, test) or Has(label, key, test).
// The test is a value or a [Predicate], and the key may be [ID] or [Label].
func (t Traversal) Has(args ...any) Traversal { return t.add("has", args...) }

// HasLabel keeps the elements that have one of the labels. For a predicate, use Has([Label], p).
func (t Traversal) HasLabel(labels ...string) Traversal { return t.addStrings("hasLabel", labels) }

// HasID keeps the elements with one of the ids, given as for [Traversal.V], or whose id passes a [Predicate].
func (t Traversal) HasID(ids ...any) Traversal { return t.add("hasId", ids...) }

// HasNot keeps the elements that lack a property.
func (t Traversal) HasNot(key string) Traversal { return t.addStrings("hasNot", []string{key}) }

// Is keeps the objects that equal a value, or pass a [Predicate].
func (t Traversal) Is(test any) Traversal { return t.add("is", test) }

// Where tests labelled objects: Where(predicate), Where(label, predicate) or Where(traversal).
// A predicate's operands are labels or side effects, and By says what is compared of each in turn.
// A traversal must have a result; an As at its start says where it begins, and one at its end what it must reach.
func (t Traversal) Where(args ...any) Traversal { return t.add("where", args...) }

// Filter keeps the traversers for which test has a result.
func (t Traversal) Filter(test Traversal) Traversal { return t.addChildren("filter", test) }

// And keeps the traversers for which every test has a result. With none, it joins the steps before and after it.
func (t Traversal) And(tests ...Traversal) Traversal { return t.addChildren("and", tests...) }

// Or keeps the traversers for which some test has a result. With none, it joins the steps before and after it.
func (t Traversal) Or(tests ...Traversal) Traversal { return t.addChildren("or", tests...) }

// Not keeps the traversers for which test has no result.
func (t Traversal) Not(test Traversal) Traversal { return t.addChildren("not", test) }

// Dedup keeps the first traverser at each object, or with each combination of labelled objects. It takes one By.
func (t Traversal) Dedup(labels ...string) Traversal { return t.addStrings("dedup", labels) }

// DedupLocal maps a collection to the set of its items.
func (t Traversal) DedupLocal() Traversal { return t.add("dedup", local) }

// Limit keeps the first count traversers, and then stops the steps before it.
func (t Traversal) Limit(count int64) Traversal { return t.add("limit", count) }

// LimitLocal keeps the first count items of each collection.
func (t Traversal) LimitLocal(count int64) Traversal { return t.add("limit", local, count) }

// Skip drops the first count traversers.
func (t Traversal) Skip(count int64) Traversal { return t.add("skip", count) }

// SkipLocal drops the first count items of each collection.
func (t Traversal) SkipLocal(count int64) Traversal { return t.add("skip", local, count) }

// Range keeps the traversers from one position, counted from 0, up to but not at another; -1 is the end.
func (t Traversal) Range(from, to int64) Traversal { return t.add("range", from, to) }

// RangeLocal is [Traversal.Range] for the items of each collection.
func (t Traversal) RangeLocal(from, to int64) Traversal { return t.add("range", local, from, to) }

// Tail keeps the last count traversers.
func (t Traversal) Tail(count int64) Traversal { return t.add("tail", count) }

// TailLocal keeps the last count items of each collection.
func (t Traversal) TailLocal(count int64) Traversal { return t.add("tail", local, count) }

// SimplePath keeps the traversers that have been at no object twice. It takes By, From and To as [Traversal.Path] does.
func (t Traversal) SimplePath() Traversal { return t.then("simplePath", 0) }

// CyclicPath keeps those that have.
func (t Traversal) CyclicPath() Traversal { return t.then("cyclicPath", 0) }

// Coin keeps each traverser with a probability.
func (t Traversal) Coin(probability float64) Traversal { return t.add("coin", probability) }

// Sample keeps count traversers, picked at random. One By may give their weights.
func (t Traversal) Sample(count int64) Traversal { return t.add("sample", count) }

// SampleLocal keeps count items of each collection, picked at random.
func (t Traversal) SampleLocal(count int64) Traversal { return t.add("sample", local, count) }
