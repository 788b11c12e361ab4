package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage/paged"
)

// run is one import in progress.
type run struct {
	Options
	columns *columnOptions
	loader  *paged.Loader
	ids     *directory
	summary Summary
	// countsOnly keeps the nodes and edges from the loader.
	countsOnly bool

	// files counts those that have been opened.
	files int
	// nodesLoaded says that files have given the nodes, and that only files of edges remain.
	nodesLoaded bool
	// idForms has, for each group, how its file keeps the ids.
	idForms map[string]idForm
	// loneIDs has ids that a list of edges mentions with no edge.
	loneIDs []string
	// resources has the nodes of the N-Triples read so far.
	resources *resources
	// usedColumns says which of Options.Columns some file has taken.
	usedColumns []bool
	// waiting lists the tables that have batches in edges, in the order of the files.
	waiting []*table
	edges   *backlog

	callbacks sync.Mutex
	rows      int64
	noticed   map[string]bool
}

// Run adds the files' nodes and edges to the store: all of them or, if it fails, none.
func Run(ctx context.Context, store *paged.Store, options Options) (Summary, error) {
	if err := Check(options); err != nil {
		return Summary{}, err
	}
	loader, err := store.BeginLoadWithin(ctx, options.Into, store.NewLoadBudget(options.MaxMemory))
	if errors.Is(err, status.Sentinel(status.UnknownGraph)) {
		return Summary{}, withHint(err, "An import creates no graph: first run CREATE GRAPH "+ast.QuoteInCatalog(options.Into)+" ANY")
	} else if err != nil {
		return Summary{}, err
	}
	defer loader.Rollback()
	graphType, err := catalog.TypeOfGraph(loader.Graph())
	if err != nil {
		return Summary{}, err
	}
	// Only what has been loaded can be checked against a type.
	countsOnly := options.DryRun != nil && graphType == nil
	summary, err := feed(ctx, loader, options, countsOnly)
	switch {
	case err != nil || countsOnly:
	case options.DryRun != nil:
		err = loader.Try(ctx)
	default:
		err = loader.Commit(ctx)
	}
	if errors.Is(err, status.Sentinel(status.GraphTypeBroken)) {
		err = withHint(err, "An import keeps the nodes' ids as a property, and infers the types of columns unless --column-type gives them")
	}
	if err != nil {
		return Summary{}, status.From(err)
	}
	return summary, nil
}

// withHint adds a sentence to an error.
func withHint(err error, hint string) error {
	e := *status.From(err)
	if !strings.HasSuffix(e.Message, "?") {
		e.Message += "."
	}
	e.Message += " " + hint
	return &e
}

// feed gives the loader everything. The ids are garbage once it returns, which leaves their memory to the commit.
func feed(ctx context.Context, loader *paged.Loader, options Options, countsOnly bool) (_ Summary, err error) {
	r := &run{
		Options: options, loader: loader, countsOnly: countsOnly, noticed: map[string]bool{},
		columns: newColumnOptions(options), ids: newDirectory(loader, columnNames(options.IDColumn)),
		idForms: map[string]idForm{}, usedColumns: make([]bool, len(options.Columns)),
	}
	r.edges = r.newBacklog()
	defer func() { r.edges.file.Close() }()
	if r.Source != nil {
		err = r.copySource(ctx)
	} else {
		err = r.loadFiles(ctx)
	}
	return r.summary, err
}

func (r *run) loadFiles(ctx context.Context) error {
	for _, in := range slices.Concat(inputs(r.Nodes, holdsNodes), inputs(r.Graphs, holdsEither)) {
		if err := r.loadFile(ctx, in); err != nil {
			return err
		}
	}
	if err := r.loadResources(ctx); err != nil {
		return err
	}
	r.nodesLoaded = len(r.Nodes) > 0 || r.summary.Nodes > 0
	for _, in := range inputs(r.Edges, holdsEdges) {
		// Edges between the same nodes are numbered in the order of the files.
		if r.resolvesEarly() {
			if err := r.loadWaitingEdges(ctx); err != nil {
				return err
			}
		}
		if err := r.loadFile(ctx, in); err != nil {
			return err
		}
	}
	if err := r.columns.checkAllFound(); err != nil {
		return err
	}
	if i := slices.Index(r.usedColumns, false); i >= 0 {
		return badOption("--columns=%s fits no file: it is for one that has no header, and %d columns", strings.Join(r.Columns[i], ","), len(r.Columns[i]))
	}
	if err := r.loadResources(ctx); err != nil {
		return err
	}
	if !r.nodesLoaded || r.CreateMissingNodes {
		if err := r.makeEnds(ctx); err != nil {
			return err
		}
	}
	return r.loadWaitingEdges(ctx)
}

