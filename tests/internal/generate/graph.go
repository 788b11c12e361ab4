package generate

import (
	"cmp"
	"math"
	"slices"

	"pgregory.net/rapid"

	"github.com/plaitdb/plait/tests/internal/reference"
	"github.com/plaitdb/plait/value"
)

// Family is a kind of graph.
type Family string

// The families.
const (
	// Small graphs have a few nodes and no schema: self-loops, parallel edges, several labels or none.
	Small Family = "small"
	// Regular graphs have one label a node, fixed labels at the ends of each
	// edge type, no self-loops and one type a property, so the optimizer can prove things of them.
	Regular Family = "regular"
	// Hubs graphs have a few nodes with 20 to 100 edges.
	Hubs Family = "hubs"
	// Large graphs have 600 nodes or more, whose labels are ranges of ids or scattered.
	Large Family = "large"
)

// No graph starts with the last label or the last type.
var (
	labelNames = []string{"A", "B", "C", "Z"}
	typeNames  = []string{"R", "S", "T", "U", "Z"}
	// endLabels has, for each type, the labels at its ends in a regular graph.
	endLabels = [][2]int{{0, 0}, {0, 1}, {1, 2}, {2, 0}}
)

// Every element has a unique integer "id". The other properties may be missing.
var (
	keyNames = []string{"i", "s", "f", "b", "t", "n", "m", "l"}
	// The first plainKeys have one type each in a regular graph.
	plainKeys = 5
	domains   = map[string][]value.Value{
		"i": ints(1, 0, 2, 3, 4),
		"s": {value.String("a"), value.String("ab"), value.String("abc"), value.String("b"), value.String(""), value.String("é")},
		"f": {value.Float(1), value.Float(0.5), value.Float(2), value.Float(-1.5), value.Float(0)},
		"b": {value.Bool(true), value.Bool(false)},
		"t": allUnusual,
		"n": {value.Int(1), value.Float(1), value.Int(2), value.Float(2.5), value.Int(0), value.Float(2)},
		"m": {
			value.Int(1), value.Float(1), value.String("a"), value.Bool(true), value.Int(2), value.String("ab"), value.Float(0.5),
			value.List(ints(1)), value.List([]value.Value{value.Float(1)}), value.List([]value.Value{value.Int(1), value.Null()}),
			value.Int(1<<53 + 1), value.Float(1 << 53),
		},
		"l": {value.List(ints(1)), value.List(ints()), value.List(ints(1, 2)), value.List(ints(3, 0, 3))},
	}
)

func ints(numbers ...int) []value.Value {
	values := make([]value.Value, len(numbers))
	for i, n := range numbers {
		values[i] = value.Int(int64(n))
	}
	return values
}

// shape is what a graph is made from.
type shape struct {
	nodes, edges, hubs int
	regular, scattered bool
	// simple leaves at most one edge of a type between two nodes.
	simple bool
	// reach bounds how far apart in id the ends of most edges are, which makes cycles.
	reach int
	// missing is the percentage of properties left out.
	missing int
	// unusual has the values of "t".
	unusual []value.Value
}

// Graphs returns a generator of a family's graphs. Their edges are in order of type, source and target.
func Graphs(family Family) *rapid.Generator[*reference.Graph] {
	return rapid.Custom(func(t *rapid.T) *reference.Graph {
		d := drawn(t)
		s := shape{scattered: d.percent(50), regular: d.percent(50), simple: d.percent(40), missing: pick(d, 0, 15, 15, 50), reach: d.between(3, 12)}
		if s.unusual = pick(d, unusualSets...); family != Regular && d.percent(15) {
			s.unusual = allUnusual
		}
		switch family {
		case Small:
			s.nodes, s.regular = d.between(1, 8)-when(d.percent(3), 1), false
			s.edges = d.between(s.nodes, 2*s.nodes+1)
			return s.graph(d)
		case Regular:
			s.nodes, s.regular = d.between(6, 36), true
			s.edges = s.nodes * d.between(2, 5) / 2
		case Hubs:
			s.nodes, s.hubs = d.between(30, 120), d.between(2, 4)
			s.edges = s.nodes
		case Large:
			s.nodes, s.hubs = d.between(600, 1500), d(3)
			s.edges = s.nodes * d.between(2, 4) / 2
		}
		return s.graph(seeded(anyNumber.Draw(t, "seed")))
	})
}

func (s shape) graph(d dice) *reference.Graph {
	g := &reference.Graph{}
	var classes [3][]int
	for id := range s.nodes {
		class := id * len(classes) / s.nodes
		if s.scattered && id >= len(classes) {
			class = d(len(classes))
		} else if s.scattered {
			class = id
		}
		classes[class] = append(classes[class], id)
		labels := []string{labelNames[class]}
		if !s.regular {
			labels = append(labels, labelNames[d(len(classes))])[:[]int{1, 2, 0}[d.weighted(6, 3, 1)]]
		}
		g.AddNode(labels, s.properties(d, id))
	}
	if s.nodes == 0 {
		return g
	}
	edges := s.edgeList(d, classes)
	slices.SortFunc(edges, func(a, b reference.Edge) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), a.From-b.From, a.To-b.To)
	})
	for id, e := range edges {
		g.AddEdge(e.Type, e.From, e.To, s.properties(d, id))
	}
	return g
}

func (s shape) edgeList(d dice, classes [3][]int) []reference.Edge {
	everyone := slices.Sorted(slices.Values(slices.Concat(classes[:]...)))
	var edges []reference.Edge
	joined := map[[3]int]bool{}
	// add joins the nodes that are so many thousandths along those that the type's ends can be.
	add := func(edgeType, from, to, offset int) {
		sources, targets := everyone, everyone
		if s.regular {
			sources, targets = classes[endLabels[edgeType][0]], classes[endLabels[edgeType][1]]
		}
		e := reference.Edge{
			Type: typeNames[edgeType],
			From: sources[from*len(sources)/1000],
			To:   targets[(to*len(targets)/1000+offset)%len(targets)],
		}
		pair := [3]int{edgeType, min(e.From, e.To), max(e.From, e.To)}
		if (!s.regular || e.From != e.To) && (!s.simple || !joined[pair]) {
			edges, joined[pair] = append(edges, e), true
		}
	}
	for range s.edges {
		at := d(1000)
		add(d.weighted(4, 3, 2, 1), at, at, d(s.reach))
	}
	for hub := range s.hubs {
		edgeType, at := d.weighted(5, 3, 1, 1), hub*25
		for range d.between(20, 100) {
			// In a large graph hubs share their neighbours only if those come from a small part of it.
			far := d(min(1000, 150_000/s.nodes))
			if d.percent(30) {
				add(edgeType, far, at, 0)
			} else {
				add(edgeType, at, far, 0)
			}
		}
	}
	return edges
}

func (s shape) properties(d dice, id int) reference.Properties {
	properties := reference.Properties{"id": value.Int(int64(id))}
	for i, key := range keyNames {
		if s.regular && i >= plainKeys || d.percent(s.missing) {
			continue
		}
		choices := domains[key]
		if key == "t" {
			choices = s.unusual
		}
		properties[key] = pick(d, choices...)
		if !s.regular && (key == "f" || key == "m") && d.percent(3) {
			properties[key] = value.Float(math.NaN())
		}
	}
	return properties
}
