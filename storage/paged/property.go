package paged

import (
	"context"
	"math"
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// NodeProperty implements storage.Graph.
func (g *graph) NodeProperty(_ context.Context, key storage.KeyID, nodes []storage.NodeID, out *storage.Column) (err error) {
	defer catch(&err)
	readProperty(g.pager, g.column(onNodes, key), nodes, out)
	return nil
}

// EdgeProperty implements storage.Graph.
func (g *graph) EdgeProperty(_ context.Context, key storage.KeyID, edges []storage.EdgeID, out *storage.Column) (err error) {
	defer catch(&err)
	readProperty(g.pager, g.column(onEdges, key), edges, out)
	return nil
}

func (g *graph) column(side side, key storage.KeyID) columns {
	return g.properties[side].Get(uint32(key)).open(g.pager)
}

func (g *graph) property(e element, key storage.KeyID) value.Value {
	return columnFormat.get(g.pager, g.column(e.side, key), e.id)
}

// readProperty alternates between tight loops, which stop at any row that
// needs a page read or another layout, and the general way for that one row.
func readProperty[ID ~uint32](p *pager, pages columns, ids []ID, out *storage.Column) {
	out.Reset(storage.Ints, len(ids))
	i := gatherDense(pages, p.shift, ids, out.Ints)
	settled := i > 0
	for i < len(ids) {
		if v := columnFormat.read(p, pages, uint32(ids[i])); v.IsNull() {
			out.SetNull(i)
		} else {
			adapt(out, i, page.LayoutOf(v.Kind()), settled)
			setRow(out, i, v)
			settled = true
		}
		if i++; settled {
			i = gather(pages, p.shift, ids, out, i)
		}
	}
}

// adapt changes out, whose first rows are filled, to hold a value of another layout.
// Until it is settled those rows are all null.
func adapt(out *storage.Column, filled int, layout storage.Layout, settled bool) {
	if layout == out.Layout || out.Layout == storage.Mixed {
		return
	}
	old := *out
	if settled {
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

func setRow(out *storage.Column, i int, v value.Value) {
	switch out.Layout {
	case storage.Ints:
		out.Ints[i] = v.Int()
	case storage.Floats:
		out.Floats[i] = v.Float()
	case storage.Bools:
		out.Bools[i] = v.Bool()
	case storage.Strings:
		out.Strings[i] = v.Str()
	default:
		out.Values[i] = v
	}
}

// gatherDense reads from pages of integers without nulls, and returns how many it read.
func gatherDense[ID ~uint32](pages columns, shift uint32, ids []ID, out []int64) int {
	shift &= 31
	mask := uint32(1)<<shift - 1
	out = out[:len(ids)]
	for i, id := range ids {
		s := pages.slot(uint32(id) >> shift)
		if s == nil {
			return i
		}
		pg, row := s.cell.Hot(), int(uint32(id)&mask)
		if pg == nil || row >= len(pg.Dense) {
			return i
		}
		out[i] = pg.Dense[row]
	}
	return len(ids)
}

// gather reads, from row i on, from pages that suit out's layout, and returns where it stopped.
func gather[ID ~uint32](pages columns, shift uint32, ids []ID, out *storage.Column, i int) int {
	shift &= 31
	mask, layout := uint32(1)<<shift-1, out.Layout
	for ; i < len(ids); i++ {
		pg, row := page.NoColumn, int(uint32(ids[i])&mask)
		if s := pages.slot(uint32(ids[i]) >> shift); s != nil {
			if pg = s.cell.Hot(); pg == nil {
				return i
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

// NodeKeys implements storage.Graph.
func (g *graph) NodeKeys(_ context.Context, nodes []storage.NodeID) (keys []storage.KeyID, err error) {
	defer catch(&err)
	return keysOf(g, onNodes, nodes), nil
}

// EdgeKeys implements storage.Graph.
func (g *graph) EdgeKeys(_ context.Context, edges []storage.EdgeID) (keys []storage.KeyID, err error) {
	defer catch(&err)
	return keysOf(g, onEdges, edges), nil
}

// keysOf returns the keys in use in the groups that the elements belong to.
func keysOf[ID ~uint32](g *graph, side side, ids []ID) (keys []storage.KeyID) {
	var groups []uint32
	for _, id := range ids {
		if e, exists := g.element(side, uint32(id)); exists && !slices.Contains(groups, e.group) {
			groups, keys = append(groups, e.group), g.appendKeys(keys, e)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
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
