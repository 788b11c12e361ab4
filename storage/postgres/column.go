package postgres

import (
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

var layouts = map[value.Kind]storage.Layout{
	value.KindInt: storage.Ints, value.KindFloat: storage.Floats, value.KindBool: storage.Bools,
	value.KindString: storage.Strings, value.KindNode: storage.NodeIDs, value.KindEdge: storage.EdgeIDs,
}

// fill makes a column n values, unboxed if they are all of one kind. That may be known beforehand, or else is null.
func fill(out *storage.Column, kind value.Kind, n int, at func(row int) value.Value) {
	out.Reset(storage.Mixed, n)
	alike := true
	for row := range n {
		if out.Values[row] = at(row); !out.Values[row].IsNull() {
			alike = alike && (kind == value.KindNull || kind == out.Values[row].Kind())
			kind = out.Values[row].Kind()
		}
	}
	if !alike || layouts[kind] == storage.Mixed {
		return
	}
	out.Reset(layouts[kind], n)
	for row, v := range out.Values {
		switch v.Kind() {
		case value.KindInt:
			out.Ints[row] = v.Int()
		case value.KindFloat:
			out.Floats[row] = v.Float()
		case value.KindBool:
			out.Bools[row] = v.Bool()
		case value.KindString:
			out.Strings[row] = v.Str()
		case value.KindNode:
			out.Nodes[row] = storage.NodeID(v.ID())
		case value.KindEdge:
			out.Edges[row] = storage.EdgeID(v.ID())
		default:
			out.SetNull(row)
		}
	}
}
