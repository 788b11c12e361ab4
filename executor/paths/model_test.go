package paths_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// The model is a small graph and a brute-force matcher that share nothing with the engine.

type modelNode struct {
	rank    int
	special bool
}

type modelEdge struct {
	from, to, weight int
	kind             string
}

type modelGraph struct {
	nodes []modelNode
	edges []modelEdge
}

func randomGraph(r *rand.Rand) *modelGraph {
	g := &modelGraph{}
	for range 2 + r.IntN(5) {
		g.nodes = append(g.nodes, modelNode{r.IntN(3), r.IntN(3) > 0})
	}
	for range 3 + r.IntN(5) {
		g.edges = append(g.edges, modelEdge{r.IntN(len(g.nodes)), r.IntN(len(g.nodes)), r.IntN(4), pick(r, "A", "A", "B")})
	}
	return g
}

func pick[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

func (g *modelGraph) insert() string {
	var parts []string
	for i, n := range g.nodes {
		parts = append(parts, fmt.Sprintf("(n%d:N%s {i: %d, rank: %d})", i, when(n.special, "&S"), i, n.rank))
	}
	for i, e := range g.edges {
		parts = append(parts, fmt.Sprintf("(n%d)-[:%s {i: %d, w: %d}]->(n%d)", e.from, e.kind, i, e.weight, e.to))
	}
	return "INSERT " + strings.Join(parts, ", ")
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// walk is a match so far. bound has every element that each variable has had; a list that has been begun is there, if empty.
type walk struct {
	nodes, edges []int
	cost         int
	bound        map[string][]int
}

func (w walk) last() int { return w.nodes[len(w.nodes)-1] }

func (w walk) latest(name string) int { return w.bound[name][len(w.bound[name])-1] }

func (w walk) bind(name string, ids ...int) walk {
	if name != "" {
		w.bound = maps.Clone(w.bound)
		w.bound[name] = append(slices.Clip(w.bound[name]), ids...)
	}
	return w
}

func hasRepeat(ids []int) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(ids)))) < len(ids)
}

// keepsTo reports whether the walk, from its node at a position on, keeps to a mode.
func (w walk) keepsTo(mode string, from int) bool {
	nodes := w.nodes[from:]
	switch mode {
	case "TRAIL":
		return !hasRepeat(w.edges[from:])
	case "ACYCLIC":
		return !hasRepeat(nodes)
	case "SIMPLE":
		return !hasRepeat(nodes[1:]) && !hasRepeat(nodes[:len(nodes)-1])
	}
	return true
}

// world is what a pattern is matched in: end is the node b, and viable says whether a walk may go on.
type world struct {
	*modelGraph
	end    int
	viable func(walk) bool
}

// piece is part of a pattern: its text, and the ways in which it extends a walk.
type piece struct {
	text  string
	match func(*world, walk) []walk
}

func (p piece) matchAll(in *world, walks []walk) (out []walk) {
	for _, w := range walks {
		out = append(out, p.match(in, w)...)
	}
	return out
}

func sequence(pieces ...piece) piece {
	text := ""
	for _, p := range pieces {
		text += p.text + " "
	}
	return piece{text, func(in *world, w walk) []walk {
		walks := []walk{w}
		for _, p := range pieces {
			walks = p.matchAll(in, walks)
		}
		return walks
	}}
}

// filtered keeps the matches of p that pass a test, which is also given the walk before p.
func filtered(text string, p piece, test func(in *world, before, after walk) bool) piece {
	return piece{text, func(in *world, before walk) []walk {
		return slices.DeleteFunc(p.match(in, before), func(after walk) bool { return !test(in, before, after) })
	}}
}

func nodePiece(name string, special bool) piece {
	return piece{"(" + name + when(special, ":S") + ")", func(in *world, w walk) []walk {
		if special && !in.nodes[w.last()].special {
			return nil
		}
		return []walk{w.bind(name, w.last())}
	}}
}

type edgePattern struct {
	name, kind, arrow string
	heavy, costed     bool
}

