package exporter_test

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/files/exporter"
	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
	"github.com/plaitdb/plait/internal/testkit/valuegen"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

var (
	names = rapid.SampledFrom([]string{
		"a", "id", "type", "source", "~id", "labelV", "labelE", "$type", "value", "x:int", "a,b|c", `q"uo'te`, "back`tick", `back\slash`, "</script>", "two\nlines", "日本", "_exported",
	})
	awkward = rapid.Map(rapid.SampledFrom([]string{
		"", " ", " padded ", "=1+1", "-x", "007", "1.5", "true", "a\r\nb", "a\nb", "\x00\x1b", `"`, "e\u0308", "\ufeff", "\u00a0x", "a;b", "]]>", "03/04/2024",
	}), value.String)
	values = rapid.OneOf(awkward, valuegen.Storable())
)

// build makes a store with the nodes and edges that a function adds.
func build(t *testing.T, add func(tx storage.Tx)) *paged.Store {
	store := importtest.Store(t)
	tx, err := store.Begin(t.Context())
	require.NoError(t, err)
	add(tx)
	require.NoError(t, tx.Commit(t.Context()))
	return store
}

func addNode(t require.TestingT, tx storage.Tx, labels []string, properties map[string]value.Value) storage.NodeID {
	var ids []storage.LabelID
	for _, label := range labels {
		ids = append(ids, tx.MakeLabel(label))
	}
	node, err := tx.AddNode(ids)
	require.NoError(t, err)
	for key, v := range maps.All(properties) {
		_, err := tx.SetNodeProperty(node, tx.MakeKey(key), v)
		require.NoError(t, err)
	}
	return node
}

func addRandomGraph(t *rapid.T, tx storage.Tx) {
	properties := rapid.MapOfN(names, values, 0, 4)
	var nodes []storage.NodeID
	for range rapid.IntRange(0, 5).Draw(t, "nodes") {
		nodes = append(nodes, addNode(t, tx, rapid.SliceOfNDistinct(names, 0, 3, rapid.ID).Draw(t, "labels"), properties.Draw(t, "properties")))
	}
	for range rapid.IntRange(0, 2*len(nodes)).Draw(t, "edges") {
		ends := rapid.SampledFrom(nodes)
		edge, err := tx.AddEdge(tx.MakeType(names.Draw(t, "type")), ends.Draw(t, "from"), ends.Draw(t, "to"))
		require.NoError(t, err)
		for key, v := range properties.Draw(t, "properties") {
			_, err := tx.SetEdgeProperty(edge, tx.MakeKey(key), v)
			require.NoError(t, err)
		}
	}
}

// roundTrip exports a store, and reads the export into a new one.
func roundTrip(t *testing.T, check require.TestingT, store *paged.Store, format string) *paged.Store {
	path, copied := filepath.Join(t.TempDir(), "out."+format), importtest.Store(t)
	require.NoError(check, importtest.Export(t, store, exporter.Options{Format: format, Path: path}))
	files := []importer.File{{Path: path}}
	switch format {
	case "gql":
		runScript(t, check, copied, path)
		return copied
	case "csv":
		files = []importer.File{{Path: filepath.Join(path, "nodes.csv")}, {Path: filepath.Join(path, "edges.csv")}}
	}
	_, err := importer.Run(t.Context(), copied, importer.Options{Graphs: files})
	require.NoError(check, err)
	return copied
}

func runScript(t *testing.T, check require.TestingT, store *paged.Store, path string) {
	script, err := os.ReadFile(path)
	require.NoError(check, err)
	db, err := plait.OpenStore(store)
	require.NoError(check, err)
	t.Cleanup(func() { _ = db.Close() })
	session, splitter := db.Session(), parser.NewSplitter(strings.NewReader(string(script)), parser.Limits{})
	for piece, err := splitter.Next(); err == nil; piece, err = splitter.Next() {
		_, err := session.Exec(t.Context(), piece.Text)
		require.NoError(check, err, piece.Text)
	}
}

