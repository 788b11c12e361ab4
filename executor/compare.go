package executor

import (
	"cmp"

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
