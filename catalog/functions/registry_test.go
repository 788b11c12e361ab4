package functions

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
)

func TestNoTwoBuiltinsShareAName(t *testing.T) {
	_, err := builtins()
	require.NoError(t, err)
}

func TestRegisteredFunctionsBelongToOneRegistry(t *testing.T) {
	r, twice := NewRegistry(), &catalog.Function{Name: "my.Twice", Family: "Mine"}
	require.NoError(t, r.Functions.Register(twice))
	found, _ := r.Functions.Find("MY.TWICE")
	assert.Same(t, twice, found)
	assert.Subset(t, r.Functions.Names(), []string{"my.Twice", "toUpper", "upper"})
	assert.NotContains(t, r.Functions.Names(), "=~")
	assert.NotContains(t, NewRegistry().Functions.Names(), "my.Twice")

	require.ErrorContains(t, r.Functions.Register(&catalog.Function{Name: "my.twice"}), "registered already")
	require.ErrorContains(t, r.Functions.Register(&catalog.Function{Name: "UPPER"}), "built-in")
}

func TestProcedures(t *testing.T) {
	r, rows := NewRegistry(), &catalog.Procedure{Name: "my.Rows"}
	require.NoError(t, r.Procedures.Register(rows))
	found, _ := r.Procedures.Find("my.rows")
	assert.Same(t, rows, found)
	assert.Contains(t, r.Procedures.Names(), "my.Rows")
	require.ErrorContains(t, r.Procedures.Register(&catalog.Procedure{Name: "MY.ROWS"}), "registered already")
}
