package paths_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// shape is a graph of nodes (:N {i}) and edges [:E {w}].
type shape struct {
	nodes int
	edges [][2]int
}

func line(edges int) shape {
	s := shape{nodes: edges + 1}
	for i := range edges {
		s.edges = append(s.edges, [2]int{i, i + 1})
	}
	return s
}

// clique joins the nodes from 1 to size, and hangs node 0 from node 1 by a single edge.
func clique(size int) shape {
	s := shape{nodes: size + 1, edges: [][2]int{{0, 1}}}
	for i := 1; i <= size; i++ {
		for j := i + 1; j <= size; j++ {
			s.edges = append(s.edges, [2]int{i, j})
		}
	}
	return s
}

// grid has edges to the right and down.
func grid(side int) shape {
	s := shape{nodes: side * side}
	for i := range s.nodes {
		if i%side < side-1 {
			s.edges = append(s.edges, [2]int{i, i + 1})
		}
		if i+side < s.nodes {
			s.edges = append(s.edges, [2]int{i, i + side})
		}
	}
	return s
}

func scattered(nodes, edges int) shape {
	s, r := shape{nodes: nodes}, rand.New(rand.NewPCG(1, 2))
	for range edges {
		s.edges = append(s.edges, [2]int{r.IntN(nodes), r.IntN(nodes)})
	}
	return s
}

func (s shape) store(tb testing.TB) *paged.Store {
	tb.Helper()
	store, err := paged.Open(paged.Memory, paged.Options{})
	require.NoError(tb, err)
	loader, err := store.BeginLoad(tb.Context())
	require.NoError(tb, err)
	numbers, weights := &storage.Column{Layout: storage.Ints}, &storage.Column{Layout: storage.Ints}
	for i := range s.nodes {
		numbers.Ints = append(numbers.Ints, int64(i))
	}
	first, err := loader.AddNodes([]string{"N"}, s.nodes, []paged.Property{{Key: "i", Values: numbers}})
	require.NoError(tb, err)
	var from, to []storage.NodeID
	for i, e := range s.edges {
		from, to, weights.Ints = append(from, first+storage.NodeID(e[0])), append(to, first+storage.NodeID(e[1])), append(weights.Ints, int64(i%7))
	}
	require.NoError(tb, loader.AddEdges("E", from, to, []paged.Property{{Key: "w", Values: weights}}))
	require.NoError(tb, loader.Define(paged.Definition{Kind: paged.Index, Owners: []string{"N"}, Keys: []string{"i"}}))
	require.NoError(tb, loader.Commit(tb.Context()))
	return store
}

func openStore(tb testing.TB, store storage.Store, config engine.Config) *plait.DB {
	tb.Helper()
	opened, err := engine.OpenStore(store, config)
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, opened.Close()) })
	return (*plait.DB)(opened)
}

// patience ends a search that has gone exponential or quadratic. It is far beyond what any of these needs.
var patience = engine.Config{Timeout: time.Minute}

// withEnds lets a case write (0) for the node whose i is 0.
func withEnds(query string) string {
	for _, i := range []string{"0", "1", "2", "899", "100000"} {
		query = strings.ReplaceAll(query, "("+i+")", "(:N {i: "+i+"})")
	}
	return query
}

func checkAnswers(t *testing.T, s shape, cases [][2]string) {
	t.Helper()
	db := openStore(t, s.store(t), patience)
	for _, c := range cases {
		t.Run(c[0], func(t *testing.T) { assert.Equal(t, c[1], strings.Join(run(t, db, withEnds(c[0])), "; ")) })
	}
}

