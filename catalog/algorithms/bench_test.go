package algorithms_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

var scale = flag.Int("scale", 18, "log2 of the number of nodes in the benchmark's graph")

// rmat imports a skewed graph by Graph500's recipe, with 16 edges a node, less loops and repeats.
func rmat(b *testing.B) *plait.DB {
	random := rand.New(rand.NewPCG(1, 0))
	ids, seen := random.Perm(1<<*scale), map[[2]int]bool{}
	nodes, edges := bytes.NewBufferString("id\n"), bytes.NewBufferString("source,target,w\n")
	for id := range ids {
		fmt.Fprintln(nodes, id)
	}
	for range 16 * len(ids) {
		var from, to int
		for range *scale {
			quadrant, _ := slices.BinarySearch([]float64{0.57, 0.76, 0.95}, random.Float64())
			from, to = 2*from+quadrant/2, 2*to+quadrant%2
		}
		if pair := [2]int{min(from, to), max(from, to)}; from != to && !seen[pair] {
			seen[pair] = true
			fmt.Fprintf(edges, "%d,%d,%d\n", ids[from], ids[to], 1+random.IntN(99))
		}
	}
	db := must(plait.Open(filepath.Join(b.TempDir(), "rmat.plait"), plait.NoSync(), plait.MaxMemory(8<<30)))
	b.Cleanup(func() { require.NoError(b, db.Close()) })
	must(db.Import(b.Context(), plait.ImportOptions{
		Nodes: []plait.ImportFile{{Path: "v.csv", Reader: nodes, Labels: []string{"V"}}},
		Edges: []plait.ImportFile{{Path: "e.csv", Reader: edges, Type: "E"}},
	}))
	return db
}

func BenchmarkAlgorithms(b *testing.B) {
	db := rmat(b)
	hub := must(plait.One[int](b.Context(), db, `MATCH (s:V)-->() WITH s, count(*) AS degree ORDER BY degree DESC LIMIT 1 RETURN s.id`))
	for _, c := range [][2]string{
		{"pageRank", ""}, {"wcc", ""}, {"scc", ""}, {"kCore", ""}, {"triangles", ""}, {"bfs", "source: s"}, {"sssp", "source: s, weight: 'w'"},
		{"leiden", ""}, {"labelPropagation", ""}, {"spanningForest", "weight: 'w'"}, {"betweenness", "samples: 64"}, {"closeness", "samples: 1024"},
	} {
		b.Run(c[0], func(b *testing.B) {
			call := fmt.Sprintf("MATCH (s:V {id: $1}) CALL algo.%s({%s}) YIELD node RETURN count(*)", c[0], c[1])
			table(b, db, call, hub)
			for b.Loop() {
				table(b, db, call, hub)
			}
		})
	}
}
