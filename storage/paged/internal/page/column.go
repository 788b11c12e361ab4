package page

import (
	"math"
	"slices"
	"unsafe"

	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
	"github.com/plaitdb/plait/value"
)

// Column holds one property of a range of elements. Only the Mixed layout has pointers in its arrays.
type Column struct {
	// Dense is Words if the layout is Ints and no row is null; otherwise it is empty.
	Dense []int64
	// Words has, for each row, an integer, a float's bits, 0 or 1, or a string's code.
	Words []int64
	// Nulls is empty if no row is null, and in the Mixed layout.
	Nulls  []bool
	Layout storage.Layout

	// The string with code c is text[starts[c]:starts[c+1]].
	text   string
	starts []int64

	values []value.Value

	// A decoded page may have one of these instead of arrays. Its layout is then Mixed. See Locate.
	Split  *Split
	sparse *sparse
}

// NoColumn is the empty page.
var NoColumn = &Column{Layout: storage.Ints}

// ColumnOf returns a page of the values, unboxed if they allow it.
func ColumnOf(values []value.Value) *Column {
	return NewColumn(&storage.Column{Values: values}, 0, len(values))
}

// NewColumn returns a page of the source's rows from up to to. It may share the source's memory.
func NewColumn(source *storage.Column, from, to int) *Column {
	p := &Column{Layout: source.Layout}
	if p.Layout == storage.Mixed {
		if p.Layout = commonLayout(source.Values[from:to]); p.Layout == storage.Mixed {
			p.values = source.Values[from:to]
			return p
		}
	}
	if source.Layout == storage.Ints && len(source.Nulls) == 0 {
		p.Words = source.Ints[from:to]
	} else {
		p.fill(source, from, to)
	}
	return p.finish()
}

func commonLayout(values []value.Value) storage.Layout {
	kind := value.KindNull
	for _, v := range values {
		if kind == value.KindNull {
			kind = v.Kind()
		} else if !v.IsNull() && v.Kind() != kind {
			return storage.Mixed
		}
	}
	return storage.LayoutOf(kind)
}

func (p *Column) fill(source *storage.Column, from, to int) {
	p.Words, p.Nulls = make([]int64, to-from), make([]bool, to-from)
	var text []byte
	var codes map[string]int64
	if p.Layout == storage.Strings {
		codes, p.starts = make(map[string]int64, (to-from)/2), []int64{0}
	}
	for row := range p.Words {
		switch v := source.Value(from + row); v.Kind() {
		case value.KindInt:
			p.Words[row] = v.Int()
		case value.KindFloat:
			p.Words[row] = int64(math.Float64bits(v.Float()))
		case value.KindBool:
			p.Words[row] = int64(simd.OneIf[int](v.Bool()))
		case value.KindString:
			code, known := codes[v.Str()]
			if !known {
				code = int64(len(codes))
				codes[v.Str()] = code
				text = append(text, v.Str()...)
				p.starts = append(p.starts, int64(len(text)))
			}
			p.Words[row] = code
		default:
			p.Nulls[row] = true
		}
	}
	p.text = string(text)
}

func (p *Column) finish() *Column {
	if !slices.Contains(p.Nulls, true) {
		p.Nulls = nil
		if p.Layout == storage.Ints {
			p.Dense = p.Words
		}
	}
	return p
}

// Rows returns the number of rows.
func (p *Column) Rows() int {
	switch {
	case p.Split != nil:
		return int(p.Split.Segments[len(p.Split.Segments)-1].End)
	case p.sparse != nil:
		return p.sparse.rows
	}
	return len(p.Words) + len(p.values)
}

// Codes returns the number of different strings, plus one for null.
func (p *Column) Codes() int { return len(p.starts) }

// Text returns the string with a code.
func (p *Column) Text(code int64) string { return p.text[p.starts[code]:p.starts[code+1]] }

// Row returns one element's value. The page must not be split.
func (p *Column) Row(row uint32) value.Value {
	if p.sparse != nil {
		values, at := p.sparse.locate(int(row))
		return values.Row(uint32(at))
	}
	if int(row) >= len(p.Words)+len(p.values) || len(p.Nulls) != 0 && p.Nulls[row] {
		return value.Null()
	}
	switch p.Layout {
	case storage.Ints:
		return value.Int(p.Words[row])
	case storage.Floats:
		return value.Float(math.Float64frombits(uint64(p.Words[row])))
	case storage.Bools:
		return value.Bool(p.Words[row] != 0)
	case storage.Strings:
		return value.String(p.Text(p.Words[row]))
	default:
		return p.values[row]
	}
}

