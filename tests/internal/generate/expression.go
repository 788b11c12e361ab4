package generate

import (
	"fmt"
	"slices"
)

var keyOfKind = map[kind]string{integer: "i", text: "s", number: "n", boolean: "b", mixed: "m", unusual: "t"}

func (w *writer) scalarKind() kind { return kind(w.weighted(8, 3, 3, 1, 3, 2)) }

// expression writes an operand of a kind that is not a list: one that needs no parentheses.
func (w *writer) expression(k kind, depth int) string {
	if k >= node {
		return w.element(k)
	}
	if depth <= 0 || !w.percent(45) {
		return w.leaf(k)
	}
	operand := func() string { return w.expression(k, depth-1) }
	switch w.weighted(12, 2, 2, 1, 1, when(w.nesting < 2 && w.has(node), 2), 1, 1) {
	case 0:
		return w.operation(k, depth-1)
	case 1:
		return "coalesce(" + operand() + ", " + operand() + ")"
	case 2:
		return "CASE WHEN " + w.condition(depth-1) + " THEN " + operand() + w.maybe(70, func() string { return " ELSE " + operand() }) + " END"
	case 3:
		return "CASE " + w.expression(w.scalarKind(), 0) + " WHEN " + w.word("1", "1.0", "1, 2", "> 1", "'a'", "IS NULL") + " THEN " + operand() + " ELSE " + operand() + " END"
	case 4:
		return "nullIf(" + operand() + ", " + operand() + ")"
	case 5:
		return "VALUE { " + w.inside(w.everything(), func() string {
			head := "MATCH " + w.match() + " RETURN "
			if w.percent(50) {
				return head + w.word("min(", "max(") + w.leaf(k) + ")"
			}
			name := w.fresh(k, nobody).name
			return head + w.leaf(k) + " AS " + name + " ORDER BY " + name + w.word("", " DESC") + " LIMIT 1"
		}) + " }"
	case 6:
		bound, scope := operand(), w.scope
		defer func() { w.scope = scope }()
		return "LET " + w.declare(w.fresh(k, nobody)).name + " = (" + bound + ") IN (" + operand() + ") END"
	}
	return fmt.Sprintf(w.word("[%s, %s][1]", "{a: %s, b: %s}.a", "head([%s, %s])"), operand(), operand())
}

func (w *writer) element(k kind) string {
	if !w.has(k) {
		return "null"
	}
	return w.some(k).name
}

func (w *writer) leaf(k kind) string {
	key := keyOfKind[k]
	switch w.weighted(when(w.has(node, edge), 10), when(w.has(k), 10), 2, when(k == number || k == mixed, 3)) {
	case 0:
		if k == integer && w.percent(30) {
			key = "id"
		} else if k == number && w.percent(50) {
			key = "f"
		}
		return w.some(node, edge).name + "." + key
	case 1:
		return w.some(k).name
	case 2:
		return w.constant(pick(w.dice, domains[key]...), pick(w.dice, domains[key]...))
	}
	return w.leaf(pick(w.dice, integer, number, k))
}

func (w *writer) operation(k kind, depth int) string {
	operand := func() string { return w.expression(k, depth) }
	switch k {
	case integer:
		return w.integerOperation(depth)
	case number:
		if w.has(node) && w.percent(30) {
			return "(" + w.some(node).name + ".f" + w.word(" + ", " - ", " * ") + w.some(node).name + ".f)"
		}
		return fmt.Sprintf(w.word("(%s + %s)", "(%s - %s)", "(%s * %s)", "(abs(%s) + %s)", "(toFloat(%s) - %s)"), operand(), operand())
	case text:
		switch w.weighted(2, 1, 1, when(w.has(edge), 3)) {
		case 0:
			return "(" + operand() + w.word(" || ", " + ") + operand() + ")"
		case 1:
			return "toUpper(" + operand() + ")"
		case 2:
			return "toString(" + w.expression(integer, depth) + ")"
		}
		return "type(" + w.some(edge).name + ")"
	case boolean:
		return "(" + w.condition(depth) + ")"
	case unusual:
		return operand()
	}
	if w.has(node) && w.has(edge) && w.percent(30) {
		return "[" + w.some(node).name + ", " + w.some(edge).name + ", {m: 1}][" + w.leaf(integer) + "].m"
	}
	if w.has(node) && w.percent(30) {
		return fmt.Sprintf(w.word("labels(%s)", "keys(%s)", "properties(%s)", "%s {.i, .m}", "%s['m']"), w.some(node).name)
	}
	return fmt.Sprintf(w.word("coalesce(%s, %s)", "[%s, %s]"), w.expression(w.scalarKind(), depth), w.expression(w.scalarKind(), depth))
}