func (p edgePattern) piece() piece {
	filler := p.name + when(p.kind != "", ":"+p.kind) + when(p.heavy, " WHERE "+p.name+".w > 0") + when(p.costed, " COST "+p.name+".w")
	return piece{when(p.arrow == "<", "<") + "-[" + filler + "]-" + when(p.arrow == ">", ">"), func(in *world, w walk) (out []walk) {
		for id, e := range in.edges {
			to := e.to
			switch {
			case p.kind != "" && e.kind != p.kind || p.heavy && e.weight == 0:
				continue
			case p.arrow != "<" && e.from == w.last():
			case p.arrow != ">" && e.to == w.last():
				to = e.from
			default:
				continue
			}
			next := w.bind(p.name, id)
			next.nodes, next.edges, next.cost = append(slices.Clip(w.nodes), to), append(slices.Clip(w.edges), id), w.cost+1
			if p.costed {
				next.cost = w.cost + e.weight
			}
			if in.viable(next) {
				out = append(out, next)
			}
		}
		return out
	}}
}

// repeated matches body from least to most times; most below 0 is no bound.
func repeated(text string, body piece, least, most int, lists []string) piece {
	return piece{text, func(in *world, w walk) (out []walk) {
		for _, name := range lists {
			w = w.bind(name)
		}
		for round, walks := 0, []walk{w}; len(walks) > 0; round, walks = round+1, body.matchAll(in, walks) {
			if round >= least {
				out = append(out, walks...)
			}
			if round == most {
				break
			}
		}
		return out
	}}
}

func alternation(distinct bool, a, b piece) piece {
	return piece{"(" + a.text + " |" + when(!distinct, "+|") + " " + b.text + ")", func(in *world, w walk) []walk {
		seen := map[string]bool{}
		return slices.DeleteFunc(append(a.match(in, w), b.match(in, w)...), func(w walk) bool {
			key := fmt.Sprint(w.nodes, w.edges, w.bound)
			defer func() { seen[key] = true }()
			return distinct && seen[key]
		})
	}}
}

// generator makes random patterns.
type generator struct {
	*rand.Rand
	// costs asks for COST, and bounded for quantifiers with an upper bound.
	costs, bounded bool
	// names has the variables, and isList those under a quantifier.
	names  []string
	isList map[string]bool
	// anchor, if not empty, is a node variable that stands before all that is being made.
	anchor string
}

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) name() string {
	g.names = append(g.names, fmt.Sprint("v", len(g.names)))
	return g.names[len(g.names)-1]
}

func (g *generator) edge(named bool) edgePattern {
	e := edgePattern{kind: pick(g.Rand, "", "", "A", "A", "B"), arrow: pick(g.Rand, "", "", ">", ">", "<"), heavy: g.oneIn(6), costed: g.costs && !g.oneIn(4)}
	if named || e.heavy || e.costed || g.oneIn(3) {
		e.name = g.name()
	}
	return e
}

// hop returns an edge, perhaps with tests on its nodes.
func (g *generator) hop() piece {
	switch g.IntN(10) {
	case 0:
		return sequence(nodePiece("", g.oneIn(2)), g.edge(false).piece(), nodePiece("", g.oneIn(2)))
	case 3:
		e, y := g.edge(false), g.name()
		body := sequence(e.piece(), nodePiece(y, false))
		return filtered("("+body.text+"WHERE EXISTS { ("+y+")-[:A]->()-[]->() })", body, func(in *world, _, w walk) bool {
			for i, first := range in.edges {
				for j, second := range in.edges {
					if first.kind == "A" && first.from == w.last() && first.to == second.from && i != j {
						return true
					}
				}
			}
			return false
		})
	case 1, 2:
		x, e, y := g.name(), g.edge(false), g.name()
		other := pick(g.Rand, x, x, "a", "b", g.anchor, g.anchor)
		if other == "" {
			other = x
		}
		body := sequence(nodePiece(x, false), e.piece(), nodePiece(y, false))
		return filtered("("+body.text+"WHERE "+other+".rank <= "+y+".rank)", body, func(in *world, _, w walk) bool {
			id := map[string]int{"a": w.nodes[0], "b": in.end}[other]
			if len(other) > 1 {
				id = w.latest(other)
			}
			return in.nodes[id].rank <= in.nodes[w.last()].rank
		})
	}
	return g.edge(false).piece()
}

