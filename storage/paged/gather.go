package paged

import (
	"math"
	"unsafe"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// These are the loops that queries spend their time in. They make almost no calls, so that
// their variables stay in registers. Each stops at the first id that needs the slow path, such
// as one whose page is not cached, and returns how many it served. The ...InPage loops serve ids
// that lie in one page. The others look up the page of every id, which costs less than a
// mispredicted test of whether it is the same as the last.

// stride is how many scattered ids to serve before looking again for ids that share a page.
const stride = 128

// commonPage returns the page, if it is cached, that the next ids seem to share, and its first id. If there is no such page, it returns empty.
func commonPage[P, R any, ID ~uint32](pages directory[P, R], shift uint32, ids []ID, empty *P) (*P, ID) {
	const probe = 8
	if shift &= 31; len(ids) > probe && ((ids[0]^ids[1])|(ids[0]^ids[probe/2])|(ids[0]^ids[probe]))>>shift == 0 {
		if s := pages.slot(uint32(ids[0]) >> shift); s != nil {
			return s.cell.Hot(), ids[0] >> shift << shift
		}
		return empty, ids[0] >> shift << shift
	}
	return nil, 0
}

// copyConsecutive serves the consecutive ids at the front from the rows of a page, in one piece.
func copyConsecutive[T any, ID ~uint32](rows []T, first ID, ids []ID, out []T) int {
	rows = rows[min(uint(ids[0]-first), uint(len(rows))):]
	return copy(out, rows[:simd.Consecutive(ids[:min(len(ids), len(rows))])])
}

// hotAdjacency returns a page, or nil if it is not cached.
func hotAdjacency(pages adjacencyPages, number uint32) *page.Adjacency {
	if i := int(number >> chunkShift); i < len(pages) && pages[i] != nil {
		if s := pages[i].slots[number%chunkSize]; s != nil {
			return s.cell.Hot()
		}
	}
	return page.NoAdjacency
}

// setList is *out = entries[from:to] without the bounds checks, which decoding has made for the page's offsets.
func setList[ID storage.NodeID | storage.EdgeID](out *[]ID, entries []ID, from, to uint32) {
	header := (*struct {
		data             unsafe.Pointer
		length, capacity int
	})(unsafe.Pointer(out))
	header.length, header.capacity = int(to-from), cap(entries)-int(from)
	header.data = unsafe.Add(unsafe.Pointer(unsafe.SliceData(entries)), 4*uintptr(from))
}

func gatherListsInPage[ID storage.NodeID | storage.EdgeID](offsets []uint32, entries []ID, first storage.NodeID, nodes []storage.NodeID, out [][]ID) int {
	out = out[:len(nodes)]
	for i, node := range nodes {
		row := uint(node - first)
		if row+1 >= uint(len(offsets)) || row >= uint(len(offsets)) {
			return i
		}
		setList(&out[i], entries, offsets[row], offsets[row+1])
	}
	return len(nodes)
}

func gatherLists(pages adjacencyPages, shift uint32, nodes []storage.NodeID, out [][]storage.NodeID) int {
	shift &= 31
	mask := uint32(1)<<shift - 1
	out = out[:len(nodes)]
	for i, node := range nodes {
		pg := hotAdjacency(pages, uint32(node)>>shift)
		if pg == nil || pg.Nodes == nil {
			return i
		}
		from, to := pg.Span(uint32(node) & mask)
		setList(&out[i], pg.Nodes, from, to)
	}
	return len(nodes)
}

func gatherEdgeLists(pages adjacencyPages, shift uint32, nodes []storage.NodeID, out [][]storage.NodeID, edges [][]storage.EdgeID) int {
	shift &= 31
	mask := uint32(1)<<shift - 1
	out, edges = out[:len(nodes)], edges[:len(nodes)]
	for i, node := range nodes {
		pg := hotAdjacency(pages, uint32(node)>>shift)
		if pg == nil || pg.Edges == nil {
			return i
		}
		from, to := pg.Span(uint32(node) & mask)
		setList(&out[i], pg.Nodes, from, to)
		setList(&edges[i], pg.Edges, from, to)
	}
	return len(nodes)
}

// consecutiveDegrees serves the consecutive nodes at the front, up to the end of their page.
func (p *pager) consecutiveDegrees(offsets []uint32, nodes []storage.NodeID, out []uint32) int {
	row := int(uint32(nodes[0]) & p.mask)
	n := simd.Consecutive(nodes[:min(len(nodes), p.pageSize()-row)])
	offsets = offsets[min(row, len(offsets)-1):]
	stored := min(n, len(offsets)-1)
	simd.Differences(out[:stored], offsets)
	clear(out[stored:n])
	return n
}

func gatherDegreesInPage(offsets []uint32, first storage.NodeID, nodes []storage.NodeID, out []uint32) int {
	out = out[:len(nodes)]
	ends := offsets[1:]
	starts := offsets[:len(ends)]
	for i, node := range nodes {
		row := uint(node - first)
		if row >= uint(len(ends)) {
			return i
		}
		out[i] = ends[row] - starts[row]
	}
	return len(nodes)
}

func gatherDegrees(pages adjacencyPages, shift uint32, nodes []storage.NodeID, out []uint32) int {
	shift &= 31
	mask := uint32(1)<<shift - 1
	out = out[:len(nodes)]
	for i, node := range nodes {
		pg := hotAdjacency(pages, uint32(node)>>shift)
		if pg == nil {
			return i
		}
		from, to := pg.Span(uint32(node) & mask)
		out[i] = to - from
	}
	return len(nodes)
}

func gatherInts[ID ~uint32](pages columns, shift uint32, ids []ID, out []int64) int {
	shift &= 31
	mask := uint32(1)<<shift - 1
	out = out[:len(ids)]
	for i, id := range ids {
		s := pages.slot(uint32(id) >> shift)
		if s == nil {
			return i
		}
		pg, row := s.cell.Hot(), int(uint32(id)&mask)
		switch {
		case pg == nil:
			return i
		case row < len(pg.Dense):
			out[i] = pg.Dense[row]
		case pg.Layout == storage.Ints && row < len(pg.Nulls) && !pg.Nulls[row]:
			out[i] = pg.Words[row]
		default:
			return i
		}
	}
	return len(ids)
}

func gatherIntsInPage[ID ~uint32](pg *page.Column, first ID, ids []ID, out []int64) int {
	words, nulls := pg.Words, pg.Nulls
	out = out[:len(ids)]
	if len(nulls) == 0 {
		for i, id := range ids {
			row := uint(id - first)
			if row >= uint(len(words)) {
				return i
			}
			out[i] = words[row]
		}
		return len(ids)
	}
	for i, id := range ids {
		row := uint(id - first)
		if row >= uint(len(words)) || row < uint(len(nulls)) && nulls[row] {
			return i
		}
		out[i] = words[row]
	}
	return len(ids)
}

func gatherStringsInPage[ID ~uint32](pg *page.Column, first ID, ids []ID, out []string) int {
	words, nulls := pg.Words, pg.Nulls
	out = out[:len(ids)]
	for i, id := range ids {
		row := uint(id - first)
		if row >= uint(len(words)) || row < uint(len(nulls)) && nulls[row] {
			return i
		}
		out[i] = pg.Text(words[row])
	}
	return len(ids)
}

// gatherValues reads, from row i on, from pages that suit out's layout, and returns the row where it stopped.
func gatherValues[ID ~uint32](pages columns, shift uint32, ids []ID, out *storage.Column, i int) int {
	shift &= 31
	mask, layout := uint32(1)<<shift-1, out.Layout
	for ; i < len(ids); i++ {
		pg, row := page.NoColumn, int(uint32(ids[i])&mask)
		if s := pages.slot(uint32(ids[i]) >> shift); s != nil {
			if pg = s.cell.Hot(); pg == nil {
				return i
			}
			if len(pg.Words) == 0 {
				if pg, row = pg.Locate(row); pg == nil {
					return i
				}
			}
		}
		switch {
		case layout == storage.Mixed:
			out.Values[i] = pg.Row(uint32(row))
		case pg.Layout == storage.Mixed:
			return i
		case row >= len(pg.Words) || row < len(pg.Nulls) && pg.Nulls[row]:
			out.SetNull(i)
		case pg.Layout != layout:
			return i
		case layout == storage.Ints:
			out.Ints[i] = pg.Words[row]
		case layout == storage.Strings:
			out.Strings[i] = pg.Text(pg.Words[row])
		case layout == storage.Floats:
			out.Floats[i] = math.Float64frombits(uint64(pg.Words[row]))
		default:
			out.Bools[i] = pg.Words[row] != 0
		}
	}
	return i
}
