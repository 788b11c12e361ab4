package listing

import (
	"cmp"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/schema"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// numbered is a definition with its place among them, from 1.
type numbered struct {
	paged.Definition
	id int
}

// definitions returns the indexes and constraints, by name. Another back end than Plait's own has only indexes.
func definitions(graph storage.Graph) (all []numbered) {
	if describer, ok := graph.(paged.Describer); ok {
		for i, d := range describer.Definitions() {
			all = append(all, numbered{d, i + 1})
		}
	} else {
		names := graph.Schema()
		for i, index := range catalog.Indexes(graph, catalog.OrderedIndex) {
			d := paged.Definition{Name: index.Name, Edges: index.Owner.Edges, Owners: []string{catalog.OwnerName(names, index.Owner)}}
			d.Keys = collect.Map(index.Keys, func(key storage.KeyID) string { return names.KeyNames()[key] })
			if index.Unique {
				d.Kind = paged.Unique
			}
			all = append(all, numbered{d, i + 1})
		}
	}
	slices.SortFunc(all, func(a, b numbered) int { return cmp.Compare(a.Name, b.Name) })
	return all
}

// describe returns the columns that indexes and constraints share.
func describe(d numbered) row {
	r := row{
		"id": value.Int(int64(d.id)), "name": value.String(d.Name), "element": element(d.Edges), "entityType": value.String(entityType(d.Edges)),
		"createStatement": value.String(ast.Format(schema.Statement(d.Definition))),
	}
	if d.Kind != paged.LookupIndex {
		r["label"], r["labelsOrTypes"], r["properties"] = value.String(d.Owner()), texts(d.Owners...), texts(d.Keys...)
	}
	if providers := schema.Providers[schema.Kind(d.Definition)]; providers != nil {
		r["indexProvider"] = value.String(providers[0])
		r["options"] = record(entry("indexConfig", schema.Config(d.Definition)), entry("indexProvider", r["indexProvider"]))
	}
	return r
}

var indexTypes = map[ast.DefinitionKind]string{
	ast.RangeIndex: "RANGE", ast.Unique: "RANGE", ast.Key: "RANGE", ast.TextIndex: "TEXT", ast.PointIndex: "POINT", ast.LookupIndex: "LOOKUP",
	ast.FullTextIndex: "FULLTEXT", ast.VectorIndex: "VECTOR",
}

func indexes(req request) (rows []row, _ error) {
	for _, d := range definitions(req.host.Graph()) {
		indexType, isIndex := indexTypes[schema.Kind(d.Definition)]
		if !isIndex || !req.wants(indexType) {
			continue
		}
		r := describe(d)
		r["type"], r["unique"] = value.String(indexType), value.Bool(d.Kind.IsUnique())
		// An index is built by the statement that creates it.
		r["state"], r["populationPercent"], r["failureMessage"] = value.String("ONLINE"), value.Float(100), value.String("")
		if d.Kind.IsConstraint() {
			r["owningConstraint"] = r["name"]
		}
		rows = append(rows, r)
	}
	return rows, nil
}

// constraintKinds has, for each kind, its word after SHOW, its column kind, and its column type after the entity.
var constraintKinds = map[paged.DefinitionKind]struct{ filter, kind, suffix string }{
	paged.Unique:  {"UNIQUENESS", "UNIQUE", "_UNIQUENESS"},
	paged.NotNull: {"EXISTENCE", "NOT NULL", "_PROPERTY_EXISTENCE"},
	paged.Key:     {"KEY", "KEY", "_KEY"},
	paged.Typed:   {"PROPERTY TYPE", "TYPED ", "_PROPERTY_TYPE"},
}

func constraints(req request) (rows []row, _ error) {
	graph := req.host.Graph()
	if _, ok := graph.(paged.Describer); !ok {
		return nil, nil
	}
	for _, d := range definitions(graph) {
		words, entity := constraintKinds[d.Kind], entityType(d.Edges)
		if !d.Kind.IsConstraint() || !req.wants(words.filter) || req.show.Entity != "" && req.show.Entity != entity {
			continue
		}
		r := describe(d)
		r["kind"], r["type"] = value.String(words.kind+d.Type.String()), value.String(entity+words.suffix)
		r["propertyType"] = textOrNull(d.Type.String())
		if d.Kind == paged.Unique && !d.Edges {
			r["type"] = value.String("UNIQUENESS")
		}
		if d.Kind.IsUnique() {
			r["ownedIndex"] = r["name"]
		}
		rows = append(rows, r)
	}
	return rows, nil
}

func element(edges bool) value.Value {
	if edges {
		return value.String("EDGE")
	}
	return value.String("NODE")
}

func entityType(edges bool) string {
	if edges {
		return "RELATIONSHIP"
	}
	return "NODE"
}
