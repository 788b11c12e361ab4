package generate

import (
	"fmt"
	"slices"
	"strings"
)

// body writes the start of a query, and so many more clauses that read.
func (w *writer) body(more int) string {
	out := ""
	if w.nesting == 0 && w.percent(8) {
		out = w.unwind() + " "
	}
	out += w.maybe(3, func() string { return "OPTIONAL " }) + "MATCH " + w.match()
	for range more {
		out += " " + w.clause()
	}
	return out
}

func (w *writer) clause() string {
	top := w.nesting == 0
	switch w.weighted(10, 9, 4, 12, 3+when(w.has(list), 10), 3, when(w.nesting < 2, 6), 2, when(top && !w.branching, 2), 1, when(top, 1), when(len(w.scope) > 0 && !w.concealed, 1)) {
	case 0:
		return "MATCH " + w.match()
	case 1:
		return "OPTIONAL MATCH " + w.match()
	case 2:
		return "FILTER " + w.where()
	case 3:
		return "WITH " + w.passOn() + w.maybe(25, func() string { return " WHERE " + w.where() })
	case 4:
		return w.let()
	case 5:
		return w.unwind()
	case 6:
		return w.call()
	case 7:
		return "OPTIONAL { MATCH " + w.match() + " MATCH " + w.match() + " }"
	case 8:
		return "RETURN " + w.passOn() + " NEXT"
	case 9:
		return w.sortedCollect()
	case 10:
		return w.valueJoin()
	}
	return w.sortedByAll()
}

func (w *writer) let() string {
	k := w.scalarKind()
	if at := slices.IndexFunc(w.scope, func(v variable) bool { return v.group }); at >= 0 {
		over := fmt.Sprintf(w.word("sum(%s.i)", "count(DISTINCT %s.s)", "max(%s.id)", "count(%s)", "min(%s.i + 1)"), w.scope[at].name)
		return "LET " + w.declare(w.fresh(integer, nobody)).name + " = " + over
	}
	if w.has(edge) && w.percent(15) {
		end := w.word("startNode(", "endNode(") + w.some(edge).name + ")"
		return "LET " + w.declare(w.fresh(node, nobody)).name + " = " + end
	}
	e := w.expression(k, 2)
	return "LET " + w.declare(w.fresh(k, nobody)).name + " = " + e
}

func (w *writer) unwind() string {
	if w.percent(25) {
		source, of := w.list(1)
		return "FOR " + w.declare(w.fresh(of, nobody)).name + " IN " + source +
			w.word(" WITH ORDINALITY ", " WITH OFFSET ") + w.declare(w.fresh(integer, nobody)).name
	}
	source, of := w.collection(1)
	return "UNWIND " + source + " AS " + w.declare(w.fresh(of, nobody)).name
}

// valueJoin writes a pattern that only an equality joins to what came before.
func (w *writer) valueJoin() string {
	k := w.scalarKind()
	known, key := w.expression(k, 1), keyOfKind[k]
	if k == integer && (w.big() || w.percent(30)) {
		key = "id"
	}
	var other variable
	var found []variable
	out := w.inside(nil, func() string {
		p := &pattern{writer: w, plain: true}
		out := p.namedNode(w.anyNode())
		if other = w.scope[0]; w.percent(50) {
			step, far := p.hop(other.witness, p.edgeAt(other.witness), false)
			out += step + p.newNode(far)
		}
		found = w.scope
		return out
	})
	w.scope = slices.Concat(w.scope, found)
	return w.word("MATCH ", "MATCH ", "OPTIONAL MATCH ") + out + " WHERE " + other.name + "." + key + " = " + known
}

func (w *writer) call() string {
	imported, imports := w.everything(), w.word("", "(*) ")
	if w.percent(70) {
		imported = slices.DeleteFunc(imported, func(variable) bool { return w.percent(25) })
		imports = "(" + namesOf(imported) + ") "
	}
	var columns []variable
	body := w.inside(imported, func() (out string) {
		if w.percent(15) {
			out, columns = w.composite()
			return out
		}
		out = w.body(w.weighted(4, 1)) + " RETURN " + w.passOn()
		columns = w.scope
		return out
	})
	w.scope = slices.Concat(w.scope, columns)
	return w.word("", "", "OPTIONAL ") + "CALL " + imports + "{ " + body + " }"
}

