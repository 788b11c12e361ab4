package algorithms_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

// choice is a value of the option nodes or edges, and the same as a condition on n or on e.
type choice struct{ option, condition string }

var (
	nodeChoices = []choice{
		{"null", "true"}, {"'A'", "n:A"}, {"null", "true"}, {"['B', 'A', 'Unknown']", "true"},
		{"COLLECT { MATCH (n) WHERE id(n) % 5 <> 1 RETURN n ORDER BY n.s }", "id(n) % 5 <> 1"},
	}
	edgeChoices = []choice{
		{"null", "true"}, {"'R'", "e:R"}, {"['S', 'R', 'S', 'Unknown']", "NOT e:New"},
		{"COLLECT { MATCH ()-[e]-() WHERE id(e) % 3 <> 1 RETURN e }", "id(e) % 3 <> 1"},
	}
)

// trial is one choice of the common options on one graph.
type trial struct {
	model
	t       *testing.T
	q       plait.Querier
	options string
	weight  string
	// seeds has the property s of each node, or else a number above all those.
	seeds []float64
}

func newTrial(t *testing.T, q plait.Querier, nodes, edges choice, direction, weight string) trial {
	tr := trial{t: t, q: q, weight: weight, model: model{direction: direction}}
	tr.options = fmt.Sprintf("nodes: %s, edges: %s, direction: '%s'", nodes.option, edges.option, direction)
	if weight != "" {
		tr.options += ", weight: '" + weight + "'"
	}
	const missing = -100
	last := 0.0
	for _, row := range table(t, q, "MATCH (n) WHERE "+nodes.condition+" RETURN id(n), coalesce(n.s, $1) ORDER BY id(n)", missing) {
		tr.ids, tr.seeds = append(tr.ids, row[0]), append(tr.seeds, row[1])
		last = max(last, row[1])
	}
	for v, seed := range tr.seeds {
		if seed == missing {
			last++
			tr.seeds[v] = last
		}
	}
	for _, row := range table(t, q, "MATCH (a)-[e]->(b) WHERE "+edges.condition+" RETURN id(e), id(a), id(b), coalesce(e[$1], 1)", weight) {
		from, hasFrom := slices.BinarySearch(tr.ids, row[1])
		if to, hasTo := slices.BinarySearch(tr.ids, row[2]); hasFrom && hasTo {
			tr.edges = append(tr.edges, edge{row[0], from, to, row[3]})
		}
	}
	return tr
}

// call runs an algorithm. In its own options, first and last are nodes.
func (tr trial) call(name, own, outputs string) [][]float64 {
	tr.t.Helper()
	text := "MATCH (first), (last) WHERE id(first) = $1 AND id(last) = $2 CALL algo.%s({%s%s}) YIELD node, %s RETURN id(node), %s"
	yielded := strings.NewReplacer("id(", "", ")", "").Replace(outputs)
	return table(tr.t, tr.q, fmt.Sprintf(text, name, tr.options, own, yielded, outputs), int(tr.ids[0]), int(tr.ids[len(tr.ids)-1]))
}

func (tr trial) check(name, own, outputs string, want [][]float64) {
	tr.t.Helper()
	got := tr.call(name, own, outputs)
	require.Len(tr.t, got, len(want), "%s({%s%s})", name, tr.options, own)
	for i := range want {
		if !slices.EqualFunc(want[i], got[i], func(a, b float64) bool { return math.Abs(a-b) <= 1e-11*math.Abs(a) }) {
			require.Equal(tr.t, want[i], got[i], "row %d of %s({%s%s})", i, name, tr.options, own)
		}
	}
}

// checkLinear checks the algorithms whose naive versions can take a large graph.
func (tr trial) checkLinear(acyclic bool) {
	n := len(tr.ids)
	tr.check("pageRank", ", iterations: 7, tolerance: 0", "score", tr.pageRank(0.85, 7, tr.filled(1/float64(n))))
	restart := tr.filled(0)
	restart[0] += 0.5
	restart[n-1] += 0.5
	tr.check("pageRank", ", iterations: 5, tolerance: 0, damping: 0.5, sources: [last, first, last]", "score", tr.pageRank(0.5, 5, restart))
	tr.check("wcc", "", "component", tr.rows(tr.components(tr.arcs("both"))))
	depths := tr.rows(tr.unweighted().distances(0))
	slices.SortStableFunc(depths, func(a, b []float64) int { return cmp.Compare(a[1], b[1]) })
	tr.check("bfs", ", source: first", "depth", depths)
	tr.check("sssp", ", source: first", "distance", tr.rows(tr.distances(0)))
	tr.check("triangles", "", "triangles, coefficient", tr.triangles())
	tr.check("kCore", "", "core", tr.kCore())
	tr.check("labelPropagation", ", iterations: 3", "community", tr.labelPropagation(3, tr.ids))
	tr.check("labelPropagation", ", iterations: 2, seed: 's'", "community", tr.labelPropagation(2, tr.seeds))
	tr.check("spanningForest", "", "id(edge)", tr.spanningForest())
	if acyclic && tr.direction != "both" {
		tr.check("topologicalSort", "", "position", tr.topologicalSort())
	}
}

