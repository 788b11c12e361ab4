package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// runInTransactions runs a statement that has a CALL { } IN TRANSACTIONS. See logical.Transactions.
func (r *Rows) runInTransactions(st *statement, params []value.Value, mode Mode) (err error) {
	call := st.query.After
	switch {
	case mode == Profile:
		return status.At(status.New(status.NotSupported, "PROFILE of IN TRANSACTIONS is not supported: use EXPLAIN, or leave out IN TRANSACTIONS"), call.Pos)
	case r.scope.transaction() != nil:
		// LangChain and LlamaIndex look for the last four words, and then send the statement again outside a transaction.
		return status.At(status.New(status.ActiveTransaction, "IN TRANSACTIONS commits by itself, so it cannot run inside a transaction: run it alone, in an implicit transaction"), call.Pos)
	}
	r.wrote, r.scope.intent = true, Write
	b := &batches{Transactions: call, statement: r, ctx: r.ctx, batch: st.batch, params: slices.Clone(params)}
	if b.size, err = batchSize(call, params); err != nil {
		return err
	}
	b.input, err = b.start(r.ctx, st.input)
	defer b.input.Close()
	if b.absorb(b.input); err == nil {
		err = b.feed(st)
	}
	if r.stats != nil {
		r.stats.Add(b.stats)
	}
	r.warnings = slices.Concat(r.warnings, b.warnings)
	return err
}

func batchSize(call *logical.Transactions, params []value.Value) (int64, error) {
	integer := func(e *logical.Expr, what, rule string, allowed func(int64) bool) (int64, error) {
		v, err := evaluate(e, params, what)
		if err == nil && (v.Kind() != value.KindInt || !allowed(v.Int())) {
			err = status.At(status.New(status.InvalidArgument, "%s must be %s, not %s", what, rule, v), e.Pos)
		}
		return v.Int(), err
	}
	// A database has one writer at a time, so the batches run in turn whatever is asked for.
	if call.Concurrency != nil {
		if _, err := integer(call.Concurrency, "the number before CONCURRENT", "an integer other than 0", func(n int64) bool { return n != 0 }); err != nil {
			return 0, err
		}
	}
	if call.Rows == nil {
		return logical.DefaultBatchRows, nil
	}
	return integer(call.Rows, "the size of a batch", "a positive integer", func(n int64) bool { return n > 0 })
}

func describeTransactions(query *logical.Plan) string {
	rows := fmt.Sprint(logical.DefaultBatchRows)
	if query.After.Rows != nil {
		rows = query.Vars.Format(query.After.Rows)
	}
	return "OF " + rows + " ROWS ON ERROR " + [...]string{logical.Fail: "FAIL", logical.Continue: "CONTINUE", logical.Break: "BREAK"}[query.After.OnError]
}

// batches is one run of a CALL { } IN TRANSACTIONS.
type batches struct {
	*logical.Transactions
	statement *Rows
	ctx       context.Context
	batch     *statement
	params    []value.Value
	size      int64

	input *Rows
	// broken is set once ON ERROR BREAK has met an error, and err once the statement must fail.
	broken   bool
	err      error
	stats    run.Stats
	warnings []Warning
}

// feed runs the later clauses on the rows of the batches, and runs every batch whether they ask for it or not.
func (b *batches) feed(later *statement) error {
	r, feed := b.statement, b.next
	if !b.Streams {
		all, err := b.collect()
		if err != nil {
			return err
		}
		feed = once(all)
	}
	r.ctx = logical.WithFeed(b.ctx, feed)
	err := r.run(later, b.params, Run)
	for more := err == nil; more; {
		var rows []value.Value
		rows, err = b.next()
		more = len(rows) > 0
	}
	return err
}

func once(rows []value.Value) logical.Feed {
	return func() (next []value.Value, _ error) {
		next, rows = rows, nil
		return next, nil
	}
}

// collect runs all the batches, and returns their rows.
func (b *batches) collect() (all []value.Value, _ error) {
	for held := int64(0); ; {
		rows, err := b.next()
		if len(rows) == 0 {
			return all, err
		}
		if err := b.hold(&held, rows); err != nil {
			return nil, err
		}
		all = append(all, rows...)
	}
}

