package postgres_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/storage/storagetest"
	"github.com/plaitdb/plait/value"
)

// keyStyle is a way to key a vertex table: the columns' types, and their values for a node.
type keyStyle struct {
	types  []string
	values func(id int) []string
}

// Different tables have the same keys, as a row's key comes from its place in its table.
var keyStyles = []keyStyle{
	{[]string{"int8"}, func(id int) []string { return []string{strconv.Itoa(id)} }},
	{[]string{"int4"}, func(id int) []string { return []string{strconv.Itoa(id)} }},
	{[]string{"text"}, func(id int) []string { return []string{fmt.Sprintf(`'{"k\, %d'`, id)} }},
	{[]string{"int8", "varchar(9)"}, func(id int) []string { return []string{strconv.Itoa(id / 2), []string{"''", "'NULL'"}[id%2]} }},
	{[]string{"uuid"}, func(id int) []string { return []string{fmt.Sprintf("md5('%d')::uuid", id)} }},
	{[]string{"numeric"}, func(id int) []string { return []string{strconv.Itoa(id) + ".50"} }},
}

var columnTypes = map[value.Kind]string{
	value.KindBool: "bool", value.KindInt: "int8", value.KindFloat: "float8", value.KindString: "text", value.KindList: "int8[]",
	value.KindBytes: "bytea", value.KindDate: "date", value.KindLocalTime: "time", value.KindTime: "timetz",
	value.KindLocalDateTime: "timestamp", value.KindDateTime: "timestamptz", value.KindDuration: "interval",
}

// fitsColumn reports whether the column for a value's kind gives it back unchanged.
func fitsColumn(v value.Value) bool {
	if v.Kind().IsInstant() {
		t := v.Time()
		return t.Nanosecond()%1000 == 0 && t.Year() > 0 && t.Year() < 10_000 && (v.Kind() != value.KindDateTime || strings.HasSuffix(v.Text(), "Z"))
	}
	return !strings.Contains(v.Str(), "\x00") && !slices.ContainsFunc(v.List(), func(item value.Value) bool { return item.Kind() == value.KindFloat })
}

// tableLayout is one table of a graph.
type tableLayout struct {
	name       string
	labels     []string
	style      keyStyle
	ends       []*tableLayout
	rows       [][]string
	properties []map[string]value.Value
}

func named(prefix string, count int) (names []string) {
	for i := range count {
		names = append(names, prefix+strconv.Itoa(i))
	}
	return names
}

// layOut stores a graph in a table for each set of labels, and for each type between two of
// those, and returns its definition. variant chooses among kinds of key, and of integrity.
func (s *site) layOut(graph storagetest.Graph, variant int) string {
	var vertices, edges []*tableLayout
	homes, keys := map[int]*tableLayout{}, map[int][]string{}
	for id, n := range graph.Nodes {
		at := slices.IndexFunc(vertices, func(t *tableLayout) bool { return slices.Equal(t.labels, n.Labels) })
		if at < 0 {
			at = len(vertices)
			vertices = append(vertices, &tableLayout{name: fmt.Sprint("v", at), labels: n.Labels, style: keyStyles[variant*(at+1)%len(keyStyles)]})
		}
		t := vertices[at]
		homes[id], keys[id] = t, t.style.values(len(t.rows))
		t.rows, t.properties = append(t.rows, keys[id]), append(t.properties, n.Properties)
	}
	for _, e := range graph.Edges {
		ends := []*tableLayout{homes[e.From], homes[e.To]}
		at := slices.IndexFunc(edges, func(t *tableLayout) bool { return t.labels[0] == e.Type && slices.Equal(t.ends, ends) })
		if at < 0 {
			at, edges = len(edges), append(edges, &tableLayout{name: fmt.Sprint("e", len(edges)), labels: []string{e.Type}, ends: ends})
		}
		t := edges[at]
		t.rows = append(t.rows, slices.Concat([]string{strconv.Itoa(len(t.rows))}, keys[e.From], keys[e.To]))
		t.properties = append(t.properties, e.Properties)
	}
	var vertexClauses, edgeClauses []string
	for _, t := range vertices {
		vertexClauses = append(vertexClauses, s.addVertexTable(t))
	}
	for i, t := range edges {
		edgeClauses = append(edgeClauses, s.addEdgeTable(t, s.integrityOf(variant, i, len(edges)), (variant+i)%4 != 0))
	}
	if s.run(""); variant%3 == intact && len(s.shards) == 0 {
		s.vacuum()
	}
	definition := "CREATE PROPERTY GRAPH g VERTEX TABLES (" + strings.Join(vertexClauses, ",\n") + ")"
	if edges != nil {
		definition += "\nEDGE TABLES (" + strings.Join(edgeClauses, ",\n") + ")"
	}
	return definition
}

