package paths_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/executor/paths"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/storage/paged"
)

var (
	graphCount = flag.Int("graphs", 15, "how many random graphs to search")
	firstSeed  = flag.Int("seed", 1, "the seed of the first graph")
)

type selector struct {
	text string
	// count is 0 for all paths. measure is what they are ranked by, if anything.
	count   int
	groups  bool
	measure func(walk) int
}

func byLength(w walk) int { return len(w.edges) }

var selectors = []selector{
	{}, {},
	{text: "ANY", count: 1},
	{text: "ANY 2", count: 2},
	{text: "ANY SHORTEST", count: 1, measure: byLength},
	{text: "ALL SHORTEST", count: 1, groups: true, measure: byLength},
	{text: "SHORTEST 3", count: 3, measure: byLength},
	{text: "SHORTEST 2 GROUPS", count: 2, groups: true, measure: byLength},
	{text: "ANY CHEAPEST", count: 1, measure: func(w walk) int { return w.cost }},
}

func (s selector) rank(w walk) int {
	if s.measure == nil {
		return 0
	}
	return s.measure(w)
}

// choose returns one right choice among the matches between a pair of nodes.
func (s selector) choose(matches []walk) []walk {
	slices.SortStableFunc(matches, func(a, b walk) int { return s.rank(a) - s.rank(b) })
	taken := 0
	for i, w := range matches {
		if !s.groups || i == 0 || s.rank(w) != s.rank(matches[i-1]) {
			taken++
		}
		if s.count > 0 && taken > s.count {
			return matches[:i]
		}
	}
	return matches
}

// trial is a path pattern and what the model finds for it.
type trial struct {
	selector selector
	text     string
	columns  string
	names    []string
	// isCut is set if there may be matches beyond longestWalk, which the model leaves out.
	isCut bool
	// matches has those of each pair of ends.
	matches map[[2]int][]walk
}

const (
	longestWalk = 5
	mostSteps   = 20_000
)

// newTrial returns nil if the model would take too long.
func newTrial(r *rand.Rand, graph *modelGraph, s selector, mode string, repeatable, chain bool) *trial {
	isFree := repeatable && mode == ""
	g := &generator{Rand: r, costs: s.text == "ANY CHEAPEST", isList: map[string]bool{}}
	g.bounded = isFree && (s.measure == nil || g.costs || r.IntN(2) == 0)
	p, endsSpecial := g.pattern(chain), r.IntN(4) == 0
	t := &trial{selector: s, names: g.names, isCut: isFree && !g.bounded, matches: map[[2]int][]walk{}}
	if t.isCut && strings.Contains(p.text, "path_length") {
		return nil // No search can tell when to give up on a condition over walks of any length.
	}
	prefix, groups := strings.CutSuffix(s.text, "GROUPS")
	t.text = fmt.Sprintf("MATCH %s p = %s %s %s (a) %s (b%s)", when(repeatable, "REPEATABLE ELEMENTS"), prefix, mode, when(groups, "GROUPS"), p.text, when(endsSpecial, ":S"))
	for _, name := range g.names {
		list := "[" + name + "]"
		if g.isList[name] {
			list = "coalesce(" + name + ", [])"
		}
		t.columns += ", [x IN " + list + " WHERE " + when(g.isList[name], "TRUE OR ") + "x IS NOT NULL | x.i]"
	}
	steps := 0
	in := &world{modelGraph: graph, viable: func(w walk) bool {
		steps++
		return steps < mostSteps && w.keepsTo(mode, 0) && (repeatable || w.keepsTo("TRAIL", 0)) && (!t.isCut || len(w.edges) <= longestWalk)
	}}
	for a := range graph.nodes {
		var found []walk
		for b, node := range graph.nodes {
			if in.end = b; b == 0 || strings.Contains(p.text, "b.rank") {
				found = p.match(in, walk{nodes: []int{a}, bound: map[string][]int{}})
			}
			for _, w := range found {
				if w.last() == b && (node.special || !endsSpecial) {
					t.matches[[2]int{a, b}] = append(t.matches[[2]int{a, b}], w)
				}
			}
		}
	}
	if steps >= mostSteps {
		return nil
	}
	return t
}

func listText(ids []int) string { return strings.ReplaceAll(fmt.Sprint(ids), " ", ", ") }

func (t *trial) row(w walk) string {
	cells := []string{listText(w.nodes), listText(w.edges)}
	for _, name := range t.names {
		cells = append(cells, listText(w.bound[name]))
	}
	return strings.Join(cells, " ")
}

// setting is a way to bind the ends beforehand.
type setting struct {
	before string
	has    func(a, b int) bool
}

var settings = []setting{
	{"", func(int, int) bool { return true }},
	{"MATCH (a) WITH a ORDER BY a.i", func(int, int) bool { return true }},
	{"MATCH (b) WITH b LIMIT 99", func(int, int) bool { return true }},
	{"MATCH (a), (b) WITH a, b LIMIT 99", func(int, int) bool { return true }},
	{"MATCH (a), (b) WHERE a.i = b.i WITH a, b LIMIT 99", func(a, b int) bool { return a == b }},
	{"MATCH (a), (b) WHERE a.i >= b.i WITH a, b ORDER BY a.i", func(a, b int) bool { return a >= b }},
}

