package traversal

// Union yields the results of every branch.
func (t Traversal) Union(branches ...Traversal) Traversal { return t.addChildren("union", branches...) }

// Choose sends a traverser that passes test, a [Predicate] or a traversal, down the first branch, and any other down the
// second, if there is one. With no branches, test is a traversal, [ID] or [Label] that gives a key for the following Options.
func (t Traversal) Choose(test any, branches ...Traversal) Traversal {
	return t.add("choose", followedBy(branches, test)...)
}

// Branch sends a traverser down every Option that matches its key, which a traversal, [ID] or [Label] gives.
// An Option may also be for [Any], or for a traversal that has a result for the key. A traverser that matches none is dropped.
func (t Traversal) Branch(key any) Traversal { return t.add("branch", key) }

// Match yields a map of labels for each way in which all the patterns hold. A pattern starts with As, which says where it
// begins, and may end with one, which gives a label or must agree with it. It may also be a Where, or a Not, And or Or of patterns.
func (t Traversal) Match(patterns ...Traversal) Traversal { return t.addChildren("match", patterns...) }

// Option is the branch of a Choose for a value, a [Predicate], [None] or [Unproductive].
// The first that matches is taken; a traverser that matches none goes on as it is. Branch, MergeV and MergeE take options too.
func (t Traversal) Option(key any, branch Traversal) Traversal { return t.add("option", key, branch) }

// Coalesce yields, for each traverser, the results of the first branch that has any.
func (t Traversal) Coalesce(branches ...Traversal) Traversal {
	return t.addChildren("coalesce", branches...)
}

// Optional yields the results of steps, or the traverser itself if it has none.
func (t Traversal) Optional(steps Traversal) Traversal { return t.addChildren("optional", steps) }

// Local runs steps for each traverser by itself, so that a Limit or a Count in them is for that one alone.
func (t Traversal) Local(steps Traversal) Traversal { return t.addChildren("local", steps) }

// Repeat runs body again and again, breadth first and no further than its results are read.
// Times, Until and Emit that follow it apply after each round; written before it, before the first too.
func (t Traversal) Repeat(body Traversal) Traversal { return t.addChildren("repeat", body) }

// RepeatNamed is [Traversal.Repeat] for a loop that [Traversal.Loops] can name.
func (t Traversal) RepeatNamed(name string, body Traversal) Traversal {
	return t.add("repeat", name, body)
}

// Times lets traversers out of a Repeat after so many rounds.
func (t Traversal) Times(rounds int64) Traversal { return t.add("times", rounds) }

// Until lets a traverser out of a Repeat once test has a result for it.
func (t Traversal) Until(test Traversal) Traversal { return t.addChildren("until", test) }

// Emit also yields the traversers that stay in a Repeat: all, or those for which test has a result.
func (t Traversal) Emit(test ...Traversal) Traversal { return t.addChildren("emit", test...) }

// Loops maps a traverser to the number of rounds that it has finished, in the innermost loop or the named one.
func (t Traversal) Loops(name ...string) Traversal { return t.addStrings("loops", name) }
