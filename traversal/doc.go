// Package traversal is Gremlin for Plait: a lazy, composable way to walk and change a graph from Go.
//
//	g := traversal.On(db)
//	var __ traversal.Traversal // starts anonymous traversals
//	names, err := g.V().Has("person", "name", "marko").Out("knows").
//		Where(__.Out("created")).Values("name").ToList(ctx)
//
// Steps have the names and the meaning that they have in Apache TinkerPop 3.8.
// They are planned and run by the same optimizer and executor as GQL, under the
// same limits, and their errors are [plait.Error] values too. Nothing runs before
// a terminal: [Traversal.ToList], [Traversal.Next], [Traversal.HasNext],
// [Traversal.Iterate], [Traversal.All], [Traversal.Iterator], [Traversal.Rows],
// [Traversal.Explain] or [Traversal.Profile].
//
// An argument of type any is a [Traversal], a [Predicate] or a [Token] where the
// step takes one, and otherwise whatever [value.Of] converts. Results are
// [value.Value]s; a path, a set, a property and a map's entry are lists and maps with a [value.Role].
package traversal
