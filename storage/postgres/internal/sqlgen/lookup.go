package sqlgen

import (
	"strconv"
	"strings"

	"github.com/plaitdb/plait/storage/postgres/internal/mapping"
	"github.com/plaitdb/plait/storage/postgres/internal/sqltype"
)

// Key is the texts of a key's columns, joined by a character that no text has.
type Key string

const separator = "\x00"

// KeyOf joins the texts of a key's columns.
func KeyOf(texts []string) Key { return Key(strings.Join(texts, separator)) }

// among returns the conditions that some expressions are one of the keys of a table.
func (s *Statement) among(expressions []string, t *mapping.Table, keys []Key) (conditions []string) {
	arrays := make([]sqltype.Array, len(t.Key))
	for _, key := range keys {
		for i := range arrays {
			text, rest, _ := strings.Cut(string(key), separator)
			arrays[i].Add(text)
			key = Key(rest)
		}
	}
	// A test of each column by itself lets the server prune partitions and pass the test on to shards.
	var parameters []string
	for i, column := range t.Key {
		parameters = append(parameters, s.parameter(sqltype.Parameter{Text: arrays[i].String()}, column.Type.Name+"[]"))
		conditions = append(conditions, expressions[i]+" = ANY ("+parameters[i]+")")
	}
	if len(t.Key) > 1 {
		conditions = append(conditions, "("+strings.Join(expressions, ", ")+") IN (SELECT * FROM unnest("+strings.Join(parameters, ", ")+"))")
	}
	return conditions
}

// Scan returns the statement that lists the elements in a relation: a table, or a partition of it.
func Scan(t *mapping.Table, relation string) Statement {
	b := block{from: []string{relation + " t"}, joins: 1, where: notNull("t", t.Key)}
	return Statement{SQL: b.selecting([]string{identified(t, "t", t.Key).reference()})}
}

// Rows returns the statement that finds elements of a table in a relation. Its columns are the element and the given ones.
func Rows(t *mapping.Table, relation string, keys []Key, columns []*mapping.Column) (s Statement) {
	e := identified(t, "t", t.Key)
	b := block{from: []string{relation + " t"}, joins: 1, where: s.among(e.keyColumns(), t, keys)}
	s.SQL = b.selecting(append([]string{e.reference()}, mapped(columns, func(c *mapping.Column) string { return c.ValueIn("t") })...))
	return s
}

// Edges returns the statement that lists the edges of a table that have one of some nodes as their source, for 0, or their destination.
func Edges(t *mapping.Table, near int, keys []Key) Statement {
	const edge = 1
	c := new(compiler)
	b := c.edgesOf(arm{table: t}, edge)
	b.where = append(b.where, c.among(b.elements[sides[near]].keyColumns(), t.Ends[near].Vertex, keys)...)
	far := t.Ends[1-near]
	if !far.MayDangle() {
		c.SQL = b.selecting([]string{b.elements[edge].reference()})
		return c.Statement
	}
	// The far nodes may be missing. They are looked up as one array, so that no shard is read whole or asked for each.
	columns := []string{b.elements[edge].reference() + " AS edge"}
	var found, wanted, conditions []string
	for i, column := range b.elements[sides[1-near]].keyColumns() {
		name := "k" + strconv.Itoa(i)
		columns, wanted, found = append(columns, column+" AS "+name), append(wanted, name), append(found, far.References[i].In("v"))
		conditions = append(conditions, found[i]+" = ANY (ARRAY(SELECT DISTINCT "+name+" FROM e))")
	}
	vertices := block{from: []string{far.Vertex.SQL + " v"}, joins: 1, where: conditions}
	// IS TRUE keeps the test a hashed one: as a join, a poor estimate could make it a nested loop.
	c.SQL = "WITH e AS (" + b.selecting(columns) + ") SELECT edge FROM e WHERE ((" + strings.Join(wanted, ", ") + ") IN (" + vertices.selecting(found) + ")) IS TRUE"
	return c.Statement
}
