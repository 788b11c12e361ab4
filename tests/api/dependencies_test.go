package api_test

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLibraryLinksNoCommandServerParquetOrPostgreSQL(t *testing.T) {
	linked, err := exec.CommandContext(t.Context(), "go", "list", "-deps", module, module+"/sqldriver").Output()
	require.NoError(t, err)
	require.Contains(t, string(linked), module+"/executor")
	assert.NotRegexp(t, `cobra|plait/server|websocket|neo4j-go-driver|net/http|parquet|pgx|postgres|cmd/plait/internal/shell|testify|net/http`, string(linked))
}