func (w *writer) integerOperation(depth int) string {
	operand := func() string { return w.expression(integer, depth) }
	switch w.weighted(6, 3, when(!w.inPattern, 2), 3, when(w.nesting < 2 && w.has(node), 5), when(w.has(path), 8), 1, when(w.has(edge), 1), when(!w.inPattern, 1), when(!w.inAggregate, 1), 1) {
	case 0:
		return "(" + operand() + w.word(" + ", " - ", " * ") + operand() + ")"
	case 1:
		return "(" + operand() + w.word(" % ", " / ") + w.integer(2, 3) + ")"
	case 2:
		divisor := w.leaf(integer)
		return "CASE WHEN " + divisor + " <> 0 THEN " + operand() + w.word(" / ", " % ") + divisor + " ELSE 0 END"
	case 3:
		source, _ := w.collection(depth)
		return "size(" + source + ")"
	case 4:
		return "COUNT { " + w.subquery() + " }"
	case 5:
		return "length(" + w.some(path).name + ")"
	case 6:
		total := w.fresh(integer, nobody).name
		return "reduce(" + total + " = 0, " + w.overItems(depth, w.collection, func() string { return " | " + total + " + " + w.leaf(integer) }) + ")"
	case 7:
		return w.word("startNode(", "endNode(") + w.some(edge).name + ").id"
	case 8:
		return "(" + operand() + w.word(" / ", " % ") + w.leaf(integer) + ")"
	case 9:
		// The optimizer may not move this, though its value is known.
		return "CASE WHEN rand() < 1 THEN " + operand() + " END"
	}
	return "(- " + operand() + ")"
}

// overItems writes "x IN list", and after it something in which x is in scope.
func (w *writer) overItems(depth int, source func(int) (string, kind), rest func() string) string {
	items, of := source(depth)
	scope := w.scope
	defer func() { w.scope = scope }()
	// The item is there three times so that it is often picked.
	item := w.declare(w.fresh(of, nobody))
	w.scope = append(w.scope, item, item)
	return item.name + " IN " + items + rest()
}

// collection writes a list or a bag, and returns the kind of its items.
func (w *writer) collection(depth int) (string, kind) {
	nested := w.nesting < 2 && w.has(node) && depth >= 0
	of := w.scalarKind()
	switch w.weighted(6, when(w.has(bag), 12), when(nested, 1), when(nested, 1)) {
	case 0:
		return w.list(depth)
	case 1:
		v := w.some(bag)
		return v.name, v.of
	case 2:
		return "COLLECT { " + w.inside(w.everything(), func() string { return "MATCH " + w.match() + " RETURN " + w.leaf(of) }) + " }", of
	}
	from := w.some(node)
	return w.inside(w.everything(), func() string {
		id := (&pattern{writer: w}).edgeAt(from.witness)
		far := w.declare(w.fresh(node, w.across(from.witness, id)))
		where := w.maybe(30, func() string { return " WHERE (" + w.condition(0) + ")" })
		return "[(" + from.name + ")" + w.arrow(from.witness, id, w.types(id)) + "(" + far.name + ")" + where + " | " + w.leaf(of) + "]"
	}), of
}

