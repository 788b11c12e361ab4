package neo4j

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

var metaProcedures = []procedure{
	{
		name: "apoc.meta.data", params: fields{config}, body: metaData,
		doc: "A row for each key of each label and type, and two for each type that leaves a label. Options: `sample`, `maxRels`.",
		outputs: fields{
			field("label", text), field("property", text), field("count", integer), field("unique", boolean), field("index", boolean),
			field("existence", boolean), field("type", text), field("array", boolean), field("sample", list), field("left", integer),
			field("right", integer), field("other", list), field("otherLabels", list), field("elementType", text),
		},
	},
	{
		name: "apoc.meta.schema", doc: "The same as one map, by label and type.",
		params: fields{config}, outputs: fields{field("value", record)}, body: metaSchema,
	},
	{
		name: "apoc.meta.graph", params: fields{config}, outputs: graphOutputs, body: metaGraph,
		doc: "A map `{name, count}` for each label, and a map `{type, start, end, count, out, in}` for each type between two labels.",
	},
	{
		name: "apoc.meta.graphSample", doc: "The same.",
		params: fields{config}, outputs: graphOutputs, body: metaGraph,
	},
	{
		name: "apoc.meta.subGraph", doc: "The same. It has no options that choose labels or types.",
		params: fields{field("config", record)}, outputs: graphOutputs, body: metaGraph,
	},
	{
		name: "apoc.meta.stats", doc: "The numbers of nodes and edges, in all and by label and type.", body: metaStats,
		outputs: fields{
			field("labelCount", integer), field("relTypeCount", integer), field("propertyKeyCount", integer), field("nodeCount", integer),
			field("relCount", integer), field("labels", record), field("relTypes", record), field("relTypesCount", record), field("stats", record),
		},
	},
}

// sampleSize reads the options that bound how much is read. The edges that maxRels bounds are never read here.
func sampleSize(settings value.Value) int64 {
	o := optionsIn(settings, "sample maxRels")
	o.integer("maxRels", 100, -1)
	size := o.integer("sample", 1000, -1)
	if size == 0 {
		badArgument("the option sample cannot be 0")
	}
	return size
}

// departure describes the edges of one type that leave the nodes with one label.
type departure struct {
	label, edgeType string
	targets         []string
	// Of the sampled nodes that have such an edge: their number, their edges of the type, and whether any has several.
	nodes, out, in int64
	several        bool
}

// departures lists them by label, and then by type. Only their degrees come from a sample.
func (c procedureCall) departures(census catalog.Census, labels map[string]*owner) (all []departure) {
	size, allLinks := sampleSize(c.args[0]), collect.Map(census.Edges, linksOf)
	for _, label := range sortedKeys(labels) {
		var sample []storage.NodeID
		for _, l := range allLinks {
			if l.out[label] == 0 {
				continue
			}
			if sample == nil {
				sample = c.sample(label, labels[label].count, size)
			}
			d := departure{label: label, edgeType: l.edgeType, targets: sortedKeys(l.targets[label])}
			c.countDegrees(&d, sample)
			all = append(all, d)
		}
	}
	return all
}

func (c procedureCall) countDegrees(d *departure, sample []storage.NodeID) {
	const batchSize = 256
	graph, ctx := c.host.Graph(), c.host.Context()
	edgeType, _ := graph.Schema().Type(d.edgeType)
	types := []storage.TypeID{edgeType}
	var out, in storage.Adjacency
	for nodes := range slices.Chunk(sample, batchSize) {
		check(graph.Neighbors(ctx, storage.EdgeSet{Types: types, Direction: storage.Out}, nodes, &out))
		check(graph.Neighbors(ctx, storage.EdgeSet{Types: types, Direction: storage.In}, nodes, &in))
		for i, targets := range out.Nodes {
			if c.tick(); len(targets) > 0 {
				d.nodes++
				d.out += int64(len(targets))
				d.in += int64(len(in.Nodes[i]))
				d.several = d.several || len(targets) > 1
			}
		}
	}
}

func metaData(c procedureCall) {
	census, definitions := c.census(), c.definitions()
	labels, types := ownersOf(census.Nodes), ownersOf(census.Edges)
	departures := c.departures(census, labels)
	no, zero := value.Bool(false), value.Int(0)
	yieldDeparture := func(d departure, name, property, element string) {
		c.out.Row(value.String(name), value.String(property), value.Int(d.nodes), no, no, no, value.String("RELATIONSHIP"), value.Bool(d.several),
			value.Null(), value.Int(d.out/max(d.nodes, 1)), value.Int(d.in/max(d.nodes, 1)), stringList(d.targets), emptyList, value.String(element))
	}
	yieldKeys := func(o *owner, name, element string) {
		for _, key := range sortedKeys(o.kinds) {
			t, typeName := traitsOf(definitions, element != "node", name, key), apocTypeName(o.commonestKind(key))
			others := emptyList
			if t.unique {
				others = stringList(sortedKeys(o.otherLabels))
			}
			c.out.Row(value.String(name), value.String(key), zero, value.Bool(t.unique), value.Bool(t.indexed), value.Bool(t.required),
				value.String(typeName), value.Bool(typeName == "LIST"), value.Null(), zero, zero, emptyList, others, value.String(element))
		}
	}
	for _, edgeType := range sortedKeys(types) {
		for _, d := range departures {
			if c.tick(); d.edgeType == edgeType {
				yieldDeparture(d, edgeType, d.label, "relationship")
			}
		}
		yieldKeys(types[edgeType], edgeType, "relationship")
	}
	for _, label := range sortedKeys(labels) {
		for ; len(departures) > 0 && departures[0].label == label; departures = departures[1:] {
			yieldDeparture(departures[0], label, departures[0].edgeType, "node")
		}
		yieldKeys(labels[label], label, "node")
	}
}