// hold adds the size of some values to held, which must stay within the memory limit.
func (b *batches) hold(held *int64, values []value.Value) error {
	for _, v := range values {
		*held += valuecodec.Size(v)
	}
	if limit := b.statement.scope.db.config.MaxMemory; *held > limit {
		return memlimit.Exceeded(limit)
	}
	return nil
}

// next is a logical.Feed. It runs batches until one yields rows.
func (b *batches) next() (rows []value.Value, _ error) {
	for len(rows) == 0 && b.err == nil {
		var input []value.Value
		if input, b.err = b.readBatch(); len(input) == 0 {
			break
		}
		rows, b.err = b.runBatch(input)
	}
	return rows, b.err
}

func (b *batches) readBatch() (rows []value.Value, _ error) {
	var held int64
	for n := int64(0); n < b.size && b.input.Next(); n++ {
		if err := b.hold(&held, b.input.Row()); err != nil {
			return nil, err
		}
		rows = append(rows, b.input.Row()...)
	}
	if err := b.input.Err(); err != nil {
		return nil, err
	}
	return rows, nil
}

// runBatch runs the subquery for some rows in one transaction, and returns what the later clauses are fed.
func (b *batches) runBatch(input []value.Value) ([]value.Value, error) {
	if b.broken {
		return b.withNulls(input, b.status(false, nil)), nil
	}
	part, err := b.start(logical.WithFeed(b.ctx, once(input)), b.batch)
	var rows []value.Value
	if err == nil {
		defer part.Close()
		for part.Next() {
			rows = append(rows, part.Row()...)
		}
		err = part.Err()
	}
	if err != nil {
		if b.OnError == logical.Fail || !isRecoverable(err) {
			return nil, err
		}
		b.broken = b.OnError == logical.Break
		return b.withNulls(input, b.status(true, err)), nil
	}
	b.statement.committed++
	b.absorb(part)
	return b.withStatus(rows, b.status(true, nil)), nil
}

// isRecoverable reports whether an error is that of one batch, so that another may succeed.
func isRecoverable(err error) bool {
	switch e := status.From(err); e.Kind {
	case status.StorageError, status.TransactionError, status.InternalError:
		return false
	default:
		return e.Status != status.Canceled && e.Status != status.Timeout
	}
}

// status returns the columns that REPORT STATUS adds: one, or none.
func (b *batches) status(started bool, failure error) []value.Value {
	if !b.Reports {
		return nil
	}
	var id, message value.Value
	if started {
		id = value.String(fmt.Sprint("plait-transaction-", b.statement.scope.db.batches.Add(1)))
	}
	if failure != nil {
		message = value.String(status.From(failure).Message)
	}
	return []value.Value{value.Map([]value.Entry{
		{Key: value.String("started"), Value: value.Bool(started)},
		{Key: value.String("committed"), Value: value.Bool(started && failure == nil)},
		{Key: value.String("transactionId"), Value: id},
		{Key: value.String("errorMessage"), Value: message},
	})}
}

func (b *batches) withStatus(rows, status []value.Value) (out []value.Value) {
	if status == nil {
		return rows
	}
	for row := range slices.Chunk(rows, len(b.Batch.Columns)) {
		out = append(append(out, row...), status...)
	}
	return out
}

// withNulls returns the rows of a batch that was not committed.
func (b *batches) withNulls(input, status []value.Value) (out []value.Value) {
	rest := append(make([]value.Value, len(b.Batch.Columns)-b.Carried), status...)
	for row := range slices.Chunk(input, len(b.Input.Columns)) {
		out = append(append(out, row[:b.Carried]...), rest...)
	}
	return out
}

func (b *batches) start(ctx context.Context, st *statement) (*Rows, error) {
	// A batch runs to its end at once, even if it only reads.
	return b.statement.scope.startPart(ctx, st, b.params, st == b.batch)
}

// absorb takes over what a part has committed and has to remark.
func (b *batches) absorb(part *Rows) {
	stats, _ := part.Wrote()
	b.stats.Add(stats)
	b.statement.committed += part.committed
	for _, warning := range part.warnings {
		if !slices.Contains(b.warnings, warning) {
			b.warnings = append(b.warnings, warning)
		}
	}
}
