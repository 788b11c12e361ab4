package paged

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// A reader that misses a page would decode it while other cores are idle, or wait while another
// reader does. Both use the time for pages that are likely to be wanted, as long as the cache has room.

const (
	// A miss loads the pages of the batch's next ids together, if there are enough of them.
	leastPagesAtOnce = 3
	mostPagesAtOnce  = 128
	// pagesPastBusy is how far a reader looks for work while the page that it wants is being loaded.
	pagesPastBusy = 8
)

// loadListsAhead is called when the adjacency page of the first node was not at hand.
func (p *pager) loadListsAhead(pages adjacencyPages, nodes []storage.NodeID, detail page.Detail) {
	loadAhead(p, pages, simd.Recast[uint32](nodes),
		func(s *adjacencySlot) bool { return !s.cell.Hot().Has(detail) && madeOfStoredPages(s) },
		func(s *adjacencySlot, first uint32) { p.fullAdjacency(s, storage.NodeID(first), detail) })
}

// loadValuesAhead is loadListsAhead for a property.
func (p *pager) loadValuesAhead(pages columns, ids []uint32) {
	loadAhead(p, pages, ids,
		func(s *columnSlot) bool { return s.blob != 0 && s.cell.Warm(p.cache) == nil },
		func(s *columnSlot, _ uint32) { columnFormat.fullPage(p, s) })
}

func loadAhead[P, R any](p *pager, pages directory[P, R], ids []uint32, isMissing func(*slot[P, R]) bool, load func(s *slot[P, R], first uint32)) {
	missing := func(number uint32) bool { return pages.slot(number) != nil && isMissing(pages.slot(number)) }
	first := ids[0] >> p.shift
	if !missing(first) || !p.cache.IsHalfEmpty() {
		return
	}
	// Workers that share a scan meet on a large page.
	for next := first + 1; pages.slot(first).cell.IsLoading() && next < first+pagesPastBusy; next++ {
		if missing(next) && !pages.slot(next).cell.IsLoading() {
			load(pages.slot(next), next<<p.shift)
		}
	}
	var numbers []uint32
	for i := 0; i < len(ids) && len(numbers) < mostPagesAtOnce; i++ {
		if number := ids[i] >> p.shift; (i == 0 || number != ids[i-1]>>p.shift) && missing(number) && !slices.Contains(numbers, number) {
			numbers = append(numbers, number)
		}
		// Ids that seem to share a page need not all be looked at.
		if i+stride < len(ids) && ids[i+stride]>>p.shift == ids[i]>>p.shift && ids[i+1]>>p.shift == ids[i]>>p.shift {
			i += stride - 1
		}
	}
	if len(numbers) < leastPagesAtOnce {
		return
	}
	loads := make([]func(), len(numbers))
	for i, number := range numbers {
		loads[i] = func() { load(pages.slot(number), number<<p.shift) }
	}
	inParallel(loads)
}
