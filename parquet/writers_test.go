package parquet

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
)

// outcome returns the nodes that a path gives, or else the error.
func outcome(t *testing.T, path string, types map[string]string) string {
	store := importtest.Store(t)
	if _, err := importer.Run(t.Context(), store, importer.Options{Nodes: []importer.File{{Path: path}}, ColumnTypes: types}); err != nil {
		return err.Error()
	}
	return strings.Join(importtest.Dump(t, store), " ")
}

// TestOtherWriters reads what testdata/writers/write.py wrote.
func TestOtherWriters(t *testing.T) {
	const frame = "{id: 7, name: 'Ann', wait: duration('PT25H')} {id: 4, wait: duration('PT-1S')}"
	for name, want := range map[string]string{
		"pyarrow": "{half: -1.5, `map.key`: ['k'], `map.value`: [1], ns: duration('PT0.000000001S'), old: datetime('1500-03-01T01:02:03Z'), " +
			"`waits.ms`: [duration('PT-0.001S'), null], `waits.n`: 5, `waits.s`: duration('PT1M30S')}",
		"pandas":      frame,
		"fastparquet": frame,
		"int96":       "{at: datetime('2020-01-02T00:00:00Z')}",
		"polars":      "{wait: duration('PT5S')}",
		"duckdb":      "{n: [0, 2147483647, -2147483648, 2147483646, -5]}",
		"large":       "out of range; --column-type=hash=string keeps",
		"period":      `column "month": a period of pandas is not supported`,
		"variant":     `column "v": the type VARIANT is not supported`,
	} {
		assert.Contains(t, outcome(t, "testdata/writers/"+name+".parquet", nil), want)
	}
	assert.Equal(t, "{hash: '18446744073709551615', sum: '12345678901234567890.10'}",
		outcome(t, "testdata/writers/large.parquet", map[string]string{"hash": "string", "sum": "string"}))
}

func TestFolderOfParts(t *testing.T) {
	type row struct {
		ID int64 `parquet:"id"`
	}
	folder := t.TempDir()
	write := func(name, content string) {
		path := filepath.Join(folder, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	}
	write("_SUCCESS", "")
	assert.Contains(t, outcome(t, folder, nil), "name the files in it")
	write("_temporary/part-0.parquet", encode(t, row{9}))
	write("year=2024/code=7/id=1/part-0.parquet", encode(t, row{1}))
	write("year=2024/code=7/id=1/.part-0.parquet.crc", "")
	write("year=__HIVE_DEFAULT_PARTITION__/code=a%2Fb/part-0.parquet", encode(t, row{2}))
	assert.Equal(t, "{code: '7', id: 1, year: 2024} {code: 'a/b', id: 2}", outcome(t, folder, nil))
	write("more.csv", "id\n3\n")
	assert.Contains(t, outcome(t, folder, nil), "name the files in it")
	write("_delta_log/0.json", "")
	assert.Contains(t, outcome(t, folder, nil), "Delta table")
}
