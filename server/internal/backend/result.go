package backend

import (
	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/value"
)

// Rows is a lazy stream of rows, which must be closed.
type Rows interface {
	Columns() []string
	Next() bool
	// Row is valid until Next.
	Row() []value.Value
	Err() error
	Close()
}

// Result is the rows of a statement, and its summary, which is complete before the first row.
type Result struct {
	Rows
	plait.Result
	// Graph names the graph that the rows are of. It may be empty for the one that the client chose.
	Graph string
	// SchemaChange is nil unless the statement defines or drops an index or a constraint.
	SchemaChange *engine.SchemaChange
	// Plan is nil unless the statement starts with EXPLAIN or PROFILE. Mode says how it does.
	Plan *plait.Plan
	Mode engine.Mode
	// WouldWrite is set for the EXPLAIN of a query that writes.
	WouldWrite bool
}

func resultOf(rows *plait.Rows, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	inner := (*engine.Rows)(rows)
	result := &Result{Rows: inner, Result: rows.Result(), Graph: inner.Graph(), SchemaChange: inner.SchemaChange(), Plan: rows.Plan()}
	if result.Plan != nil {
		result.Mode = inner.Plan().Mode
		result.WouldWrite = inner.Plan().Writes
	}
	return result, nil
}

type noRows struct{}

func (noRows) Columns() []string  { return nil }
func (noRows) Next() bool         { return false }
func (noRows) Row() []value.Value { return nil }
func (noRows) Err() error         { return nil }
func (noRows) Close()             {}
