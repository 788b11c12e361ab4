package algorithms

import (
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/computer"
)

// arrival is a vertex at a distance. It is stale once the vertex has been reached by a shorter way.
type arrival struct {
	distance float64
	vertex   uint32
}

// heap has the nearest arrival on top. Package container/heap would box every one.
type heap []arrival

func (h *heap) push(j *computer.Job, a arrival) {
	items := append(computer.Grow(j, *h, 1), a)
	at := len(items) - 1
	for ; at > 0 && a.distance < items[(at-1)/2].distance; at = (at - 1) / 2 {
		items[at] = items[(at-1)/2]
	}
	items[at] = a
	*h = items
}

func (h *heap) pop() arrival {
	items, n := *h, len(*h)-1
	top, last := items[0], items[n]
	at := 0
	for child := 1; child < n; child = 2*at + 1 {
		child += simd.OneIf[int](items[child+1].distance < items[child].distance)
		if items[child].distance >= last.distance {
			break
		}
		items[at] = items[child]
		at = child
	}
	items[at] = last
	*h = items[:n]
	return top
}
