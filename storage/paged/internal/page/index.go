package page

import (
	"cmp"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
	"github.com/plaitdb/plait/value"
)

// Index holds a run of index entries, ordered by their keys and then by id.
type Index struct {
	Keys []*Column
	IDs  []uint32
}

// Compare compares the leading keys of entry i with values.
func (p *Index) Compare(i int, values []value.Value) int {
	for k, v := range values {
		if dense := p.Keys[k].Dense; i < len(dense) && v.Kind() == value.KindInt {
			if dense[i] != v.Int() {
				return cmp.Compare(dense[i], v.Int())
			}
		} else if c := value.Compare(p.Keys[k].Row(uint32(i)), v); c != 0 {
			return c
		}
	}
	return 0
}

// Search returns the number of entries whose leading keys are below values, or with orEqual not above them.
func (p *Index) Search(values []value.Value, orEqual bool) int {
	if len(values) == 1 && values[0].Kind() == value.KindInt && len(p.Keys[0].Dense) > 0 {
		n := values[0].Int()
		if !orEqual {
			return countBelow(p.Keys[0].Dense, n)
		} else if n+1 > n {
			return countBelow(p.Keys[0].Dense, n+1)
		}
	}
	low, high := 0, len(p.IDs)
	for low < high {
		middle := (low + high) / 2
		if c := p.Compare(middle, values); c < 0 || c == 0 && orEqual {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// EndOfRun returns the first entry from i on whose leading keys differ from values.
func (p *Index) EndOfRun(i int, values []value.Value) int {
	const short = 4
	end := min(i+short, len(p.IDs))
	for i < end && p.Compare(i, values) == 0 {
		i++
	}
	if i < end || i == len(p.IDs) {
		return i
	}
	return p.Search(values, true)
}

// countBelow counts the items below n in a sorted list that is not empty. No branch depends on the data.
func countBelow(sorted []int64, n int64) int {
	low := 0
	for size := len(sorted); size > 1; size -= size >> 1 {
		low += size >> 1 & -simd.OneIf[int](sorted[low+size>>1] < n)
	}
	return low + simd.OneIf[int](sorted[low] < n)
}

// Size returns the bytes of memory that the page takes.
func (p *Index) Size() int {
	size := 4 * len(p.IDs)
	for _, key := range p.Keys {
		size += key.Size()
	}
	return size
}

// Encode writes the ids and then each key's column.
func (p *Index) Encode() []byte {
	var w wire.Writer
	wire.AppendInts(&w, p.IDs)
	for _, key := range p.Keys {
		key.appendTo(&w)
	}
	return w
}

// DecodeIndex reads a page of an index that has so many keys.
func DecodeIndex(b []byte, keys int) (*Index, error) {
	r := wire.NewReader(b)
	p := &Index{IDs: wire.ReadInts[uint32](r, 0), Keys: make([]*Column, keys)}
	for k := range p.Keys {
		p.Keys[k] = readColumn(r, nil)
		r.Require(p.Keys[k].Rows() == len(p.IDs), "index keys")
	}
	return p, r.End()
}
