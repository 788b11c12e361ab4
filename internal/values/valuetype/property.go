package valuetype

import (
	"math"
	"math/bits"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/kinds"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// Property returns the type that a constraint requires. That is a union of whole storable kinds, and of lists of one such kind without nulls.
func Property(written ast.TypeUnion) (t catalog.PropertyType, err error) {
	u, err := resolve(written)
	if err != nil {
		return t, err
	}
	const null catalog.Type = 1 << value.KindNull
	for _, m := range u {
		switch nullable := m.kinds&null != 0; {
		case nullable && m.isWholeKind():
			t.Kinds |= m.kinds &^ null
		case nullable && m.high == math.MaxInt64 && len(m.items) == 1 && m.items[0].kinds&null == 0 && m.items[0].isWholeKind():
			t.Items |= m.items[0].kinds
		default:
			return t, status.New(status.NotSupported, "a constraint cannot require the type %s: use types such as INTEGER, "+
				"or LIST<STRING NOT NULL>, joined by |, and IS NOT NULL to require a value", m.text)
		}
	}
	return t, nil
}

// isWholeKind reports whether m is, apart from null, all the values of one storable kind that is no list.
func (m *member) isWholeKind() bool {
	set := uint32(m.kinds) &^ (1 << value.KindNull)
	return bits.OnesCount32(set) == 1 && kinds.All[bits.TrailingZeros32(set)].Storable && !m.kinds.Allows(value.KindList) &&
		m.low == math.MinInt64 && m.high == math.MaxInt64 && !m.float32 && m.fields == nil && !m.onlyMonths && !m.noMonths
}

// Written is the inverse of Property.
func Written(t catalog.PropertyType) (written ast.TypeUnion) {
	for _, name := range kinds.Names(uint32(t.Kinds)) {
		written = append(written, ast.Type{Name: name})
	}
	for _, name := range kinds.Names(uint32(t.Items)) {
		written = append(written, ast.Type{Name: "LIST", Element: ast.TypeUnion{{Name: name, NotNull: true}}})
	}
	return written
}

// IsStorable reports whether a type is valid, and has a kind of value that a property can hold.
func IsStorable(written ast.TypeUnion) bool {
	u, _ := resolve(written)
	for kind, info := range kinds.All {
		if info.Storable && value.Kind(kind) != value.KindNull && u.kinds().Allows(value.Kind(kind)) {
			return true
		}
	}
	return false
}
