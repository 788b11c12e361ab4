package generate

import (
	"fmt"
	"math"
	"slices"

	"github.com/plaitdb/plait/tests/internal/reference"
	"github.com/plaitdb/plait/value"
)

func (w *writer) where() string {
	return several(1+w.weighted(6, 2, 1), " AND ", func() string { return w.condition(2) })
}

func (w *writer) comparator() string { return w.word(" <> ", " <= ", " >= ", " = ", " < ", " > ") }

// condition writes a boolean expression, in parentheses unless it binds tighter than AND.
func (w *writer) condition(depth int) string {
	deep, elements := depth > 0, w.has(node, edge)
	switch w.weighted(when(elements, 20), 8, when(w.has(node), 14), when(deep, 9), when(deep, 4), 5, when(deep && !w.inPattern, 3)) {
	case 0:
		return w.propertyTest(w.some(node, edge))
	case 1:
		k := pick(w.dice, integer, integer, text, number, mixed, unusual)
		return w.expression(k, depth) + w.comparator() + w.expression(k, depth-1)
	case 2:
		return w.structural(false)
	case 3:
		return "(" + w.condition(depth-1) + w.word(" OR ", " OR ", " OR ", " AND ", " XOR ") + w.condition(depth-1) + ")"
	case 4:
		return fmt.Sprintf(w.word("NOT (%s)", "NOT (%s)", "(%s) IS NOT TRUE", "(%s) IS NOT FALSE", "(%s) IS NOT NULL", "coalesce(%s, true)"), w.condition(depth-1))
	case 5:
		return w.rareCondition(depth)
	}
	return w.division()
}

// division writes a condition that fails on a zero, mostly after one that keeps zeros from it.
func (w *writer) division() string {
	divisor := w.expression(integer, 0)
	test := "12 / " + divisor + w.comparator() + w.integer(2, 6)
	if w.has(node) && w.percent(50) {
		// An index or a join can serve this, and must not divide for rows that the pattern or the guard drops.
		test = w.some(node).name + w.word(".i", ".id") + w.word(" = ", " = ", " <= ") + w.word("2 / ", "4 / ", "3 % ") + divisor
	}
	switch w.weighted(4, 2, 2, 1) {
	case 0:
		return divisor + " <> 0 AND " + test
	case 1:
		return "(" + divisor + " = 0 OR " + test + ")"
	case 2:
		return "CASE WHEN " + divisor + " = 0 THEN true ELSE " + test + " END"
	}
	return test
}

func (w *writer) rareCondition(depth int) string {
	switch w.weighted(2, when(len(w.scope) > 0, 4), 3, when(depth > 0, 3), when(w.has(node) && w.has(edge), 2), when(w.has(boolean), 6), when(!w.inAggregate, 1), 1) {
	case 0:
		return w.word("true", "1 = 1.0", "true", "NOT false", "false", "null")
	case 1:
		return pick(w.dice, w.scope...).name + w.word(" IS NOT NULL", " IS NOT NULL", " IS NULL")
	case 2:
		source, of := w.collection(depth - 1)
		return w.expression(of, 0) + " IN " + source
	case 3:
		return w.word("all", "any", "none", "single") + "(" + w.overItems(depth-1, w.collection, func() string { return " WHERE " + w.condition(0) }) + ")"
	case 4:
		return w.some(node).name + w.word(" IS SOURCE OF ", " IS DESTINATION OF ", " IS NOT SOURCE OF ") + w.some(edge).name
	case 5:
		return w.some(boolean).name
	case 6:
		return "rand() < 1"
	}
	return w.integer(0, 1) + " <= " + w.expression(integer, 0) + " < " + w.integer(3, 5)
}

// structural writes a condition on how nodes and edges are related. A bare pattern may be one only directly under WHERE.
func (w *writer) structural(bare bool) string {
	if !w.has(node) {
		return "true"
	}
	a, b := w.some(node), w.some(node)
	if a == b {
		b = w.some(node)
	}
	nested := w.nesting < 2
	switch w.weighted(when(a != b, 10), 3, 4, when(len(w.visible(edge)) > 1, 2), when(nested, 6), when(nested, 8), 3, when(w.IDs && !w.wrote, 2)) {
	case 0:
		return a.name + w.word(" <> ", " <> ", " <> ", " <> ", " = ") + b.name
	case 1:
		return a.name + ".id" + w.word(" <= ", " < ", " >= ", " <> ") + b.name + ".id"
	case 2:
		return a.name + "." + w.key(a) + w.word(" = ", " = ", " <> ", " <= ") + b.name + "." + w.key(a)
	case 3:
		return w.some(edge).name + w.word(" <> ", " <> ", " = ") + w.some(edge).name
	case 4:
		return w.oneEdge(a, b, bare)
	case 5:
		return w.word("", "", "NOT ") + "EXISTS { " + w.subquery() + " }"
	case 6:
		return a.name + w.word(":", " IS LABELED ") + w.labelExpression(a.witness)
	}
	return fmt.Sprintf(w.word("id(%s) <= id(%s)", "id(%s) <> id(%s)", "%s <= %s"), a.name, b.name)
}

