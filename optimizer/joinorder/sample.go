package joinorder

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/optimizer/analysis"
	"github.com/plaitdb/plait/optimizer/estimate"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// Statistics take edges to be independent, and real ones are not: the posts
// that have replies also have tags, and friends share friends. So for a costly
// pattern the optimizer follows the edges from a few hundred nodes itself, and
// corrects the estimate of each subset by what it finds. A subset's sample grows
// from that of a smaller subset, as in a particle filter.

// sample is some of the matches of a connected subset, all equally likely.
type sample struct {
	// nodes has a column for each node of the graph that is in the subset.
	nodes [][]storage.NodeID
	size  int
	// total estimates the number of matches, from about so many independent observations.
	total, observations float64
}

type sampler struct {
	graph *graph
	size  int
	// budget is how many more candidates may be looked at.
	budget      int
	random      *rand.Rand
	samples     map[set]*sample
	corrections map[set]float64
	// measured lists the subsets whose corrections come from samples of their own.
	measured []set
	members  map[*node]*roaring.Bitmap
	lists    storage.Adjacency
}

const (
	// samplingCost is the estimated cost of a pattern from which sampling it pays.
	samplingCost   = 100_000
	samplingBudget = 70_000
	largestSample  = 1024
	smallestSample = 256
	windows        = 32
	windowSize     = 2048
	// oversampling is how many more candidates are tried when a cycle has to close on them.
	oversampling = 6
	// exactly is the observations of a sample that has every match.
	exactly = 1e9
)

// newSampler returns nil unless the back end can be sampled cheaply.
func (g *graph) newSampler() *sampler {
	_, sorted := g.Data.Graph.(storage.SortedNeighbors)
	if !sorted || g.Data.Bitmaps == nil {
		return nil
	}
	return &sampler{
		graph: g, size: min(largestSample, max(smallestSample, 4*largestSample/len(g.relations))), budget: samplingBudget,
		random: rand.New(rand.NewPCG(1, 1)), samples: map[set]*sample{}, corrections: map[set]float64{}, members: map[*node]*roaring.Bitmap{},
	}
}

// correction returns how many times more matches a subset has than statistics say.
func (s *sampler) correction(subset set) float64 {
	for r := range s.graph.relationsIn(subset) {
		if !r.isPlainEdge() || r.nodes[0] == r.nodes[1] {
			subset &^= r.bit
		}
	}
	factor := 1.0
	for rest := subset &^ inputBit; rest&allRelations != 0; {
		connected := s.graph.connectedTo(rest&-rest, rest)
		factor, rest = factor*s.connectedCorrection(connected), rest&^connected
	}
	return factor
}

// connectedTo returns what the relations of within lead to from start.
func (g *graph) connectedTo(start, within set) set {
	for before := set(0); before != start; {
		before = start
		for r := range g.relationsIn(within &^ start) {
			if r.ends()&start != 0 {
				start |= r.bit | r.ends()
			}
		}
	}
	return start
}

func (s *sampler) connectedCorrection(subset set) float64 {
	if (subset&allRelations).size() < 2 && !s.hasTests(subset) {
		return 1 // One edge is counted exactly.
	}
	factor, known := s.corrections[subset]
	if known {
		return factor
	}
	factor = s.measure(subset)
	s.corrections[subset] = factor
	return factor
}

func (s *sampler) measure(subset set) float64 {
	for n := range s.graph.nodesIn(subset) {
		if s.addsNothing(n, subset) {
			return s.connectedCorrection(subset &^ (n.bit | n.relations))
		}
	}
	found := s.sampleOf(subset)
	if found != nil && found.size > 0 {
		s.measured = append(s.measured, subset)
		return found.total / s.expected(subset)
	}
	last := s.lastNode(subset)
	factor := s.connectedCorrection(subset&^(last.bit|last.relations)) * s.gainOf(last, subset)
	if found != nil { // Nothing was found, so there cannot be much.
		return min(factor, max(found.total/s.expected(subset), factor*estimate.LeastRows))
	}
	return factor
}

// addsNothing reports whether every match of the rest of a subset has just one match for a node.
func (s *sampler) addsNothing(n *node, subset set) bool {
	if (n.relations&subset).size() != 1 || slices.ContainsFunc(s.graph.predicates, func(p *predicate) bool { return slices.Contains(p.pair[:], n) }) {
		return false
	}
	r := s.driver(n, subset)
	d := r.from[1-r.endAt(n)]
	const nearly = 1.02
	return d.Skew < nearly && d.Mean < nearly && d.ToFar*nearly > 1
}

