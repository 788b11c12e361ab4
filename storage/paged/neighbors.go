package paged

import (
	"context"
	"io"
	"sync"

	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

type (
	adjacencyTable = table[page.Adjacency, *listPatch]
	adjacencyPages = directory[page.Adjacency, *listPatch]
	adjacencySlot  = slot[page.Adjacency, *listPatch]
	adjacencyPart  = part[page.Adjacency, *listPatch]
)

// adjacencyNumber numbers the tables, one for the Out and one for the In edges of each type.
func adjacencyNumber(edgeType storage.TypeID, direction storage.Direction) uint32 {
	return uint32(edgeType)<<1 | uint32(direction)
}

// NeighborsAreSorted implements storage.SortedNeighbors.
func (*graph) NeighborsAreSorted() {}

// adjacencyOf returns a stored table for one type and one direction, and otherwise a view that merges several.
func (g *graph) adjacencyOf(set storage.EdgeSet) *adjacencyTable {
	if len(set.Types) == 1 && set.Direction != storage.Both {
		return g.adjacency.Get(adjacencyNumber(set.Types[0], set.Direction))
	}
	if g.tx != nil {
		return g.tx.edgeViews.table(g.tx.base, set)
	}
	return g.merged(set)
}

// Neighbors implements storage.Graph.
func (g *graph) Neighbors(_ context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) (err error) {
	defer catch(&err)
	pages, p := g.adjacencyOf(set).open(g.pager), g.pager
	p.countRead()
	out.Resize(len(nodes))
	detail := detailOf(out.WantEdges)
	for i := 0; i < len(nodes); {
		if pg, first := commonPage(pages, p.shift, nodes[i:], page.NoAdjacency); pg.Has(detail) {
			n := gatherListsInPage(pg.Offsets, pg.Nodes, first, nodes[i:], out.Nodes[i:])
			if out.WantEdges {
				gatherListsInPage(pg.Offsets, pg.Edges, first, nodes[i:i+n], out.Edges[i:])
			}
			i += n
		}
		end := min(i+stride, len(nodes))
		if out.WantEdges {
			i += gatherEdgeLists(pages, p.shift, nodes[i:end], out.Nodes[i:], out.Edges[i:])
		} else {
			i += gatherLists(pages, p.shift, nodes[i:end], out.Nodes[i:])
		}
		if i < end {
			p.loadListsAhead(pages, nodes[i:], detail)
			list := p.list(pages.slot(uint32(nodes[i])>>p.shift), nodes[i], out.WantEdges)
			out.Nodes[i] = list.Nodes
			if out.WantEdges {
				out.Edges[i] = list.Edges
			}
			i++
		}
	}
	return nil
}

// Degrees implements storage.Degrees.
func (g *graph) Degrees(_ context.Context, set storage.EdgeSet, nodes []storage.NodeID, out []uint32) (err error) {
	defer catch(&err)
	pages, p := g.adjacencyOf(set).open(g.pager), g.pager
	p.countRead()
	for i := 0; i < len(nodes); {
		if pg, first := commonPage(pages, p.shift, nodes[i:], page.NoAdjacency); pg != nil {
			n := p.consecutiveDegrees(pg.Offsets, nodes[i:], out[i:])
			if i += n; n >= stride {
				continue
			}
			i += gatherDegreesInPage(pg.Offsets, first, nodes[i:], out[i:])
		}
		end := min(i+stride, len(nodes))
		if i += gatherDegrees(pages, p.shift, nodes[i:end], out[i:]); i < end {
			p.loadListsAhead(pages, nodes[i:], page.WithDegrees)
			out[i] = uint32(p.degree(pages.slot(uint32(nodes[i])>>p.shift), nodes[i]))
			i++
		}
	}
	return nil
}

func detailOf(withEdges bool) page.Detail {
	if withEdges {
		return page.WithEdges
	}
	return page.WithNodes
}

// list returns one node's list, from the slot of its page.
func (p *pager) list(s *adjacencySlot, node storage.NodeID, withEdges bool) page.List {
	row := uint32(node) & p.mask
	switch {
	case s == nil:
		return page.NoList
	case s.cell.Hot().Has(detailOf(withEdges)) || p.worthBuilding(s):
		return p.fullAdjacency(s, node, detailOf(withEdges)).Row(row)
	case s.parts != nil:
		return p.mergeLists(s, node, withEdges)
	}
	if patch := s.patch.Get(row); patch != nil {
		return patch.list(p, s.base, node)
	}
	return p.list(s.base, node, withEdges)
}

func (p *pager) degree(s *adjacencySlot, node storage.NodeID) int {
	if s == nil || s.patch.Empty() || s.cell.Hot() != nil || p.worthBuilding(s) {
		if s != nil && s.blob != 0 {
			from, to := p.fullAdjacency(s, node, page.WithDegrees).Span(uint32(node) & p.mask)
			return int(to - from)
		}
		return len(p.list(s, node, false).Nodes)
	}
	degree := p.degree(s.base, node)
	if patch := s.patch.Get(uint32(node) & p.mask); patch != nil {
		degree += patch.growth
	}
	return degree
}

// entriesPerSlowRead is how many entries can be copied in the time of reading one row the slow way.
const entriesPerSlowRead = 8

// worthBuilding counts one slow read of a row, and reports whether to build the whole page instead.
func (p *pager) worthBuilding(s *adjacencySlot) bool {
	// A query about one node should not pay for merging the lists of thousands.
	const fewRows = 8
	if madeOfStoredPages(s) && (s.parts == nil || s.slowReads.Add(1) > fewRows) {
		return true
	}
	excess := s.slowReads.Add(1) - int64(p.pageSize())
	return excess > 0 && excess > int64(p.entries(s)/entriesPerSlowRead)
}

func madeOfStoredPages(s *adjacencySlot) bool {
	for _, part := range s.parts {
		if part.slot.blob == 0 {
			return false
		}
	}
	return s.patch.Empty()
}

// entries returns the size of a page, leaving out patches.
func (p *pager) entries(s *adjacencySlot) (n int) {
	switch {
	case s == nil:
		return 0
	case !s.patch.Empty():
		return p.entries(s.base)
	case s.parts == nil:
		return p.fullAdjacency(s, 0, page.WithDegrees).Entries()
	}
	for _, part := range s.parts {
		n += p.entries(part.slot)
	}
	return n
}

// fullAdjacency returns the page of a slot, and caches it. The node is any that the page covers.
func (p *pager) fullAdjacency(s *adjacencySlot, node storage.NodeID, detail page.Detail) *page.Adjacency {
	if s == nil {
		return page.NoAdjacency
	}
	pg := s.cell.Warm(p.cache)
	for !pg.Has(detail) {
		pg = s.cell.Fill(p.cache, pg, func() (*page.Adjacency, int) {
			var built *page.Adjacency
			if s.blob != 0 {
				built = p.decodeAdjacency(s.blob, detail, pg, p.arena)
			} else {
				built = p.assembleAdjacency(s, node&^storage.NodeID(p.mask), detail == page.WithEdges)
			}
			s.slowReads.Store(0) // The edges, if they are still missing, must earn their own building.
			return built, built.Size()
		})
	}
	return pg
}

// windowSize is small, because an adjacency page may have megabytes, and fresh memory is slow to touch.
const windowSize = 128 << 10

var windows = sync.Pool{New: func() any { return new([windowSize]byte) }}

func (p *pager) decodeAdjacency(blob uint64, detail page.Detail, known *page.Adjacency, arena *hugepage.Arena) (pg *page.Adjacency) {
	window := windows.Get().(*[windowSize]byte)
	defer windows.Put(window)
	raise(p.volume.Stream(blob, window[:], func(source io.Reader, size int) (err error) {
		pg, err = page.DecodeAdjacency(wire.NewStreamReader(source, size, window[:]), detail, known, arena)
		return err
	}))
	return pg
}

// assembleAdjacency makes a slot's page without caching it.
func (p *pager) assembleAdjacency(s *adjacencySlot, first storage.NodeID, withEdges bool) *page.Adjacency {
	switch {
	case s.blob != 0:
		return p.decodeAdjacency(s.blob, detailOf(withEdges), nil, nil)
	case s.parts != nil:
		return p.mergePages(s.parts, first, withEdges)
	case s.patch.Empty():
		return s.cell.Hot()
	}
	base := p.fullAdjacency(s.base, first, detailOf(withEdges))
	rows, entries := base.Rows(), len(base.Nodes)
	for row, patch := range s.patch.All() {
		rows, entries = max(rows, int(row)+1), entries+(*patch).growth
	}
	pg := page.NewAdjacency(rows, entries, withEdges)
	for row, patch := range s.patch.All() {
		pg.CopyRows(base, int(row))
		pg.Append((*patch).list(p, s.base, first+storage.NodeID(row)))
		pg.EndRow()
	}
	pg.CopyRows(base, rows)
	return pg
}
