package bolt

import (
	"slices"
	"time"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/value"
)

// summarize adds the entries of the SUCCESS that ends a result.
func (c *conn) summarize(r *result) {
	o := &c.out
	o.key("type").String(typeOf(r))
	o.key("t_last").Int(time.Since(r.started).Milliseconds())
	o.key("db").String(c.tx.options.Graph)
	if c.state == streaming && r.Wrote {
		c.addBookmark(1)
	} else if c.state == streaming {
		c.addBookmark(0)
	}
	if r.Wrote {
		o.key("stats").Value(countersOf(r))
	}
	if r.Plan != nil {
		key := "plan"
		if r.Plan.Profiled {
			key = "profile"
		}
		o.key(key).Value(planOf(r.Plan, r.Mode))
	}
	c.addNotifications(r)
}

func typeOf(r *result) string {
	switch {
	case r.SchemaChange != nil:
		return "s"
	case !r.Wrote && !r.WouldWrite:
		return "r"
	case len(r.Columns()) == 0:
		return "w"
	}
	return "rw"
}

func countersOf(r *result) value.Value {
	s, schema := r.Stats, engine.SchemaChange{}
	if r.SchemaChange != nil {
		schema = *r.SchemaChange
	}
	counters := object{}
	for name, count := range map[string]int64{
		"nodes-created": s.NodesCreated, "nodes-deleted": s.NodesDeleted,
		"relationships-created": s.EdgesCreated, "relationships-deleted": s.EdgesDeleted,
		"labels-added": s.LabelsAdded, "labels-removed": s.LabelsRemoved,
		// Neo4j counts a removed property as set. Drivers ignore the counter that it lacks.
		"properties-set": s.PropertiesSet + s.PropertiesRemoved, "properties-removed": s.PropertiesRemoved,
		"indexes-added": schema.Indexes, "indexes-removed": -schema.Indexes,
		"constraints-added": schema.Constraints, "constraints-removed": -schema.Constraints,
	} {
		if count > 0 {
			counters[name] = value.Int(count)
		}
	}
	counters["contains-updates"] = value.Bool(len(counters) > 0)
	return counters.value()
}

// planOf returns the tree of steps. The root's arguments also have what belongs to the whole plan.
func planOf(plan *plait.Plan, mode engine.Mode) value.Value {
	children := map[int][]value.Value{}
	var tree value.Value
	for _, step := range slices.Backward(plan.Steps) {
		args := object{
			"Id": value.Int(int64(step.ID)), "Details": value.String(step.Detail),
			"EstimatedRows": value.Float(step.EstimatedRows), "Cost": value.Float(step.Cost),
		}
		slices.Reverse(children[step.ID])
		node := object{"operatorType": value.String(step.Name), "identifiers": value.List(nil), "children": value.List(children[step.ID])}
		if plan.Profiled {
			args["Rows"], node["rows"] = value.Int(step.Rows), value.Int(step.Rows)
			args["Time"], node["time"] = value.Int(int64(step.Time)), value.Int(int64(step.Time))
			args["Memory"] = value.Int(step.PeakBytes)
			args["SpilledBytes"] = value.Int(step.SpilledBytes)
			node["dbHits"] = value.Int(0)
		}
		if step.Parent == 0 {
			args["Mode"] = value.String(mode.String())
			args["Advice"] = value.List(collect.Map(plan.Advice, value.String))
			args["Notes"] = value.List(collect.Map(plan.Notes, value.String))
			args["string-representation"] = value.String(plan.String())
		}
		node["args"] = args.value()
		tree = node.value()
		children[step.Parent] = append(children[step.Parent], tree)
	}
	return tree
}
