// Package listing has what SHOW lists. Each listing is a procedure, so the clauses
// after SHOW are bound and run like any others. It is not offered to users.
package listing

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Source is what the listings know of a database, besides its graph.
type Source struct {
	Registry *catalog.Registry
	ReadOnly bool
	// Stats returns a value for each of StatsColumns.
	Stats        func() ([]value.Value, error)
	StatsColumns []string
	// ViewHome calls read with the home graph, as the statement of a host sees it.
	ViewHome func(host catalog.Host, read func(storage.Graph) error) error
}

// row has a value for each column that is not null.
type row map[string]value.Value

// listing names its columns, apart by spaces.
type listing struct {
	// bare has the columns of a SHOW with nothing but its noun.
	bare string
	// usual has those that Neo4j gives without YIELD, and further the rest of YIELD *. A listing that Neo4j lacks has neither.
	usual, further string
	rows           func(request) ([]row, error)
}

type request struct {
	Source
	show *ast.Show
	host catalog.Host
}

// wants reports whether the words after SHOW let through what is of a kind.
func (r request) wants(kind string) bool {
	return r.show.Only == "" || r.show.Only == "ALL" || r.show.Only == kind
}

var listings = [...]listing{
	ast.ShowIndexes: {
		"name element label properties unique",
		"id name state populationPercent type entityType labelsOrTypes properties indexProvider owningConstraint lastRead readCount",
		"trackedSince options failureMessage createStatement", indexes,
	},
	ast.ShowConstraints: {
		"name element label properties kind",
		"id name type entityType labelsOrTypes properties ownedIndex propertyType", "options createStatement", constraints,
	},
	ast.ShowLabels:    {bare: "label nodes", rows: labels},
	ast.ShowEdgeTypes: {bare: "type edges", rows: edgeTypes},
	ast.ShowSchema:    {bare: "element label property types count", rows: properties},
	ast.ShowFunctions: {
		"name family usage description", "name category description",
		"signature isBuiltIn argumentDescription returnDescription aggregating rolesExecution rolesBoostedExecution isDeprecated deprecatedBy", functions,
	},
	ast.ShowProcedures: {
		"name parameters outputs", "name description mode worksOnSystem",
		"signature argumentDescription returnDescription admin rolesExecution rolesBoostedExecution isDeprecated deprecatedBy option", procedures,
	},
	ast.ShowStats:        {rows: stats},
	ast.ShowGraphs:       {bare: "name type nodes edges", rows: graphs},
	ast.ShowDatabases:    {bare: "name type aliases access role writer requestedStatus currentStatus statusMessage default home constituents", rows: databases},
	ast.ShowGraphTypes:   {bare: "name definition", rows: graphTypes},
	ast.ShowInferredType: {bare: "definition", rows: inferredType},
}

// IsBare reports whether a SHOW has nothing but its noun.
func IsBare(show *ast.Show) bool { return show.Only == "" && show.Where == nil && show.Clauses == nil }

// Of returns the procedure that yields every column of a SHOW, and the columns that it gives unless YIELD names them.
func Of(show *ast.Show, source Source) (procedure *catalog.Procedure, columns []string) {
	l := listings[show.Kind]
	if show.Kind == ast.ShowStats {
		l.bare = strings.Join(source.StatsColumns, " ")
	}
	switch {
	case l.usual == "", IsBare(show):
		columns = strings.Fields(l.bare)
	case show.Clauses == nil:
		columns = strings.Fields(l.usual)
	default:
		columns = strings.Fields(l.usual + " " + l.further)
	}
	all := slices.Compact(slices.Sorted(strings.FieldsSeq(l.bare + " " + l.usual + " " + l.further)))
	return &catalog.Procedure{
		Name:    "SHOW " + show.Kind.String(),
		Outputs: collect.Map(all, func(name string) catalog.Field { return catalog.Field{Name: name, Type: catalog.AnyType} }),
		Call: func(host catalog.Host, _ []value.Value, out catalog.Output) error {
			rows, err := l.rows(request{source, show, host})
			for _, r := range rows {
				if !out.Row(collect.Map(all, func(name string) value.Value { return r[name] })...) {
					break
				}
			}
			return err
		},
	}, columns
}

func textOrNull(text string) value.Value {
	if text == "" {
		return value.Null()
	}
	return value.String(text)
}

func listOf[T any](items []T, name func(T) string) value.Value {
	return value.List(collect.Map(items, func(item T) value.Value { return value.String(name(item)) }))
}

func texts(items ...string) value.Value { return value.List(collect.Map(items, value.String)) }

func entry(key string, v value.Value) value.Entry {
	return value.Entry{Key: value.String(key), Value: v}
}

func record(entries ...value.Entry) value.Value { return value.Map(entries) }