// resolvesEarly reports whether a worker can resolve edges as soon as it has parsed them.
func (r *run) resolvesEarly() bool { return r.nodesLoaded && !r.CreateMissingNodes && r.DryRun == nil }

// loadFile loads a file's nodes, and those of its edges that need not wait.
func (r *run) loadFile(ctx context.Context, in *input) error {
	r.files++
	t, nodes := &table{input: in}, r.newNodeTable()
	defer nodes.file.Close()
	defer t.close()
	err := r.inPipeline(ctx, func(p *pipeline) error {
		t.pipeline = p
		if err := r.read(ctx, t); err != nil {
			return in.explain(err)
		}
		return nil
	}, func(batches []*batch) error { return r.accept(t, nodes, batches) })
	if err == nil {
		err = r.decide(t)
	}
	if err == nil && r.DryRun != nil {
		err = r.preview(ctx, t, nodes)
	}
	if err != nil {
		return err
	}
	if t.pipeline = nil; t.edges != nil {
		r.waiting = append(r.waiting, t)
	}
	if err := r.loadNodes(ctx, t, nodes); err != nil {
		return err
	}
	for _, part := range t.parts {
		if err := r.loadFile(ctx, part); err != nil {
			return err
		}
	}
	return nil
}

// submit has a worker make batches of so many bytes of a table.
func (r *run) submit(ctx context.Context, t *table, size int, parse func() []*batch) error {
	return t.pipeline.submit(size, func() ([]*batch, error) {
		batches := parse()
		for _, b := range batches {
			if b.dropBadRows(); !b.edges || !r.resolvesEarly() || t.wholeGraph {
				continue
			}
			if err := r.ids.resolve(ctx, b); err != nil {
				return nil, err
			}
		}
		return batches, nil
	})
}

// accept takes the next batches of a table that is being read.
func (r *run) accept(t *table, nodes *nodeTable, batches []*batch) error {
	if err := r.reportProblems(t, batches); err != nil {
		return err
	}
	var ofNodes, ofEdges []*batch
	for _, b := range batches {
		r.tellProgress(b.rows)
		if err := t.survey(b); err != nil {
			return err
		}
		if b.edges {
			t.namedEnds = t.namedEnds || !b.fromIDs.allWhole() || !b.toIDs.allWhole()
			ofEdges = append(ofEdges, b)
		} else {
			ofNodes = append(ofNodes, b)
		}
	}
	if err := nodes.add(ofNodes); err != nil {
		return err
	}
	if r.resolvesEarly() && !t.wholeGraph && len(t.surveys) == 0 {
		return r.addEdges(t, ofEdges)
	}
	return r.edges.add(&t.edges, ofEdges)
}

func (r *run) tellProgress(rows int) {
	if r.Progress != nil {
		r.callbacks.Lock()
		defer r.callbacks.Unlock()
		r.rows += int64(rows)
		r.Progress(r.rows)
	}
}

// reportProblems returns the first bad row of some batches as an error, or reports all as skipped.
func (r *run) reportProblems(t *table, batches []*batch) error {
	var all []problem
	for _, b := range batches {
		all, b.problems = append(all, b.problems...), nil
	}
	slices.SortStableFunc(all, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	r.callbacks.Lock()
	defer r.callbacks.Unlock()
	for _, p := range all {
		err := t.errorAt(p.line, p.message)
		if r.SkipBadRow == nil {
			return err
		}
		r.summary.Skipped++
		r.SkipBadRow(err)
	}
	return nil
}

// notice tells the user of a guess about a file, once.
func (r *run) notice(in *input, format string, args ...any) {
	r.callbacks.Lock()
	defer r.callbacks.Unlock()
	message := in.name() + ": " + fmt.Sprintf(format, args...)
	if r.Notice != nil && !r.noticed[message] {
		r.noticed[message] = true
		r.Notice(message)
	}
}
