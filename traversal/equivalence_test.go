package traversal_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/traversal"
)

// walker is a traverser of the plain interpreter that traversals are checked against: its path, and where in that it was labelled.
type walker struct {
	path []int
	mark int
}

func (w walker) at() int { return w.path[len(w.path)-1] }

func (w walker) to(v int) walker { return walker{append(slices.Clip(w.path), v), w.mark} }

// piece is some steps as Gremlin, and what they do to one walker.
type piece struct {
	text string
	run  func(walker) []walker
}

func (p piece) runAll(in []walker) (out []walker) {
	for _, w := range in {
		out = append(out, p.run(w)...)
	}
	return out
}

// maker makes random traversals of one random graph, which has parallel edges and may have self-loops.
type maker struct {
	*rand.Rand
	edges [][2]int
}

const randomVertices = 5

func keeping(text string, test func(walker) bool) piece {
	return piece{text, func(w walker) []walker {
		return slices.DeleteFunc([]walker{w}, func(w walker) bool { return !test(w) })
	}}
}

func (m maker) move(name string, ends ...int) piece {
	return piece{name + "()", func(w walker) (out []walker) {
		for _, end := range ends {
			for _, e := range m.edges {
				if e[end] == w.at() {
					out = append(out, w.to(e[1-end]))
				}
			}
		}
		return out
	}}
}

func (m maker) leaf() piece {
	n := m.IntN(randomVertices)
	return []piece{
		m.move("out", 0), m.move("in", 1), m.move("both", 0, 1), m.move("flatMap(bothE().otherV()).identity", 0, 1),
		keeping(fmt.Sprintf("has('i', neq(%d))", n), func(w walker) bool { return w.at() != n }),
		keeping("simplePath()", func(w walker) bool { return len(slices.Compact(slices.Sorted(slices.Values(w.path)))) == len(w.path) }),
		keeping("where(eq('a'))", func(w walker) bool { return w.at() == w.path[w.mark] }),
		keeping("where(neq('a'))", func(w walker) bool { return w.at() != w.path[w.mark] }),
		{"select('a')", func(w walker) []walker { return []walker{w.to(w.path[w.mark])} }},
		{"identity().as('a').identity()", func(w walker) []walker { return []walker{{w.path, len(w.path) - 1}} }},
	}[m.IntN(10)]
}

func (m maker) chain(depth int) piece {
	first, second := m.piece(depth), m.piece(depth-1)
	return piece{first.text + "." + second.text, func(w walker) []walker { return second.runAll(first.run(w)) }}
}

func (m maker) piece(depth int) piece {
	if depth <= 0 || m.IntN(4) == 0 {
		return m.leaf()
	}
	a, b := m.chain(depth-1), m.piece(depth-1)
	passes := func(w walker) bool { return len(a.run(w)) > 0 }
	twice := func(w walker) []walker { return b.runAll(b.run(w)) }
	choices := []piece{
		keeping("filter("+a.text+")", passes),
		keeping("not("+a.text+")", func(w walker) bool { return !passes(w) }),
		keeping("filter("+a.text+".count().is(gt(1)))", func(w walker) bool { return len(a.run(w)) > 1 }),
		{"local(" + a.text + ")", a.run},
		{"union(" + a.text + ", " + b.text + ")", func(w walker) []walker { return append(a.run(w), b.run(w)...) }},
		{"optional(" + a.text + ")", func(w walker) []walker { return either(passes(w), a.run(w), []walker{w}) }},
		{"choose(" + a.text + ", " + b.text + ")", func(w walker) []walker { return either(passes(w), b.run(w), []walker{w}) }},
		{"repeat(" + b.text + ").times(2).identity()", twice},
		{"repeat(" + b.text + ").until(loops().is(2)).identity()", twice},
		{"identity().emit().repeat(" + b.text + ").times(2).identity()", func(w walker) []walker { return slices.Concat([]walker{w}, b.run(w), twice(w)) }},
	}
	return choices[m.IntN(len(choices))]
}

func either(first bool, a, b []walker) []walker {
	if first {
		return a
	}
	return b
}

func TestRandomTraversalsAgreeWithAnInterpreter(t *testing.T) {
	for seed := range uint64(12) {
		m := maker{Rand: rand.New(rand.NewPCG(seed, 0))}
		setup, start := "INSERT (v0 {i: 0}), (v1 {i: 1}), (v2 {i: 2}), (v3 {i: 3}), (v4 {i: 4})", make([]walker, randomVertices)
		for range 7 {
			e := [2]int{m.IntN(randomVertices), m.IntN(randomVertices)}
			m.edges, setup = append(m.edges, e), setup+fmt.Sprintf(", (v%d)-[:e]->(v%d)", e[0], e[1])
		}
		for v := range start {
			start[v].path = []int{v}
		}
		g := traversal.On(openTuned(t, setup, engine.Config{Tuning: engine.Tuning{BatchSize: int(seed % 3), Shuffle: seed % 2 * seed}}))
		for range 40 {
			p := m.chain(2)
			var ends, paths []string
			for _, w := range p.runAll(start) {
				ends, paths = append(ends, fmt.Sprint(w.at())), append(paths, strings.ReplaceAll(fmt.Sprint(w.path), " ", ", "))
			}
			slices.Sort(ends)
			slices.Sort(paths)
			for ending, want := range map[string][]string{
				"values('i').order()": ends, "dedup().values('i').order()": slices.Compact(slices.Clone(ends)), "path().by('i')": paths, "count()": {fmt.Sprint(len(ends))},
			} {
				text := "g.V().as('a')." + p.text + "." + ending
				results, err := g.Parse(text).ToList(t.Context())
				require.NoError(t, err, text)
				var got []string
				for _, result := range results {
					got = append(got, result.String())
				}
				require.Equal(t, strings.Join(want, " "), strings.Join(slices.Sorted(slices.Values(got)), " "), "%s\n%s", setup, text)
			}
		}
	}
}