// oneEdge writes a test for an edge at a node, or between two.
func (w *writer) oneEdge(a, b variable, bare bool) string {
	p := &pattern{writer: w}
	id, far, negation := p.edgeAt(a.witness), b.name, w.word("NOT ", "NOT ", "")
	if route := p.route(a.witness, b.witness, 1); route != nil {
		id, negation = route[0], w.word("", "NOT ")
	} else if w.percent(40) {
		far, negation = w.labels(w.across(a.witness, id)), w.word("", "", "NOT ")
	}
	test := "(" + a.name + ")" + w.arrow(a.witness, id, w.types(id)) + "(" + far + ")"
	if bare && w.percent(50) {
		return negation + test
	}
	return negation + "EXISTS { " + test + " }"
}

func (w *writer) witnessed(v variable) reference.Properties {
	switch {
	case v.witness == nobody:
		return nil
	case v.kind == node:
		return w.graph.Nodes[v.witness].Properties
	}
	return w.graph.Edges[v.witness].Properties
}

// key picks a property, mostly one that the witness has.
func (w *writer) key(v variable) string {
	for range 3 {
		key := w.word("i", "i", "i", "s", "s", "id", "f", "n", "m", "m", "t", "t", "b", "l")
		if _, ok := w.witnessed(v)[key]; ok {
			return key
		}
	}
	return "i"
}

func (w *writer) anyValue(key string) value.Value {
	switch {
	case key == "id":
		return value.Int(int64(w.dice(len(w.graph.Nodes) + 1)))
	case w.percent(6):
		return pick(w.dice, value.Null(), value.Float(math.NaN()), value.Float(1), value.String("a"), value.Float(1.5))
	case key == "t":
		return w.unusualValue()
	}
	return pick(w.dice, domains[key]...)
}

// like writes a constant that a property of the witness equals.
func (w *writer) like(v variable, key string) string {
	own, ok := w.witnessed(v)[key]
	if !ok || w.percent(5) {
		own = w.anyValue(key)
	}
	if own.Kind() == value.KindInt && w.percent(10) {
		own = value.Float(own.Float())
	}
	return w.constant(own, w.anyValue(key))
}

// propertyTest writes a condition of the kinds that an index can serve.
func (w *writer) propertyTest(v variable) string {
	key := w.key(v)
	property := v.name + "." + key
	switch w.weighted(6, 8, 3, 4, 3, 2, 1, 2, when(w.IDs && v.witness != nobody, 1)) {
	case 0:
		return property + " = " + w.like(v, key)
	case 1:
		return property + w.word(" <= ", " >= ", " <= ", " >= ", " < ", " > ", " <> ") + w.like(v, key)
	case 2:
		return property + w.word(" >= ", " >= ", " > ") + w.like(v, key) + " AND " + property + w.word(" <= ", " <= ", " < ") + w.like(variable{witness: nobody}, key)
	case 3:
		if w.percent(50) {
			items := []value.Value{w.witnessed(v)[key]}
			for range pick(w.dice, 2, 3, 11) {
				items = append(items, w.anyValue(key))
			}
			return property + w.word(" IN ", " IN ", " IN ", " NOT IN ") + w.constant(value.List(items), value.List(items[w.dice(4):]))
		}
		return property + " IN [" + w.like(v, key) + ", " + w.like(v, key) + ", " + w.like(variable{witness: nobody}, key) + "]"
	case 4:
		part := w.constant(value.String(w.word("a", "", "ab")), pick(w.dice, slices.Concat(domains["s"], ints(1), []value.Value{{}})...))
		return v.name + w.word(".s", ".s", ".m", ".t") + w.word(" STARTS WITH ", " STARTS WITH ", " CONTAINS ", " ENDS WITH ") + part
	case 5:
		return property + w.word(" IS NOT NULL", " IS NOT NULL", " IS NULL")
	case 6:
		return w.like(v, key) + w.word(" = ", " <= ", " >= ") + property
	case 7:
		k := w.scalarKind()
		return v.name + "." + keyOfKind[k] + w.word(" = ", " = ", " >= ", " < ") + w.leaf(k)
	}
	return w.idTest(v)
}

// idTest uses only the ids of the first graph, as those of later elements are the back end's choice.
func (w *writer) idTest(v variable) string {
	id := w.witnessed(v)["id"]
	if id.Kind() != value.KindInt || id.Int() != int64(v.witness) {
		return "true"
	}
	own := w.constant(id, pick(w.dice, value.Int(-1), value.Float(id.Float()), value.Null(), value.Int(1<<32+id.Int()), value.String("a")))
	return fmt.Sprintf(w.word("id(%s) = %s", "id(%s) IN [%[2]s, 0, %[2]s]"), v.name, own)
}
