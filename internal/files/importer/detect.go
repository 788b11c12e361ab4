package importer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/internal/base/collect"
)

const (
	formatCSV          = "csv"
	formatEdgeList     = "edgelist"
	formatTriples      = "triples"
	formatSIF          = "sif"
	formatNetworkX     = "networkx"
	formatAdjacency    = "adjlist"
	formatLGL          = "lgl"
	formatMatrixMarket = "mtx"
	formatNTriples     = "ntriples"
	formatJSON         = "json"
	formatJSONL        = "jsonl"
	formatGraphML      = "graphml"
	formatGEXF         = "gexf"
	formatGML          = "gml"
	formatParquet      = "parquet"
)

// Formats lists what Options.Format may be.
var Formats = []string{
	formatCSV, formatEdgeList, formatTriples, formatSIF, formatNetworkX, formatAdjacency, formatLGL, formatMatrixMarket, formatNTriples,
	formatJSON, formatJSONL, formatGraphML, formatGEXF, formatGML, formatParquet,
}

// signature is how to know a format: by the start of its text or, failing that, by its extension.
type signature struct {
	// name is one of Formats, or else what to call a format that is not read.
	name       string
	start      string
	extensions string
}

const (
	comments  = `(?:\s*(?:#|%|//)[^\n]*\n|\s*/\*(?s:.*?)\*/)*\s*`
	xmlProlog = `(?:\s*<\?[^>]*>|\s*<!--(?s:.*?)-->|\s*<!\w[^>]*>)*\s*`
	resource  = `(?:<[^\s<>]*>|_:\S+)`
)

// signatures is in the order of trial.
var signatures = []signature{
	{formatMatrixMarket, `(?i)%+ ?MatrixMarket`, ".mtx"},
	{formatGraphML, xmlProlog + `<(?:\w+:)?graphml\b`, ".graphml"},
	{formatGEXF, xmlProlog + `<(?:\w+:)?gexf\b`, ".gexf"},
	{formatGraphML, `<[?!](?s:.*)<graphml\s`, ""},
	{"RDF/XML", xmlProlog + `<rdf:RDF\b`, ".rdf .owl"},
	{"Turtle", comments + `(?:@prefix\s|@base\s|(?i:prefix\s+\S*:|base)\s*<)`, ".ttl .n3 .trig"},
	{formatNTriples, comments + resource + `[ \t]*<[^\s<>]*>[ \t]*(?:` + resource + `|"[^\n]*)[^\n]*[.;,][ \t]*(?:#[^\n]*)?(?:\n|$)`, ".nt"},
	{formatCSV, `<[^\s<>]+>\t<[^\s<>]+>\t<[^\s<>]+>(?:\n|$)`, ""},
	{"N-Quads", "", ".nq"},
	{"XML that is neither GraphML nor GEXF", `<\?xml|<!|<[\w:]+(?:\s+[\w:]+=|>\s*<)`, ".xml .xgmml .gxl .html"},
	{"GraphSON", `[{\[][^\n]*(?:"@type"\s*:\s*"(?:g|tinker):|"(?:outE|inE)"\s*:\s*\{)|\{\s*"@type"\s*:\s*"(?:g|tinker):|\{(?s:.*)"_?outV"\s*:`, ".graphson"},
	{"Cytoscape's CX, where its JSON or GraphML would do", `\[\s*\{\s*"(?:numberVerification|CXVersion|metaData)"\s*:`, ".cx .cx2"},
	{"JSON-LD", `\{\s*"@context"\s*:(?s:.*)"@graph"`, ".jsonld"},
	{formatJSON, `\{\s*["}]|\{ |\[\s*(?:[{\[]|\]\s*$)`, ".json .jsonl .ndjson .cyjs"},
	{formatGML, comments + `(?i:(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+)*graph\s*\[)`, ".gml"},
	{"DOT", comments + `(?i:(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|[^\s,;{]*)\s*\{)`, ".dot .gv"},
	{"Pajek", comments + `(?i:\*(?:vertices|network|arcs|edges)\b)`, ".paj"},
	{"DIMACS", `(?:c(?:[ \t][^\n]*)?\n\s*)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+`, ".dimacs"},
	{"GDF", `(?i)nodedef>`, ".gdf"},
	{"UCINET DL", `(?i)dl[\s,]+n[rcm]?\s*=`, ".dl"},
	{"Tulip", `\(tlp\b`, ".tlp"},
	{"LEDA", comments + `LEDA\.GRAPH`, ".gw"},
	{"a script of statements, which plait query -f runs", comments + `(?::begin\b|(?i:(?:create|merge|match|insert)\s*\(|create\s+(?:\w+\s+)?(?:table|index|constraint)\s))`, ".cypher .cql .gql .sql"},
	{formatAdjacency, networkXComments, ".adjlist"},
	{formatNetworkX, `\(\w+, [^()\n]*\) \(\w+, [^()\n]*\)(?: \S+)?(?:\n|$)`, ""},
	{formatNetworkX, comments + `(?:[^\s,;"]+|\([^()\n]*\))[ \t]+(?:\S+|\([^()\n]*\))[ \t]+\{(?:\}|['"])`, ""},
	{formatSIF, "", ".sif"},
	{"an adjacency matrix, or the adjacency lists of METIS", "", ".adj .metis"},
	{formatLGL, "", ".lgl"},
	{"LaTeX", `\\(?:begin|documentclass)\b`, ".tex"},
	{"TGF", "", ".tgf"},
	{"graph6", `>>(?:graph|sparse)6<<`, ".g6 .s6"},
	{"YAML", `%YAML`, ".yaml .yml"},
}

// signatureStarts is compiled on first use, so that programs that import nothing do not pay for it.
var signatureStarts = sync.OnceValue(func() []*regexp.Regexp {
	return collect.Map(signatures, func(s signature) *regexp.Regexp { return regexp.MustCompile(`^(?:` + s.start + `)`) })
})

// detect returns the format of a text. Tables and edge lists have no signature: their reader refuses what it cannot recognise.
func detect(in *input, start string) (string, error) {
	const enough = 8 << 10
	start = start[:min(len(start), enough)]
	found := -1
	for i, pattern := range signatureStarts() {
		if signatures[i].start != "" && pattern.MatchString(start) {
			found = i
			break
		}
	}
	if found < 0 {
		found = slices.IndexFunc(signatures, func(s signature) bool { return slices.Contains(strings.Fields(s.extensions), in.extension()) })
	}
	switch {
	case found < 0 && in.holds != holdsNodes && isLGL(start):
		return formatLGL, nil
	case found < 0:
		return formatCSV, nil
	case slices.Contains(Formats, signatures[found].name):
		return signatures[found].name, nil
	}
	return "", fmt.Errorf("the file cannot be imported: it is %s (--format overrules this)", signatures[found].name)
}
