package algorithms_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const graphalytics = "../../../shared/data/graphalytics"

// numbersIn returns the lines of a file, except those of nodes that a search did not reach.
func numbersIn(t *testing.T, name string) (rows [][]float64) {
	text, err := os.ReadFile(filepath.Join(graphalytics, name))
	if os.IsNotExist(err) {
		t.Skip("the Graphalytics examples are absent")
	}
	require.NoError(t, err)
	for line := range strings.Lines(string(text)) {
		var row []float64
		for field := range strings.FieldsSeq(line) {
			row = append(row, must(strconv.ParseFloat(field, 64)))
		}
		if len(row) > 0 && row[len(row)-1] < math.MaxInt64 {
			rows = append(rows, row)
		}
	}
	return rows
}

func TestGraphalyticsOutputsAreReproduced(t *testing.T) {
	for _, graph := range []struct {
		name, direction string
		source          int
	}{{"example-directed", "out", 1}, {"example-undirected", "both", 2}} {
		var parts []string
		for _, v := range numbersIn(t, graph.name+".v") {
			parts = append(parts, fmt.Sprintf("(v%v {id: %[1]v})", v[0]))
		}
		for _, e := range numbersIn(t, graph.name+".e") {
			parts = append(parts, fmt.Sprintf("(v%v)-[:E {w: %v}]->(v%v)", e[0], e[2], e[1]))
		}
		db := openWith(t, "INSERT "+strings.Join(parts, ", "))
		for file, call := range map[string]string{
			"PR":   "pageRank({%s, iterations: 2, tolerance: 0}) YIELD node, score AS x",
			"BFS":  "bfs({%s, source: s}) YIELD node, depth AS x",
			"SSSP": "sssp({%s, source: s, weight: 'w'}) YIELD node, distance AS x",
			"CDLP": "labelPropagation({%s, iterations: 2, seed: 'id'}) YIELD node, community AS x",
			"WCC":  "wcc({%s}) YIELD node, component MATCH (first) WHERE id(first) = component LET x = first.id",
			"LCC":  "triangles({%s}) YIELD node, coefficient AS x",
		} {
			if file == "LCC" && graph.direction != "both" {
				continue // Graphalytics has another coefficient for directed graphs
			}
			call = fmt.Sprintf(call, "direction: '"+graph.direction+"'")
			want := numbersIn(t, graph.name+"-"+file)
			got := table(t, db, "MATCH (s {id: $1}) CALL algo."+call+" RETURN node.id, x ORDER BY node.id", graph.source)
			require.Len(t, got, len(want), call)
			for i := range want {
				require.InDeltaSlice(t, want[i], got[i], 1e-12, call)
			}
		}
	}
}
