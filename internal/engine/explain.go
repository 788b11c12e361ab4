package engine

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Plan is a query's steps, each after the one that reads it.
type Plan struct {
	Steps         []Step
	Mode          Mode
	Advice, Notes []string
	// Writes says that the query, which was only explained, would write.
	Writes bool
}

// Step is one step of a Plan. IDs count from 1, and the root's Parent is 0.
type Step struct {
	ID, Parent          int
	Name, Detail        string
	EstimatedRows, Cost float64
	Rows                int64
	Time                time.Duration
	PeakBytes           int64
	SpilledBytes        int64
}

var (
	explainColumns = []string{"id", "parent", "step", "detail", "est_rows", "cost"}
	profileColumns = slices.Concat(explainColumns, []string{"rows", "time_ms", "peak_bytes"})
)

// explain plans st afresh, for these parameters, and runs nothing.
func (r *Rows) explain(st *statement, params []value.Value, mode Mode) error {
	return r.scope.Use(catalog.HomeGraph).View(r.ctx, func(home storage.Graph) error {
		plan, err := r.planOf(st, params, mode, home)
		if err == nil {
			plan.Writes = st.query.Writes || st.query.After != nil
			r.showPlan(plan, mode)
		}
		return err
	})
}

func (r *Rows) planOf(st *statement, params []value.Value, mode Mode, home storage.Graph) (plan *Plan, err error) {
	name, graph, err := r.scope.graphOf(st.query, home, params)
	if err != nil {
		return nil, err
	}
	if mode == ExplainLogical {
		plan, r.warnings = logicalPlan(st.query), append(r.warnings, warn(st.query.Reads, graph)...)
	} else {
		steps, err := r.scope.db.optimize(r.ctx, st, graph, optimizer.Options{Params: params, Trace: mode == ExplainVerbose})
		if err != nil {
			return nil, err
		}
		plan, r.warnings = profiledPlan(steps, nil), append(r.warnings, warnOf(steps, graph)...)
	}
	if st.query.Graph != nil || r.isPart {
		plan = plan.underUse(name)
	}
	for _, remote := range st.query.Remotes {
		part := &Rows{scope: r.scope, ctx: r.ctx, isPart: true}
		steps, err := part.planOf(newQuery(st.text, remote.Plan), params, mode, home)
		if err != nil {
			return nil, err
		}
		plan.adopt(steps)
		r.addWarnings(part.warnings)
	}
	if st.query.After == nil {
		return plan, nil
	}
	whole := &Plan{Steps: []Step{{ID: 1, Name: "Transactions", Detail: describeTransactions(st.query), EstimatedRows: plan.Steps[0].EstimatedRows}}}
	for _, part := range []*statement{st.input, st.batch} {
		steps, err := r.planOf(part, params, mode, home)
		if err != nil {
			return nil, err
		}
		whole.adopt(steps)
	}
	whole.adopt(plan)
	return whole, nil
}

// underUse returns the plan under a step that names its graph.
func (p *Plan) underUse(graph string) *Plan {
	root := p.Steps[0]
	use := &Plan{Steps: []Step{{ID: 1, Name: "Use", Detail: ast.Quote(cmp.Or(graph, catalog.HomeGraph)), EstimatedRows: root.EstimatedRows, Rows: root.Rows}}}
	use.adopt(p)
	return use
}

// adopt adds another plan as the last child of p's root.
func (p *Plan) adopt(child *Plan) {
	shift := len(p.Steps)
	for _, step := range child.Steps {
		if step.ID += shift; step.Parent == 0 {
			step.Parent = 1
			p.Steps[0].Cost += step.Cost
		} else {
			step.Parent += shift
		}
		p.Steps = append(p.Steps, step)
	}
	p.Advice, p.Notes = append(p.Advice, child.Advice...), append(p.Notes, child.Notes...)
}

func logicalPlan(query *logical.Plan) *Plan {
	plan := new(Plan)
	for _, row := range logical.Explain(query) {
		plan.Steps = append(plan.Steps, Step{ID: row.ID, Parent: row.Parent, Name: row.Step, Detail: row.Detail})
	}
	return plan
}

// profiledPlan describes a physical plan, with its profile if it has one.
func profiledPlan(p *physical.Plan, profile []executor.StepProfile) *Plan {
	plan := &Plan{Advice: slices.Clone(p.Advice), Notes: slices.Clone(p.Notes)}
	for i, row := range p.Explain() {
		step := Step{ID: row.ID, Parent: row.Parent, Name: row.Step, Detail: row.Detail, EstimatedRows: row.Rows, Cost: row.Cost}
		if profile != nil {
			step.Rows, step.Time, step.PeakBytes = profile[i].Rows, profile[i].Time, profile[i].PeakBytes
			if step.SpilledBytes = profile[i].SpilledBytes; step.SpilledBytes > 0 {
				// It is no column of its own, because programs scan the columns that PROFILE has.
				step.Detail = strings.TrimSpace(step.Detail + " (spilled " + roundedBytes(step.SpilledBytes) + ")")
			}
		}
		plan.Steps = append(plan.Steps, step)
	}
	return plan
}

// roundedBytes rounds a size up to a whole number of KiB, or of MiB if it is large.
func roundedBytes(bytes int64) string {
	unit := int64(1 << 10)
	if bytes >= 10<<20 {
		unit = 1 << 20
	}
	return memlimit.BytesText((bytes + unit - 1) / unit * unit)
}

// showPlan keeps the plan, and makes its steps the result unless the client takes plans aside.
func (r *Rows) showPlan(plan *Plan, mode Mode) {
	plan.Mode = mode
	if r.plan = plan; !r.client.PlanAside || r.isNested() {
		r.columns, r.table = plan.Table()
	}
}

// isNested reports whether a procedure runs the statement.
func (r *Rows) isNested() bool { return r.scope.tx != nil && r.scope.tx.call != nil }

// Table returns the plan as rows, end to end.
func (p *Plan) Table() (columns []string, table []value.Value) {
	columns = explainColumns
	if p.Mode == Profile {
		columns = profileColumns
	}
	for _, step := range p.Steps {
		var parent, rows, cost value.Value
		if step.Parent > 0 {
			parent = value.Int(int64(step.Parent))
		}
		if p.Mode != ExplainLogical {
			rows, cost = estimate(step.EstimatedRows), estimate(step.Cost)
		}
		table = append(table, value.Int(int64(step.ID)), parent, value.String(step.Name), value.String(step.Detail), rows, cost)
		if p.Mode == Profile {
			table = append(table, value.Int(step.Rows), value.Float(float64(step.Time.Microseconds())/1e3), value.Int(step.PeakBytes))
		}
	}
	// What the optimizer has to say follows the steps, in rows that have no id.
	if p.Mode == ExplainVerbose {
		table = appendRemarks(appendRemarks(table, "Note", p.Notes), "Advice", p.Advice)
	}
	return columns, table
}

func appendRemarks(table []value.Value, kind string, remarks []string) []value.Value {
	null := value.Null()
	for _, remark := range remarks {
		table = append(table, null, null, value.String(kind), value.String(remark), null, null)
	}
	return table
}

// estimate rounds away digits that an estimate does not have.
func estimate(x float64) value.Value {
	if x >= 100 {
		return value.Float(math.Round(x))
	}
	return value.Float(math.Round(x*100) / 100)
}
