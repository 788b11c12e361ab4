package neo4j

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

var schemaProcedures = []procedure{
	{
		name: "apoc.schema.nodes", params: fields{config}, body: schemaNodes,
		doc: "The indexes and constraints on nodes. `valuesSelectivity` is an estimate. Options: `labels`, `excludeLabels`.",
		outputs: fields{
			field("name", text), field("label", anything), field("properties", list), field("status", text), field("type", text),
			field("failure", text), field("populationProgress", float), field("size", integer), field("valuesSelectivity", float),
			field("userDescription", text),
		},
	},
	{
		name: "apoc.schema.properties.distinct", doc: "A sorted list of the values that the nodes with a label have under a key.",
		params: fields{field("label", text), field("key", text)}, outputs: fields{field("value", list)},
		body: func(c procedureCall) {
			label, key := ast.Quote(nameIn(c.args[0], "label")), ast.Quote(nameIn(c.args[1], "key"))
			c.out.Row(c.rows(emptyMap, "MATCH (n:%s) WITH DISTINCT n.%s AS v ORDER BY v RETURN collect(v)", label, key)[0][0])
		},
	},
}

// definition is an index or a constraint. A unique constraint is also listed as its index, and a full-text index once for each label.
type definition struct {
	name string
	// kind is Neo4j's name for it, such as RANGE or UNIQUENESS.
	kind              string
	constraint, edges bool
	owner             string
	keys              []string
	unique, required  bool
}

func (c procedureCall) definitions() (all []definition) {
	read := func(row []value.Value) definition {
		return definition{name: row[0].Str(), kind: row[1].Str(), edges: row[2].Str() == "EDGE", owner: row[3].Str(), keys: stringsIn(row[4], "a key")}
	}
	for _, row := range c.rows(emptyMap, "SHOW INDEXES YIELD name, type, element, label, properties, unique, labelsOrTypes WHERE type <> 'LOOKUP'") {
		d := read(row)
		d.unique = row[5].Bool()
		for _, d.owner = range stringsIn(row[6], "a label") {
			all = append(all, d)
		}
	}
	for _, row := range c.rows(emptyMap, "SHOW CONSTRAINTS YIELD name, type, element, label, properties, kind") {
		d, kind := read(row), row[5].Str()
		d.constraint = true
		d.unique, d.required = kind == "UNIQUE" || kind == "KEY", kind == "NOT NULL" || kind == "KEY"
		all = append(all, d)
	}
	return all
}

func (d definition) description() string {
	noun := "Index"
	if d.constraint {
		noun = "Constraint"
	}
	return fmt.Sprintf("%s( name='%s', type='%s', schema=(:%s {%s}) )", noun, d.name, d.kind, d.owner, strings.Join(d.keys, ", "))
}

// keyTraits is what the indexes and constraints say of one key of a label or a type.
type keyTraits struct{ indexed, unique, required bool }

func traitsOf(definitions []definition, edges bool, owner, key string) (t keyTraits) {
	for _, d := range definitions {
		if d.edges == edges && d.owner == owner && slices.Contains(d.keys, key) {
			t = keyTraits{indexed: t.indexed || !d.constraint, unique: t.unique || d.unique, required: t.required || d.required}
		}
	}
	return t
}

func schemaNodes(c procedureCall) {
	o := optionsIn(c.args[0], "labels excludeLabels")
	only, excluded := o.strings("labels"), o.strings("excludeLabels")
	for _, d := range c.definitions() {
		if d.edges || len(only) > 0 && !slices.Contains(only, d.owner) || slices.Contains(excluded, d.owner) {
			continue
		}
		var state string
		var progress, selectivity float64
		var size int64
		if !d.constraint {
			state, progress = "ONLINE", 100
			size, selectivity = indexFigures(c.host.Graph(), d.name)
		}
		c.out.Row(value.String(":"+d.owner+"("+strings.Join(d.keys, ",")+")"), value.String(d.owner), stringList(d.keys),
			value.String(state), value.String(d.kind), value.String("NO FAILURE"), value.Float(progress), value.Int(size),
			value.Float(selectivity), value.String(d.description()))
	}
}

// indexFigures returns the number of an ordered index's entries, and about what share of them are distinct.
func indexFigures(graph storage.Graph, name string) (size int64, selectivity float64) {
	indexes := catalog.Indexes(graph, catalog.OrderedIndex)
	at := slices.IndexFunc(indexes, func(index storage.Index) bool { return index.Name == name })
	if at < 0 {
		return 0, 1
	}
	size = graph.(storage.Indexes).IndexSize(name)
	statistics, ok := graph.(storage.Statistics)
	if !ok || size == 0 || indexes[at].Unique {
		return size, 1
	}
	distinct := 1.0
	for _, key := range indexes[at].Keys {
		values, known := statistics.PropertyStatistics(indexes[at].Owner, key)
		if !known {
			return size, 1
		}
		distinct *= max(values.Distinct, 1)
	}
	return size, min(distinct/float64(size), 1)
}