// Size returns the bytes of memory that the page takes.
func (p *Column) Size() int {
	switch {
	case p.Split != nil:
		return overhead + segmentOverhead*len(p.Split.Segments)
	case p.sparse != nil:
		return overhead + 12*len(p.sparse.present) + p.sparse.values.Size()
	}
	return overhead + 8*(len(p.Words)+len(p.starts)) + len(p.Nulls) + int(valuecodec.ValueSize)*len(p.values) + p.Payload()
}

// Payload returns the bytes of the page's text, lists and other values whose size varies.
func (p *Column) Payload() int { return len(p.text) + Payload(p.values...) }

// Payload returns the bytes that some values point to.
func Payload(values ...value.Value) (size int) {
	for _, v := range values {
		size += int(valuecodec.Size(v) - valuecodec.ValueSize)
	}
	return size
}

// Encode encodes a page that NewColumn has made.
func (p *Column) Encode() []byte {
	for row := range p.Rows() {
		if !p.Row(uint32(row)).IsNull() {
			var w wire.Writer
			p.appendTo(&w)
			return w
		}
	}
	return nil
}

func (p *Column) appendTo(w *wire.Writer) {
	w.Uint(uint64(p.Layout))
	if p.Layout == storage.Mixed {
		var plain wire.Writer
		plain.Count(len(p.values))
		for _, v := range p.values {
			plain.Value(v)
		}
		w.Compressed(plain)
		return
	}
	nulls, words := make([]uint32, len(p.Nulls)), p.Words
	if len(nulls) > 0 {
		words = make([]int64, 0, len(words))
		for row, null := range p.Nulls {
			if null {
				nulls[row] = 1
			} else {
				words = append(words, p.Words[row])
			}
		}
	}
	wire.AppendInts(w, nulls)
	wire.AppendInts(w, words)
	if p.Layout == storage.Strings {
		wire.AppendInts(w, p.starts)
		w.Compressed([]byte(p.text))
	}
}

// DecodeColumn reads a page of a property table.
func DecodeColumn(b []byte, arena *hugepage.Arena) (*Column, error) {
	r := wire.NewReader(b)
	if IsSplit(b) {
		return readSplit(r), r.End()
	}
	p := readColumn(r, arena)
	if err := r.End(); err != nil {
		return nil, err
	}
	return p.compacted(), nil
}

func readColumn(r *wire.Reader, arena *hugepage.Arena) *Column {
	p := &Column{Layout: storage.Layout(r.Below(int(storage.Strings) + 1))}
	if p.Layout == storage.Mixed {
		plain := wire.NewReader(r.Compressed())
		p.values = make([]value.Value, plain.Count())
		for row := range p.values {
			p.values[row] = plain.Value()
		}
		r.Require(plain.End() == nil, "values")
		return p
	}
	nulls := wire.ReadInts[uint32](r, 0)
	if len(nulls) > 0 {
		arena = nil // the words will be moved
	}
	p.Words = wire.ReadIntsIn[int64](r, arena, 0)
	if p.Layout == storage.Strings {
		p.readDictionary(r, arena)
	}
	if len(nulls) > 0 {
		p.spread(r, nulls)
	}
	return p.finish()
}

func (p *Column) readDictionary(r *wire.Reader, arena *hugepage.Arena) {
	p.starts = wire.ReadIntsIn[int64](r, arena, 0)
	text := r.Compressed()
	p.text = unsafe.String(unsafe.SliceData(text), len(text))
	last := len(p.starts) - 1
	r.Require(last >= 0 && p.starts[0] == 0 && p.starts[last] == int64(len(text)) && slices.IsSorted(p.starts), "dictionary")
	r.Require(len(p.Words) == 0 || slices.Min(p.Words) >= 0 && slices.Max(p.Words) < int64(last), "string code")
}

// spread moves the words, which were stored without the null rows, to their rows.
func (p *Column) spread(r *wire.Reader, nulls []uint32) {
	words := p.Words
	p.Words, p.Nulls = make([]int64, len(nulls)), make([]bool, len(nulls))
	for row, null := range nulls {
		if null != 0 {
			p.Nulls[row] = true
		} else if r.Require(len(words) > 0, "null marks") {
			p.Words[row], words = words[0], words[1:]
		}
	}
}