// describeKeys returns the "properties" of a label or a type in apoc.meta.schema, and whether one is unique.
func describeKeys(definitions []definition, edges bool, name string, o *owner) (_ value.Value, anyUnique bool) {
	keys := object{}
	for key := range o.kinds {
		t, typeName := traitsOf(definitions, edges, name, key), apocTypeName(o.commonestKind(key))
		described := object{"type": value.String(typeName), "indexed": value.Bool(t.indexed), "existence": value.Bool(t.required)}
		if edges {
			described["array"] = value.Bool(typeName == "LIST")
		} else {
			described["unique"] = value.Bool(t.unique)
		}
		keys[key], anyUnique = described.value(), anyUnique || t.unique
	}
	return keys.value(), anyUnique
}

// attachment is a type of edge as one label has it, in apoc.meta.schema.
type attachment struct {
	direction string
	count     int64
	labels    []string
}

// attachments returns them by label and type. As in APOC, a type that both leaves and enters
// a label has one entry, "out", and an entry counts the edges of the opposite direction.
func attachments(departures []departure) map[string]map[string]*attachment {
	all := map[string]map[string]*attachment{}
	for _, d := range departures {
		inner(all, d.label)[d.edgeType] = &attachment{"out", d.in, slices.Clone(d.targets)}
	}
	for _, d := range departures {
		for _, target := range d.targets {
			if own := inner(all, target); own[d.edgeType] == nil {
				own[d.edgeType] = &attachment{"in", d.out, []string{d.label}}
			} else if a := own[d.edgeType]; !slices.Contains(a.labels, d.label) {
				a.labels = append(a.labels, d.label)
			}
		}
	}
	return all
}

func metaSchema(c procedureCall) {
	census, definitions := c.census(), c.definitions()
	labels := ownersOf(census.Nodes)
	schema, edgeKeys := object{}, object{}
	for edgeType, o := range ownersOf(census.Edges) {
		edgeKeys[edgeType], _ = describeKeys(definitions, true, edgeType, o)
		name := edgeType
		if labels[name] != nil {
			name += " (RELATIONSHIP)"
		}
		schema[name] = object{"type": value.String("relationship"), "count": value.Int(o.count), "properties": edgeKeys[edgeType]}.value()
	}
	attached := attachments(c.departures(census, labels))
	for label, o := range labels {
		edges := object{}
		for edgeType, a := range attached[label] {
			edges[edgeType] = c.held(object{
				"direction": value.String(a.direction), "count": value.Int(a.count), "labels": stringList(a.labels), "properties": edgeKeys[edgeType],
			})
		}
		keys, anyUnique := describeKeys(definitions, false, label, o)
		others := emptyList
		if anyUnique {
			others = stringList(sortedKeys(o.otherLabels))
		}
		schema[label] = object{
			"type": value.String("node"), "count": value.Int(o.count), "labels": others, "properties": keys, "relationships": edges.value(),
		}.value()
	}
	c.out.Row(schema.value())
}

func metaGraph(c procedureCall) {
	sampleSize(c.args[0])
	census := c.census()
	labels := ownersOf(census.Nodes)
	var nodes, edges []value.Value
	for _, label := range sortedKeys(labels) {
		nodes = append(nodes, object{"name": value.String(label), "count": value.Int(labels[label].count)}.value())
	}
	for _, l := range collect.Map(census.Edges, linksOf) {
		for from, to := range l.pairs {
			edges = append(edges, c.held(object{
				"type": value.String(l.edgeType), "start": value.String(from), "end": value.String(to),
				"count": value.Int(l.count), "out": value.Int(l.out[from]), "in": value.Int(l.in[to]),
			}))
		}
	}
	c.out.Row(value.List(nodes), value.List(edges))
}

func metaStats(c procedureCall) {
	census := c.census()
	var nodes, edges int64
	for _, group := range census.Nodes {
		nodes += group.Count
	}
	labels, types, patterns := object{}, object{}, object{}
	for label, o := range ownersOf(census.Nodes) {
		labels[label] = value.Int(o.count)
	}
	for _, l := range collect.Map(census.Edges, linksOf) {
		edges += l.count
		arrow := "-[:" + l.edgeType + "]->"
		types[l.edgeType], patterns["()"+arrow+"()"] = value.Int(l.count), value.Int(l.count)
		for label, n := range l.out {
			patterns["(:"+label+")"+arrow+"()"] = value.Int(n)
		}
		for label, n := range l.in {
			patterns["()"+arrow+"(:"+label+")"] = value.Int(n)
		}
	}
	s := object{
		"labelCount": count(len(labels)), "relTypeCount": count(len(types)), "propertyKeyCount": count(len(c.host.Graph().Schema().KeyNames())),
		"nodeCount": value.Int(nodes), "relCount": value.Int(edges), "labels": labels.value(), "relTypes": patterns.value(),
	}
	c.out.Row(s["labelCount"], s["relTypeCount"], s["propertyKeyCount"], s["nodeCount"], s["relCount"], s["labels"], s["relTypes"], types.value(), s.value())
}
