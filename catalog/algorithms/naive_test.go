package algorithms_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// model is a subgraph as MATCH finds it. Its methods are the algorithms by their definitions, and return rows.
type model struct {
	// ids has the id of each node, ascending. Edges refer to positions in it.
	ids       []float64
	edges     []edge
	direction string
}

type edge struct {
	id       float64
	from, to int
	weight   float64
}

// arcs returns each way that an edge may be followed.
func (m model) arcs(direction string) (arcs []edge) {
	for _, e := range m.edges {
		if direction != "in" {
			arcs = append(arcs, e)
		}
		if direction == "in" || direction == "both" && e.from != e.to {
			arcs = append(arcs, edge{e.id, e.to, e.from, e.weight})
		}
	}
	return arcs
}

func (m model) rows(columns ...[]float64) (rows [][]float64) {
	for v, id := range m.ids {
		row := []float64{id}
		for _, column := range columns {
			row = append(row, column[v])
		}
		if !math.IsInf(row[1], 1) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (m model) filled(x float64) []float64 { return slices.Repeat([]float64{x}, len(m.ids)) }

func (m model) pageRank(damping float64, iterations int, restart []float64) [][]float64 {
	arcs, score, total := m.arcs(m.direction), restart, m.filled(0)
	for _, a := range arcs {
		total[a.from] += a.weight
	}
	for range iterations {
		next, jumping := m.filled(0), 1-damping
		for v := range next {
			if total[v] == 0 {
				jumping += damping * score[v]
			}
		}
		for v := range next {
			next[v] = jumping * restart[v]
		}
		for _, a := range arcs {
			if a.weight > 0 {
				next[a.to] += damping * score[a.from] * a.weight / total[a.from]
			}
		}
		score = next
	}
	return m.rows(score)
}

// lower applies a rule to every arc until no number falls.
func lower(numbers []float64, arcs []edge, rule func(edge) float64) []float64 {
	for changed := true; changed; {
		changed = false
		for _, a := range arcs {
			if x := rule(a); x < numbers[a.to] {
				numbers[a.to], changed = x, true
			}
		}
	}
	return numbers
}

func (m model) components(arcs []edge) []float64 {
	least := slices.Clone(m.ids)
	return lower(least, arcs, func(a edge) float64 { return least[a.from] })
}

func (m model) distances(source int) []float64 {
	distance := m.filled(math.Inf(1))
	distance[source] = 0
	return lower(distance, m.arcs(m.direction), func(a edge) float64 { return distance[a.from] + a.weight })
}

func (m model) allDistances() (all [][]float64) {
	for v := range m.ids {
		all = append(all, m.distances(v))
	}
	return all
}

func (m model) unweighted() model {
	m.edges = slices.Clone(m.edges)
	for i := range m.edges {
		m.edges[i].weight = 1
	}
	return m
}

func (m model) scc() [][]float64 {
	distance, least := m.allDistances(), m.filled(math.Inf(1))
	for v := range m.ids {
		for u, id := range m.ids {
			if !math.IsInf(distance[v][u]+distance[u][v], 1) {
				least[v] = min(least[v], id)
			}
		}
	}
	return m.rows(least)
}

// neighbors returns the merged weight from each node to each of its neighbours.
func (m model) neighbors(direction string, loops bool, merge func(a, b float64) float64) []map[int]float64 {
	all := make([]map[int]float64, len(m.ids))
	for v := range all {
		all[v] = map[int]float64{}
	}
	for _, a := range m.arcs(direction) {
		if old, found := all[a.from][a.to]; found {
			all[a.from][a.to] = merge(old, a.weight)
		} else if loops || a.from != a.to {
			all[a.from][a.to] = a.weight
		}
	}
	return all
}

func plus(a, b float64) float64 { return a + b }

func (m model) triangles() [][]float64 {
	near, count, coefficient := m.neighbors("both", false, plus), m.filled(0), m.filled(0)
	for v := range near {
		for a := range near[v] {
			for b := range near[a] {
				if _, closed := near[v][b]; closed && a < b {
					count[v]++
				}
			}
		}
		if d := len(near[v]); d > 1 {
			coefficient[v] = count[v] / float64(d*(d-1)/2)
		}
	}
	return m.rows(count, coefficient)
}

func (m model) kCore() [][]float64 {
	near, core := m.neighbors("both", false, plus), m.filled(0)
	for k, left := 1, true; left; k++ {
		for changed := true; changed; {
			changed = false
			for v := range near {
				if len(near[v]) > 0 && len(near[v]) < k {
					for u := range near[v] {
						delete(near[u], v)
					}
					near[v], changed = nil, true
				}
			}
		}
		left = false
		for v := range near {
			if len(near[v]) > 0 {
				core[v], left = float64(k), true
			}
		}
	}
	return m.rows(core)
}

func (m model) labelPropagation(iterations int, label []float64) [][]float64 {
	near := m.neighbors("both", true, plus)
	for range iterations {
		next := slices.Clone(label)
		for v := range near {
			votes, most := map[float64]float64{}, 0.0
			for u, weight := range near[v] {
				votes[label[u]] += weight
			}
			for _, candidate := range slices.Sorted(maps.Keys(votes)) {
				if votes[candidate] > most {
					next[v], most = candidate, votes[candidate]
				}
			}
		}
		label = next
	}
	return m.rows(label)
}

func (m model) betweenness() [][]float64 {
	distance, near, score := m.allDistances(), m.neighbors(m.direction, false, math.Min), m.filled(0)
	known := map[[2]int]float64{}
	var paths func(from, to int) float64
	paths = func(from, to int) float64 {
		count, found := known[[2]int{from, to}]
		if from == to {
			return 1
		}
		for next, weight := range near[from] {
			if !found && weight+distance[next][to] == distance[from][to] {
				count += paths(next, to)
			}
		}
		known[[2]int{from, to}] = count
		return count
	}
	for s := range m.ids {
		for t, d := range distance[s] {
			for v := range m.ids {
				if v != s && v != t && !math.IsInf(d, 1) && distance[s][v]+distance[v][t] == d && (m.direction != "both" || s < t) {
					score[v] += paths(s, v) * paths(v, t) / paths(s, t)
				}
			}
		}
	}
	return m.rows(score)
}

func (m model) closeness() [][]float64 {
	score := m.filled(0)
	for v, distances := range m.allDistances() {
		var reached, sum float64
		for u, d := range distances {
			if u != v && !math.IsInf(d, 1) {
				reached++
				sum += d
			}
		}
		if sum > 0 {
			score[v] = reached / sum
		}
	}
	return m.rows(score)
}

func (m model) similarity(metric string, top int, merge func(a, b float64) float64) (rows [][]float64) {
	near := m.neighbors(m.direction, true, merge)
	for v := range near {
		var matches [][]float64
		for u := range near {
			var least, most, sumV, sumU, dot, squaresV, squaresU float64
			for x := range near {
				a, b := near[v][x], near[u][x]
				least += min(a, b)
				most += max(a, b)
				sumV += a
				sumU += b
				dot += a * b
				squaresV += a * a
				squaresU += b * b
			}
			scores := map[string]float64{"jaccard": least / most, "overlap": least / min(sumV, sumU), "cosine": dot / math.Sqrt(squaresV*squaresU)}
			if u != v && least > 0 {
				matches = append(matches, []float64{m.ids[v], m.ids[u], scores[metric]})
			}
		}
		slices.SortStableFunc(matches, func(a, b []float64) int { return cmp.Compare(b[2], a[2]) })
		rows = append(rows, matches[:min(top, len(matches))]...)
	}
	return rows
}

// topologicalSort orders nodes by the longest path that ends at them.
func (m model) topologicalSort() (rows [][]float64) {
	height := m.filled(0)
	rows = m.rows(lower(height, m.arcs(m.direction), func(a edge) float64 { return height[a.from] - 1 }))
	slices.SortStableFunc(rows, func(a, b []float64) int { return cmp.Compare(b[1], a[1]) })
	for i := range rows {
		rows[i][1] = float64(i)
	}
	return rows
}

// spanningForest is Kruskal's algorithm.
func (m model) spanningForest() (rows [][]float64) {
	parent := map[int]int{}
	root := func(v int) int {
		for p, ok := parent[v]; ok; p, ok = parent[v] {
			v = p
		}
		return v
	}
	byWeight := func(a, b edge) int { return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.id, b.id)) }
	for _, e := range slices.SortedFunc(slices.Values(m.edges), byWeight) {
		if a, b := root(e.from), root(e.to); a != b {
			parent[max(a, b)] = min(a, b)
			rows = append(rows, []float64{m.ids[e.from], e.id})
		}
	}
	slices.SortFunc(rows, func(a, b []float64) int { return cmp.Compare(a[1], b[1]) })
	return rows
}