func TestLongPaths(t *testing.T) {
	checkAnswers(t, line(100_000), [][2]string{
		{"MATCH (0)-[:E]->+() RETURN count(*)", "100000"},
		{"MATCH p = ACYCLIC (0)-[e:E]-+() RETURN max(path_length(p)), sum(size(e))", "100000 5000050000"},
		{"MATCH SIMPLE (0)-[:E]-+(b) RETURN count(DISTINCT b)", "100000"},
		{"MATCH p = (0)-[:E]-+(100000) RETURN size(nodes(p))", "100001"},
		{"MATCH p = ANY SHORTEST (0)-[:E]-+(100000) RETURN size(nodes(p))", "100001"},
		{"MATCH p = ANY SHORTEST (0)-[:E]-+(b:N WHERE b.i + 1 = 100001) RETURN size(nodes(p))", "100001"},
		{"MATCH p = ALL SHORTEST (0)-[:E]-+(100000) RETURN size(nodes(p))", "100001"},
		{"MATCH p = SHORTEST 2 (0)-[:E]-+(100000) RETURN size(nodes(p))", "100001"},
		{"MATCH p = ANY CHEAPEST (0)-[e:E COST e.w]-+() RETURN count(*), max(path_length(p))", "100000 100000"},
		{"MATCH (0)(-[:E]-()-[:E]-)+() RETURN count(*)", "50000"},
		{"MATCH ANY SHORTEST (0)(-[:E]-()-[:E]-)+() RETURN count(*)", "50000"},
		{"MATCH (0)-[:E]->{99999,}(b) RETURN DISTINCT b.i ORDER BY b.i", "99999; 100000"},
	})
}

func TestLongCyclesKeepToTheMode(t *testing.T) {
	const size = 100
	ring := line(size)
	ring.edges = append(ring.edges, [2]int{size, 0}, [2]int{60, 40})
	// The 101 nodes form a ring, and a shortcut leads back from 60 to 40.
	checkAnswers(t, ring, [][2]string{
		{"MATCH (0)-[:E]->+() RETURN count(*)", "102"},
		{"MATCH SIMPLE (0)-[:E]->+() RETURN count(*)", "101"},
		{"MATCH ACYCLIC (0)-[:E]->+() RETURN count(*)", "100"},
		{"MATCH p = ALL SHORTEST (a:N {i: 0})-[:E]-+(a) RETURN path_length(p)", "82; 82"},
	})
}

func TestPairsWithFewPathsDoNotTryEveryTrail(t *testing.T) {
	checkAnswers(t, clique(40), [][2]string{
		{"MATCH ANY SHORTEST (0)-[:E]-+() RETURN count(*)", "40"},
		{"MATCH ALL SHORTEST (0)-[:E]-+() RETURN count(*)", "40"},
		{"MATCH ANY CHEAPEST (0)-[e:E COST e.w]-+() RETURN count(*)", "40"},
		{"MATCH SHORTEST 3 (a:N {i: 0})-[:E]-+(a) RETURN count(*)", "0"},
		{"MATCH SHORTEST 3 ACYCLIC (0)-[:E]-+() RETURN count(*)", "118"},
		{"MATCH SHORTEST 3 SIMPLE (1)-[:E]-+(0) RETURN count(*)", "1"},
		{"MATCH ACYCLIC (0)-[:E]-+(1) RETURN count(*)", "1"},
		{"MATCH (0)-[:E]-{5,}(b) RETURN count(DISTINCT b)", "40"},
		{"MATCH ANY SHORTEST (0)(-[:E]-()-[:E]-)+() RETURN count(*)", "40"},
		{"MATCH ANY SHORTEST (2)-[:E]-+(0)-[:E]-+() RETURN count(*)", "0"},
		{"MATCH ANY SHORTEST ACYCLIC (0)-[:E]-+(2)-[:E]-+() RETURN count(*)", "38"},
		{"MATCH (a:N {i: 0}) RETURN EXISTS { (a)-[:E]-+(a) }", "false"},
	})
}

func TestCountsNeedNoListing(t *testing.T) {
	checkAnswers(t, grid(30), [][2]string{
		{"MATCH ALL SHORTEST (0)-[:E]-+(899) RETURN count(*)", "30067266499541040"},
		{"MATCH REPEATABLE ELEMENTS (0)-[:E]->{1,60}(899) RETURN count(*)", "30067266499541040"},
		{"MATCH (0)-[:E]-+(b) RETURN count(DISTINCT b)", "900"},
	})
}

