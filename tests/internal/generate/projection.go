package generate

import (
	"slices"
	"strings"
)

// style is what a projection does to its rows.
type style uint8

const (
	listing style = iota
	deduplicating
	grouping
	anyStyle
)

// projection writes the items of a WITH or a RETURN, and puts its columns in
// place of the scope. It returns the variables that an ORDER BY can use beside them.
func (w *writer) projection(s style, last bool) (string, []variable) {
	if s == anyStyle {
		s = style(w.weighted(5, 2, 4))
	}
	var items []string
	var columns []variable
	add := func(item string, v variable) {
		if item != v.name {
			item += " AS " + v.name
		}
		items, columns = append(items, item), append(columns, v)
	}
	keys := 1 + w.weighted(3, 4, 2)
	if s == grouping {
		keys = w.weighted(4, 5, 2)
	}
	for range keys {
		if item, v := w.column(s, last); !slices.Contains(columns, v) {
			add(item, v)
		}
	}
	groupBy := ""
	if s == grouping && keys > 0 && w.percent(15) {
		groupBy = " GROUP BY " + namesOf(columns)
	}
	for range when(s == grouping, 1+w.weighted(6, 3, 1)) {
		add(w.aggregate(last))
	}
	var hidden []variable
	if s == listing {
		hidden = w.scope
	}
	w.scope = columns
	return strings.Repeat("DISTINCT ", when(s == deduplicating, 1)) + strings.Join(items, ", ") + groupBy, hidden
}

// column writes an item that is not an aggregate.
func (w *writer) column(s style, last bool) (string, variable) {
	kept := slices.DeleteFunc(slices.Clone(w.scope), func(v variable) bool { return v.kind == bag && s != listing })
	switch w.weighted(when(len(kept) > 0, 10+when(!last, 10)), 10, 1, when(s == listing, 1)) {
	case 0:
		v := pick(w.dice, kept...)
		v.group = false
		if !w.percent(15) {
			return v.name, v
		}
		renamed := v
		renamed.name = w.fresh(v.kind, nobody).name
		return v.name, renamed
	case 1:
		k := w.scalarKind()
		return w.expression(k, 2), w.fresh(k, nobody)
	case 2:
		v := w.fresh(list, nobody)
		source, of := w.list(1)
		v.of = of
		return source, v
	}
	v := w.fresh(bag, nobody)
	source, of := w.collection(1)
	v.of = of
	return source, v
}

func (w *writer) direction() string {
	return w.word("", "", " DESC") + w.maybe(15, func() string { return w.word(" NULLS FIRST", " NULLS LAST") })
}

func (w *writer) limit() string {
	offset := w.maybe(25, func() string { return " OFFSET " + w.integer(0, 2) })
	switch w.weighted(20, 3, 1, when(offset != "", 4)) {
	case 0:
		return offset + " LIMIT " + w.integer(1, 5)
	case 1:
		return offset + " LIMIT " + w.integer(10, 100)
	case 2:
		return offset + " LIMIT " + w.integer(0, 0)
	}
	return offset
}

// sortKey returns what orders the values of a variable and ties only those that are the same, if anything does.
func (w *writer) sortKey(v variable) (string, bool) {
	switch {
	case v.kind < node, v.kind == list && v.of < node:
		return v.name, true
	case w.wrote || v.kind > edge:
		return "", false
	case w.IDs && w.percent(30):
		return v.name, true
	}
	return v.name + ".id", true
}

// passOn writes a projection that a query goes on from. If it has a limit, it sorts by every column first.
func (w *writer) passOn() string {
	out, _ := w.projection(anyStyle, false)
	return out + w.maybe(35, w.sortedByAll)
}

// sortedByAll writes an ORDER BY that leaves no tie open, mostly with a limit, or nothing if there is none.
func (w *writer) sortedByAll() string {
	var keys []string
	for _, v := range w.scope {
		key, ok := w.sortKey(v)
		if !ok {
			return ""
		}
		keys = slices.Insert(keys, w.dice(len(keys)+1), key+w.direction())
	}
	return " ORDER BY " + strings.Join(keys, ", ") + w.maybe(80, w.limit)
}

// result writes the last RETURN.
func (w *writer) result(q *Query, styles ...style) string {
	s := append(styles, anyStyle)[0]
	out := " RETURN "
	var hidden []variable
	switch {
	case s == anyStyle && w.percent(5):
		// Which rows this keeps is open, but not how many.
		return " WITH " + w.word("", "DISTINCT ") + w.leaf(integer) + " AS x" + w.limit() + " RETURN count(*) AS n"
	case s == anyStyle && !w.concealed && w.percent(5):
		out += "*"
		w.scope = slices.SortedFunc(slices.Values(w.scope), func(a, b variable) int { return strings.Compare(a.name, b.name) })
	default:
		if s == grouping && w.percent(15) {
			s = deduplicating
		}
		var items string
		items, hidden = w.projection(s, true)
		out += items
	}
	for i, v := range w.scope {
		if v.kind == bag {
			q.Unordered = append(q.Unordered, i)
		}
	}
	return out + w.maybe(40, func() string { return w.orderBy(hidden) }) + w.maybe(25, w.limit)
}

func (w *writer) orderBy(hidden []variable) string {
	columns := w.scope
	w.scope = slices.Concat(columns, hidden)
	return " ORDER BY " + several(1+w.weighted(3, 2), ", ", func() string {
		key, ok := w.sortKey(pick(w.dice, columns...))
		if !ok || w.percent(25) {
			key = w.expression(w.scalarKind(), when(hidden != nil, 1))
		}
		return key + w.direction()
	})
}
