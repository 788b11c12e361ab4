package storage_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func TestColumnGivesBackWhatWasLastSet(t *testing.T) {
	for _, v := range []value.Value{
		value.Int(7), value.Float(0.5), value.Bool(true), value.String("a"), value.NodeRef(3), value.EdgeRef(4), value.List(nil),
	} {
		var column storage.Column
		column.Reset(storage.LayoutOf(v.Kind()), 2)
		column.Set(0, v)
		for _, last := range []value.Value{v, value.Null(), v} {
			column.Set(1, last)
			assert.Equal(t, last.IsNull(), column.IsNull(1), "%s", v)
			assert.Equal(t, []string{v.String(), last.String()}, []string{column.Value(0).String(), column.Value(1).String()})
		}
	}
}
