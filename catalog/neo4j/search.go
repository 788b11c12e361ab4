package neo4j

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

var searchProcedures = slices.Concat(
	queryProcedures(catalog.FullTextIndex, "db.index.fulltext", textSearch,
		"that match a query in Lucene's syntax, best first. Options: `skip`, `limit`, `analyzer`.",
		field("queryString", text), optional("options", record, emptyMap)),
	queryProcedures(catalog.VectorIndex, "db.index.vector", vectorSearch,
		"whose vectors are most like a given one, best first.",
		field("numberOfNearestNeighbours", integer), field("query", anything)),
	[]procedure{
		{
			name: "db.index.vector.createNodeIndex", doc: "`CREATE VECTOR INDEX` on nodes.", writes: true,
			params: fields{
				field("indexName", text), field("label", text), field("propertyKey", text), field("vectorDimension", integer), field("vectorSimilarityFunction", text),
			},
			body: createVectorIndex,
		},
		{
			name: "db.index.fulltext.listAvailableAnalyzers", doc: "The analyzers that a full-text index can have.",
			outputs: fields{field("analyzer", text), field("description", text), field("stopwords", list)},
			body: func(c procedureCall) {
				for _, a := range analyzer.All {
					if !c.out.Row(value.String(a.Name), value.String(a.Description), stringList(a.StopWords)) {
						return
					}
				}
			},
		},
		{
			name: "db.index.fulltext.awaitEventuallyConsistentIndexRefresh", doc: "Returns at once: every index changes with the data.",
			body: func(procedureCall) {},
		},
	},
)

// searchReader reads the arguments that follow the name of an index. It returns the search, and how many of its hits to skip.
type searchReader func(args []value.Value) (search catalog.Search, skip int)

// queryProcedures returns queryNodes and queryRelationships for one kind of index.
func queryProcedures(kind catalog.IndexKind, namespace string, read searchReader, doc string, params ...catalog.Field) []procedure {
	params = slices.Concat(fields{field("indexName", text)}, params)
	return []procedure{
		{
			name: namespace + ".queryNodes", doc: "The nodes in a " + kind.String() + " index " + doc,
			params: params, outputs: fields{field("node", node), field("score", float)},
			body: func(c procedureCall) { c.searchIndex(kind, false, read) },
		},
		{
			name: namespace + ".queryRelationships", doc: "The same for edges.",
			params: params, outputs: fields{field("relationship", edge), field("score", float)},
			body: func(c procedureCall) { c.searchIndex(kind, true, read) },
		},
	}
}

// mostHits is more than any index has, and small enough to add to itself.
const mostHits = math.MaxInt / 2

func textSearch(args []value.Value) (search catalog.Search, skip int) {
	o := optionsIn(args[1], "skip limit analyzer")
	skip = int(min(o.integer("skip", 0, 0), mostHits))
	return catalog.Search{
		Query:    expect(args[0], value.KindString, "queryString"),
		Limit:    skip + int(min(o.integer("limit", mostHits, 0), mostHits)),
		Analyzer: o.text("analyzer", ""),
	}, skip
}

func vectorSearch(args []value.Value) (search catalog.Search, skip int) {
	k := expect(args[0], value.KindInt, "numberOfNearestNeighbours").Int()
	if k < 1 {
		badArgument("numberOfNearestNeighbours must be positive, not %d", k)
	}
	return catalog.Search{Query: args[1], Limit: int(min(k, mostHits))}, 0
}

func (c procedureCall) searchIndex(kind catalog.IndexKind, edges bool, read searchReader) {
	name, graph := nameIn(c.args[0], "indexName"), c.host.Graph()
	requireIndex(graph, kind, name, edges)
	search, skip := read(c.args[1:])
	if search.Limit == 0 {
		return
	}
	search.Reserve = c.host.Reserve
	hits := must(graph.(catalog.IndexSearcher).SearchIndex(c.host.Context(), name, search))
	for _, hit := range hits[min(skip, len(hits)):] {
		element := value.NodeRef(hit.ID)
		if edges {
			element = value.EdgeRef(hit.ID)
		}
		if !c.out.Row(element, value.Float(hit.Score)) {
			return
		}
	}
}

// requireIndex fails unless there is an index of a kind and a name, on edges or on nodes.
func requireIndex(graph storage.Graph, kind catalog.IndexKind, name string, edges bool) {
	switch index := must(catalog.FindIndex(graph, kind, name)); {
	case edges && !index.Owner.Edges:
		badArgument("the index %s is on nodes: use queryNodes", name)
	case !edges && index.Owner.Edges:
		badArgument("the index %s is on edges: use queryRelationships", name)
	}
}

func createVectorIndex(c procedureCall) {
	statement := "CREATE VECTOR INDEX $name FOR (n:" + ast.Quote(nameIn(c.args[1], "label")) + ") ON n." + ast.Quote(nameIn(c.args[2], "propertyKey")) +
		" OPTIONS {indexConfig: {`vector.dimensions`: $dimensions, `vector.similarity_function`: $similarity}}"
	must(c.host.Query(statement, object{"name": c.args[0], "dimensions": c.args[3], "similarity": c.args[4]}.value(), nil))
}
