package joinorder

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// indexKinds says, for each kind of index that serves conditions, which ones. A function returns the ways
// in which one index can find the element v, whose bit is self. It starts each of them with newSeek.
//
// A seek's Equal are the values that storage is asked to look up. Only an ordered index can take a range, or a value that may fail.
var indexKinds = [...]func(g *graph, index storage.Index, self set, v logical.Var) []*access{
	catalog.OrderedIndex: func(g *graph, index storage.Index, self set, v logical.Var) []*access {
		return append(g.indexAccesses(index, self, v), g.pointAccesses(index, self, v)...)
	},
}

// accessesByIndex returns the ways to find a node that has all of some labels, or an edge of a type, with indexes of any kind.
func (g *graph) accessesByIndex(edges bool, owners []string, self set, v logical.Var) (accesses []*access) {
	for kind, accessesOf := range indexKinds {
		for _, index := range g.indexesOn(catalog.IndexKind(kind), edges, owners) {
			accesses = append(accesses, accessesOf(g, index, self, v)...)
		}
	}
	return accesses
}

// indexesOn lists the indexes of one kind on any of some labels, or edge types.
func (g *graph) indexesOn(kind catalog.IndexKind, edges bool, owners []string) []storage.Index {
	return slices.DeleteFunc(slices.Clone(catalog.Indexes(g.Data.Graph, kind)), func(index storage.Index) bool {
		return index.Owner.Edges != edges || !slices.Contains(owners, catalog.OwnerName(g.Data.Schema, index.Owner))
	})
}