// gainOf returns how a node changed the correction of the largest subset within this one that was measured with all its relations.
func (s *sampler) gainOf(n *node, subset set) float64 {
	var best set
	for _, other := range s.measured {
		if subset.has(other) && other.has(n.bit|n.relations&subset) && other.size() > best.size() {
			best = other
		}
	}
	if best == 0 {
		return 1
	}
	return s.corrections[best] / s.correction(best&^(n.bit|n.relations))
}

// hasTests reports whether a subset has predicates that samples apply.
func (s *sampler) hasTests(subset set) bool {
	return slices.ContainsFunc(s.graph.predicates, func(p *predicate) bool { return p.link != nil && subset.has(p.needs) })
}

// expected returns what statistics make of the matches that a subset's sample counts.
func (s *sampler) expected(subset set) float64 {
	rows := s.graph.unfiltered(subset)
	for _, p := range s.graph.predicates {
		if p.pair[0] != nil && subset.has(p.needs) {
			rows *= p.share
		}
	}
	return rows
}

// lastNode chooses the node to add last: the one that leaves the best sample to grow from, and loses the least of it.
func (s *sampler) lastNode(subset set) *node {
	var best *node
	bestScore := -1.0
	for n := range s.graph.nodesIn(subset) {
		rest := subset &^ (n.bit | n.relations)
		if s.graph.connectedTo(rest&-rest, rest) != rest {
			continue
		}
		score := float64(s.size) / 2
		if known := s.samples[rest]; known != nil {
			score = min(known.observations, float64(4*s.size))
		} else if rest.size() == 1 && s.graph.nodeOf(s.graph.varsOf(rest)[0]).Count <= float64(2*s.size) {
			score = float64(4 * s.size)
		}
		driver := s.driver(n, subset)
		if passing := s.graph.unfiltered(subset) / s.graph.unfiltered(rest|n.bit|driver.bit); passing < 1 {
			score *= min(1, passing*closureBoost*oversampling)
		}
		if score /= math.Sqrt(driver.from[1-driver.endAt(n)].Skew); score > bestScore {
			best, bestScore = n, score
		}
	}
	return best
}

// driver returns the relation of a subset that gives the fewest candidates for a node.
func (s *sampler) driver(n *node, subset set) *relation {
	var best *relation
	for r := range s.graph.relationsIn(n.relations & subset) {
		if best == nil || r.density < best.density {
			best = r
		}
	}
	return best
}

// sampleOf returns nil once the budget is spent.
func (s *sampler) sampleOf(subset set) *sample {
	if known, ok := s.samples[subset]; ok || s.budget <= 0 {
		return known
	}
	s.graph.Query.Poll()
	var made *sample
	if subset.size() == 1 {
		made = s.sampleNode(s.graph.nodeOf(s.graph.varsOf(subset)[0]))
	} else {
		last := s.lastNode(subset)
		if from := s.sampleOf(subset &^ (last.bit | last.relations)); from != nil && from.size > 0 {
			made = s.extend(from, last, subset)
		}
	}
	s.samples[subset] = made
	return made
}

func (s *sampler) membersOf(n *node) *roaring.Bitmap {
	if s.members[n] == nil {
		members, err := n.labels.Bitmap(s.graph.Query.Ctx, s.graph.Data.Schema, s.graph.Data.Bitmaps)
		analysis.Abandon(err)
		s.members[n] = members
	}
	return s.members[n]
}

// spread calls take with count positions out of total, ascending and evenly spread, or with all if they are no more.
func (s *sampler) spread(count, total int, take func(position int)) {
	count = min(count, total)
	stride := float64(total) / float64(count)
	for i := range count {
		from := int(float64(i) * stride)
		take(min(from+s.random.IntN(int(stride)), total-1))
	}
	s.budget -= count
}

func (s *sampler) sampleNode(n *node) *sample {
	members := s.membersOf(n)
	total := int(members.GetCardinality())
	var picked []storage.NodeID
	// Of very many nodes only some evenly spaced windows are sampled, so that few pages are read.
	sampled := min(total, windows*windowSize)
	gap := (total - sampled) / (windows - 1)
	s.spread(2*s.size, sampled, func(position int) {
		position += position / windowSize * gap
		id, _ := members.Select(uint32(position))
		picked = append(picked, storage.NodeID(id))
	})
	made := &sample{nodes: make([][]storage.NodeID, len(s.graph.nodes)), size: len(picked), total: float64(total), observations: float64(len(picked))}
	if made.nodes[n.index()] = picked; len(picked) == total {
		made.observations = exactly
	}
	return made
}

