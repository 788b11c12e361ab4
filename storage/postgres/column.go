package postgres

import (
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// fill makes a column n values, unboxed if they are all of one kind.
func fill(out *storage.Column, n int, at func(row int) value.Value) {
	out.Reset(storage.Mixed, n)
	for row := range out.Values {
		out.Values[row] = at(row)
	}
	out.Unbox()
}
