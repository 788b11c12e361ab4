package paged

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// labelBitmap is one version of a label's bitmap. Writes only record their changes, and the next read applies them.
type labelBitmap struct {
	// blob is the bitmap as the last checkpoint left it; epoch is 0 unless it has changed since.
	blob  uint64
	epoch cow.Epoch
	// pending applies to base, or if that is nil to the blob.
	base    *roaring.Bitmap
	pending *memberChange
	// merged, once set, supersedes base and pending.
	merged atomic.Pointer[roaring.Bitmap]
}

// memberChange adds or removes the nodes from first up to end.
type memberChange struct {
	first, end uint32
	present    bool
	epoch      cow.Epoch
	earlier    *memberChange
}

var noNodes = roaring.New()

// labelNumber puts AnyLabel first.
func labelNumber(label storage.LabelID) uint32 { return uint32(label) + 1 }

func (m *labelBitmap) bitmap(p *pager) *roaring.Bitmap {
	if m == nil {
		return noNodes
	}
	if m.merged.Load() == nil {
		m.merged.CompareAndSwap(nil, m.merge(p))
	}
	return m.merged.Load()
}

func (m *labelBitmap) merge(p *pager) *roaring.Bitmap {
	bitmap := roaring.New()
	if m.base != nil {
		bitmap = m.base.Clone()
	} else if m.blob != 0 {
		if err := bitmap.UnmarshalBinary(p.read(m.blob)); err != nil {
			raise(damaged("bad label bitmap: %v", err))
		}
	}
	var changes []*memberChange
	for c := m.pending; c != nil; c = c.earlier {
		changes = append(changes, c)
	}
	for _, c := range slices.Backward(changes) {
		c.applyTo(bitmap)
	}
	if len(changes) > 0 {
		bitmap.RunOptimize()
	}
	return bitmap
}

func (c *memberChange) applyTo(bitmap *roaring.Bitmap) {
	switch single := c.end == c.first+1; {
	case single && c.present:
		bitmap.Add(c.first)
	case single:
		bitmap.Remove(c.first)
	case c.present:
		bitmap.AddRange(uint64(c.first), uint64(c.end))
	default:
		bitmap.RemoveRange(uint64(c.first), uint64(c.end))
	}
}

// changeMembers adds the nodes from first up to end to a label, or removes them.
func (tx *Tx) changeMembers(label storage.LabelID, first, end uint32, present bool) {
	at := tx.labels.Edit(tx.epoch, labelNumber(label))
	if *at == nil {
		*at = &labelBitmap{epoch: tx.epoch}
	} else if merged := (*at).merged.Load(); merged != nil {
		*at = &labelBitmap{blob: (*at).blob, epoch: tx.epoch, base: merged}
	} else if (*at).epoch != tx.epoch {
		*at = &labelBitmap{blob: (*at).blob, epoch: tx.epoch, base: (*at).base, pending: (*at).pending}
	}
	m := *at
	if last := m.pending; last != nil && last.epoch == tx.epoch && last.end == first && last.present == present {
		last.end = end
	} else {
		m.pending = &memberChange{first, end, present, tx.epoch, last}
	}
}

// changeSetMembers is changeMembers for new or deleted nodes.
func (tx *Tx) changeSetMembers(set page.LabelSet, first, end uint32, present bool) {
	tx.changeMembers(storage.AnyLabel, first, end, present)
	for _, label := range tx.schema.labelsOf(set) {
		tx.changeMembers(label, first, end, present)
	}
}

func (g *graph) members(label storage.LabelID) *roaring.Bitmap {
	return g.labels.Get(labelNumber(label)).bitmap(g.pager)
}

// LabelBitmap implements storage.LabelBitmaps.
func (g *graph) LabelBitmap(_ context.Context, label storage.LabelID) (bitmap *roaring.Bitmap, err error) {
	defer catch(&err)
	return g.members(label), nil
}

// Labels implements storage.Graph.
func (g *graph) Labels(_ context.Context, nodes []storage.NodeID, out [][]storage.LabelID) (err error) {
	defer catch(&err)
	g.refuseDeleted(onNodes, simd.Recast[uint32](nodes))
	pages := g.nodes.open(g.pager)
	for i, node := range nodes {
		out[i] = g.schema.labelsOf(nodeFormat.read(g.pager, pages, uint32(node)))
	}
	return nil
}

// Nodes implements storage.Graph.
func (g *graph) Nodes(label storage.LabelID) storage.Iterator[storage.NodeID] {
	return &nodeIterator{graph: g, label: label}
}

type nodeIterator struct {
	graph   *graph
	label   storage.LabelID
	members roaring.ManyIntIterable
}

// Next implements storage.Iterator.
func (it *nodeIterator) Next(_ context.Context, into []storage.NodeID) (n int, err error) {
	defer catch(&err)
	if it.members == nil {
		it.members = it.graph.members(it.label).ManyIterator()
	}
	return it.members.NextMany(simd.Recast[uint32](into)), nil
}

// Close implements storage.Iterator.
func (*nodeIterator) Close() {}
