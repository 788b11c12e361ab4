package paged

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// NodeProperty implements storage.Graph.
func (g *graph) NodeProperty(_ context.Context, key storage.KeyID, nodes []storage.NodeID, out *storage.Column) (err error) {
	defer catch(&err)
	g.refuseDeleted(onNodes, simd.Recast[uint32](nodes))
	readProperty(g.pager, g.column(onNodes, key), nodes, out)
	return nil
}

// EdgeProperty implements storage.Graph.
func (g *graph) EdgeProperty(_ context.Context, key storage.KeyID, edges []storage.EdgeID, out *storage.Column) (err error) {
	defer catch(&err)
	g.refuseDeleted(onEdges, simd.Recast[uint32](edges))
	readProperty(g.pager, g.column(onEdges, key), edges, out)
	return nil
}

func (g *graph) column(entity entityType, key storage.KeyID) columns {
	return g.properties[entity].Get(uint32(key)).open(g.pager)
}

func (g *graph) property(e element, key storage.KeyID) value.Value {
	return columnFormat.get(g.pager, g.column(e.entity, key), e.id)
}

// readProperty uses the fast gather loops, and takes the slow path for each row that they cannot serve.
func readProperty[ID ~uint32](p *pager, pages columns, ids []ID, out *storage.Column) {
	p.countRead()
	layout, layoutKnown := firstLayout(p, pages, ids)
	out.Reset(layout, len(ids))
	for i := 0; i < len(ids); i++ {
		if layoutKnown {
			if i = gatherColumn(p, pages, ids, out, i); i == len(ids) {
				return
			}
		}
		if i == 0 || ids[i]>>p.shift != ids[i-1]>>p.shift {
			p.loadValuesAhead(pages, simd.Recast[uint32](ids[i:]))
		}
		if v := columnFormat.read(p, pages, uint32(ids[i])); v.IsNull() {
			out.SetNull(i)
		} else {
			adapt(out, i, storage.LayoutOf(v.Kind()), layoutKnown)
			out.Set(i, v)
			layoutKnown = true
		}
	}
}

// firstLayout returns the layout of the first element's value, and whether its page was cached and had one.
func firstLayout[ID ~uint32](p *pager, pages columns, ids []ID) (storage.Layout, bool) {
	if len(ids) > 0 {
		if s := pages.slot(uint32(ids[0]) >> (p.shift & 31)); s != nil {
			pg, row := s.cell.Hot(), int(uint32(ids[0])&p.mask)
			if pg != nil && row < len(pg.Words) && (row >= len(pg.Nulls) || !pg.Nulls[row]) {
				return pg.Layout, true
			}
		}
	}
	return storage.Ints, false
}

func gatherColumn[ID ~uint32](p *pager, pages columns, ids []ID, out *storage.Column, i int) int {
	for i < len(ids) {
		if pg, first := commonPage(pages, p.shift, ids[i:], nil); pg != nil && pg.Layout == out.Layout {
			switch pg.Layout {
			case storage.Ints:
				i += copyConsecutive(pg.Dense, first, ids[i:], out.Ints[i:])
				i += gatherIntsInPage(pg, first, ids[i:], out.Ints[i:])
			case storage.Strings:
				i += gatherStringsInPage(pg, first, ids[i:], out.Strings[i:])
			default:
			}
		}
		end := min(i+stride, len(ids))
		if out.Layout == storage.Ints {
			i += gatherInts(pages, p.shift, ids[i:end], out.Ints[i:])
		}
		if i < end {
			if i = gatherValues(pages, p.shift, ids[:end], out, i); i < end {
				break
			}
		}
	}
	return i
}

// adapt changes out, whose first rows are filled, to hold a value of another layout.
// If the layout is not known yet, those rows are all null.
func adapt(out *storage.Column, filled int, layout storage.Layout, layoutKnown bool) {
	if layout == out.Layout || out.Layout == storage.Mixed {
		return
	}
	old := *out
	if layoutKnown {
		out.Reset(storage.Mixed, old.Len())
		for i := range filled {
			out.Values[i] = old.Value(i)
		}
		return
	}
	out.Reset(layout, old.Len())
	for i := range filled {
		out.SetNull(i)
	}
}

// NodeKeys implements storage.Graph.
func (g *graph) NodeKeys(_ context.Context, nodes []storage.NodeID) ([]storage.KeyID, error) {
	return g.keysOf(onNodes, simd.Recast[uint32](nodes))
}

// EdgeKeys implements storage.Graph.
func (g *graph) EdgeKeys(_ context.Context, edges []storage.EdgeID) ([]storage.KeyID, error) {
	return g.keysOf(onEdges, simd.Recast[uint32](edges))
}

// keysOf returns the keys in use in the groups that the elements belong to.
func (g *graph) keysOf(entity entityType, ids []uint32) (keys []storage.KeyID, err error) {
	defer catch(&err)
	g.refuseDeleted(entity, ids)
	var groups []uint32
	for _, id := range ids {
		if e, exists := g.element(entity, id); exists && !slices.Contains(groups, e.group) {
			groups = append(groups, e.group)
			keys = g.appendKeys(keys, e)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys), nil
}

// permuted returns the rows of source in the given order.
func permuted(source *storage.Column, order []uint32) *storage.Column {
	out := &storage.Column{Layout: source.Layout}
	if len(source.Nulls) > 0 {
		out.Nulls = pick(source.Nulls, order)
	}
	switch source.Layout {
	case storage.Ints:
		out.Ints = pick(source.Ints, order)
	case storage.Floats:
		out.Floats = pick(source.Floats, order)
	case storage.Bools:
		out.Bools = pick(source.Bools, order)
	case storage.Strings:
		out.Strings = pick(source.Strings, order)
	default:
		out.Values = pick(source.Values, order)
	}
	return out
}

func pick[T any](items []T, order []uint32) []T {
	picked := make([]T, len(order))
	for i, from := range order {
		picked[i] = items[from]
	}
	return picked
}
