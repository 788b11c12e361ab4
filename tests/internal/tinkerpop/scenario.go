// Package tinkerpop runs the Gherkin scenarios of Apache TinkerPop. It is not offered to users.
package tinkerpop

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/tests/internal/suite"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

// Runner runs scenarios one after another.
type Runner struct {
	// Data is the folder of the graphs' files.
	Data   string
	Tuning engine.Tuning
	// loaded has the graphs that no scenario has written to.
	loaded map[string]*plait.DB
}

// Close closes the graphs.
func (r *Runner) Close() {
	for _, db := range r.loaded {
		_ = db.Close()
	}
}

var graphFiles = map[string]string{"modern": "tinkerpop-modern.graphml", "grateful": "grateful-dead.graphml"}

const sinkGraph = `INSERT (l:loops {name: 'loop'})-[:self]->(l), (a:message {name: 'a'})-[:link]->(a), (a)-[:link]->(:message {name: 'b'})`

// patience is how long one traversal may take before its scenario fails.
const patience = 30 * time.Second

// take returns a graph, which is the caller's until it gives it back.
func (r *Runner) take(ctx context.Context, name string) (*plait.DB, error) {
	if db := r.loaded[name]; db != nil {
		delete(r.loaded, name)
		return db, nil
	}
	opened, err := engine.Open(paged.Memory, engine.Config{Tuning: r.Tuning, Timeout: patience})
	if err != nil {
		return nil, err
	}
	db := (*plait.DB)(opened)
	switch file, known := graphFiles[name]; {
	case known:
		_, err = db.Import(ctx, plait.ImportOptions{Graphs: []plait.ImportFile{{Path: filepath.Join(r.Data, file)}}})
	case name == "sink":
		_, err = db.Exec(ctx, sinkGraph)
	case name != "empty":
		err = fmt.Errorf("there is no %s graph", name)
	}
	return db, err
}

// run is the state of one scenario.
type run struct {
	*Runner
	ctx       context.Context
	graphName string
	db        *plait.DB
	wrote     bool
	params    map[string]value.Value
	text      string

	iterated, checked bool
	results           []value.Value
	// failure is the traversal's error, until a step expects it.
	failure error
}

// Run runs a scenario, and says how it failed.
func (r *Runner) Run(ctx context.Context, scenario suite.Scenario) error {
	s := &run{Runner: r, ctx: ctx, params: map[string]value.Value{}}
	defer s.giveBack()
	for _, step := range scenario.Steps {
		if err := s.step(step); err != nil {
			return fmt.Errorf("%s: %w\n%s", step.Text, err, s.text)
		}
	}
	if !s.checked {
		return errors.New("the scenario checks nothing")
	}
	return s.failure
}

func (s *run) giveBack() {
	switch {
	case s.db == nil:
	case s.wrote || s.loaded[s.graphName] != nil:
		_ = s.db.Close()
	case s.loaded == nil:
		s.loaded = map[string]*plait.DB{s.graphName: s.db}
	default:
		s.loaded[s.graphName] = s.db
	}
}

var steps = []struct {
	pattern *regexp.Regexp
	run     func(s *run, step suite.Step, groups []string) error
}{
	{regexp.MustCompile(`^the (\w+) graph$`), (*run).useGraph},
	{regexp.MustCompile(`^the graph initializer of$`), (*run).initialize},
	{regexp.MustCompile(`^using the parameter (\w+) defined as "(.*)"$`), (*run).defineParameter},
	{regexp.MustCompile(`^the traversal of$`), (*run).noteTraversal},
	{regexp.MustCompile(`^iterated (to list|next)$`), (*run).iterate},
	{regexp.MustCompile(`^the result should be (empty|ordered|unordered|of)$`), (*run).checkResults},
	{regexp.MustCompile(`^the result should be a tree with a structure of$`), (*run).checkTree},
	{regexp.MustCompile(`^the result should have a count of (\d+)$`), (*run).checkCount},
	{regexp.MustCompile(`^the graph should return (\d+) for count of "(.*)"$`), (*run).checkGraph},
	{regexp.MustCompile(`^the traversal will raise an error(?: with message (containing|starting|ending) text of "(.*)")?$`), (*run).checkError},
}

func (s *run) step(step suite.Step) error {
	for i, known := range steps {
		groups := known.pattern.FindStringSubmatch(step.Text)
		switch {
		case groups == nil:
		case (i == 0) != (s.db == nil):
			return errors.New("a scenario has one graph, which comes first")
		default:
			return known.run(s, step, groups[1:])
		}
	}
	return errors.New("the step is not understood")
}

func (s *run) useGraph(_ suite.Step, groups []string) (err error) {
	s.graphName = groups[0]
	s.db, err = s.take(s.ctx, s.graphName)
	s.wrote = err != nil
	return err
}