// list writes a list whose order is determined.
func (w *writer) list(depth int) (string, kind) {
	of := w.scalarKind()
	switch w.weighted(4, 2, when(w.has(node, edge), 2), when(w.has(list), 14), when(w.has(path), 10), when(depth > 0, 3), when(depth > 0, 1), when(w.has(node), 1)) {
	case 0:
		return "[" + several(w.weighted(0, 2, 4, 4), ", ", func() string { return w.expression(of, depth-1) }) + "]", of
	case 1:
		return "range(" + w.integer(0, 1) + ", " + w.integer(0, 3) + ")", integer
	case 2:
		return w.some(node, edge).name + ".l", integer
	case 3:
		v := w.some(list)
		return v.name, v.of
	case 4:
		if w.percent(50) {
			return "edges(" + w.some(path).name + ")", edge
		}
		return "nodes(" + w.some(path).name + ")", node
	case 5:
		return "[" + w.overItems(depth-1, w.list, func() string {
			return w.maybe(50, func() string { return " WHERE (" + w.condition(0) + ")" }) + " | " + w.expression(of, depth-1)
		}) + "]", of
	case 6:
		source, of := w.list(depth - 1)
		return fmt.Sprintf(w.word("tail(%s)", "reverse(%s)", "%s[0..2]", "%s[-1..]"), source), of
	}
	return "[" + w.some(node).name + ", " + w.some(node).name + "]", node
}

// subquery writes what EXISTS or COUNT holds.
func (w *writer) subquery() string {
	return w.inside(w.everything(), func() string {
		switch w.weighted(10, 3, 3, 1) {
		case 0:
			return (&pattern{writer: w, plain: w.percent(50)}).paths(1 + w.weighted(6, 1))
		case 1:
			return "MATCH " + w.match()
		case 2:
			body := w.body(w.dice(2))
			projection, _ := w.projection(anyStyle, false)
			return body + " RETURN " + projection + w.maybe(30, w.limit)
		}
		out, _ := w.composite()
		return out
	})
}

// aggregate writes an aggregate, perhaps inside an expression. Only a last one may be rough.
func (w *writer) aggregate(last bool) (string, variable) {
	defer func(was bool) { w.inAggregate = was }(w.inAggregate)
	w.inAggregate = true
	distinct, k := w.maybe(20, func() string { return "DISTINCT " }), w.scalarKind()
	result := w.fresh(integer, nobody)
	countable := slices.DeleteFunc(w.everything(), func(v variable) bool { return v.kind >= list })
	var call string
	switch w.weighted(14, when(len(countable) > 0, 6), 2, 5, 4, 3, when(last, 2), 1) {
	case 0:
		call = "count(*)"
	case 1:
		call = "count(" + w.word("", "DISTINCT ") + pick(w.dice, countable...).name + ")"
	case 2:
		call = "count(" + distinct + w.expression(k, 1) + ")"
	case 3:
		result.kind = pick(w.dice, integer, integer, number)
		call = "sum(" + distinct + w.expression(result.kind, 1) + ")"
	case 4:
		call, result.kind = w.word("min(", "max(")+distinct+w.expression(k, 1)+")", k
	case 5:
		if w.has(node) && w.percent(40) {
			k = node
		}
		call, result.kind, result.of = "collect("+distinct+w.expression(k, 1)+")", bag, k
	case 6:
		form := w.word("avg(%s)", "avg(%s)", "stddev_pop(%s)", "stddev_samp(%s)", "percentileCont(%s, 0.25)")
		call, result.kind = fmt.Sprintf(form, distinct+w.leaf(integer)), rough
	default:
		call = "percentileDisc(" + w.leaf(integer) + w.word(", 0.5)", ", 0.0)", ", 1.0)")
	}
	if result.kind == integer && w.percent(8) {
		call += w.word(" + 1", " * 2", " - count(*)")
	}
	return call, result
}
