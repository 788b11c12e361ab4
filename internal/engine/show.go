package engine

import (
	"context"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/listing"
	"github.com/plaitdb/plait/logical/binder"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

var databaseListings = []ast.ShowKind{ast.ShowGraphs, ast.ShowDatabases, ast.ShowGraphTypes, ast.ShowFunctions, ast.ShowProcedures, ast.ShowStats}

func (db *DB) newShow(ctx context.Context, text string, mode Mode, use *ast.Use, show *ast.Show) (*statement, error) {
	source := listing.Source{Registry: db.registry, Stats: db.statsRow, ViewHome: viewHome, ReadOnly: db.config.Storage.ReadOnly}
	if show.Kind == ast.ShowStats {
		source.StatsColumns = statsColumns()
	}
	procedure, columns := listing.Of(show, source)
	plan, err := binder.BindShow(ctx, use, show, procedure, columns, db.registry)
	if err != nil {
		return nil, err
	}
	st := newQuery(text, plan)
	st.mode = mode
	st.isShow = true
	st.showsDatabase = use == nil && slices.Contains(databaseListings, show.Kind)
	if listing.IsBare(show) {
		all := *show
		all.Only = "ALL"
		st.withNeo4jColumns, err = db.newShow(ctx, text, mode, use, &all)
	}
	return st, err
}

// statsColumns names the fields of Stats as other columns are: CacheBytes is cache_bytes.
func statsColumns() (columns []string) {
	innerCapital := regexp.MustCompile(`\B[A-Z]`)
	for field := range reflect.TypeFor[Stats]().Fields() {
		columns = append(columns, strings.ToLower(innerCapital.ReplaceAllString(field.Name, "_$0")))
	}
	return columns
}

func (db *DB) statsRow() (row []value.Value, err error) {
	stats, err := db.Stats()
	if err != nil {
		return nil, err
	}
	for _, field := range reflect.ValueOf(stats).Fields() {
		v, err := value.Of(field.Interface())
		if err != nil {
			return nil, err
		}
		row = append(row, v)
	}
	return row, nil
}