// bareStore hides a store's traits, and counts the reads of adjacency lists.
type bareStore struct {
	storage.Store
	reads, lists atomic.Int64
}

type bareGraph struct {
	storage.Graph
	store *bareStore
}

func (s *bareStore) Snapshot(ctx context.Context) (storage.Graph, error) {
	graph, err := s.Store.Snapshot(ctx)
	return &bareGraph{graph, s}, err
}

func (g *bareGraph) Neighbors(ctx context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	g.store.reads.Add(1)
	g.store.lists.Add(int64(len(nodes)))
	return g.Graph.Neighbors(ctx, set, nodes, out)
}

const fromFirst = "MATCH (a:N {i: 0}) WITH a LIMIT 1 MATCH "

func TestSearchesAreLazy(t *testing.T) {
	store := &bareStore{Store: scattered(20_000, 200_000).store(t)}
	db := openStore(t, store, patience)
	for _, pattern := range []string{
		"(a)-[:E]-+()", "(a)-[:E]-{3,}()", "(a)(-[:E]->()<-[:E]-)+()", "ANY SHORTEST (a)-[:E]-+()", "ALL SHORTEST (a)-[:E]-+()",
		"SHORTEST 5 (a)-[:E]-+()", "ANY CHEAPEST (a)-[e:E COST e.w + 1]-+()",
	} {
		store.lists.Store(0)
		assert.Len(t, run(t, db, fromFirst+"p = "+pattern+" RETURN p LIMIT 1"), 1, pattern)
		assert.Less(t, store.lists.Load(), int64(500), pattern)
	}
}

func TestSearchesReadWholeFrontiers(t *testing.T) {
	store := &bareStore{Store: scattered(5_000, 30_000).store(t)}
	db := openStore(t, store, patience)
	for _, pattern := range []string{
		"(a)-[:E]-{1,4}(b)", "ANY SHORTEST (a)-[e:E WHERE e.w > 0]-+(b)", "ANY SHORTEST (a)(-[:E]->()<-[:E]-)+(b)", "ANY CHEAPEST (a)-[e:E COST e.w]-+(b)",
	} {
		store.reads.Store(0)
		store.lists.Store(0)
		run(t, db, fromFirst+pattern+" RETURN sum(b.i)")
		assert.Greater(t, store.lists.Load(), 20*store.reads.Load(), pattern)
	}
}

func TestBoundEndsMeetHalfway(t *testing.T) {
	store := &bareStore{Store: scattered(20_000, 60_000).store(t)}
	db := openStore(t, store, patience)
	for _, selector := range []string{"ANY SHORTEST", "ALL SHORTEST"} {
		store.lists.Store(0)
		assert.NotEmpty(t, run(t, db, fromFirst+"(b:N {i: 1}) WITH a, b LIMIT 1 MATCH p = "+selector+" (a)-[:E]-+(b) RETURN p"))
		assert.Less(t, store.lists.Load(), int64(500), selector)
	}
}

func statusOf(t *testing.T, db *plait.DB, query string, args ...any) status.Code {
	t.Helper()
	_, err := db.Exec(t.Context(), withEnds(query), args...)
	var failure *plait.Error
	require.ErrorAs(t, err, &failure, query)
	return failure.Status
}

func TestEndlessSearchesTimeOut(t *testing.T) {
	db := openStore(t, clique(30).store(t), engine.Config{Timeout: 50 * time.Millisecond})
	for _, pattern := range []string{
		"(0)-[:E]-+()", "(0)-[:E]-+(2)", "(0)(-[:E]-()-[:E]-)+()", "REPEATABLE ELEMENTS (0)-[:E]-{1,2000000000}()",
		"ANY SHORTEST (q = (0)-[:E]-+(2) WHERE path_length(q) < 0)",
	} {
		assert.Equal(t, status.Timeout, statusOf(t, db, "MATCH "+pattern+" RETURN count(*)"), pattern)
	}
}

