package engine

import (
	"errors"
	"slices"
	"time"

	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// start finds the request's statement, gives it its parameters and runs it.
func (r *Rows) start(request Request, args []Arg) error {
	st, args, err := r.find(request, args)
	if err != nil {
		return err
	}
	if request.Neo4jColumns && st.withNeo4jColumns != nil {
		st = st.withNeo4jColumns
	}
	mode := request.Mode
	if mode == Run {
		mode = st.mode
	}
	if session := r.scope.session; session != nil && len(session.params) > 0 {
		args = slices.Concat(session.params, args)
	}
	params, err := bindParams(r.lease.space[:0], st, args)
	explaining := mode != Run && mode != Profile
	// A plan can be shown without its parameters.
	if err != nil && (!explaining || !errors.Is(err, &status.Error{Status: status.MissingParameter})) {
		return err
	}
	switch {
	case st.command != nil && mode != Run:
		return status.At(status.New(status.NotSupported, "only a query has a plan; this statement is a command"), st.command.Pos())
	case st.command != nil:
		if err := r.runCommand(st, params); err != nil {
			return status.At(err, st.command.Pos())
		}
		return nil
	case explaining:
		r.columns = st.columns
		return r.explain(st, params, mode)
	}
	r.columns = st.columns
	if st.query.After != nil {
		return r.runInTransactions(st, params, mode)
	}
	return r.run(st, params, mode)
}

func (r *Rows) run(st *statement, params []value.Value, mode Mode) (err error) {
	if r.graph, err = r.scope.nameOf(st.query.Graph, params); err != nil {
		return err
	}
	if st.query.Writes {
		return r.write(st, params, mode)
	}
	return r.read(st, params, mode)
}

func (r *Rows) find(request Request, args []Arg) (*statement, []Arg, error) {
	db := r.scope.db
	switch session := r.scope.session; {
	case db.closed.Load():
		return nil, nil, errClosed()
	case session != nil && session.closed:
		return nil, nil, status.New(status.Closed, "the session is closed")
	case request.Stmt != nil:
		return request.Stmt.statement, args, nil
	}
	if st, ok := db.statements.get(request.Text); ok {
		return st, args, nil
	}
	if request.Mode == Run {
		if st, lifted := db.share(r.ctx, request.Text); st != nil {
			r.lifted = lifted
			return st, lifted.withArgs(args), nil
		}
	}
	st, err := db.compile(r.ctx, request.Text)
	return st, args, err
}

func (r *Rows) read(st *statement, params []value.Value, mode Mode) (err error) {
	if r.lease.view, err = r.scope.view(r.ctx); err != nil {
		return err
	}
	graph, err := graphIn(r.lease.view.graph, r.graph)
	if st.showsDatabase && errors.Is(err, errNoGraph) {
		r.graph, graph = "", r.lease.view.graph
	} else if err != nil {
		return placed(err, st.query.Graph)
	}
	p, err := r.openCursor(st, run.Input{Graph: graph, Params: params}, mode)
	if err != nil {
		return err
	}
	width := len(r.columns)
	if mode == Profile || r.discard || r.wrote || st.isShow || width == 0 {
		defer r.lease.view.release()
		return r.drain(p, mode)
	}
	if free := r.lease.space[min(len(params), len(r.lease.space)):]; width <= len(free) {
		r.row = free[:width]
	} else {
		r.row = make([]value.Value, width)
	}
	r.scope.db.leases.start(r.ctx, r.lease)
	return nil
}

// write runs a writing statement to its end, so that no row is seen that a failure then takes back.
func (r *Rows) write(st *statement, params []value.Value, mode Mode) error {
	r.wrote = true
	opened := false
	err := r.scope.Use(r.graph).Update(r.ctx, func(tx storage.Tx) error {
		opened = true
		p, err := r.openCursor(st, run.Input{Graph: tx, Tx: tx, Params: params}, mode)
		if err != nil {
			return err
		}
		return r.drain(p, mode)
	})
	if !opened && errors.Is(err, errNoGraph) {
		return placed(err, st.query.Graph)
	}
	return err
}

func (r *Rows) openCursor(st *statement, input run.Input, mode Mode) (*planned, error) {
	db := r.scope.db
	if session := r.scope.session; session != nil && session.zone != nil {
		input.Now = time.Now().In(session.zone)
	}
	if tx := r.scope.transaction(); tx != nil {
		input.TxStart = tx.started
		if tx.call != nil {
			tx.call.host.Nest(&input)
		}
	}
	p, err := db.planFor(r.ctx, st, r.graph, input.Graph, input.Params)
	if err != nil {
		return nil, err
	}
	if st.query.Calls {
		input.Engine = r.caller(input.Params)
	}
	input.MaxMemory, input.Workers = db.config.MaxMemory, db.config.Workers
	input.Spill, input.Pool = db.spill, r.client.Memory
	input.BatchSize, input.Profile = db.config.Tuning.BatchSize, mode == Profile
	r.warnings, input.Bare = p.warnings, r.isPart
	if err := r.checkRemotes(st, input); err != nil {
		return nil, err
	}
	r.cursor, r.planned = p.program.Start(r.ctx, input), p
	return p, nil
}

// drain runs the cursor to its end, and keeps its rows or its profile in the table.
func (r *Rows) drain(p *planned, mode Mode) error {
	defer r.closeCursor()
	limit := r.scope.db.config.MaxMemory
	keep := !r.discard && (mode == Run || r.client.PlanAside)
	for held := int64(0); r.cursor.Next(); {
		if !keep {
			// A bulk of billions yields its rows without another batch being pulled.
			if err := r.ctx.Err(); err != nil {
				return err
			}
			continue
		}
		before := held
		for i := range r.columns {
			v := r.cursor.Value(i)
			r.table = append(r.table, v)
			held += heldBytes(v)
		}
		if held > limit {
			return memlimit.Exceeded(limit)
		}
		if err := r.pooled.Add(held - before); err != nil {
			return err
		}
	}
	if err := r.cursor.Err(); err != nil {
		return err
	}
	if r.wrote {
		r.stats = new(r.cursor.Stats())
	}
	if mode == Profile {
		plan := profiledPlan(p.physical, r.cursor.Profile())
		if p.physical.Logical.Graph != nil {
			plan = plan.underUse(r.graph)
		}
		r.showPlan(plan, mode)
	}
	return nil
}

// heldBytes is about how much a returned value takes, with the properties of its elements.
func heldBytes(v value.Value) int64 {
	const elementBytes, propertyBytes = 128, 48
	var properties map[string]value.Value
	size := valuecodec.ValueSize
	switch v.Kind() {
	case value.KindNode:
		size, properties = elementBytes, v.Node().Properties
	case value.KindEdge:
		size, properties = elementBytes, v.Edge().Properties
	case value.KindPath:
		size = elementBytes * int64(len(v.PathIDs()))
	case value.KindList:
		size += int64(packed.Bytes(v))
		for _, item := range packed.Boxed(v) {
			size += heldBytes(item)
		}
	default:
		return valuecodec.Size(v)
	}
	for _, property := range properties {
		size += propertyBytes + valuecodec.Size(property)
	}
	return size
}
