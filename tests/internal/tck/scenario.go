// Package tck runs scenarios of the openCypher TCK through Plait's public API. It is not offered to users.
package tck

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/tests/internal/suite"
	"github.com/plaitdb/plait/value"
)

// Run runs a scenario on a new database. dir holds the suite, with its named
// graphs. A step that is not understood is a failure.
func Run(ctx context.Context, dir string, scenario suite.Scenario) (err error) {
	db, err := plait.Open(":memory:", plait.Timeout(time.Minute))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	s := session{db: db, dir: dir, params: map[string]value.Value{}}
	for _, step := range scenario.Steps {
		if err := s.step(ctx, step); err != nil {
			return fmt.Errorf("%s\n%s: %w", s.query, step.Text, err)
		}
	}
	if !s.checked {
		return errors.New("the scenario does not check its last query")
	}
	return nil
}

type session struct {
	db     *plait.DB
	dir    string
	params map[string]value.Value

	query   string
	result  result
	checked bool
	// before and after surround the query under test.
	before, after graphState
}

type result struct {
	columns []string
	rows    [][]value.Value
	err     error
}

var (
	graphStep  = regexp.MustCompile(`^the (\S+) graph$`)
	resultStep = regexp.MustCompile(`^the result should be(, in order|, in any order)?( \(ignoring element order for lists\))?:$`)
	errorStep  = regexp.MustCompile(`^an? (\w+) should be raised at (?:compile time|runtime|any time): \S+$`)
)

func (s *session) step(ctx context.Context, step suite.Step) error {
	switch step.Text {
	case "an empty graph", "any graph":
		return nil
	case "having executed:", "after having executed:":
		s.query = step.DocString
		return s.run(ctx, step.DocString).err
	case "parameters are:", "parameter values are:":
		return s.setParams(step.Table)
	case "executing query:":
		return s.execute(ctx, step.DocString)
	case "executing control query:":
		s.query, s.result, s.checked = step.DocString, s.run(ctx, step.DocString), false
		return nil
	case "the result should be empty":
		return s.checkRows(nil, false, comparer{})
	case "no side effects", "the side effects should be:":
		return checkSideEffects(s.before, s.after, step.Table)
	}
	if m := resultStep.FindStringSubmatch(step.Text); m != nil && len(step.Table) > 0 {
		return s.checkRows(step.Table, m[1] == ", in order", comparer{ignoreListOrder: m[2] != ""})
	}
	if m := errorStep.FindStringSubmatch(step.Text); m != nil {
		return s.checkError(m[1])
	}
	if m := graphStep.FindStringSubmatch(step.Text); m != nil {
		return s.loadGraph(ctx, m[1])
	}
	if m := procedureStep.FindStringSubmatch(step.Text); m != nil {
		return s.defineProcedure(m[1], m[2], m[3], step.Table)
	}
	return errors.New("the runner does not know this step")
}

func (s *session) loadGraph(ctx context.Context, name string) error {
	script, err := os.ReadFile(filepath.Join(s.dir, "graphs", name, name+".cypher"))
	if err != nil {
		return err
	}
	return s.run(ctx, string(script)).err
}

func (s *session) setParams(table [][]string) (err error) {
	for _, row := range table {
		if s.params[row[0]], err = readValue(row[1]); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) run(ctx context.Context, query string) result {
	rows, err := s.db.Query(ctx, query, s.params)
	if err != nil {
		return result{err: err}
	}
	r := result{columns: rows.Columns()}
	for rows.Next() {
		row := make([]value.Value, len(r.columns))
		for i := range row {
			row[i] = rows.Value(i)
		}
		r.rows = append(r.rows, row)
	}
	r.err = errors.Join(rows.Err(), rows.Close())
	return r
}

func (s *session) execute(ctx context.Context, query string) (err error) {
	if s.before, err = s.observe(ctx); err != nil {
		return err
	}
	s.query, s.result, s.checked = query, s.run(ctx, query), false
	s.after, err = s.observe(ctx)
	return err
}

func (s *session) checkError(kind string) error {
	s.checked = true
	failure, ok := errors.AsType[*plait.Error](s.result.err)
	if !ok {
		return fmt.Errorf("got %d rows and no *plait.Error (%w)", len(s.result.rows), s.result.err)
	}
	if failure.Kind != kind {
		return fmt.Errorf("got %w", failure)
	}
	return checkSideEffects(s.before, s.after, nil)
}

// checkRows compares the result with a table whose first row names the columns; nil is no rows, whatever the columns.
func (s *session) checkRows(table [][]string, ordered bool, c comparer) error {
	s.checked = true
	if s.result.err != nil {
		return s.result.err
	}
	var want, got []string
	if table != nil {
		if !slices.Equal(table[0], s.result.columns) {
			return fmt.Errorf("want the columns %q, got %q", table[0], s.result.columns)
		}
		rows, err := readRows(table[1:])
		if err != nil {
			return err
		}
		want = c.rows(rows)
	}
	if got = c.rows(s.result.rows); !ordered {
		slices.Sort(want)
		slices.Sort(got)
	}
	if !slices.Equal(want, got) {
		return fmt.Errorf("want %d rows:\n%s\ngot %d:\n%s", len(want), strings.Join(want, "\n"), len(got), strings.Join(got, "\n"))
	}
	return nil
}

func readRows(table [][]string) ([][]value.Value, error) {
	rows := make([][]value.Value, len(table))
	for i, cells := range table {
		for _, cell := range cells {
			v, err := readValue(cell)
			if err != nil {
				return nil, err
			}
			rows[i] = append(rows[i], v)
		}
	}
	return rows, nil
}

func (c comparer) rows(rows [][]value.Value) []string {
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i] = strings.Join(c.texts(row), " | ")
	}
	return texts
}
