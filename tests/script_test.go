package tests

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/parser"
)

func openMemory(t *testing.T, options ...plait.Option) *plait.DB {
	t.Helper()
	db, err := plait.Open(":memory:", options...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

// reply is a statement's result as text, with " | " between cells.
type reply struct {
	header string
	rows   []string
	err    *plait.Error
}

// runScript returns the reply of a script's last statement, or of the first that fails.
func runScript(t *testing.T, db plait.Querier, script string) (last reply) {
	t.Helper()
	for splitter := parser.NewSplitter(strings.NewReader(script), parser.Limits{}); last.err == nil; {
		piece, err := splitter.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		require.NoError(t, err)
		if last, err = runStatement(t.Context(), db, piece.Text); err != nil {
			require.ErrorAs(t, err, &last.err)
		}
	}
	return last
}

func runStatement(ctx context.Context, db plait.Querier, text string) (reply, error) {
	rows, err := db.Query(ctx, text)
	if err != nil {
		return reply{}, err
	}
	r := reply{header: strings.Join(rows.Columns(), " | ")}
	for rows.Next() {
		cells := make([]string, len(rows.Columns()))
		for i := range cells {
			cells[i] = rows.Value(i).String()
		}
		r.rows = append(r.rows, strings.Join(cells, " | "))
	}
	return r, errors.Join(rows.Err(), rows.Close())
}
