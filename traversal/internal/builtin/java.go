package builtin

import (
	"math"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/value"
)

// javaWriter writes values as TinkerPop's toString methods do. It stops at its first error.
type javaWriter struct {
	env catalog.Env
	out strings.Builder
	err error
}

func (w *javaWriter) text(parts ...string) {
	for _, part := range parts {
		if w.err == nil {
			w.err = w.env.Reserve(int64(len(part)))
		}
		if w.err == nil {
			w.out.WriteString(part)
		}
	}
}

func (w *javaWriter) value(v value.Value) {
	if w.err == nil {
		w.err = w.env.Context().Err()
	}
	switch kind := v.Kind(); {
	case w.err != nil:
	case kind == value.KindFloat:
		w.text(javaFloat(v.Float()))
	case kind == value.KindNode:
		w.text("v[", idOf(v).Text(), "]")
	case kind == value.KindEdge:
		var label string
		var from, to value.Value
		label, from, to, w.err = w.env.Ends(v)
		w.text("e[", idOf(v).Text(), "][", idOf(from).Text(), "-", label, "->", idOf(to).Text(), "]")
	case isProperty(v):
		if isVertexProperty(v) {
			w.text("v")
		}
		w.text("p[", field(v, keyField).Str(), "->")
		w.value(field(v, valueField))
		w.text("]")
	case kind == value.KindList && v.Role() == value.RolePath:
		w.items("path[", v, "]")
	case kind == value.KindList:
		w.items("[", v, "]")
	case isMap(v):
		w.items("{", v, "}")
	case kind == value.KindMap:
		for _, e := range v.Entries() {
			w.value(tokenName(e.Key))
			w.text("=")
			w.value(e.Value)
		}
	case kind == value.KindDateTime && v.Time().Second() == 0 && v.Time().Nanosecond() == 0:
		w.text(v.Time().Format("2006-01-02T15:04Z07:00"))
	default:
		w.text(v.Text())
	}
}

func (w *javaWriter) items(open string, collection value.Value, end string) {
	w.text(open)
	for i, item := range items(collection) {
		if i > 0 {
			w.text(", ")
		}
		w.value(item)
	}
	w.text(end)
}

// javaFloat has an exponent where Java does: below a thousandth, and from ten million up.
func javaFloat(f float64) string {
	size := math.Abs(f)
	if isFar := size >= 1e7 || size < 1e-3 && size > 0; !isFar || math.IsInf(f, 0) {
		return value.Float(f).Text()
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return digits + "E" + strconv.Itoa(power)
}
