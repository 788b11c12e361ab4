package neo4j

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

var iterateProcedure = procedure{
	name: "apoc.periodic.iterate", writes: true, body: iterate,
	doc: "Runs `cypherAction` on the rows of `cypherIterate`, a batch at a time. " +
		"Options: `batchSize`, `batchMode`, `iterateList`, `params`, `parallel`, `concurrency`.",
	params: fields{field("cypherIterate", text), field("cypherAction", text), field("config", record)},
	outputs: fields{
		field("batches", integer), field("total", integer), field("timeTaken", integer), field("committedOperations", integer),
		field("failedOperations", integer), field("failedBatches", integer), field("retries", integer), field("errorMessages", record),
		field("batch", record), field("operations", record), field("wasTerminated", boolean), field("failedParams", record),
		field("updateStatistics", record),
	},
}

// iteration is one call of apoc.periodic.iterate.
type iteration struct {
	procedureCall
	params []value.Entry
	mode   string

	// action is the statement for each batch, or for each row if perRow is set. It is made when the columns are known.
	action string
	perRow bool
	// addedLines is how many lines come before the user's text in action.
	addedLines int

	batch          []value.Value
	batchBytes     int64
	batches, total int64
	stats          catalog.Stats
}

func iterate(c procedureCall) {
	started := time.Now()
	o := optionsIn(c.args[2], "batchSize batchMode iterateList params parallel concurrency retries failedParams")
	// Batches run in turn, which is one of the orders that these two allow.
	o.boolean("parallel", false)
	o.integer("concurrency", 1, 1)
	if o.integer("retries", 0, 0) > 0 || o.integer("failedParams", -1, -1) >= 0 {
		unsupported("the options retries and failedParams are not supported: a batch that fails makes the whole statement fail")
	}
	it := &iteration{procedureCall: c, params: o.or("params", emptyMap).Entries(), mode: batchMode(o)}
	size := o.integer("batchSize", 10_000, 1)
	expect(c.args[1], value.KindString, "cypherAction")
	_, err := c.host.Query(nameIn(c.args[0], "cypherIterate"), value.Map(it.params), func(columns []string, row []value.Value) {
		if it.add(columns, row); int64(len(it.batch)) == size {
			it.flush()
		}
	})
	checkIn(err, "cypherIterate", 0)
	if len(it.batch) > 0 || it.batches == 0 {
		it.flush()
	}
	it.report(time.Since(started))
}

func batchMode(o options) string {
	mode := "BATCH"
	if !o.boolean("iterateList", true) {
		mode = "SINGLE"
	}
	if mode = strings.ToUpper(o.text("batchMode", mode)); !slices.Contains([]string{"BATCH", "SINGLE", "BATCH_SINGLE"}, mode) {
		badArgument("the option batchMode takes 'BATCH', 'SINGLE' or 'BATCH_SINGLE', not %q", mode)
	}
	return mode
}

// checkIn fails if a statement of the user's did, and says where in it.
func checkIn(err error, argument string, addedLines int) {
	switch e := status.From(err); {
	case e == nil:
	case e.Line > addedLines:
		abort.With(status.Prefix(status.Unplaced(e), "in %s at line %d, column %d", argument, e.Line-addedLines, e.Column))
	default:
		abort.With(status.Prefix(status.Unplaced(e), "in %s", argument))
	}
}

// namesParameter finds where an action gives a parameter a name, as in "$x AS x".
var namesParameter = regexp.MustCompile("(?i)\\$`?([\\pL\\pN_]+)`?\\s+AS\\s")

// prepare makes the columns variables of the action, unless it takes them from parameters itself.
func (it *iteration) prepare(columns []string) {
	it.action, it.perRow = it.args[1].Str(), it.mode == "SINGLE"
	named := collect.Map(namesParameter.FindAllStringSubmatch(it.action, -1), func(match []string) string { return match[1] })
	if slices.ContainsFunc(columns, func(column string) bool { return slices.Contains(named, column) }) {
		it.perRow = true
		return
	}
	if it.mode == "BATCH_SINGLE" || it.mode == "BATCH" && slices.Contains(named, "_batch") {
		return
	}
	start, source := "UNWIND $_batch AS _batch WITH ", "_batch."
	if it.perRow {
		start, source = "WITH ", "$"
	}
	start += strings.Join(collect.Map(columns, func(column string) string { return source + ast.Quote(column) + " AS " + ast.Quote(column) }), ", ") + "\n"
	it.action, it.addedLines = start+it.action, strings.Count(start, "\n")
}

func (it *iteration) add(columns []string, row []value.Value) {
	if it.total == 0 && len(it.batch) == 0 {
		it.prepare(columns)
	}
	entries := make([]value.Entry, len(row))
	for i, v := range row {
		// The properties that come with an element would only take memory.
		if v.Kind() == value.KindNode {
			v = value.NodeRef(v.ID())
		} else if v.Kind() == value.KindEdge {
			v = value.EdgeRef(v.ID())
		}
		entries[i] = value.Entry{Key: value.String(columns[i]), Value: v}
	}
	bytes := it.measure(value.Map(entries), 0)
	it.reserve(1, bytes)
	it.batch, it.batchBytes = append(it.batch, value.Map(entries)), it.batchBytes+bytes
}

func (it *iteration) flush() {
	if it.perRow {
		for _, row := range it.batch {
			it.run(row.Entries())
			it.total++
		}
	} else if len(it.batch) > 0 {
		it.run(nil)
		it.total += int64(len(it.batch))
	}
	it.batches++
	it.reserve(-1, it.batchBytes)
	it.batch, it.batchBytes = nil, 0
}

func (it *iteration) run(row []value.Entry) {
	own := object{"_batch": value.List(it.batch), "_count": value.Int(it.total)}.value()
	stats, err := it.host.Query(it.action, merged(it.params, row, own.Entries()), nil)
	checkIn(err, "cypherAction", it.addedLines)
	it.stats.Add(stats)
}

func (it *iteration) report(elapsed time.Duration) {
	zero, s := value.Int(0), it.stats
	outcome := func(n int64) value.Value {
		return object{"total": value.Int(n), "committed": value.Int(n), "failed": zero, "errors": emptyMap}.value()
	}
	it.out.Row(value.Int(it.batches), value.Int(it.total), value.Int(int64(elapsed.Seconds())), value.Int(it.total), zero, zero, zero,
		emptyMap, outcome(it.batches), outcome(it.total), value.Bool(false), emptyMap, object{
			"nodesCreated": value.Int(s.NodesCreated), "nodesDeleted": value.Int(s.NodesDeleted),
			"relationshipsCreated": value.Int(s.EdgesCreated), "relationshipsDeleted": value.Int(s.EdgesDeleted),
			"labelsAdded": value.Int(s.LabelsAdded), "labelsRemoved": value.Int(s.LabelsRemoved),
			"propertiesSet": value.Int(s.PropertiesSet + s.PropertiesRemoved),
		}.value())
}
