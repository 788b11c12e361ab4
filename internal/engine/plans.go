package engine

import (
	"context"
	"encoding/binary"
	"slices"
	"sync/atomic"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/optimizer"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// mostPlans bounds the plans of one statement. A plan that assumes something of its parameters serves only those that agree.
const mostPlans = 16

// planList has a statement's plans for one graph: one for each kind of parameters that has come, the newest first.
// The list is replaced, never changed.
type planList struct{ plans atomic.Pointer[[]*planned] }

func (l *planList) all() []*planned {
	if plans := l.plans.Load(); plans != nil {
		return *plans
	}
	return nil
}

// keep makes p the newest plan, in place of old, which may be nil.
func (l *planList) keep(p, old *planned) {
	plans := append([]*planned{p}, slices.DeleteFunc(slices.Clone(l.all()), func(other *planned) bool { return other == old })...)
	l.plans.Store(new(plans[:min(len(plans), mostPlans)]))
}

// plansOf returns a statement's plans for a graph. Those for named graphs share one bound, however many graphs there are.
func (db *DB) plansOf(st *statement, name string, graph storage.Graph) *planList {
	if catalog.IsHome(name) {
		return &st.plans
	}
	// The text is there because the cache judges an entry's size by its key.
	ids := binary.AppendUvarint(binary.AppendUvarint(make([]byte, 0, 16), st.id), graph.(paged.Versioned).Lineage())
	key := string(ids) + st.text
	list, ok := db.namedPlans.get(key)
	if !ok {
		list = new(planList)
		db.namedPlans.put(key, list)
	}
	return list
}

// unversioned is the serial of a graph against which plans are always checked.
const unversioned = 0

// serialOf numbers a snapshot. Only Plait's own store promises that one Graph means one state.
func serialOf(graph storage.Graph) uint64 {
	versioned, ok := graph.(paged.Versioned)
	if _, changes := graph.(*paged.Tx); changes || !ok {
		return unversioned
	}
	return versioned.Serial()
}

// planFor returns a plan of st that is valid for the graph and the parameters, and plans only if it has none.
func (db *DB) planFor(ctx context.Context, st *statement, name string, graph storage.Graph, params []value.Value) (*planned, error) {
	plans, serial := db.plansOf(st, name, graph), serialOf(graph)
	var old *planned
	var surprised surprise
	for _, p := range plans.all() {
		if p.physical.Suits(params) {
			old = p
			break
		}
	}
	if old != nil {
		if s := old.surprise.Load(); s != nil {
			surprised = *s
		} else if serial != unversioned && old.serial.Load() == serial {
			return old, nil
		}
	}
	p := old
	if old == nil || surprised.rows > 0 || !old.physical.ValidFor(ctx, graph) {
		plan, err := db.optimize(ctx, st, graph, optimizer.Options{Params: params, Typical: surprised.params})
		if err != nil {
			return nil, err
		}
		p = &planned{physical: plan, program: executor.Compile(plan), warnings: warnOf(plan, graph), expectedRows: max(plan.Rows, surprised.rows)}
		plans.keep(p, old)
	} else if warnings := warnOf(old.physical, graph); !slices.Equal(warnings, old.warnings) {
		p = &planned{physical: old.physical, program: old.program, warnings: warnings, expectedRows: old.expectedRows}
		plans.keep(p, old)
	}
	p.serial.Store(serial)
	return p, nil
}

func (db *DB) optimize(ctx context.Context, st *statement, graph storage.Graph, options optimizer.Options) (*physical.Plan, error) {
	options.Disabled, options.Shuffle = db.config.Tuning.Disabled, db.config.Tuning.Shuffle
	return optimizer.Optimize(memlimit.Watch(ctx, st.text, db.config.MaxMemory), st.query, graph, options)
}

// surprise is a run that made far more rows than its plan expected.
type surprise struct {
	rows   float64
	params []value.Value
}

// review has the next run plan again, for the parameters of this one, if recent runs made far more rows than expected.
// One unusual run among many does not do so, because a plan that suits it may be slower for all the others.
// The new plan expects at least as many rows, so a statement that cannot be estimated well is not planned over and over.
func (p *planned) review(cursor *executor.Cursor) {
	const farMore, worthPlanning, recentRuns = 20, 10_000, 16
	// Short runs write nothing here once there have been a few, so that cores do not contend. A lost update does no harm.
	runs := p.runs.Load()
	if runs < recentRuns {
		runs = p.runs.Add(1)
	}
	rows, params := cursor.RowsMade()
	mean := p.meanRows.Load()
	if rows <= worthPlanning && mean <= worthPlanning/recentRuns {
		return
	}
	mean += (rows - mean) / runs
	p.meanRows.Store(mean)
	if rows > worthPlanning && float64(min(rows, mean)) > farMore*p.expectedRows {
		p.surprise.Store(&surprise{float64(rows), slices.Clone(params)})
	}
}