func TestSearchesKeepToTheMemoryLimit(t *testing.T) {
	db := openStore(t, scattered(50_000, 200_000).store(t), engine.Config{MaxMemory: 256 << 10, Timeout: time.Minute})
	for _, pattern := range []string{
		"(0)-[:E]-+()", "ANY SHORTEST (0)-[:E]-+()", "ALL SHORTEST (0)-[:E]-+()", "SHORTEST 2 (0)-[:E]-+()", "(0)(-[:E]-()-[:E]-)+()",
		"REPEATABLE ELEMENTS (0)-[:E]-{1,20}()",
	} {
		assert.Equal(t, status.MemoryLimit, statusOf(t, db, "MATCH "+pattern+" RETURN count(*)"), pattern)
	}
	assert.Equal(t, []string{"1"}, run(t, db, withEnds("MATCH ANY SHORTEST (0)-[:E]-+(1) RETURN count(*)")))
}

func TestBadCostsAndCounts(t *testing.T) {
	db := openStore(t, line(3).store(t), patience)
	for cost, want := range map[string]status.Code{
		"e.w - 1": status.OutOfRange, "sqrt(-1.0)": status.OutOfRange, "e.missing": status.NullNotAllowed, "[e.w, 'x'][1]": status.InvalidValueType,
	} {
		assert.Equal(t, want, statusOf(t, db, "MATCH ANY CHEAPEST (0)-[e:E COST "+cost+"]->+(b) RETURN b"), cost)
	}
	assert.Equal(t, status.NotSupported, statusOf(t, db, "MATCH ANY CHEAPEST (0)-[e:E]->+()-[:E COST size(e)]->(b) RETURN b"))
	const some = "MATCH SHORTEST $k (0)-[:E]->+(b) RETURN b"
	assert.Equal(t, status.NegativeLimit, statusOf(t, db, some, plait.Named("k", -1)))
	assert.Equal(t, status.InvalidValueType, statusOf(t, db, some, plait.Named("k", "two")))
	assert.Empty(t, run(t, db, withEnds(some), plait.Named("k", 0)))
}

func TestNullsAndBulks(t *testing.T) {
	checkAnswers(t, line(2), [][2]string{
		{"OPTIONAL MATCH (a:Missing) MATCH (a)-[:E]->*(b) RETURN count(*)", "0"},
		{"OPTIONAL MATCH (b:Missing) MATCH ANY SHORTEST (0)-[:E]->*(b) RETURN count(*)", "0"},
		{"MATCH (0)(-[e:E]->+)?(b) RETURN b.i, size(e) ORDER BY b.i", "0 null; 1 1; 2 2"},
		{"MATCH (0)(-[:E]->(-[e:E]->)?){1}(b) RETURN b.i, size(e) ORDER BY b.i", "1 0; 2 1"},
		{"MATCH (0)(() |+| ())(-[:E]-> | -[]->)(b) RETURN count(*)", "2"},
		{"MATCH (x), (y), (a:N {i: 0}) WITH a MATCH (a)-[:E]->*() RETURN count(*)", "27"},
		{"MATCH (a:N) RETURN a.i, COUNT { (a)-[e:E WHERE e.w >= a.i]->+() } ORDER BY a.i", "0 2; 1 1; 2 0"},
	})
}

// pathStep returns the name and detail of the one path step in a query's plan.
func pathStep(t *testing.T, db *plait.DB, query string) string {
	t.Helper()
	plan, err := db.Explain(t.Context(), withEnds(query))
	require.NoError(t, err)
	for _, step := range plan.Steps {
		if strings.Contains(step.Detail, "}(") {
			return step.Name + " " + step.Detail
		}
	}
	return "none"
}