func (m model) modularity(community []float64, resolution float64) (q float64) {
	strength, total := map[float64]float64{}, 0.0
	for _, e := range m.edges {
		total += e.weight
		strength[community[e.from]] += e.weight
		strength[community[e.to]] += e.weight
		if community[e.from] == community[e.to] {
			q += e.weight
		}
	}
	if total == 0 {
		return 0
	}
	for _, s := range strength {
		q -= resolution * s * s / (4 * total)
	}
	return q / total
}

// greedyCommunities makes the best merger of two communities for as long as one raises modularity.
func (m model) greedyCommunities(resolution float64) []float64 {
	for community := slices.Clone(m.ids); ; {
		strength, between, total := map[float64]float64{}, map[[2]float64]float64{}, 0.0
		for _, e := range m.edges {
			a, b := community[e.from], community[e.to]
			total += e.weight
			strength[a] += e.weight
			strength[b] += e.weight
			between[[2]float64{min(a, b), max(a, b)}] += e.weight
		}
		var into, merged, most float64
		for _, e := range m.edges {
			a, b := min(community[e.from], community[e.to]), max(community[e.from], community[e.to])
			if gain := between[[2]float64{a, b}] - resolution*strength[a]*strength[b]/(2*total); a != b && gain > most {
				into, merged, most = a, b, gain
			}
		}
		if most == 0 {
			return community
		}
		for v := range community {
			if community[v] == merged {
				community[v] = into
			}
		}
	}
}