func (tr trial) checkQuadratic() {
	tr.check("scc", "", "component", tr.scc())
	tr.check("closeness", "", "score", tr.closeness())
	if tr.weight != "z" {
		tr.check("betweenness", "", "score", tr.betweenness())
	}
	merge := plus
	if tr.weight == "" {
		merge = math.Min
	}
	for i, metric := range []string{"jaccard", "overlap", "cosine"} {
		top := []int{2, 5, 1000}[i]
		tr.check("similarity", fmt.Sprintf(", metric: '%s', top: %d", metric, top), "id(other), score", tr.similarity(metric, top, merge))
	}
	for _, resolution := range []float64{0, 1, 2.5} {
		found := tr.leiden(fmt.Sprint(", resolution: ", resolution))
		require.GreaterOrEqual(tr.t, tr.modularity(found, resolution), tr.modularity(tr.greedyCommunities(resolution), resolution)-0.03, tr.options)
	}
}

// leiden returns the communities, which must be connected and named after their first nodes.
func (tr trial) leiden(own string) (community []float64) {
	for _, row := range tr.call("leiden", own, "community") {
		community = append(community, row[1])
	}
	inner := slices.DeleteFunc(tr.arcs("both"), func(a edge) bool { return community[a.from] != community[a.to] })
	require.Equal(tr.t, tr.components(inner), community, tr.options)
	return community
}

// backEnds are the ways in which a graph is read.
var backEnds = []struct {
	name string
	open func(t *testing.T, s shape, workers int) plait.Querier
}{
	{"paged", func(t *testing.T, s shape, workers int) plait.Querier {
		return open(t, s.store(0), plait.Workers(workers))
	}},
	{"other pages", func(t *testing.T, s shape, workers int) plait.Querier {
		return open(t, s.store([]int{16, 8192}[s.seed%2]), plait.Workers(workers))
	}},
	{"no traits", func(t *testing.T, s shape, workers int) plait.Querier {
		return open(t, bareStore{s.store(0)}, plait.Workers(workers))
	}},
	{"uncommitted", func(t *testing.T, s shape, workers int) plait.Querier {
		tx := must(open(t, s.store(0), plait.Workers(workers)).Begin(t.Context()))
		must(tx.Exec(t.Context(), `MATCH ()-[e]->() WHERE id(e) % 11 = 0 DELETE e`))
		must(tx.Exec(t.Context(), `MATCH ()-[e]->() WHERE id(e) % 11 = 1 SET e.w = 3`))
		must(tx.Exec(t.Context(), `MATCH (a)-[e]->(b) WHERE id(e) % 11 = 2 INSERT (a)-[:R {w: 1, z: 0, f: 1}]->(:A)-[:New {w: 1, z: 1, f: 1}]->(b)`))
		must(tx.Exec(t.Context(), `MATCH (n) WHERE $1 AND id(n) % 13 = 12 DETACH DELETE n`, s.holes))
		return tx
	}},
}

func TestSmallGraphsAgreeWithNaiveVersions(t *testing.T) {
	for b, backEnd := range backEnds {
		t.Run(backEnd.name, func(t *testing.T) {
			for i := b * 15; i < (b+1)*15; i++ {
				s := shape{seed: uint64(i), nodes: 8 + i*7%40, holes: i%2 == 1, acyclic: i%7 < 2}
				s.edges = s.nodes * (i % 11) / 3
				q := backEnd.open(t, s, 1+i/2%2*2)
				tr := newTrial(t, q, nodeChoices[i%5], edgeChoices[i%4], []string{"out", "in", "both"}[i%3], []string{"", "w", "", "z"}[i/3%4])
				tr.checkLinear(s.acyclic)
				tr.checkQuadratic()
			}
		})
	}
}

// These graphs have several blocks, and frontiers that are shared among workers.
func TestLargeGraphsAgreeWithNaiveVersions(t *testing.T) {
	for i, backEnd := range backEnds {
		t.Run(backEnd.name, func(t *testing.T) {
			s := shape{seed: uint64(i), nodes: 9000, edges: []int{40_000, 20_000, 12_000, 20_000}[i], holes: i == 2, acyclic: i == 1}
			tr := newTrial(t, backEnd.open(t, s, 3), nodeChoices[0], edgeChoices[i%2], []string{"out", "in", "both"}[i%3], []string{"w", ""}[i%2])
			tr.checkLinear(s.acyclic)
			tr.leiden("")
		})
	}
}

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	for _, s := range []shape{{nodes: 5000, edges: 15_000}, {nodes: 600, edges: 50_000}} {
		var trials []trial
		for _, workers := range []int{1, 2, 5} {
			trials = append(trials, newTrial(t, open(t, s.store(0), plait.Workers(workers)), nodeChoices[0], edgeChoices[0], "out", ""))
		}
		for _, c := range [][3]string{
			{"pageRank", ", weight: 'f'", "score"}, {"scc", "", "component"}, {"kCore", "", "core"},
			{"sssp", ", weight: 'f', source: first", "distance"}, {"bfs", ", source: last", "depth"},
			{"labelPropagation", ", weight: 'f'", "community"}, {"leiden", ", weight: 'f'", "community"}, {"leiden", ", randomSeed: 7", "community"},
			{"betweenness", ", samples: 70", "score"}, {"betweenness", ", samples: 20, weight: 'f'", "score"},
			{"closeness", ", samples: 400", "score"}, {"closeness", ", samples: 20, weight: 'f'", "score"},
			{"similarity", ", weight: 'f', top: 2", "id(other), score"},
		} {
			want := trials[0].call(c[0], c[1], c[2])
			for _, tr := range trials[1:] {
				require.True(t, slices.EqualFunc(want, tr.call(c[0], c[1], c[2]), slices.Equal), "%v", c)
			}
		}
	}
}
