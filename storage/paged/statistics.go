package paged

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// Statistics are not stored. Each is worked out when it is first asked for,
// from a sample of bounded size, and again once enough of what it describes has been written.
const (
	degreeSampleIDs   = 1 << 17
	propertySampleIDs = 1 << 16
	propertySamples   = 2048
	quantiles         = 128
	// sampledSegments bounds what is read of a property that has large values.
	sampledSegments = 512
	// A statistic is stale when the writes since it was made exceed one in staleShare of what it covers.
	staleShare = 8
)

type degreeSubject struct {
	label     storage.LabelID
	edgeType  storage.TypeID
	direction storage.Direction
}

type propertySubject struct {
	owner storage.Owner
	key   storage.KeyID
}

type statisticEntry[T any] struct {
	figures T
	basis   counter
	// analyzed counts the calls of Analyze before it was made.
	analyzed uint64
}

// cachedStatistic returns a subject's figures from the cache, and measures them again if they are stale.
func cachedStatistic[S comparable, T any](g *graph, subject S, now counter, measure func() T) (figures T, ok bool) {
	found, _ := g.schema.statistics.Load(subject)
	analyzed := g.store.analyzed.Load()
	if old, known := found.(*statisticEntry[T]); known && old.analyzed == analyzed {
		if writes := now.writes - old.basis.writes; max(writes, -writes) <= old.basis.n/staleShare {
			return old.figures, true
		}
	}
	// A page that cannot be read is reported by the query that needs it.
	if attempt(func() { figures = measure() }) != nil {
		return figures, false
	}
	g.schema.statistics.Store(subject, &statisticEntry[T]{figures, now, analyzed})
	return figures, true
}

// Analyze has all statistics measured again, and all plans made anew. It does not wait for the writer.
func (s *Store) Analyze(context.Context) error {
	if s.current.Load() == nil {
		return errClosed()
	}
	s.analyzed.Add(1)
	return nil
}

// PlanVersion implements storage.Statistics.
func (g *graph) PlanVersion() uint64 { return g.planVersion + g.store.analyzed.Load()<<40 }

// EstimateNodes implements storage.Statistics.
func (g *graph) EstimateNodes(label storage.LabelID) float64 { return float64(g.CountNodes(label)) }

// EstimateEdges implements storage.Statistics.
func (g *graph) EstimateEdges(from storage.LabelID, edgeType storage.TypeID, to storage.LabelID) float64 {
	return float64(g.CountEdges(from, edgeType, to))
}

// samplePages picks evenly spaced pages that cover about so many ids. Unless members is nil,
// it picks only pages that cover one of them.
func samplePages[P, R any](p *pager, pages directory[P, R], members *roaring.Bitmap, ids int) (numbers []uint32) {
	for number := range pages.all() {
		if first := uint64(number) << p.shift; members == nil || members.IntersectsWithInterval(first, first+uint64(p.pageSize())) {
			numbers = append(numbers, number)
		}
	}
	return spaced(numbers, max(ids>>p.shift, 4))
}

// spaced returns at most n items at even steps, the first and the last among them.
func spaced[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	picked := make([]T, n)
	for i := range picked {
		picked[i] = items[i*(len(items)-1)/max(n-1, 1)]
	}
	return picked
}

// membersIn lists the members that some pages cover.
func (p *pager) membersIn(members *roaring.Bitmap, numbers []uint32) []uint32 {
	covered := roaring.New()
	for _, number := range numbers {
		covered.AddRange(uint64(number)<<p.shift, uint64(number+1)<<p.shift)
	}
	covered.And(members)
	return covered.ToArray()
}

// DegreeStatistics implements storage.Statistics.
func (g *graph) DegreeStatistics(label storage.LabelID, edgeType storage.TypeID, direction storage.Direction) (storage.DegreeStatistics, bool) {
	nodes, edges := g.ownerCounter(storage.Owner{Label: label}), g.edgeCounter(label, edgeType, storage.AnyLabel)
	if direction == storage.In {
		edges = g.edgeCounter(storage.AnyLabel, edgeType, label)
	}
	if nodes.n == 0 || direction == storage.Both {
		return storage.DegreeStatistics{}, false
	} else if edges.n == 0 {
		return storage.DegreeStatistics{Skew: 1}, true
	}
	moments, ok := cachedStatistic(g, degreeSubject{label, edgeType, direction}, edges, func() degreeMoments {
		return g.measureDegrees(g.adjacency.Get(adjacencyNumber(edgeType, direction)).open(g.pager), g.members(label))
	})
	if !ok || moments.sum == 0 {
		return storage.DegreeStatistics{}, false
	}
	// The sample gives the shape among connected nodes, and the exact counts the scale.
	connected := min(moments.connected*float64(edges.n)/moments.sum/float64(nodes.n), 1)
	return storage.DegreeStatistics{Connected: connected, Skew: moments.squares * moments.connected / (moments.sum * moments.sum) / connected}, true
}

type degreeMoments struct{ connected, sum, squares float64 }

func (g *graph) measureDegrees(pages adjacencyPages, members *roaring.Bitmap) (m degreeMoments) {
	numbers := samplePages(g.pager, pages, members, degreeSampleIDs)
	for i, pg := range g.loadLists(pages, numbers, page.WithDegrees) {
		var connected, sum int
		var squares float64
		for _, node := range g.membersIn(members, numbers[i:i+1]) {
			from, to := pg.Span(node & g.mask)
			connected += int(min(to-from, 1))
			sum += int(to - from)
			squares += float64(to-from) * float64(to-from)
		}
		m = degreeMoments{m.connected + float64(connected), m.sum + float64(sum), m.squares + squares}
	}
	return m
}