// sortedCollect writes clauses that collect sorted values, so that the list's order is determined.
func (w *writer) sortedCollect() string {
	k := w.scalarKind()
	key, item, all := w.fresh(integer, nobody), w.fresh(k, nobody), w.fresh(list, nobody)
	out := fmt.Sprintf("WITH %s AS %s, %s AS %s ORDER BY %[4]s%s WITH ", w.leaf(integer), key.name, w.leaf(k), item.name, w.word("", " DESC"))
	all.of = k
	if w.scope = []variable{all}; w.percent(60) {
		out += w.declare(key).name + ", "
	}
	return out + "collect(" + w.word("", "DISTINCT ") + item.name + ") AS " + all.name
}

// composite writes queries joined by a set operator.
func (w *writer) composite() (string, []variable) {
	var columns []variable
	for range 1 + w.weighted(3, 2) {
		columns = append(columns, w.fresh(pick(w.dice, integer, node, w.scalarKind()), nobody))
	}
	operator := w.word("UNION", "UNION ALL", "EXCEPT", "EXCEPT ALL", "INTERSECT", "INTERSECT ALL", "OTHERWISE")
	hops, incoming := w.hops, w.scope
	w.branching = true
	return several(2+w.weighted(5, 1), " "+operator+" ", func() string {
		w.scope, w.hops = incoming, hops
		out := w.body(w.weighted(4, 1)) + " RETURN " + w.maybe(15, func() string { return "DISTINCT " })
		items := make([]string, len(columns))
		for i, column := range columns {
			if items[i] = w.expression(column.kind, 1); column.kind == integer && w.percent(10) {
				items[i] = "count(*)"
			}
			items[i] += " AS " + column.name
		}
		if w.nesting > 0 && w.percent(20) {
			slices.Reverse(items)
		}
		return out + strings.Join(items, ", ")
	}), columns
}

// combining writes a set operation, which NEXT may feed or follow.
func (w *writer) combining(q *Query) string {
	out := w.maybe(25, func() string { return w.body(0) + " RETURN " + w.passOn() + " NEXT " })
	operation, columns := w.composite()
	w.scope = columns
	return out + operation + w.maybe(25, func() string { return " NEXT" + w.result(q) })
}

// partition writes a query, and the three into which a condition splits its rows.
func (w *writer) partition(q *Query) {
	head := "MATCH " + (&pattern{writer: w}).paths(1+w.dice(2)) + w.maybe(30, func() string { return " OPTIONAL MATCH " + w.match() })
	condition, tail := w.where(), " RETURN "+namesOf(w.scope)
	q.Text = head + tail
	for _, form := range []string{" FILTER %s", " FILTER NOT (%s)", " FILTER (%s) IS NULL"} {
		q.Parts = append(q.Parts, Statement{Text: head + fmt.Sprintf(form, condition) + tail})
	}
}

// lookup writes a query of one label or type that an index can serve, perhaps in its order.
func (w *writer) lookup() string {
	v := w.declare(w.fresh(node, w.anyNode()))
	out := "(" + v.name + ":" + w.word(labelNames[:3]...) + ")"
	switch {
	case len(w.graph.Edges) > 0 && w.percent(30):
		w.scope = nil
		v = w.declare(w.fresh(edge, w.dice(len(w.graph.Edges))))
		out = "(a)-[" + v.name + ":" + w.graph.Edges[v.witness].Type + w.word("]->", "]-") + "(b)"
		w.declare(variable{name: w.word("a", "b"), kind: node, witness: nobody})
	case v.witness != nobody && len(w.graph.Nodes[v.witness].Labels) > 0:
		out = "(" + v.name + ":" + w.graph.Nodes[v.witness].Labels[0] + ")"
	}
	if v.kind == node && w.percent(30) {
		p := &pattern{writer: w, plain: true}
		step, far := p.hop(v.witness, p.edgeAt(v.witness), false)
		out += step + p.newNode(far)
	}
	if tests := w.weighted(2, 5, 3); tests > 0 {
		out += " WHERE " + several(tests, " AND ", func() string { return w.propertyTest(v) })
	}
	out = "MATCH " + out + " RETURN " + namesOf(w.scope)
	if !w.percent(70) {
		return out
	}
	direction := w.direction()
	return out + " ORDER BY " + several(1+w.weighted(3, 1), ", ", func() string { return v.name + "." + w.key(v) + direction }) + w.maybe(85, w.limit)
}
