package importer_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
)

func TestADryRunDescribesAndAddsNothing(t *testing.T) {
	people := importtest.File("p.csv", "id;age\n1;34\n2;\n3;5\n4;6\n")
	people.Labels = []string{"P"}
	store := importtest.Store(t)
	var out strings.Builder
	summary, err := importer.Run(t.Context(), store, importer.Options{
		Nodes: []importer.File{people}, Edges: []importer.File{importtest.File("e.txt", "1 4 0.5\n")}, DryRun: &out,
	})
	require.NoError(t, err)
	assert.Equal(t, importer.Summary{Nodes: 4, Edges: 1}, summary)
	assert.Equal(t, `p.csv: a table, separated by ';', with the columns id (id), age
  (:P {age: 34, id: 1})
  (:P {id: 2})
  (:P {age: 5, id: 3})
e.txt: a table with no header, separated by ' ', with the columns source (start), target (end), weight
  (1)-[:EDGE {weight: 0.5}]->(4)
`, out.String())
	assert.Empty(t, importtest.Dump(t, store))
}

func TestDeepNestingIsRefused(t *testing.T) {
	for name, content := range map[string]string{
		"f.gml":     "graph [" + strings.Repeat(" a [", 200),
		"f.gexf":    "<gexf><graph><node id='1'>" + strings.Repeat("<a>", 1000),
		"f.graphml": "<graphml><graph><node id='1'>" + strings.Repeat("<a>", 1000),
		"f.xlsx":    workbookOf(t, "<row>"+strings.Repeat("<a>", 1000)),
		"f.json":    `{"links": [], "nodes": [{"id": 1, "a": ` + strings.Repeat("[", 300) + strings.Repeat("]", 300) + "}]}",
	} {
		_, err := importer.Run(t.Context(), importtest.Store(t), importer.Options{Graphs: []importer.File{importtest.File(name, content)}})
		assert.ErrorContains(t, err, "nests more than", name)
	}
}