func (s *sampler) neighbors(from *sample, hop physical.Hop) [][]storage.NodeID {
	set := storage.EdgeSet{Types: hop.Types.EdgeTypes(s.graph.Data.Schema), Direction: hop.Direction}
	analysis.Abandon(s.graph.Data.Graph.Neighbors(s.graph.Query.Ctx, set, from.nodes[s.graph.nodeOf(hop.From).index()], &s.lists))
	return s.lists.Nodes
}

// draw is a candidate for a new node, and the row of the smaller sample that it extends.
type draw struct {
	row  int
	node storage.NodeID
}

// extend adds a node to a sample, with all that connects it to the rest of a subset.
func (s *sampler) extend(from *sample, n *node, subset set) *sample {
	driver := s.driver(n, subset)
	near, wanted := 1-driver.endAt(n), s.size
	if (n.relations & subset).size() > 1 {
		wanted *= oversampling
	}
	lists := s.neighbors(from, driver.hop(near))
	total, squares := 0, 0.0
	for _, list := range lists {
		total, squares = total+len(list), squares+float64(len(list))*float64(len(list))
	}
	draws := make([]draw, 0, min(wanted, total))
	row, passed := 0, 0
	s.spread(wanted, total, func(position int) {
		for ; position-passed >= len(lists[row]); row++ {
			passed += len(lists[row])
		}
		draws = append(draws, draw{row, lists[row][position-passed]})
	})
	each := from.total / float64(from.size) * float64(max(1, total)) / float64(max(1, len(draws)))
	observations := from.observations * float64(total) * float64(total) / max(1, squares*float64(from.size))
	complete := len(draws) == total
	if driver.unproved[near] != nil {
		members := s.membersOf(n)
		draws = slices.DeleteFunc(draws, func(d draw) bool { return !members.Contains(uint32(d.node)) })
	}
	draws, copies := s.test(from, draws, n, subset&^driver.bit)
	made := &sample{total: each * max(0.3, copies), observations: observations}
	if !complete || len(draws) > s.size {
		made.observations = min(observations, float64(min(len(draws), s.size)))
	}
	s.keep(made, from, draws, n)
	return made
}

// test keeps the draws that close a subset's other relations at a node and pass its predicates there, and counts their matches.
func (s *sampler) test(from *sample, draws []draw, n *node, subset set) ([]draw, float64) {
	parallel := 1.0
	follow := func(link physical.Link) {
		lists, edges := s.neighbors(from, link.Hop), 0
		draws = slices.DeleteFunc(draws, func(d draw) bool {
			at, found := slices.BinarySearch(lists[d.row], d.node)
			for ; at < len(lists[d.row]) && lists[d.row][at] == d.node; at++ {
				edges++
			}
			return found == (link.Kind == physical.None)
		})
		if link.Kind == physical.Each && len(draws) > 0 {
			parallel *= float64(edges) / float64(len(draws))
		}
	}
	for r := range s.graph.relationsIn(n.relations & subset) {
		follow(physical.Link{Hop: r.hop(1 - r.endAt(n))})
	}
	for _, p := range s.graph.predicates {
		switch other := 1 - slices.Index(p.pair[:], n); {
		case other > 1 || !subset.has(p.needs):
		case p.link != nil:
			follow(p.linkFrom(other))
		default:
			draws = slices.DeleteFunc(draws, func(d draw) bool { return from.nodes[p.pair[other].index()][d.row] == d.node })
		}
	}
	return draws, parallel * float64(len(draws))
}

// keep fills a sample with as many of the draws as it has room for.
func (s *sampler) keep(made, from *sample, draws []draw, n *node) {
	if len(draws) > s.size {
		all := draws
		draws = draws[:0]
		s.spread(s.size, len(all), func(position int) { draws = append(draws, all[position]) })
	}
	made.size, made.nodes = len(draws), make([][]storage.NodeID, len(s.graph.nodes))
	for i, column := range from.nodes {
		if column != nil {
			made.nodes[i] = collect.Map(draws, func(d draw) storage.NodeID { return column[d.row] })
		}
	}
	made.nodes[n.index()] = collect.Map(draws, func(d draw) storage.NodeID { return d.node })
}