func TestImportingAnExportGivesTheSameGraph(t *testing.T) {
	for _, format := range exporter.Formats {
		t.Run(format, func(t *testing.T) {
			rapid.Check(t, func(r *rapid.T) {
				store := build(t, func(tx storage.Tx) { addRandomGraph(r, tx) })
				require.Equal(r, importtest.Dump(t, store), importtest.Dump(t, roundTrip(t, r, store, format)))
			})
		})
	}
}

func definitions(t *testing.T, store *paged.Store) []paged.Definition {
	graph, err := store.Snapshot(t.Context())
	require.NoError(t, err)
	defer graph.Release()
	return graph.(paged.Describer).Definitions()
}

func TestOnlyTheScriptKeepsDefinitions(t *testing.T) {
	store := build(t, func(tx storage.Tx) {
		for _, d := range []paged.Definition{
			{Name: "by name", Kind: paged.Index, Owners: []string{"A"}, Keys: []string{"x", "y z"}},
			{Kind: paged.Unique, Owners: []string{"A"}, Keys: []string{"id"}},
			{Kind: paged.NotNull, Edges: true, Owners: []string{"T"}, Keys: []string{"w"}},
			{Kind: paged.Key, Owners: []string{"B"}, Keys: []string{"x", "y"}},
			{Kind: paged.Typed, Owners: []string{"B"}, Keys: []string{"x"}, Type: catalog.PropertyType{Kinds: catalog.TypeOf(value.KindTime), Items: catalog.TypeOf(value.KindInt)}},
			{Kind: paged.TextIndex, Owners: []string{"B"}, Keys: []string{"x"}},
			{IndexKind: catalog.FullTextIndex, Owners: []string{"A", "B"}, Keys: []string{"x", "y z"}, Settings: catalog.IndexSettings{Analyzer: "cjk"}},
			{Kind: paged.PointIndex, Owners: []string{"B"}, Keys: []string{"x"}},
			{Kind: paged.LookupIndex, Edges: true},
		} {
			require.NoError(t, tx.(*paged.Tx).Define(t.Context(), d))
		}
	})
	assert.ElementsMatch(t, definitions(t, store), definitions(t, roundTrip(t, t, store, "gql")))
	var notice string
	require.NoError(t, importtest.Export(t, store, exporter.Options{Format: "jsonl", Out: new(strings.Builder), Notice: func(s string) { notice = s }}))
	assert.Contains(t, notice, "cannot hold indexes and constraints, of which the database has 9")
}

func TestWhatAFormatCannotHoldIsRefused(t *testing.T) {
	for _, c := range []struct{ format, label, key, text, want string }{
		{"csv", "a;b", "k", "", "semicolons separate labels"},
		{"csv", "A", " k", "", "blanks around a name"},
		{"csv", "=A", "k", "", "formula"},
		{"graphml", "a::b", "k", "", "two colons"},
		{"graphml", "A", "k\x01", "", "control characters"},
		{"jsonl", "A", "k", "\xff", "not UTF-8"},
	} {
		store := build(t, func(tx storage.Tx) {
			addNode(t, tx, []string{c.label}, map[string]value.Value{c.key: value.String(c.text)})
		})
		path := filepath.Join(t.TempDir(), "out")
		require.ErrorContains(t, importtest.Export(t, store, exporter.Options{Format: c.format, Path: path}), c.want)
		assert.NoFileExists(t, path)
	}
}

func TestCSVKeepsFormulasAsText(t *testing.T) {
	store := build(t, func(tx storage.Tx) { addNode(t, tx, nil, map[string]value.Value{"k": value.String("=1+1")}) })
	for raw, want := range map[bool]string{false: ":ID,:LABEL,k:json\n0,,\"\"\"=1+1\"\"\"\n", true: ":ID,:LABEL,k:string\n0,,=1+1\n"} {
		folder := t.TempDir()
		require.NoError(t, importtest.Export(t, store, exporter.Options{Format: "csv", Path: folder, Raw: raw}))
		got, err := os.ReadFile(filepath.Join(folder, "nodes.csv"))
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
	}
}
