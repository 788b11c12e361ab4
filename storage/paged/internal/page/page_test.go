package page

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
	"github.com/plaitdb/plait/value"
)

// Each target requires that whatever decodes can be read all through, and survives being encoded again.

func FuzzAdjacency(f *testing.F) {
	f.Add((&Adjacency{Offsets: []uint32{0, 2, 2, 3}, List: List{[]storage.NodeID{4, 900, 1}, []storage.EdgeID{7, 8, 1 << 30}}}).Encode())
	f.Fuzz(func(t *testing.T, b []byte) {
		p, err := DecodeAdjacency(wire.NewReader(b), WithEdges, nil, nil)
		if err != nil || p.Encode() == nil {
			return
		}
		var again *Adjacency
		for detail := range WithEdges + 1 {
			require.False(t, again.Has(detail))
			again, err = DecodeAdjacency(wire.NewReader(p.Encode()), detail, again, nil)
			require.NoError(t, err)
		}
		require.Equal(t, p.Edges, again.Edges)
		for row := range uint32(p.Rows() + 1) {
			list := p.Row(row)
			require.True(t, slices.Equal(list.Nodes, again.Row(row).Nodes) && cap(list.Edges) >= len(list.Nodes)+Padding)
		}
	})
}

func FuzzRecords(f *testing.F) {
	f.Add(EncodeNodes(&Records[LabelSet]{[]LabelSet{1, 0, 300, 0}}))
	f.Add(EncodeEdges(&Records[Edge]{[]Edge{NewEdge(0, 1, 2), NewEdge(1, 3, 3).Deleted(), NewEdge(9, 0, 1<<31)}}))
	f.Fuzz(func(t *testing.T, b []byte) {
		requireStable(t, b, DecodeNodes, EncodeNodes)
		requireStable(t, b, DecodeEdges, EncodeEdges)
	})
}

func requireStable[R comparable](t *testing.T, b []byte, decode func([]byte) (*Records[R], error), encode func(*Records[R]) []byte) {
	p, err := decode(b)
	if err != nil || encode(p) == nil {
		return
	}
	again, err := decode(encode(p))
	require.NoError(t, err)
	for row := range uint32(len(p.Rows) + 1) {
		require.Equal(t, p.Row(row), again.Row(row))
	}
}

var sampleColumns = [][]value.Value{
	{value.Int(math.MinInt64), value.Int(0), value.Int(math.MaxInt64)},
	{value.Float(math.NaN()), value.Null(), value.Float(-0.5)},
	{value.Null(), value.Bool(false), value.Bool(true)},
	{value.String("again"), value.String(""), value.String("again")},
	{value.Int(1), value.Null(), value.List([]value.Value{value.String("a")})},
}

func requireSameRows(t *testing.T, a, b *Column) {
	for row := range uint32(a.Rows() + 1) {
		require.True(t, a.Row(row).Kind() == b.Row(row).Kind() && value.Same(a.Row(row), b.Row(row)))
	}
}

func FuzzColumn(f *testing.F) {
	for _, values := range sampleColumns {
		f.Add(ColumnOf(values).Encode())
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		p, err := DecodeColumn(b, nil)
		if err != nil || p.Split != nil {
			return
		}
		rows := make([]value.Value, p.Rows())
		for row := range rows {
			rows[row] = p.Row(uint32(row))
		}
		if b = ColumnOf(rows).Encode(); b == nil {
			return
		}
		again, err := DecodeColumn(b, nil)
		require.NoError(t, err)
		requireSameRows(t, p, again)
	})
}

func FuzzIndex(f *testing.F) {
	for _, values := range sampleColumns {
		f.Add((&Index{[]*Column{ColumnOf(values), ColumnOf(sampleColumns[3])}, []uint32{5, 1, 9}}).Encode())
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		p, err := DecodeIndex(b, 2)
		if err != nil {
			return
		}
		again, err := DecodeIndex(p.Encode(), 2)
		require.NoError(t, err)
		require.Equal(t, p.IDs, again.IDs)
		requireSameRows(t, p.Keys[0], again.Keys[0])
		requireSameRows(t, p.Keys[1], again.Keys[1])
		require.LessOrEqual(t, p.Search([]value.Value{value.Int(1)}, true), len(p.IDs))
	})
}
