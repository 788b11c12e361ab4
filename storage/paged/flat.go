package paged

import (
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/flat"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// ReadSole implements flat.Reader.
func (g *graph) ReadSole(set storage.EdgeSet, nodes, far []storage.NodeID) (_ bool, err error) {
	defer catch(&err)
	pages, shift := g.adjacencyOf(set).open(g.pager), g.shift
	g.countRead()
	for i := 0; i < len(nodes); {
		if pg, first := commonPage(pages, shift, nodes[i:], nil); pg != nil {
			n := copyConsecutive(pg.Sole, first+storage.NodeID(pg.SoleRow), nodes[i:], far[i:])
			if i += n; n >= stride {
				continue
			}
		}
		i += gatherSoleInFewPages(pages, shift, nodes[i:], far[i:])
		end := min(i+stride, len(nodes))
		if i += gatherSole(pages, shift, nodes[i:end], far[i:]); i < end {
			return false, nil
		}
	}
	return true, nil
}

// gatherSoleInFewPages remembers the pages that it has met, and stops at one that would take another's place.
func gatherSoleInFewPages(pages adjacencyPages, shift uint32, nodes, far []storage.NodeID) (i int) {
	var met solePages
	for i < len(nodes) {
		number := uint32(nodes[i]) >> shift
		pg, place := hotAdjacency(pages, number), &met[number%uint32(len(met))]
		if pg == nil || len(pg.Sole) == 0 || place.far != nil {
			break
		}
		place.first, place.far = storage.NodeID(number<<shift+pg.SoleRow), pg.Sole
		i += met.gather(shift, nodes[i:], far[i:])
	}
	return i
}

// solePages has, by the low bits of a page's number, the neighbours of the nodes from first on.
type solePages [16]struct {
	first storage.NodeID
	far   []storage.NodeID
}

//go:noinline
func (p *solePages) gather(shift uint32, nodes, far []storage.NodeID) int {
	far = far[:len(nodes)]
	for i, node := range nodes {
		pg := &p[uint32(node)>>(shift&31)%uint32(len(p))]
		row := uint(node - pg.first)
		if row >= uint(len(pg.far)) {
			return i
		}
		far[i] = pg.far[row]
	}
	return len(nodes)
}

func gatherSole(pages adjacencyPages, shift uint32, nodes, far []storage.NodeID) int {
	shift &= 31
	mask := uint32(1)<<shift - 1
	far = far[:len(nodes)]
	for i, node := range nodes {
		pg, row := hotAdjacency(pages, uint32(node)>>shift), uint32(node)&mask
		if pg == nil || pg.Nodes == nil {
			return i
		}
		if at := uint(row - pg.SoleRow); at < uint(len(pg.Sole)) {
			far[i] = pg.Sole[at]
		} else if from, to := pg.Span(row); to-from == 1 {
			far[i] = pg.Nodes[from]
		} else {
			return i
		}
	}
	return len(nodes)
}

// ReadRuns implements flat.Reader.
func (g *graph) ReadRuns(set storage.EdgeSet, nodes []storage.NodeID, withEdges bool, runs *[]flat.Run) (_ bool, err error) {
	defer catch(&err)
	pages, p := g.adjacencyOf(set).open(g.pager), g.pager
	p.countRead()
	*runs = (*runs)[:0]
	if simd.Consecutive(nodes) < len(nodes) {
		return false, nil
	}
	for at := 0; at < len(nodes); {
		pg, row := hotAdjacency(pages, uint32(nodes[at])>>p.shift), int(uint32(nodes[at])&p.mask)
		if !pg.Has(detailOf(withEdges)) {
			s := pages.slot(uint32(nodes[at]) >> p.shift)
			if !madeOfStoredPages(s) {
				return false, nil
			}
			p.loadListsAhead(pages, nodes[at:], detailOf(withEdges))
			pg = p.fullAdjacency(s, nodes[at], detailOf(withEdges))
		}
		n := min(len(nodes)-at, int(p.mask)+1-row)
		if row < pg.Rows() {
			*runs = append(*runs, flat.Run{
				First: at, Offsets: pg.Offsets[row : min(row+n, pg.Rows())+1],
				Nodes: pg.Nodes, Edges: pg.Edges, Sole: len(pg.Sole) == pg.Rows(), Numbered: pg.Numbered,
			})
		}
		at += n
	}
	return true, nil
}

// Bounds implements flat.Reader.
func (g *graph) Bounds(edges bool, key storage.KeyID, id uint32) (low, high value.Value, next uint32, err error) {
	defer catch(&err)
	entity := entityOf(storage.Owner{Edges: edges})
	// Reading a deleted element must fail.
	if s := g.column(entity, key).slot(id >> g.shift); s != nil && s.bounds != nil && (g.tx == nil || !g.tx.deleted[entity]) {
		low, high = s.bounds.Low, s.bounds.High
	}
	return low, high, id | g.mask + 1, nil
}

// ReadCodes implements flat.Reader.
func (g *graph) ReadCodes(edges bool, key storage.KeyID, ids, codes []uint32, limit int) (count int, err error) {
	defer catch(&err)
	entity := entityOf(storage.Owner{Edges: edges})
	pages := g.column(entity, key)
	if g.tx != nil && g.tx.deleted[entity] {
		return 0, nil // Reading a deleted element must fail.
	}
	for done := 0; done < len(ids); {
		s := pages.slot(ids[done] >> g.shift)
		if s == nil || s.cell.Hot() == nil && !s.patch.Empty() {
			return 0, nil
		}
		pg := columnFormat.fullPage(g.pager, s)
		if pg.Layout != storage.Strings || count+pg.Codes() > limit {
			return 0, nil
		}
		n := gatherCodesInPage(pg, ids[done]&^g.mask, ids[done:], codes[done:], uint32(count))
		if n == 0 {
			return 0, nil
		}
		done += n
		count += pg.Codes()
	}
	return count, nil
}

// gatherCodesInPage gives a null the code base, and the page's strings those after it.
func gatherCodesInPage(pg *page.Column, first uint32, ids, codes []uint32, base uint32) int {
	words, nulls := pg.Words, pg.Nulls
	codes = codes[:len(ids)]
	for i, id := range ids {
		row := uint(id - first)
		if row >= uint(len(words)) {
			return i
		}
		code := base + 1 + uint32(words[row])
		if row < uint(len(nulls)) && nulls[row] {
			code = base
		}
		codes[i] = code
	}
	return len(ids)
}
