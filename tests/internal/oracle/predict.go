package oracle

import (
	"context"
	"fmt"
	"slices"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/tests/internal/generate"
	"github.com/plaitdb/plait/tests/internal/reference"
	"github.com/plaitdb/plait/value"
)

// A query is left out if the reference needs more steps for it, or its result holds more values.
const (
	maxSteps  = 80_000
	maxValues = 30_000
)

// result is what a query returns and leaves.
type result struct {
	columns []string
	want    *expectation
	// allowed, if not nil, has all the rows that may be returned.
	allowed *expectation
	// graph has what each of the graphQueries returns after a write.
	graph []*expectation
}

// quotients are tried in place of a division by zero. An answer that does not depend on it is the same with each.
var quotients = []value.Value{value.Null(), value.Int(1), value.Int(1000)}

var graphQueries = []string{"MATCH (n) RETURN n", "MATCH (a)-[e]->(b) RETURN a.id, labels(a), e, b.id, labels(b)"}

func predict(graph *reference.Graph, q generate.Query, quotient *value.Value) (*result, error) {
	answer, err := evaluate(graph, q.Statement, quotient)
	if err != nil {
		return nil, err
	}
	r, s, width := &result{columns: answer.Columns}, spelling{answer.Merged, q.Unordered}, len(answer.Columns)
	if q.Allowed.Text != "" {
		all, err := evaluate(graph, q.Allowed, quotient)
		if err != nil {
			return nil, err
		}
		r.allowed = expect(all, s, width)
		width--
	}
	if r.want = expect(answer, s, width); !q.Writes {
		return r, nil
	}
	for _, text := range graphQueries {
		written, err := reference.Run(answer.Graph, text, reference.Settings{Steps: maxSteps})
		if err != nil {
			return nil, err
		}
		r.graph = append(r.graph, expect(written, spelling{loose: s.loose}, len(written.Columns)))
	}
	return r, nil
}

func evaluate(graph *reference.Graph, s generate.Statement, quotient *value.Value) (*reference.Answer, error) {
	answer, err := reference.Run(graph, s.Text, reference.Settings{Params: s.Params, Steps: maxSteps, Quotient: quotient})
	if err != nil {
		return nil, err
	}
	values := 0
	for _, r := range answer.Rows() {
		values += weight(r.Values)
	}
	if values > maxValues {
		return nil, reference.ErrTooCostly
	}
	return answer, nil
}

// weight is about how many values there are, with the properties of elements.
func weight(values []value.Value) int {
	const perElement = 8
	total := len(values)
	for _, v := range values {
		total += weight(v.List()) + perElement*len(v.PathIDs())
		if v.Kind() == value.KindNode || v.Kind() == value.KindEdge {
			total += perElement
		}
	}
	return total
}

func (r *result) check(ctx context.Context, db plait.Querier, columns []string, rows [][]value.Value) error {
	if !slices.Equal(columns, r.columns) {
		return fmt.Errorf("the columns are %q, not %q", columns, r.columns)
	}
	err := r.want.check(rows)
	if err == nil && r.allowed != nil {
		err = r.allowed.checkAmong(rows, func(int) int { return 0 })
	}
	if err != nil {
		return err
	}
	for i, want := range r.graph {
		_, rows, err := fetch(ctx, db, generate.Statement{Text: graphQueries[i]})
		if err == nil {
			err = want.check(rows)
		}
		if err != nil {
			return fmt.Errorf("afterwards, %s: %w", graphQueries[i], err)
		}
	}
	return nil
}
