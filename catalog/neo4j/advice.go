package neo4j

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/suggest"
)

// replacements says what to use for the names that start with some prefixes. The first that fits counts.
var replacements = []struct{ prefixes, advice string }{
	{"db.indexes apoc.schema.relationships apoc.schema.node.index", "use SHOW INDEXES"},
	{"db.constraints apoc.schema.node.constraint", "use SHOW CONSTRAINTS"},
	{"dbms.procedures apoc.help", "use SHOW PROCEDURES"},
	{"dbms.functions", "use SHOW FUNCTIONS"},
	{"db.createIndex db.createUnique db.createNodeKey apoc.schema.assert", "use CREATE INDEX and CREATE CONSTRAINT"},
	{"db.index.fulltext.create", "use CREATE FULLTEXT INDEX"},
	{"db.index.fulltext.drop", "use DROP INDEX"},
	{"db.resample db.prepareForReplanning db.stats. db.clearQueryCaches", "use ANALYZE"},
	{"db.checkpoint", "use CHECKPOINT"},
	{"apoc.meta.nodeTypeProperties", "use db.schema.nodeTypeProperties"},
	{"apoc.meta.relTypeProperties", "use db.schema.relTypeProperties"},
	{"apoc.meta.type", "use apoc.meta.cypher.type or valueType"},
	{"apoc.load. apoc.import.", "use the command plait import, or DB.Import from Go"},
	{"apoc.export.", "use the command plait export"},
	{"apoc.do. apoc.when apoc.case", "use CALL { } with a WHERE in each branch of a UNION"},
	{"apoc.cypher.", "use CALL { }, or run the statement from a procedure of your own"},
	{"apoc.periodic.", "use apoc.periodic.iterate"},
	{"apoc.create.set apoc.atomic.", "use SET"},
	{"apoc.create.removeP apoc.create.removeRel", "use REMOVE"},
	{"apoc.create.v", "Plait has no virtual nodes or edges: use maps"},
	{"apoc.merge.node", "use apoc.merge.node"},
	{"apoc.merge.rel", "use apoc.merge.relationship"},
	{"apoc.nodes.delete", "use DETACH DELETE"},
	{"apoc.node.degree gds.degree.", "use COUNT { (n)--() }"},
	{"apoc.node.labels apoc.label.", "use labels"},
	{"apoc.neighbors.", "use apoc.path.subgraphNodes, or a quantified pattern"},
	{"apoc.algo. gds.shortestPath. gds.allShortestPaths.", "use a SHORTEST or CHEAPEST path pattern"},
	{"gds.dfs.", "use apoc.path.subgraphNodes"},
	{"gds.", "use algo.pageRank, algo.wcc, algo.leiden and the others that SHOW PROCEDURES lists; they need no projected graph"},
	{"apoc.agg.", "use collect, min, max or percentileCont"},
	{"apoc.convert.toString", "use toString or toStringList"},
	{"apoc.convert.toInt apoc.number.parseInt", "use toInteger or toIntegerList"},
	{"apoc.convert.toFloat apoc.number.parseFloat", "use toFloat or toFloatList"},
	{"apoc.convert.toBoolean", "use toBoolean or toBooleanList"},
	{"apoc.coll.reverse", "use reverse"},
	{"apoc.temporal.", "use apoc.date.format, or toString"},
	{"apoc.math. apoc.number.", "use round and the other numeric functions"},
	{"apoc.text.jaroWinkler apoc.text.hamming", "use apoc.text.levenshteinSimilarity"},
	{"apoc.hashing.", "use apoc.util.sha256"},
}

// advise names the nearest thing to an unknown name in one of Neo4j's namespaces. Names lists
// the entries of the kind that was asked for, and others those that are of otherKind.
func advise(name string, names, others []string, otherKind string) string {
	lower := strings.ToLower(name)
	if space, _, _ := strings.Cut(lower, "."); space == lower || !slices.Contains([]string{"apoc", "db", "dbms", "gds"}, space) {
		return ""
	}
	if slices.ContainsFunc(others, func(other string) bool { return strings.EqualFold(other, name) }) {
		return "it is a " + otherKind
	}
	for _, r := range replacements {
		for prefix := range strings.FieldsSeq(strings.ToLower(r.prefixes)) {
			if strings.HasPrefix(lower, prefix) {
				return r.advice
			}
		}
	}
	// Only the last word is compared, or a long namespace would make any two names look alike.
	space := lower[:strings.LastIndex(lower, ".")+1]
	var siblings []string
	for _, other := range slices.Concat(names, others) {
		if word, found := strings.CutPrefix(other, space); found && !strings.Contains(word, ".") {
			siblings = append(siblings, word)
		}
	}
	if word, found := suggest.Nearest(name[strings.LastIndex(name, ".")+1:], siblings); found {
		return "did you mean " + space + word + "?"
	}
	if len(siblings) > 0 && space != "apoc." {
		return "of " + space + "* Plait has " + strings.Join(siblings, ", ")
	}
	if near, found := suggest.Nearest(name, names); found {
		return "did you mean " + near + "?"
	}
	return "SHOW PROCEDURES and SHOW FUNCTIONS list what Plait has, and a Go program can register more"
}