// quantified repeats what build makes, which must cross an edge.
func (g *generator) quantified(build func() piece, isPositive bool) piece {
	first := len(g.names)
	body := build()
	lists := slices.Clone(g.names[first:])
	for _, name := range lists {
		g.isList[name] = true
	}
	least := pick(g.Rand, 0, 1, 1, 1, 2, 3)
	if isPositive {
		least = max(least, 1)
	}
	most, upper := -1, ""
	if g.bounded || g.oneIn(2) {
		most = max(1, least+g.IntN(3))
		upper = fmt.Sprint(most)
	}
	return repeated(fmt.Sprintf("(%s){%d,%s}", body.text, least, upper), body, least, most, lists)
}

// crossing returns a piece that crosses at least one edge.
func (g *generator) crossing(depth int) piece {
	inner := func() piece { return g.crossing(depth - 1) }
	switch choice := g.IntN(9); {
	case depth == 0 || choice == 0:
		return g.hop()
	case choice <= 2:
		return sequence(inner(), nodePiece("", g.oneIn(4)), g.optional(depth-1))
	case choice <= 4:
		return g.quantified(inner, true)
	case choice == 5:
		return alternation(g.oneIn(2), inner(), inner())
	case choice == 6:
		a, b := g.edge(true), g.edge(true)
		g.names, b.name, b.costed = g.names[:len(g.names)-1], a.name, a.costed
		return alternation(!g.oneIn(4), a.piece(), b.piece())
	case choice == 7:
		mode, body := pick(g.Rand, "TRAIL", "ACYCLIC", "SIMPLE"), inner()
		return filtered("("+mode+" "+body.text+")", body, func(_ *world, before, w walk) bool { return w.keepsTo(mode, len(before.edges)) })
	}
	return g.lateCondition(inner)
}

// lateCondition returns a piece with a condition on a subpath or on a list.
func (g *generator) lateCondition(inner func() piece) piece {
	if g.oneIn(2) {
		body := inner()
		q := fmt.Sprint("q", g.Uint32())
		named := piece{match: func(in *world, w walk) []walk { return body.match(in, w.bind(q, len(w.edges))) }}
		text := fmt.Sprintf("(%s = %s WHERE nodes(%[1]s)[0].rank + path_length(%[1]s) <> 2)", q, body.text)
		return filtered(text, named, func(in *world, before, w walk) bool {
			return in.nodes[before.last()].rank+len(w.edges)-len(before.edges) != 2
		})
	}
	e := g.edge(true)
	g.isList[e.name] = true
	body := repeated(e.piece().text+"{1,2}", e.piece(), 1, 2, []string{e.name})
	return filtered("("+body.text+" WHERE head("+e.name+").w <> 1)", body, func(in *world, before, w walk) bool {
		return in.edges[w.edges[len(before.edges)]].weight != 1
	})
}

// optional returns a piece that may cross no edge.
func (g *generator) optional(depth int) piece {
	inner := func() piece { return g.crossing(max(0, depth-1)) }
	switch g.IntN(5) {
	case 0:
		body := inner()
		return repeated("("+body.text+")?", body, 0, 1, nil)
	case 1:
		return g.quantified(inner, false)
	}
	return g.crossing(depth)
}

// pattern returns what stands between (a) and (b).
func (g *generator) pattern(chain bool) piece {
	switch {
	case chain:
		return g.quantified(g.hop, false)
	case g.oneIn(4):
		first := g.optional(1)
		g.anchor = g.name()
		return sequence(first, nodePiece(g.anchor, false), g.optional(1))
	}
	return g.optional(2)
}
