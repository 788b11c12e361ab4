package paged

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// view is an edge set of several types, or both directions, as one table whose pages are merged on first use.
type view struct {
	set     storage.EdgeSet
	sources []viewSource
	table   *adjacencyTable
}

type viewSource struct {
	pages     adjacencyPages
	dropLoops bool
}

// maxViews bounds the views that a snapshot, or a graph, remembers.
const maxViews = 256

func sameSet(a, b storage.EdgeSet) bool {
	return a.Direction == b.Direction && slices.Equal(a.Types, b.Types)
}

func cloneSet(set storage.EdgeSet) storage.EdgeSet {
	return storage.EdgeSet{Types: slices.Clone(set.Types), Direction: set.Direction}
}

// recentViews has the newest view of each set, from which later snapshots take the pages that have not changed.
type recentViews struct {
	bySet sync.Map
	count atomic.Int64
}

// merged returns the view of an edge set. The graph must be a snapshot.
func (g *graph) merged(set storage.EdgeSet) *adjacencyTable {
	var known []*view
	if views := g.views.Load(); views != nil {
		known = *views
	}
	for _, v := range known {
		if sameSet(v.set, set) {
			return v.table
		}
	}
	v := g.newView(cloneSet(set))
	views := append([]*view{v}, known[:min(len(known), maxViews)]...)
	g.views.Store(&views)
	return v.table
}

func (g *graph) newView(set storage.EdgeSet) *view {
	v := &view{set: set}
	for _, edgeType := range set.Types {
		for _, direction := range [...]storage.Direction{storage.Out, storage.In} {
			if set.Direction == direction || set.Direction == storage.Both {
				pages := g.adjacency.Get(adjacencyNumber(edgeType, direction)).open(g.pager)
				v.sources = append(v.sources, viewSource{pages, set.Direction == storage.Both && direction == storage.In})
			}
		}
	}
	recent, key := &g.schema.recentViews, fmt.Sprint(set)
	found, _ := recent.bySet.Load(key)
	previous, ok := found.(*view)
	if !ok {
		previous = &view{sources: make([]viewSource, len(v.sources)), table: new(adjacencyTable)}
		if recent.count.Add(1)%maxViews == 0 {
			recent.bySet.Clear()
		}
	}
	v.derive(previous)
	recent.bySet.Store(key, v)
	return v
}

// derive makes v's table, sharing with an earlier view of the set whatever has the same sources.
func (v *view) derive(previous *view) {
	var chunks int
	for _, source := range v.sources {
		chunks = max(chunks, len(source.pages))
	}
	unchanged := func(same func(a, b adjacencyPages) bool) bool {
		return slices.EqualFunc(v.sources, previous.sources, func(a, b viewSource) bool { return same(a.pages, b.pages) })
	}
	pages := make(adjacencyPages, chunks)
	for i := range pages {
		if unchanged(func(a, b adjacencyPages) bool { return a.chunk(i) == b.chunk(i) }) {
			pages[i] = previous.table.pages.chunk(i)
			continue
		}
		for number := uint32(i) * chunkSize; number < uint32(i+1)*chunkSize; number++ {
			if unchanged(func(a, b adjacencyPages) bool { return a.slot(number) == b.slot(number) }) {
				*pages.place(0, number) = previous.table.pages.slot(number)
			} else {
				*pages.place(0, number) = v.mergedSlot(number)
			}
		}
	}
	v.table = newTable(pages, 0, 0)
}

func (v *view) mergedSlot(number uint32) *adjacencySlot {
	var parts []adjacencyPart
	for _, source := range v.sources {
		if s := source.pages.slot(number); s != nil {
			parts = append(parts, adjacencyPart{s, source.dropLoops})
		}
	}
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0].slot // a self-loop would have made two parts
	}
	return &adjacencySlot{parts: parts}
}

func loopToDrop(from adjacencyPart, node storage.NodeID) storage.NodeID {
	if from.dropLoops {
		return node
	}
	return storage.NoNode
}

func (p *pager) mergeLists(s *adjacencySlot, node storage.NodeID, withEdges bool) page.List {
	lists := make([]page.List, 0, 8)
	length, longest := 0, page.NoList
	for _, from := range s.parts {
		list := p.list(from.slot, node, withEdges)
		lists = append(lists, list)
		length += len(list.Nodes)
		if len(list.Nodes) > len(longest.Nodes) {
			longest = list
		}
	}
	if len(longest.Nodes) == length {
		return longest
	}
	s.slowReads.Add(int64(length / entriesPerSlowRead))
	merged := page.MakeList(length, withEdges)
	for i, list := range lists {
		merged.MergeTail(0, list, loopToDrop(s.parts[i], node))
	}
	return merged
}

func (p *pager) mergePages(parts []adjacencyPart, first storage.NodeID, withEdges bool) *page.Adjacency {
	sources := make([]*page.Adjacency, len(parts))
	var rows, entries int
	for i, from := range parts {
		sources[i] = p.fullAdjacency(from.slot, first, detailOf(withEdges))
		rows, entries = max(rows, sources[i].Rows()), entries+len(sources[i].Nodes)
	}
	merged := page.NewAdjacency(rows, entries, withEdges)
	for row := range uint32(rows) {
		start := len(merged.Nodes)
		for i, source := range sources {
			if from, to := source.Span(row); from < to {
				merged.MergeTail(start, source.Slice(int(from), int(to)), loopToDrop(parts[i], first+storage.NodeID(row)))
			}
		}
		merged.EndRow()
	}
	return merged
}
