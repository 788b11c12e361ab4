package mapping

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/plaitdb/plait/internal/status"
)

// Infer maps the readable tables on the search path by their keys. A table that
// links two others is an edge table. Any other with a primary key is a vertex
// table, and each of its foreign keys is an edge.
func Infer(ctx context.Context, conn *pgx.Conn) (*Graph, error) {
	c, err := readCatalog(ctx, conn, nil)
	if err != nil {
		return nil, err
	}
	tables := slices.DeleteFunc(c.relations, func(r *Relation) bool { return !r.readable || r.defaultKey() == nil })
	g, vertices := &Graph{Unicode: c.unicode}, map[*Relation]*Table{}
	for _, r := range tables {
		if r.primaryKey != nil && !r.isLink(tables) {
			vertices[r] = &Table{Name: r.name, Relation: r, Key: r.primaryKey, Labels: []string{r.name}, Properties: propertiesOf(r, nil)}
			g.add(vertices[r])
		}
	}
	if len(vertices) == 0 {
		return nil, status.New(status.InvalidReference, "no graph can be inferred, as no readable table on the search path has a primary key; define one with CREATE PROPERTY GRAPH")
	}
	for _, r := range tables {
		g.addEdgesOf(r, vertices)
	}
	return g, nil
}

func (g *Graph) addEdgesOf(r *Relation, vertices map[*Relation]*Table) {
	keys := slices.DeleteFunc(slices.Clone(r.foreignKeys), func(key foreignKey) bool { return vertices[key.target] == nil })
	if vertex := vertices[r]; vertex != nil {
		for _, key := range keys {
			t := &Table{Name: r.name, Relation: r, Key: r.primaryKey, Labels: []string{key.edgeType()}}
			t.Ends = []End{newEnd(t, vertex, vertex.Key, vertex.Key), newEnd(t, vertices[key.target], key.columns, key.references)}
			g.add(t)
		}
	} else if len(keys) == 2 {
		t := &Table{Name: r.name, Relation: r, Key: r.defaultKey(), Labels: []string{r.name}, Properties: propertiesOf(r, r.referring())}
		for _, key := range keys {
			t.Ends = append(t.Ends, newEnd(t, vertices[key.target], key.columns, key.references))
		}
		g.add(t)
	}
}

// referring returns the columns of the foreign keys.
func (r *Relation) referring() (columns []*Column) {
	for _, key := range r.foreignKeys {
		columns = append(columns, key.columns...)
	}
	return columns
}

// isLink reports whether r has two foreign keys, no identity apart from them, and nothing that refers to it.
func (r *Relation) isLink(all []*Relation) bool {
	within := func(some, others []*Column) bool {
		return !slices.ContainsFunc(some, func(c *Column) bool { return !slices.Contains(others, c) })
	}
	refersToIt := func(other *Relation) bool {
		return slices.ContainsFunc(other.foreignKeys, func(key foreignKey) bool { return key.target == r })
	}
	return len(r.foreignKeys) == 2 && (within(r.primaryKey, r.referring()) || within(r.referring(), r.primaryKey)) && !slices.ContainsFunc(all, refersToIt)
}

func propertiesOf(r *Relation, except []*Column) (properties []Property) {
	for _, column := range r.Columns {
		if !slices.Contains(except, column) {
			properties = append(properties, Property{column.Name, column})
		}
	}
	return properties
}

// edgeType is the name of the key's one column, less any "_id", or else of the constraint.
func (k foreignKey) edgeType() string {
	if name := strings.TrimSuffix(k.columns[0].Name, "_id"); len(k.columns) == 1 && name != "" {
		return name
	}
	return k.name
}