// integrity says whether an edge table has foreign keys or else indexes, and at which ends it has rows that refer to nothing.
type integrity struct {
	checked, indexed bool
	dangling         [2]bool
}

// A variant is one of these, by its remainder.
const (
	// mixed has foreign keys on most tables, and rows without an end in the others.
	mixed = iota
	// intact has no foreign keys, and needs none.
	intact
	// flawed is intact but for one row.
	flawed
)

func (s *site) integrityOf(variant, table, tables int) (i integrity) {
	switch isAlone := len(s.shards) == 0; {
	case variant%3 == mixed && isAlone && (variant/3+table)%3 != 0:
		i.checked = true
	case variant%3 == mixed || !isAlone:
		i.dangling = [2]bool{true, true}
	case variant%3 == flawed:
		i.dangling[variant%2] = table == variant/3%tables
	default:
		i.indexed = true
	}
	return i
}

func (s *site) addVertexTable(t *tableLayout) string {
	names := named("k", len(t.style.types))
	key, properties := strings.Join(names, ", "), s.fill(t, names, t.style.types)
	if len(s.shards) == 0 {
		s.add("ALTER TABLE %s ADD PRIMARY KEY (%s)", t.name, key)
	}
	return fmt.Sprintf("%s KEY (%s) LABEL %s%s", t.name, key, strings.Join(t.labels, properties+" LABEL "), properties)
}

func (s *site) addEdgeTable(t *tableLayout, integrity integrity, keyed bool) string {
	from, to := t.ends[0].style, t.ends[1].style
	columns := [2][]string{named("a", len(from.types)), named("b", len(to.types))}
	nulls := slices.Repeat([]string{"NULL"}, len(to.types))
	broken := [][]string{slices.Concat([]string{"-1"}, from.values(0), nulls)}
	if integrity.dangling[0] {
		broken = append(broken, slices.Concat([]string{"-2"}, from.values(99999), to.values(0)))
	}
	if integrity.dangling[1] {
		broken = append(broken, slices.Concat([]string{"-3"}, from.values(0), to.values(99999)))
	}
	t.rows, t.properties = append(t.rows, broken...), append(t.properties, make([]map[string]value.Value, len(broken))...)
	properties := s.fill(t, slices.Concat([]string{"place"}, columns[0], columns[1]), slices.Concat([]string{"int4"}, from.types, to.types))
	clause := t.name
	if len(s.shards) > 0 || keyed {
		clause += " KEY (place)"
	}
	for side, word := range []string{"SOURCE", "DESTINATION"} {
		reference := fmt.Sprintf("KEY (%s) REFERENCES %s (%s)", strings.Join(columns[side], ", "), t.ends[side].name, strings.Join(named("k", len(columns[side])), ", "))
		if clause += " " + word + " " + reference; integrity.checked {
			s.add("ALTER TABLE %s ADD FOREIGN %s", t.name, reference)
		} else if integrity.indexed {
			s.add("CREATE INDEX ON %s (%s)", t.name, strings.Join(slices.Concat(columns[side], columns[1-side]), ", "))
		}
	}
	return clause + " LABEL " + t.labels[0] + properties
}

// fill makes a table with some columns and one for each property, and returns its PROPERTIES clause.
func (s *site) fill(t *tableLayout, names, types []string) string {
	kinds := map[string]value.Kind{}
	for _, properties := range t.properties {
		for key, v := range properties {
			kinds[key] = v.Kind()
		}
	}
	keys := slices.Sorted(maps.Keys(kinds))
	var columns, rows []string
	for i, name := range names {
		columns = append(columns, name+" "+types[i])
	}
	for _, key := range keys {
		columns = append(columns, key+" "+columnTypes[kinds[key]])
	}
	for i, row := range t.rows {
		row = slices.Clone(row)
		for _, key := range keys {
			row = append(row, literal(t.properties[i][key]))
		}
		rows = append(rows, "("+strings.Join(row, ", ")+")")
	}
	s.addTable(t.name, strings.Join(columns, ", "), names[0])
	s.add("INSERT INTO %s VALUES %s; ANALYZE %[1]s", t.name, strings.Join(rows, ", "))
	return " PROPERTIES (" + strings.Join(keys, ", ") + ")"
}

func literal(v value.Value) string {
	switch v.Kind() {
	case value.KindNull:
		return "NULL"
	case value.KindFloat:
		return fmt.Sprintf("'%v'", v.Float())
	case value.KindBytes:
		return fmt.Sprintf(`'\x%X'`, v.Bytes())
	case value.KindList:
		return "'{" + strings.Trim(v.String(), "[]") + "}'"
	default:
		return "'" + strings.ReplaceAll(v.Text(), "'", "''") + "'"
	}
}
