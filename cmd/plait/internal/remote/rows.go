package remote

import (
	"context"
	"strings"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/value"
)

// rows is a script.Rows from a server. The zero rows is an empty result.
type rows struct {
	session *Session
	// own is the driver's session, if the statement is a transaction of its own.
	own    neo4j.SessionWithContext
	ctx    context.Context
	cancel context.CancelFunc
	// shift is how many characters were put before the statement.
	shift int

	// The rows to come are result's until it has finished, and then those of table, end to end.
	result     neo4j.ResultWithContext
	table, row []value.Value
	columns    []string
	summary    plait.Result
	plan       *plait.Plan
	err        error
}

func (r *rows) Columns() []string            { return r.columns }
func (r *rows) Value(column int) value.Value { return r.row[column] }
func (r *rows) Err() error                   { return r.err }
func (r *rows) Result() plait.Result         { return r.summary }
func (r *rows) Plan() *plait.Plan            { return r.plan }

func (r *rows) Next() bool {
	if r.result != nil && r.result.Next(r.ctx) {
		r.row = collect.Map(r.result.Record().Values, fromDriver)
		return true
	}
	if _ = r.Close(); len(r.table) == 0 {
		return false
	}
	r.row, r.table = r.table[:len(r.columns)], r.table[len(r.columns):]
	return true
}

func (r *rows) Close() error {
	if r.result != nil {
		r.finish(r.result.Err())
	}
	return r.err
}

// finish drops the rest of the rows, and reads the summary unless there has been an error.
func (r *rows) finish(err error) {
	defer r.cancel()
	if err == nil {
		var summary neo4j.ResultSummary
		if summary, err = r.result.Consume(r.ctx); err == nil {
			r.summarize(summary)
		}
	}
	if r.result = nil; r.own != nil {
		_ = r.own.Close(r.ctx)
	}
	if err != nil {
		e := status.From(translate(r.ctx, err))
		e.Column = r.column(e.Line, e.Column)
		r.err = e
		r.session.failed = r.own == nil
	}
}

func (r *rows) column(line, column int) int {
	if line == 1 {
		return max(1, column-r.shift)
	}
	return column
}

func (r *rows) summarize(summary neo4j.ResultSummary) {
	c := summary.Counters()
	// The type of an EXPLAIN is that of its query, which has not run.
	r.summary.Wrote = summary.StatementType() != neo4j.StatementTypeReadOnly && summary.Plan() == nil
	r.summary.Stats = plait.Stats{
		NodesCreated: int64(c.NodesCreated()), NodesDeleted: int64(c.NodesDeleted()),
		EdgesCreated: int64(c.RelationshipsCreated()), EdgesDeleted: int64(c.RelationshipsDeleted()),
		LabelsAdded: int64(c.LabelsAdded()), LabelsRemoved: int64(c.LabelsRemoved()), PropertiesSet: int64(c.PropertiesSet()),
	}
	for _, s := range summary.GqlStatusObjects() {
		if s.IsNotification() {
			w := plait.Warning{Status: s.GqlStatus(), Message: strings.TrimPrefix(s.StatusDescription(), "warn: ")}
			if at := s.Position(); at != nil {
				w.Line, w.Column = at.Line(), r.column(at.Line(), at.Column())
			}
			r.summary.Warnings = append(r.summary.Warnings, w)
		}
	}
	var plan engine.Plan
	switch {
	case summary.Profile() != nil:
		addSteps(&plan, summary.Profile(), 0)
	case summary.Plan() != nil:
		addSteps(&plan, summary.Plan(), 0)
	default:
		return
	}
	r.columns, r.table = plan.Table()
	r.plan = &plait.Plan{
		Steps:    collect.Map(plan.Steps, func(s engine.Step) plait.Step { return plait.Step(s) }),
		Profiled: plan.Mode == engine.Profile, Advice: plan.Advice, Notes: plan.Notes, Warnings: r.summary.Warnings,
	}
}

// step is what the driver's two kinds of plan share.
type step[T any] interface {
	Operator() string
	Arguments() map[string]any
	Children() []T
}

func addSteps[T step[T]](plan *engine.Plan, s T, parent int) {
	args, id := s.Arguments(), len(plan.Steps)+1
	plan.Steps = append(plan.Steps, engine.Step{
		ID: id, Parent: parent, Name: s.Operator(), Detail: entry[string](args, "Details"),
		EstimatedRows: entry[float64](args, "EstimatedRows"), Cost: entry[float64](args, "Cost"),
		Rows: entry[int64](args, "Rows"), Time: time.Duration(entry[int64](args, "Time")),
		PeakBytes: entry[int64](args, "Memory"), SpilledBytes: entry[int64](args, "SpilledBytes"),
	})
	if parent == 0 {
		texts := func(key string) []string { return collect.Map(fromDriver(args[key]).List(), value.Value.Str) }
		plan.Advice, plan.Notes = texts("Advice"), texts("Notes")
		for mode := engine.Explain; mode <= engine.Profile; mode++ {
			if mode.String() == entry[string](args, "Mode") {
				plan.Mode = mode
			}
		}
	}
	for _, child := range s.Children() {
		addSteps(plan, child, id)
	}
}