// checkPaths checks that every path is a match, and that those of each pair rank as the model's choice does.
func (t *trial) checkPaths(tb testing.TB, db *plait.DB, in setting) {
	query := in.before + " " + t.text + " RETURN [x IN nodes(p) | x.i], [x IN relationships(p) | x.i]" + t.columns
	unused := map[string][]walk{}
	var want, got []string
	rank := func(w walk) string { return fmt.Sprint(w.nodes[0], w.last(), t.selector.rank(w)) }
	for pair, matches := range t.matches {
		if in.has(pair[0], pair[1]) {
			for _, w := range t.selector.choose(matches) {
				want = append(want, rank(w))
			}
			for _, w := range matches {
				unused[t.row(w)] = append(unused[t.row(w)], w)
			}
		}
	}
	for _, row := range run(tb, db, query) {
		if nodes, _, _ := strings.Cut(row, "]"); t.isCut && strings.Count(nodes, ",") > longestWalk {
			continue
		}
		require.NotEmpty(tb, unused[row], "%s\ngave %s", query, row)
		got, unused[row] = append(got, rank(unused[row][0])), unused[row][1:]
	}
	require.Equal(tb, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got)), query)
}

// checkEnds checks a query that needs no path.
func (t *trial) checkEnds(tb testing.TB, db *plait.DB, in setting, r *rand.Rand) {
	distinct, open, shown := r.IntN(2) == 0, r.IntN(4) == 0, pick(r, "a.i, b.i", "a.i, b.i", "a.i", "b.i")
	if isSure := t.selector.count == 0 || strings.Contains(t.selector.text, "SHORTEST"); isSure && r.IntN(3) == 0 {
		shown += ", path_length(p)"
	}
	query := in.before + " " + t.text + when(open, " WHERE a <> b") + " RETURN " + when(distinct, "DISTINCT ") + shown
	var want []string
	for pair, matches := range t.matches {
		if in.has(pair[0], pair[1]) && (!open || pair[0] != pair[1]) {
			for _, w := range t.selector.choose(matches) {
				cells := strings.NewReplacer("a.i", fmt.Sprint(pair[0]), "b.i", fmt.Sprint(pair[1]), "path_length(p)", fmt.Sprint(len(w.edges)), ",", "")
				want = append(want, cells.Replace(shown))
			}
		}
	}
	if slices.Sort(want); distinct {
		want = slices.Compact(want)
	}
	got := run(tb, db, query)
	if strings.Contains(in.before, "ORDER BY") && shown[0] == 'a' {
		require.True(tb, slices.IsSortedFunc(got, func(x, y string) int { return cmp.Compare(x[0], y[0]) }), "%s\nlost the order: %v", query, got)
	}
	slices.Sort(got)
	require.Equal(tb, want, got, query)
}

func open(tb testing.TB, config engine.Config, script ...string) *plait.DB {
	tb.Helper()
	config.Timeout = cmp.Or(config.Timeout, time.Minute)
	opened, err := engine.Open(paged.Memory, config)
	require.NoError(tb, err)
	db := (*plait.DB)(opened)
	tb.Cleanup(func() { require.NoError(tb, db.Close()) })
	for _, statement := range script {
		run(tb, db, statement)
	}
	return db
}

// run returns a query's rows, each with spaces between its values.
func run(tb testing.TB, db *plait.DB, query string, args ...any) (all []string) {
	tb.Helper()
	rows, err := db.Query(tb.Context(), query, args...)
	require.NoError(tb, err, query)
	defer rows.Close()
	for rows.Next() {
		cells := make([]string, len(rows.Columns()))
		for i := range cells {
			cells[i] = rows.Value(i).String()
		}
		all = append(all, strings.Join(cells, " "))
	}
	require.NoError(tb, rows.Err(), query)
	return all
}

func TestSearchesAgreeWithBruteForce(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*graphCount; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(uint64(seed), 0))
			graph := randomGraph(r)
			t.Log(graph.insert())
			if seed%2 == 0 {
				paths.TreatAsLarge(t, 1+r.IntN(2))
			}
			dbs := []*plait.DB{open(t, engine.Config{}, graph.insert())}
			for _, size := range []int{1, 3, 0} {
				tuning := engine.Tuning{BatchSize: size, Shuffle: r.Uint64(), Disabled: pick(r, nil, nil, []string{"chains"}, []string{"reach", "unroll", "path-lengths"})}
				dbs = append(dbs, open(t, engine.Config{Tuning: tuning}, graph.insert()))
			}
			for _, s := range selectors {
				for _, mode := range []string{"", "", "TRAIL", "ACYCLIC", "SIMPLE"} {
					for _, chain := range []bool{true, false} {
						trial := newTrial(r, graph, s, mode, r.IntN(2) == 0, chain)
						if trial == nil {
							continue
						}
						trial.checkPaths(t, pick(r, dbs...), pick(r, settings...))
						for i := 0; i < 2 && !trial.isCut; i++ {
							trial.checkEnds(t, pick(r, dbs...), pick(r, settings...), r)
						}
					}
				}
			}
		})
	}
}
