package neo4j

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

var (
	nodeOutput   = fields{field("node", node)}
	edgeOutput   = fields{field("rel", edge)}
	onMatchProps = optional("onMatchProps", keyed, emptyMap)
)

var writingProcedures = []procedure{
	{
		name: "apoc.create.node", doc: "Inserts a node.", writes: true,
		params: fields{field("labels", list), field("props", keyed)}, outputs: nodeOutput,
		body: func(c procedureCall) {
			c.out.Row(c.setAll(must(c.host.AddNode(labelsIn(c.args[0]))), c.entries(c.args[1])))
		},
	},
	{
		name: "apoc.create.relationship", doc: "Inserts an edge.", writes: true,
		params: fields{field("from", node), field("relType", text), field("props", keyed), field("to", node)}, outputs: edgeOutput,
		body: func(c procedureCall) {
			c.out.Row(c.setAll(must(c.host.AddEdge(nameIn(c.args[1], "relType"), c.args[0], c.args[3])), c.entries(c.args[2])))
		},
	},
	{
		name: "apoc.create.addLabels", doc: "Adds labels to a node, or to each in a list. An id may stand for a node.", writes: true,
		params: fields{field("nodes", anything), field("labels", list)}, outputs: nodeOutput, body: setLabels(true),
	},
	{
		name: "apoc.create.removeLabels", doc: "Removes them.", writes: true,
		params: fields{field("nodes", anything), field("labels", list)}, outputs: nodeOutput, body: setLabels(false),
	},
	{
		name: "apoc.merge.node", doc: "`MERGE` of a node with `identProps`, and then `SET +=` of one of the other maps.", writes: true,
		params:  fields{field("labels", list), field("identProps", keyed), optional("onCreateProps", keyed, emptyMap), onMatchProps},
		outputs: nodeOutput, body: mergeNode,
	},
	{
		name: "apoc.merge.relationship", doc: "The same for an edge.", writes: true,
		params: fields{
			field("startNode", node), field("relType", text), field("identProps", keyed), field("onCreateProps", keyed), field("endNode", node), onMatchProps,
		},
		outputs: edgeOutput, body: mergeEdge,
	},
	{
		name: "db.create.setNodeVectorProperty", doc: "Stores a list of finite numbers as 32-bit floats.", writes: true,
		params: fields{field("node", node), field("key", text), field("vector", list)}, body: setVector,
	},
	{
		name: "db.create.setRelationshipVectorProperty", doc: "The same for an edge.", writes: true,
		params: fields{field("relationship", edge), field("key", text), field("vector", list)}, body: setVector,
	},
	{
		name: "db.create.setVectorProperty", doc: "The older form for a node, which yields it.", writes: true,
		params: fields{field("node", node), field("key", text), field("vector", list)}, outputs: nodeOutput,
		body: func(c procedureCall) {
			setVector(c)
			c.out.Row(c.args[0])
		},
	},
}

// labelsIn returns the labels in a list, sorted and each once.
func labelsIn(list value.Value) []string {
	labels := collect.Map(list.List(), func(item value.Value) string { return nameIn(item, "a label") })
	slices.Sort(labels)
	return slices.Compact(labels)
}

// setAll stores some properties of an element, and returns it.
func (c procedureCall) setAll(element value.Value, properties []value.Entry) value.Value {
	for _, entry := range properties {
		check(c.host.SetProperty(element, nameIn(entry.Key, "a key"), entry.Value))
	}
	return element
}

func setLabels(present bool) func(procedureCall) {
	return func(c procedureCall) {
		labels := labelsIn(c.args[1])
		for _, n := range c.nodes(c.args[0]) {
			for _, label := range labels {
				check(c.host.SetLabel(n, label, present))
			}
			c.out.Row(n)
		}
	}
}

func mergeNode(c procedureCall) {
	identity := c.entries(c.args[1])
	if len(identity) == 0 {
		badArgument("identProps needs at least one property")
	}
	params := object{}
	pattern := "(x" + quotedNames(labelsIn(c.args[0])) + propertyPattern(identity, params) + ")"
	c.merge("MERGE "+pattern, params, c.args[2], c.args[3], value.NodeRef)
}

func mergeEdge(c procedureCall) {
	params := object{"a": expect(c.args[0], value.KindNode, "startNode"), "b": expect(c.args[4], value.KindNode, "endNode")}
	pattern := "[x:" + ast.Quote(nameIn(c.args[1], "relType")) + propertyPattern(c.entries(c.args[2]), params) + "]"
	c.merge("WITH $a AS a, $b AS b MERGE (a)-"+pattern+"->(b)", params, c.args[3], c.args[5], value.EdgeRef)
}

// propertyPattern writes the properties of a pattern. Their values go in params, so that one plan serves them all.
func propertyPattern(properties []value.Entry, params object) string {
	parts := make([]string, len(properties))
	for i, entry := range properties {
		param := fmt.Sprint("p", i)
		parts[i], params[param] = ast.Quote(nameIn(entry.Key, "a key"))+": $"+param, entry.Value
	}
	return " {" + strings.Join(parts, ", ") + "}"
}

// merge runs a MERGE, and yields each element that it calls x.
func (c procedureCall) merge(clause string, params object, onCreate, onMatch value.Value, element func(id uint32) value.Value) {
	params["created"], params["matched"] = value.Map(c.entries(onCreate)), value.Map(c.entries(onMatch))
	for _, row := range c.rows(params.value(), "%s ON CREATE SET x += $created ON MATCH SET x += $matched RETURN id(x)", clause) {
		c.out.Row(element(uint32(row[0].Int())))
	}
}

func setVector(c procedureCall) {
	vector := collect.Map(expect(c.args[2], value.KindList, "vector").List(), func(item value.Value) float32 {
		if !item.Kind().IsNumber() || !(math.Abs(item.Float()) <= math.MaxFloat32) {
			badArgument("a vector holds finite 32-bit numbers, not %.40s", item)
		}
		return float32(item.Float())
	})
	if len(vector) == 0 {
		badArgument("a vector cannot be empty")
	}
	check(c.host.SetProperty(c.args[0], nameIn(c.args[1], "key"), value.Pack(vector)))
}
