package importer_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
)

func FuzzDelimited(f *testing.F) { fuzzReader(f, "f.csv", ".csv", ".txt") }

func FuzzJSONLines(f *testing.F) { fuzzReader(f, "f.jsonl", ".json") }

func FuzzGraphML(f *testing.F) { fuzzReader(f, "f.graphml", ".graphml", ".xml") }

// fuzzReader demands that any input is refused as a bad import or makes a
// sound graph, and that the size of the chunks changes nothing.
func fuzzReader(f *testing.F, name string, seedExtensions ...string) {
	importtest.LimitMinimizing(f)
	paths, err := filepath.Glob("testdata/*.txt")
	require.NoError(f, err)
	for _, path := range paths {
		cases, err := os.ReadFile(path)
		require.NoError(f, err)
		for section := range strings.SplitSeq(string(cases), "\n-- ") {
			heading, content, _ := strings.Cut(section, "\n")
			for _, extension := range seedExtensions {
				if strings.Contains(heading, extension) {
					f.Add(content, strings.HasPrefix(heading, "nodes"))
				}
			}
		}
	}
	f.Fuzz(func(t *testing.T, content string, asNodes bool) {
		whole := fuzzImport(t, importtest.File(name, content), asNodes)
		importer.SetChunkSize(t, 5)
		require.Equal(t, whole, fuzzImport(t, importtest.File(name, content), asNodes))
	})
}

func fuzzImport(t *testing.T, file importer.File, asNodes bool) []string {
	store := importtest.Store(t)
	options := importer.Options{Graphs: []importer.File{file}, SkipBadRow: func(*status.Error) {}}
	if asNodes {
		options.Nodes, options.Graphs = options.Graphs, nil
	}
	summary, err := importer.Run(t.Context(), store, options)
	if err != nil {
		require.ErrorIs(t, err, &status.Error{Status: status.BadImport})
	}
	require.NoError(t, store.Check(t.Context()))
	dump := importtest.Dump(t, store)
	require.Len(t, dump, int(summary.Nodes+summary.Edges))
	return dump
}

func FuzzGML(f *testing.F) { fuzzReader(f, "f.gml", ".gml") }

func FuzzGEXF(f *testing.F) { fuzzReader(f, "f.gexf", ".gexf") }

func FuzzJSON(f *testing.F) { fuzzReader(f, "f.json", ".json", ".cyjs") }

func FuzzMatrixMarket(f *testing.F) { fuzzReader(f, "f.mtx", ".mtx", "m.txt") }

func FuzzNTriples(f *testing.F) { fuzzReader(f, "f.nt", ".nt") }

func FuzzSIF(f *testing.F) { fuzzReader(f, "f.sif", ".sif") }

func FuzzNetworkX(f *testing.F) { fuzzReader(f, "f.edgelist", ".edgelist") }

func FuzzAdjacency(f *testing.F) { fuzzReader(f, "f.adjlist", ".adjlist", "adjacency.txt") }

func FuzzLGL(f *testing.F) { fuzzReader(f, "f.lgl", "lgl") }
