package plait

import (
	"context"
	"fmt"

	"github.com/plaitdb/plait/internal/engine"
)

// Result is what a statement gives besides rows.
type Result struct {
	// Wrote says that the statement is one that writes, even if it changed nothing.
	Wrote bool
	// Stats is zero for a read, and for a change to indexes or constraints.
	Stats Stats
	// Warnings has at most 20.
	Warnings []Warning
}

func exec(ctx context.Context, scope engine.Scope, request engine.Request, args []any) (Result, error) {
	request.Discard = true
	rows, err := query(ctx, scope, request, args)
	if err != nil {
		return Result{}, err
	}
	return rows.Result(), nil
}

// Stats counts the writes of a statement. The labels and properties of a new
// element count as added and set; those of a deleted one are not counted.
type Stats struct {
	NodesCreated      int64 `json:"nodes_created"`
	NodesDeleted      int64 `json:"nodes_deleted"`
	EdgesCreated      int64 `json:"edges_created"`
	EdgesDeleted      int64 `json:"edges_deleted"`
	LabelsAdded       int64 `json:"labels_added"`
	LabelsRemoved     int64 `json:"labels_removed"`
	PropertiesSet     int64 `json:"properties_set"`
	PropertiesRemoved int64 `json:"properties_removed"`
}

// Warning is a likely mistake that does not stop a statement, such as a label that the graph does not have.
type Warning struct {
	// Status is a five-character GQLSTATUS of class 01.
	Status  string
	Message string
	// Line and Column count from 1; they are 0 when the warning has no place in the statement.
	Line, Column int
}

// String returns the message, after the position if there is one.
func (w Warning) String() string {
	if w.Line == 0 {
		return w.Message
	}
	return fmt.Sprintf("line %d, column %d: %s", w.Line, w.Column, w.Message)
}
