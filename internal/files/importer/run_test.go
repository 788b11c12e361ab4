package importer_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
	"github.com/plaitdb/plait/storage/paged"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// ring returns n nodes with scattered ids, and an edge from each to another.
func ring(n int) importer.Options {
	var nodes, edges strings.Builder
	nodes.WriteString("id:ID,n:int\n")
	edges.WriteString(":START_ID,:END_ID,n:int\n")
	id := func(i int) int { return i % n * 7919 }
	for i := range n {
		fmt.Fprintf(&nodes, "%d,%d\n", id(i), i)
		fmt.Fprintf(&edges, "%d,%d,%d\n", id(i), id(i*31+1), i)
	}
	options := importer.Options{
		Nodes: []importer.File{importtest.File("n.csv", nodes.String())},
		Edges: []importer.File{importtest.File("e.csv", edges.String())},
	}
	options.Nodes[0].Labels, options.Edges[0].Type = []string{"A", "B"}, "T"
	return options
}

func TestManyChunksKeepRowsTogether(t *testing.T) {
	const n = 12_000
	importer.SetChunkSize(t, 4096)
	store, options, read := importtest.Store(t), ring(n), int64(0)
	options.Progress = func(rows int64) { read = rows }
	summary, err := importer.Run(t.Context(), store, options)
	require.NoError(t, err)
	assert.Equal(t, importer.Summary{Nodes: n, Edges: n}, summary)
	assert.EqualValues(t, 2*n, read)
	for i, line := range importtest.Dump(t, store) {
		if i < n {
			require.Equal(t, fmt.Sprintf(":A:B {id: %d, n: %d}", i*7919, i), line)
			continue
		}
		var from, to, property int
		_, err := fmt.Sscanf(line, "%d T %d {n: %d}", &from, &to, &property)
		require.NoError(t, err)
		require.Equal(t, []int{from, (from*31 + 1) % n}, []int{property, to})
	}
}

func TestIDsAreIndexedForEachLabel(t *testing.T) {
	store := importtest.Store(t)
	file := importtest.File("n.csv", "code:ID,:LABEL\n1,B\n2,C\n")
	file.Labels = []string{"A"}
	_, err := importer.Run(t.Context(), store, importer.Options{Nodes: []importer.File{file}})
	require.NoError(t, err)
	graph, err := store.Snapshot(t.Context())
	require.NoError(t, err)
	defer graph.Release()
	var indexed []string
	for _, d := range graph.(paged.Describer).Definitions() {
		indexed = append(indexed, d.Owner()+"."+strings.Join(d.Keys, ","))
	}
	assert.ElementsMatch(t, []string{"A.code", "B.code", "C.code"}, indexed)
}

func TestFailedImportLeavesNoFile(t *testing.T) {
	folder := t.TempDir()
	store, err := paged.Open(filepath.Join(folder, "db"), paged.Options{})
	require.NoError(t, err)
	options := ring(10)
	options.Edges[0].Reader = strings.NewReader(":START_ID,:END_ID\n0,1\n")
	_, err = importer.Run(t.Context(), store, options)
	require.ErrorIs(t, err, &status.Error{Status: status.BadImport})
	require.NoError(t, store.Close())
	left, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestCancelStopsTheImport(t *testing.T) {
	importer.SetChunkSize(t, 256)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	store, options, read := importtest.Store(t), ring(20_000), int64(0)
	options.Progress = func(rows int64) { read = rows; cancel() }
	_, err := importer.Run(ctx, store, options)
	require.ErrorIs(t, err, context.Canceled)
	assert.Less(t, read, int64(10_000))
	assert.Empty(t, importtest.Dump(t, store))
}

func BenchmarkBulkCSV(b *testing.B) {
	for b.Loop() {
		b.StopTimer()
		store, options := importtest.Store(b), ring(500_000)
		b.StartTimer()
		_, err := importer.Run(b.Context(), store, options)
		require.NoError(b, err)
	}
}