// loadLists returns some adjacency pages, by their numbers.
func (p *pager) loadLists(pages adjacencyPages, numbers []uint32, detail page.Detail) []*page.Adjacency {
	firsts := collect.Map(numbers, func(number uint32) storage.NodeID { return storage.NodeID(number << p.shift) })
	loaded := make([]*page.Adjacency, len(numbers))
	for i, number := range numbers {
		p.loadListsAhead(pages, firsts[i:], detail)
		loaded[i] = p.fullAdjacency(pages.slot(number), firsts[i], detail)
	}
	return loaded
}

// PropertyStatistics implements storage.Statistics.
func (g *graph) PropertyStatistics(owner storage.Owner, key storage.KeyID) (storage.PropertyStatistics, bool) {
	elements, present := g.ownerCounter(owner), g.propertyCounter(owner, key)
	if present.n == 0 {
		return storage.PropertyStatistics{}, elements.n > 0
	}
	figures, ok := cachedStatistic(g, propertySubject{owner, key}, present, func() storage.PropertyStatistics {
		return summarize(g.sampleProperty(owner, key), float64(present.n))
	})
	figures.Present = float64(present.n) / float64(elements.n)
	return figures, ok && len(figures.Quantiles) > 0
}

// sampleProperty returns some of a property's values, sorted.
func (g *graph) sampleProperty(owner storage.Owner, key storage.KeyID) *storage.Column {
	var ids []uint32
	if owner.Edges {
		ids = g.sampleEdges(owner.Type)
	} else {
		members := g.members(owner.Label)
		ids = g.membersIn(members, samplePages(g.pager, g.column(onNodes, key), members, propertySampleIDs))
	}
	// If every element has a value, the others need not be read.
	if g.propertyCounter(owner, key).n == g.ownerCounter(owner).n {
		ids = pickAtRandom(ids, propertySamples)
	}
	pages, column := g.column(entityOf(owner), key), new(storage.Column)
	if g.countSegments(pages, ids) > sampledSegments {
		ids = spaced(ids, sampledSegments)
	}
	readProperty(g.pager, pages, ids, column)
	rows := make([]uint32, 0, len(ids))
	for row := range ids {
		if !column.IsNull(row) {
			rows = append(rows, uint32(row))
		}
	}
	return sortedColumn(permuted(column, pickAtRandom(rows, propertySamples)))
}

// pickAtRandom keeps one item from each of n equal parts. Even steps could fall in with a period of the data.
func pickAtRandom(items []uint32, n int) []uint32 {
	if len(items) <= n {
		return items
	}
	// The seed is fixed so that plans are repeatable.
	random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // a sample, not a secret
	step := float64(len(items)) / float64(n)
	for i := range n {
		from, to := int(float64(i)*step), int(float64(i+1)*step)
		items[i] = items[from+random.IntN(to-from)]
	}
	return items[:n]
}

// sortedColumn sorts a column that has no nulls, in place.
func sortedColumn(c *storage.Column) *storage.Column {
	switch c.Layout {
	case storage.Ints:
		slices.Sort(c.Ints)
	case storage.Strings:
		slices.Sort(c.Strings)
	default:
		values := make([]value.Value, c.Len())
		for i := range values {
			values[i] = c.Value(i)
		}
		slices.SortStableFunc(values, value.Compare)
		for i, v := range values {
			c.Set(i, v)
		}
	}
	return c
}

// countSegments returns how many segments the pages of some ids have.
func (p *pager) countSegments(pages columns, ids []uint32) (n int) {
	for i, id := range ids {
		if s := pages.slot(id >> p.shift); s != nil && (i == 0 || id>>p.shift != ids[i-1]>>p.shift) {
			p.loadValuesAhead(pages, ids[i:])
			if base := columnFormat.base(p, s); base != nil && base.Split != nil {
				n += len(base.Split.Segments)
			}
		}
	}
	return n
}

// sampleEdges picks edges of a type in runs, whose properties tend to share pages.
func (g *graph) sampleEdges(edgeType storage.TypeID) (ids []uint32) {
	const runLength = 512
	pages := g.adjacency.Get(adjacencyNumber(edgeType, storage.Out)).open(g.pager)
	var runs [][]storage.EdgeID
	for _, pg := range g.loadLists(pages, samplePages(g.pager, pages, nil, propertySampleIDs), page.WithEdges) {
		runs = slices.AppendSeq(runs, slices.Chunk(pg.Edges, runLength))
	}
	for _, run := range spaced(runs, max(propertySampleIDs>>g.shift, 32)) {
		ids = append(ids, simd.Recast[uint32](run)...)
	}
	return ids
}

// summarize describes a population of values from a sorted sample of it.
func summarize(sample *storage.Column, population float64) (figures storage.PropertyStatistics) {
	values := make([]value.Value, sample.Len())
	for i := range values {
		values[i] = sample.Value(i)
	}
	var distinct, singles float64
	for start, end := 0, 0; start < len(values); start = end {
		for end < len(values) && value.Same(values[start], values[end]) {
			end++
		}
		distinct++
		if end == start+1 {
			singles++
		}
	}
	// The estimator Duj1 of Haas and Stokes, "Estimating the Number of Classes in a Finite Population" (1998).
	if n := float64(len(values)); n > 0 {
		figures.Distinct = math.Round(n * distinct / (n - singles + singles*n/population))
	}
	for _, v := range spaced(values, quantiles) {
		if v.Kind() == value.KindString {
			v = value.String(strings.Clone(v.Str())) // or it would keep its page alive
		}
		figures.Quantiles = append(figures.Quantiles, v)
	}
	return figures
}
