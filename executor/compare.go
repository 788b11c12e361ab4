package executor

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// comparison is =, <>, <, <=, > or >=.
type comparison struct {
	w    *worker
	op   logical.ExprOp
	args operands
	out  batch.Column
}

func (c *comparison) eval(n int) *batch.Column {
	columns, op := c.args.eval(n), c.op
	left, right := columns[0], columns[1]
	switch op {
	case logical.Greater:
		left, right, op = right, left, logical.Less
	case logical.GreaterOrEqual:
		left, right, op = right, left, logical.LessOrEqual
	default:
	}
	c.out.Reset(storage.Bools, n)
	if left.Layout == right.Layout && c.compareTyped(op, left, right) {
		copyNulls(&c.out, left, right)
		return &c.out
	}
	for row := range n {
		a := left.Value(row)
		c.w.pollBefore(a)
		setTruth(&c.out, row, compareValues(op, a, right.Value(row)))
	}
	return &c.out
}

func (c *comparison) compareTyped(op logical.ExprOp, left, right *batch.Column) bool {
	switch left.Layout {
	case storage.Ints:
		compareAll(op, c.out.Bools, left.Ints, right.Ints)
	case storage.Floats:
		compareAll(op, c.out.Bools, left.Floats, right.Floats)
	case storage.Strings:
		compareAll(op, c.out.Bools, left.Strings, right.Strings)
	case storage.NodeIDs:
		if op != logical.Equal && op != logical.NotEqual || batch.HasNull(left) || batch.HasNull(right) {
			return false
		}
		compareAll(op, c.out.Bools, left.Nodes, right.Nodes)
	default:
		return false
	}
	return true
}

func compareAll[T cmp.Ordered](op logical.ExprOp, out []bool, left, right []T) {
	left, right = left[:len(out)], right[:len(out)]
	switch op {
	case logical.Less:
		for i := range out {
			out[i] = left[i] < right[i]
		}
	case logical.LessOrEqual:
		for i := range out {
			out[i] = left[i] <= right[i]
		}
	default:
		wanted := op == logical.Equal
		for i := range out {
			out[i] = (left[i] == right[i]) == wanted
		}
	}
}

func compareValues(op logical.ExprOp, left, right value.Value) value.Truth {
	switch op {
	case logical.Less:
		return value.Less(left, right)
	case logical.LessOrEqual:
		return value.LessOrEqual(left, right)
	default:
		t := value.Equal(left, right)
		if op == logical.NotEqual && t != value.Unknown {
			return t ^ 1
		}
		return t
	}
}

// copyNulls makes out null wherever the Nulls of an operand say so.
func copyNulls(out *batch.Column, operands ...*batch.Column) {
	for _, operand := range operands {
		if len(out.Nulls) == 0 {
			out.Nulls = append(out.Nulls, operand.Nulls...)
			continue
		}
		for row, null := range operand.Nulls {
			out.Nulls[row] = out.Nulls[row] || null
		}
	}
}

// textTest is STARTS WITH, ENDS WITH or CONTAINS.
type textTest struct {
	*rowWise
	test func(text, part string) bool
}

func newTextTest(b builder, e *logical.Expr, args operands) evaluator {
	t := &textTest{newRowWise(b, e, args), strings.Contains}
	switch e.Op {
	case logical.StartsWith:
		t.test = strings.HasPrefix
	case logical.EndsWith:
		t.test = strings.HasSuffix
	default:
	}
	return t
}

func (t *textTest) eval(n int) *batch.Column {
	columns := t.args.eval(n)
	texts, parts := columns[0], columns[1]
	if texts.Layout != storage.Strings || parts.Layout != storage.Strings {
		return t.applyRows(n)
	}
	t.out.Reset(storage.Bools, n)
	for row, text := range texts.Strings {
		if len(text) >= longText {
			t.env.w.poll()
		}
		t.out.Bools[row] = t.test(text, parts.Strings[row])
	}
	copyNulls(&t.out, texts, parts)
	return &t.out
}

// longestScannedList is the longest list that IN reads through rather than hashes.
const longestScannedList = 8

// membership is IN. It hashes a long list of scalars that many rows are tested against.
type membership struct {
	*rowWise
	// list is the last list met, in run serial; hashed says whether keys has its items.
	list            []value.Value
	serial          uint64
	rowsTested      int
	hashed, hasNull bool
	keys            batch.Keys
	keyAccount      *account
	ids             []int32
	scratch         batch.KeyScratch
}

func newMembership(b builder, e *logical.Expr, args operands) evaluator {
	return &membership{rowWise: newRowWise(b, e, args), keyAccount: b.account()}
}

func (m *membership) eval(n int) *batch.Column {
	columns := m.args.eval(n)
	if !m.hash(columns[1], n) {
		return m.applyRows(n)
	}
	m.ids = batch.Resize(m.ids, n)
	m.keys.Find(columns[:1], m.ids, &m.scratch)
	m.out.Reset(storage.Bools, n)
	for row, id := range m.ids {
		if m.out.Bools[row] = id != batch.Absent; id == batch.Absent && (m.hasNull || columns[0].IsNull(row)) {
			m.out.SetNull(row)
		}
	}
	return &m.out
}

func isSameSlice(a, b []value.Value) bool { return len(a) == len(b) && &a[0] == &b[0] }

// hash reports whether every row has the same list, and keys has it.
func (m *membership) hash(lists *batch.Column, n int) bool {
	list := lists.Value(0).List()
	if len(list) <= longestScannedList || slices.ContainsFunc(lists.Values, func(v value.Value) bool { return !isSameSlice(list, v.List()) }) {
		return false
	}
	if m.serial != m.env.w.serial || !isSameSlice(list, m.list) {
		m.list, m.serial, m.rowsTested, m.hashed = list, m.env.w.serial, 0, false
	}
	const rowsWorthHashing = 16
	before := m.rowsTested
	if m.rowsTested += n; before < rowsWorthHashing && m.rowsTested >= rowsWorthHashing {
		m.hashed = m.fillKeys()
	}
	return m.hashed
}

func (m *membership) fillKeys() bool {
	items := batch.Column{Values: make([]value.Value, 0, len(m.list))}
	m.hasNull = false
	for _, item := range m.list {
		switch {
		case item.Kind() == value.KindList || item.Kind() == value.KindMap:
			return false // Whether these are equal may be unknown.
		case item.IsNull():
			m.hasNull = true
		case isFindable(item):
			items.Values = append(items.Values, item)
		}
	}
	m.keys.Reset()
	for chunk := range slices.Chunk(items.Values, DefaultBatchSize) {
		m.env.w.poll()
		m.ids = batch.Resize(m.ids, len(chunk))
		m.keys.Insert([]*batch.Column{batch.Pack(&batch.Column{Values: chunk})}, m.ids)
		m.keyAccount.set(m.keys.Bytes())
	}
	return true
}