// query returns the results of a traversal: all, or only the first.
func (s *run) query(text string, onlyFirst bool) (results []value.Value, _ error) {
	rows, err := traversal.On(s.db).Query(s.ctx, text, s.params)
	if err != nil {
		return nil, err
	}
	s.wrote = s.wrote || rows.Result().Wrote
	for (!onlyFirst || len(results) == 0) && rows.Next() {
		results = append(results, rows.Value(0))
	}
	return results, rows.Close()
}

func (s *run) initialize(step suite.Step, _ []string) error {
	_, err := s.query(step.DocString, false)
	return err
}

func unescaped(quoted string) string {
	return strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(quoted)
}

func (s *run) defineParameter(_ suite.Step, groups []string) (err error) {
	s.params[groups[0]], err = s.parse(unescaped(groups[1]))
	return err
}

func (s *run) noteTraversal(step suite.Step, _ []string) error {
	s.text = step.DocString
	return nil
}

// iterate runs the traversal. The result that "next" gives is checked item by item.
func (s *run) iterate(_ suite.Step, groups []string) error {
	s.results, s.failure = s.query(s.text, groups[0] == "next")
	if s.iterated = true; groups[0] != "next" || s.failure != nil {
		return nil
	}
	if len(s.results) == 0 {
		s.failure = plait.ErrNoRows
		return nil
	}
	switch first := s.results[0]; first.Kind() {
	case value.KindList:
		s.results = first.List()
	case value.KindMap:
		s.results = nil
		for _, e := range first.Entries() {
			s.results = append(s.results, value.Map([]value.Entry{e}))
		}
	default:
	}
	return nil
}

// succeeded says why the results cannot be checked, if they cannot.
func (s *run) succeeded() error {
	if s.checked = true; !s.iterated {
		return errors.New("the traversal has not been iterated")
	}
	return s.failure
}

func (s *run) checkResults(step suite.Step, groups []string) error {
	if err := s.succeeded(); err != nil {
		return err
	}
	var want []value.Value
	for _, row := range step.Table[min(1, len(step.Table)):] {
		v, err := s.parse(row[0])
		if err != nil {
			return err
		}
		want = append(want, v)
	}
	var ok bool
	switch groups[0] {
	case "ordered":
		ok = slices.EqualFunc(s.results, want, matches)
	case "of":
		ok = len(s.results) > 0 && !slices.ContainsFunc(s.results, func(got value.Value) bool {
			return !slices.ContainsFunc(want, func(allowed value.Value) bool { return matches(got, allowed) })
		})
	default:
		ok = matchInAnyOrder(s.results, want, matches)
	}
	if !ok {
		return fmt.Errorf("got %v, want %v", s.results, want)
	}
	return nil
}

// checkTree follows "iterated next", which has made a result of each of the tree's entries.
func (s *run) checkTree(step suite.Step, _ []string) error {
	if err := s.succeeded(); err != nil {
		return err
	}
	var entries []value.Entry
	for _, result := range s.results {
		if result.Kind() != value.KindMap {
			return fmt.Errorf("got %v, which is no tree", result)
		}
		entries = append(entries, result.Entries()...)
	}
	want, err := s.parseTree(slices.Collect(strings.Lines(step.DocString)))
	if got := value.Map(entries); err == nil && !matches(got, want) {
		return fmt.Errorf("got %v, want %v", got, want)
	}
	return err
}

func countIs(results []value.Value, want string) error {
	if got := strconv.Itoa(len(results)); got != want {
		return fmt.Errorf("got %s results", got)
	}
	return nil
}

func (s *run) checkCount(_ suite.Step, groups []string) error {
	if err := s.succeeded(); err != nil {
		return err
	}
	return countIs(s.results, groups[0])
}

func (s *run) checkGraph(_ suite.Step, groups []string) error {
	if err := s.succeeded(); err != nil {
		return err
	}
	results, err := s.query(unescaped(groups[1]), false)
	if err != nil {
		return err
	}
	return countIs(results, groups[0])
}

// checkError compares messages as TinkerPop's own runner does, whatever their case.
// That Plait lacks a step, broke or gave up is not the error that a scenario asks for.
func (s *run) checkError(_ suite.Step, groups []string) error {
	raised, ok := errors.AsType[*plait.Error](s.failure)
	if !ok {
		return fmt.Errorf("got %v and the error %w", s.results, s.failure)
	}
	isAsked := !slices.Contains([]status.Code{status.NotSupported, status.Internal, status.Timeout, status.MemoryLimit, status.MissingParameter}, raised.Status)
	has := map[string]func(s, part string) bool{"containing": strings.Contains, "starting": strings.HasPrefix, "ending": strings.HasSuffix}[groups[0]]
	if has != nil {
		isAsked = has(strings.ToLower(raised.Message), strings.ToLower(unescaped(groups[1])))
	}
	if !isAsked {
		return fmt.Errorf("got another error: %w", raised)
	}
	s.checked, s.failure = true, nil
	return nil
}
