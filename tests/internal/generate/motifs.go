package generate

import (
	"fmt"
	"slices"
)

// motif writes a query of a form that an optimizer rule looks for, and that chance alone would seldom make.
func (w *writer) motif(q *Query) string {
	p := &pattern{writer: w, plain: true, repeatable: w.percent(30)}
	out := "MATCH "
	if p.repeatable {
		out += "REPEATABLE ELEMENTS "
	}
	out += p.namedNode(w.anyNode())
	switch centre := w.scope[0]; w.weighted(5, 3, 2, 4, 3, 2) {
	case 0:
		return out + p.fork(centre)
	case 1:
		return out + p.optionalBranches(q)
	case 2:
		return out + p.guardedKey(centre) + w.result(q)
	case 3:
		return out + p.ring(centre)
	case 4:
		return out + w.testedOptional() + w.result(q)
	default:
		return out + p.keysOfSeveralNodes(centre)
	}
}

// arm writes so many hops from a node, and returns the variable at their end.
func (p *pattern) arm(from variable, hops int) (string, variable) {
	out, at := "("+from.name+")", from.witness
	for range hops {
		var step string
		step, at = p.hop(at, p.edgeAt(at), false)
		from = p.declare(p.fresh(node, at))
		out += step + "(" + from.name + p.labels(at) + p.conditions(from, 20) + ")"
	}
	return out, from
}

// fork writes two arms whose ends must differ, and counts them.
func (p *pattern) fork(centre variable) string {
	id := p.edgeAt(centre.witness)
	p.taken = append(p.taken, id)
	types := p.types(id)
	link, near := p.arrow(centre.witness, id, types), p.declare(p.fresh(node, p.across(centre.witness, id)))
	out := ", (" + centre.name + ")" + link + "(" + near.name + p.labels(near.witness) + p.conditions(near, 30) + "), "
	arm, far := p.arm(centre, 1+p.weighted(3, 2))
	out += arm + p.maybe(25, func() string {
		tail, _ := p.arm(pick(p.dice, near, far, centre), 1)
		return ", " + tail
	}) + " WHERE " + near.name + " <> " + far.name
	if p.percent(50) {
		denied := p.word(link, link, p.arrow(centre.witness, id, types), p.arrow(centre.witness, id, p.types(id)))
		out += " AND " + p.word("NOT ", "NOT ", "") + "EXISTS { (" + centre.name + ")" + denied + "(" + far.name + ") }"
	}
	return out + " RETURN " + p.word("", "", centre.name+".id, ", centre.name+".i, ", near.name+".s, ") + "count(*)"
}

// ring writes a cycle or a chain of three to five edges, mostly of one type and with some nodes unequal, and counts it.
func (p *pattern) ring(centre variable) string {
	route := p.route(centre.witness, centre.witness, 3+p.weighted(2, 4, 1))
	if route == nil {
		there := p.edgeAt(centre.witness)
		further := p.edgeAt(p.across(centre.witness, there))
		route = []int{there, further, further, there}
	}
	out, at, nodes := ", ("+centre.name+")", centre.witness, []variable{centre}
	for i, id := range route {
		out, at = out+p.arrow(at, id, p.types(id)), p.across(at, id)
		if i == len(route)-1 && p.percent(75) {
			out += "(" + centre.name + ")"
			break
		}
		v := p.declare(p.fresh(node, at))
		out, nodes = out+"("+v.name+p.labels(at)+p.conditions(v, 25)+")", append(nodes, v)
	}
	if unequal := p.weighted(3, 3, 2, 1); unequal > 0 {
		out += " WHERE " + several(unequal, " AND ", func() string {
			i := p.dice(len(nodes))
			return nodes[i].name + " <> " + nodes[(i+1+p.weighted(1, 4))%len(nodes)].name
		})
	}
	return out + " RETURN " + p.word("", "", centre.name+".id, ", nodes[1].name+".i, ") + "count(*)"
}

// optionalBranches writes several OPTIONAL MATCH clauses under aggregates that mostly ignore duplicates.
func (p *pattern) optionalBranches(q *Query) string {
	var out, items string
	keys := p.weighted(1, 3)
	for i := range 2 + p.dice(2) {
		p.taken = nil
		arm, end := p.arm(pick(p.dice, p.visible(node)[0], p.visible(node)[0], p.some(node)), 1+p.weighted(5, 1))
		out += " OPTIONAL MATCH " + arm
		forms := []string{"collect(DISTINCT %s.id)", "count(DISTINCT %s)", "max(%s.id)", "count(DISTINCT %s.i)", "count(%s)", "min(coalesce(%s.id, -1))"}
		form := p.weighted(2, 6, 2, 2, 1, 1)
		if items += fmt.Sprintf(", "+forms[form]+" AS c%d", end.name, i); form == 0 {
			q.Unordered = append(q.Unordered, keys+i)
		}
	}
	if keys == 0 {
		return out + " RETURN " + items[len(", "):]
	}
	return out + " RETURN " + pick(p.dice, p.scope[0], p.scope[0], p.some(node)).name + p.word("", ".i", ".id") + items
}

// testedOptional writes an optional part, and then a test of whether it matched.
func (w *writer) testedOptional() string {
	known := w.scope
	out := " OPTIONAL MATCH " + w.match()
	if w.percent(25) {
		w.scope = known
		out = " " + w.call()
	}
	found := pick(w.dice, w.scope[min(len(known), len(w.scope)-1):]...)
	test := found.name + w.word(" IS NULL", " IS NULL", " IS NOT NULL")
	if (found.kind == node || found.kind == edge) && w.percent(35) {
		test = fmt.Sprintf(w.word("%s", "%s", "NOT (%s)", "(%s) IS NULL", "coalesce(%s, true)"), w.propertyTest(found))
	}
	test += w.maybe(25, func() string { return w.word(" AND ", " OR ") + w.condition(1) })
	return out + w.word(" FILTER ", " WITH * WHERE ") + test + w.maybe(35, func() string { return " " + w.clause() })
}

// guardedKey writes an equality that an index or a join could serve, and that only a condition on a third node keeps from failing.
func (p *pattern) guardedKey(centre variable) string {
	first, guard := p.arm(centre, 1)
	second, keyed := p.arm(guard, 1)
	if !p.big() && p.percent(50) {
		second = "(" + keyed.name + ":A)"
		p.scope = append(p.scope[:slices.Index(p.scope, guard)+1], keyed)
	}
	return fmt.Sprintf(", %s, %s WHERE %s.i + 0 * %s.id <> 0 AND %s.i %s %s %[3]s.i",
		first, second, centre.name, guard.name, keyed.name, p.word("=", "=", "<="), p.word("4 /", "3 %"))
}

// keysOfSeveralNodes groups by properties of two or three nodes.
func (p *pattern) keysOfSeveralNodes(centre variable) string {
	arm, _ := p.arm(centre, 1+p.dice(2))
	keys := ""
	for _, v := range p.visible(node) {
		keys += v.name + p.word("."+p.key(v), ".n", ".id", "") + ", "
	}
	return ", " + arm + " RETURN " + keys + "count(*)"
}