func TestPlans(t *testing.T) {
	db := openStore(t, scattered(2_000, 10_000).store(t), patience)
	const a, b = "(a:N {i: 0})", "(b:N {i: 1})"
	for query, want := range map[string]string{
		a + "-[:E]->{1,3}(b) RETURN b":                                "Repeat TRAIL (a)-[:E]->{1,3}(b)",
		"(b)<-[:E]-{1,3}" + a + " RETURN b":                           "Repeat TRAIL (a)-[:E]->{1,3}(b)",
		a + "-[:E]->{1,3}(b) RETURN count(*)":                         "CountPaths TRAIL (a)-[:E]->{1,3}(b)",
		a + "-[:E]->+(b) RETURN DISTINCT b":                           "Reach TRAIL (a)-[:E]->{1,}(b)",
		a + "-[:E]->{2}(b) RETURN b":                                  "none",
		"REPEATABLE ELEMENTS " + a + "-[:E]->{1,9}(b) RETURN b":       "CountWalks (a)-[:E]->{1,9}(b)",
		"p = ANY SHORTEST " + a + "-[:E]->+(b) RETURN path_length(p)": "ShortestPath SHORTEST 1 TRAIL (a)-[:E]->{1,}(b), lengths only",
	} {
		assert.Equal(t, want, pathStep(t, db, "MATCH "+query), query)
	}
	assert.Contains(t, pathStep(t, db, "MATCH p = ANY SHORTEST "+a+"-[:E]->+"+b+" RETURN p"), "from both ends")
	assert.Contains(t, pathStep(t, db, "MATCH p = "+a+"-[:E]-{1,5}"+b+" RETURN p"), "from both ends")
	assert.NotContains(t, pathStep(t, db, "MATCH p = ANY SHORTEST "+a+"-[:E]->+(m)-[:E]->(b WHERE b.i > m.i) RETURN p"), "both ends")
}

func BenchmarkSearches(b *testing.B) {
	db := openStore(b, scattered(10_000, 100_000).store(b), engine.Config{Workers: 1})
	for _, c := range [][2]string{
		{"list", "(0)-[:E]-{1,4}(b) RETURN max(id(b) % 2), count(*)"},
		{"count", "(0)-[:E]-{1,4}() RETURN count(*)"},
		{"count-pair", "(0)-[:E]-{1,5}(1) RETURN count(*)"},
		{"walks", "REPEATABLE ELEMENTS (0)-[:E]-{1,8}() RETURN count(*)"},
		{"reach", "(0)-[:E]-+(b) RETURN count(DISTINCT b)"},
		{"reach-where", "(0)-[e:E WHERE e.w > 1]-+(b) RETURN count(DISTINCT b)"},
		{"shortest-pair", "p = ANY SHORTEST (0)-[:E]-+(1) RETURN size(nodes(p))"},
		{"all-shortest-pair", "p = ALL SHORTEST (0)-[:E]-+(1) RETURN size(nodes(p))"},
		{"shortest-10-pair", "p = SHORTEST 10 (0)-[:E]-+(1) RETURN size(nodes(p))"},
		{"cheapest", "ANY CHEAPEST (0)-[e:E COST e.w]-+() RETURN count(*)"},
		{"automaton", "ANY SHORTEST (0)(-[:E]->()<-[:E]-)+() RETURN count(*)"},
	} {
		b.Run(c[0], func(b *testing.B) {
			query := withEnds(fmt.Sprint("MATCH ", c[1]))
			b.ReportAllocs()
			for b.Loop() {
				run(b, db, query)
			}
		})
	}
}

func TestOnePlanServesEverySelectorCount(t *testing.T) {
	db := openStore(t, clique(4).store(t), patience)
	for k := 1; k <= 3; k++ {
		assert.Len(t, run(t, db, withEnds("MATCH p = SHORTEST $k (0)-[:E]-+(2) RETURN p"), plait.Named("k", k)), k)
	}
}
