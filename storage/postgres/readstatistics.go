package postgres

import (
	"context"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/plaitdb/plait/storage/postgres/internal/mapping"
	"github.com/plaitdb/plait/value"
)

const (
	// statisticsLife is how long figures are used before they are read again.
	statisticsLife = 5 * time.Minute
	// drift is the factor by which a table has to grow or shrink for plans to be made anew.
	drift = 2
	// unknownRows stands for the size of a relation that the server cannot estimate.
	unknownRows = 10_000
	// quantiles is how many describe a column.
	quantiles = 100
)

// statisticsCache has the latest figures.
type statisticsCache struct {
	latest atomic.Pointer[statistics]
	// reading is held by the one caller that may read them again. Others go on with those there are.
	reading sync.Mutex
	readAt  time.Time
}

// get returns the figures, after reading them if they are old. conn must not be in a transaction.
func (c *statisticsCache) get(ctx context.Context, conn *pgx.Conn, s *store) (*statistics, error) {
	if !c.reading.TryLock() {
		return c.latest.Load(), nil
	}
	defer c.reading.Unlock()
	old := c.latest.Load()
	if old != nil && time.Since(c.readAt) < statisticsLife {
		return old, nil
	}
	c.readAt = time.Now()
	fresh := &statistics{
		mapping: s.mapping, schema: s.schema,
		sizes: map[*mapping.Relation]float64{}, vacuumed: map[*mapping.Relation]bool{}, columns: map[*mapping.Column]columnStatistics{},
	}
	if err := fresh.read(ctx, conn); err != nil {
		return nil, err
	}
	fresh.planned = fresh.sizes
	if old != nil {
		if fresh.version = old.version + 1; !fresh.hasDrifted(old.planned) {
			fresh.version, fresh.planned = old.version, old.planned
		}
	}
	c.latest.Store(fresh)
	return fresh, nil
}

func (s *statistics) hasDrifted(from map[*mapping.Relation]float64) bool {
	for relation, rows := range s.sizes {
		if max(rows, from[relation])+1 > drift*(min(rows, from[relation])+1) {
			return true
		}
	}
	return false
}

const sizesSQL = `SELECT oid, reltuples::float8, relallvisible > 0.8 * relpages FROM pg_catalog.pg_class WHERE oid = ANY ($1::oid[]) AND reltuples > 0`

func (s *statistics) read(ctx context.Context, conn *pgx.Conn) error {
	relations := map[uint32]*mapping.Relation{}
	var oids []uint32
	for _, t := range s.mapping.Tables {
		relations[t.OID], s.sizes[t.Relation], oids = t.Relation, -1, append(oids, t.OID)
	}
	var oid uint32
	var count float64
	var vacuumed bool
	rows, _ := conn.Query(ctx, sizesSQL, oids)
	_, err := pgx.ForEachRow(rows, []any{&oid, &count, &vacuumed}, func() error {
		s.sizes[relations[oid]], s.vacuumed[relations[oid]] = count, vacuumed
		return nil
	})
	for _, relation := range relations {
		if err = unlessRefused(err); err == nil && s.sizes[relation] < 0 {
			s.sizes[relation], err = plannedRows(ctx, conn, relation)
		}
	}
	if err = unlessRefused(err); err != nil {
		return err
	}
	return unlessRefused(s.readColumns(ctx, conn, relations, oids))
}

// unlessRefused drops the error of a statement that the server refused: not every server has every figure and setting.
func unlessRefused(err error) error {
	if report, ok := errors.AsType[*pgconn.PgError](err); ok && report.SeverityUnlocalized != "FATAL" {
		return nil
	}
	return err
}

var estimate = regexp.MustCompile(` rows=(\d+)`)

// plannedRows asks the server's planner, for a view or a table that was never analysed.
func plannedRows(ctx context.Context, conn *pgx.Conn, relation *mapping.Relation) (float64, error) {
	var top string
	err := conn.QueryRow(ctx, "EXPLAIN SELECT 1 FROM "+relation.SQL).Scan(&top)
	if found := estimate.FindStringSubmatch(top); found != nil {
		return strconv.ParseFloat(found[1], 64)
	}
	return unknownRows, err
}

// columnsSQL gives the figures that cover a table's partitions last, so that they win.
const columnsSQL = `SELECT c.oid, s.attname::text, s.null_frac::float8, s.n_distinct::float8, s.most_common_freqs::float8[],
	s.most_common_vals::text, s.histogram_bounds::text
FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
	JOIN pg_catalog.pg_stats s ON s.schemaname = n.nspname AND s.tablename = c.relname
WHERE c.oid = ANY ($1::oid[]) ORDER BY s.inherited`

func (s *statistics) readColumns(ctx context.Context, conn *pgx.Conn, relations map[uint32]*mapping.Relation, oids []uint32) error {
	var oid uint32
	var name string
	var nulls, distinct float64
	var frequencies []float64
	var common, bounds []byte
	rows, _ := conn.Query(ctx, columnsSQL, oids)
	_, err := pgx.ForEachRow(rows, []any{&oid, &name, &nulls, &distinct, &frequencies, &common, &bounds}, func() error {
		relation := relations[oid]
		at := slices.IndexFunc(relation.Columns, func(c *mapping.Column) bool { return c.Name == name })
		if at < 0 || nulls >= 1 {
			return nil
		}
		// A negative number of distinct values is a share of the rows.
		figures := columnStatistics{present: 1 - nulls, distinct: max(1, distinct, -distinct*s.sizes[relation])}
		kind := relation.Columns[at].Type.Kind
		figures.describe(frequencies, parseSample(conn, kind, common), parseSample(conn, kind, bounds))
		s.columns[relation.Columns[at]] = figures
		return nil
	})
	return err
}

// describe works out the shape of a column from its most common values and the histogram of the others.
func (c *columnStatistics) describe(frequencies []float64, common, bounds []value.Value) {
	rest := 1.0
	for i, frequency := range frequencies {
		share := frequency / c.present
		if c.collision, rest = c.collision+share*share, rest-share; i < len(common) {
			c.quantiles = append(c.quantiles, slices.Repeat(common[i:i+1], int(math.Round(share*quantiles)))...)
		}
	}
	c.collision += rest * rest / max(1, c.distinct-float64(len(frequencies)))
	for i, n := 0, int(math.Round(rest*quantiles)); i < n && len(bounds) > 0; i++ {
		c.quantiles = append(c.quantiles, bounds[i*(len(bounds)-1)/max(1, n-1)])
	}
	slices.SortFunc(c.quantiles, value.Compare)
}

// parseSample reads the text of an array of numbers or strings. For other kinds it gives none.
func parseSample(conn *pgx.Conn, kind value.Kind, array []byte) (sample []value.Value) {
	var texts []string
	if conn.TypeMap().Scan(pgtype.TextArrayOID, pgtype.TextFormatCode, array, &texts) != nil {
		return nil
	}
	for _, text := range texts {
		if kind == value.KindString {
			sample = append(sample, value.String(text))
		} else if i, err := strconv.ParseInt(text, 10, 64); kind == value.KindInt && err == nil {
			sample = append(sample, value.Int(i))
		} else if f, err := strconv.ParseFloat(text, 64); kind == value.KindFloat && err == nil {
			sample = append(sample, value.Float(f))
		}
	}
	return sample
}
