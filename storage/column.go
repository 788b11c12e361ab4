package storage

import "github.com/plaitdb/plait/value"

// Layout says which of a Column's slices holds its values.
type Layout uint8

// The layouts. Mixed can hold anything; the others are faster. Database files hold their numbers, so those never change.
const (
	Mixed Layout = iota
	Ints
	Floats
	Bools
	Strings
	NodeIDs
	EdgeIDs
)

// Column is a run of values, unboxed when they are all of one kind. Only the
// slice that Layout names is meaningful; the others are kept for reuse.
type Column struct {
	Layout Layout
	// Nulls marks the null rows of the Ints, Floats, Bools and Strings layouts,
	// whose slots then hold anything. It is empty if there are none. The other
	// layouts hold their own nulls: the null value, NoNode and NoEdge.
	Nulls []bool
	// Ints, Floats, Bools and Strings hold the layouts of their names.
	Ints    []int64
	Floats  []float64
	Bools   []bool
	Strings []string
	// Nodes holds the layout NodeIDs, Edges the layout EdgeIDs, and Values the layout Mixed.
	Nodes  []NodeID
	Edges  []EdgeID
	Values []value.Value
}

// Reset gives the column a layout and n rows with stale contents, and empties Nulls.
func (c *Column) Reset(layout Layout, n int) {
	c.Layout, c.Nulls = layout, c.Nulls[:0]
	switch layout {
	case Ints:
		c.Ints = resize(c.Ints, n)
	case Floats:
		c.Floats = resize(c.Floats, n)
	case Bools:
		c.Bools = resize(c.Bools, n)
	case Strings:
		c.Strings = resize(c.Strings, n)
	case NodeIDs:
		c.Nodes = resize(c.Nodes, n)
	case EdgeIDs:
		c.Edges = resize(c.Edges, n)
	case Mixed:
		c.Values = resize(c.Values, n)
	}
}

// Len returns the number of rows.
func (c *Column) Len() int {
	switch c.Layout {
	case Ints:
		return len(c.Ints)
	case Floats:
		return len(c.Floats)
	case Bools:
		return len(c.Bools)
	case Strings:
		return len(c.Strings)
	case NodeIDs:
		return len(c.Nodes)
	case EdgeIDs:
		return len(c.Edges)
	default:
		return len(c.Values)
	}
}

// SetNull makes row i null.
func (c *Column) SetNull(i int) {
	switch c.Layout {
	case Mixed:
		c.Values[i] = value.Null()
	case NodeIDs:
		c.Nodes[i] = NoNode
	case EdgeIDs:
		c.Edges[i] = NoEdge
	default:
		if len(c.Nulls) == 0 {
			c.Nulls = resize(c.Nulls, c.Len())
			clear(c.Nulls)
		}
		c.Nulls[i] = true
	}
}

// IsNull reports whether row i is null.
func (c *Column) IsNull(i int) bool {
	switch c.Layout {
	case Mixed:
		return c.Values[i].IsNull()
	case NodeIDs:
		return c.Nodes[i] == NoNode
	case EdgeIDs:
		return c.Edges[i] == NoEdge
	default:
		return len(c.Nulls) != 0 && c.Nulls[i]
	}
}

// Value returns row i.
func (c *Column) Value(i int) value.Value {
	if len(c.Nulls) != 0 && c.Nulls[i] {
		return value.Null()
	}
	switch c.Layout {
	case Ints:
		return value.Int(c.Ints[i])
	case Floats:
		return value.Float(c.Floats[i])
	case Bools:
		return value.Bool(c.Bools[i])
	case Strings:
		return value.String(c.Strings[i])
	case NodeIDs:
		if c.Nodes[i] != NoNode {
			return value.NodeRef(uint32(c.Nodes[i]))
		}
	case EdgeIDs:
		if c.Edges[i] != NoEdge {
			return value.EdgeRef(uint32(c.Edges[i]))
		}
	case Mixed:
		return c.Values[i]
	}
	return value.Null()
}

// LayoutOf returns the layout that holds values of a kind unboxed, or Mixed.
func LayoutOf(kind value.Kind) Layout {
	switch kind {
	case value.KindInt:
		return Ints
	case value.KindFloat:
		return Floats
	case value.KindBool:
		return Bools
	case value.KindString:
		return Strings
	case value.KindNode:
		return NodeIDs
	case value.KindEdge:
		return EdgeIDs
	default:
		return Mixed
	}
}

// Set stores in row i null or a value whose kind has the column's layout. A Mixed column takes any value.
func (c *Column) Set(i int, v value.Value) {
	if v.IsNull() {
		c.SetNull(i)
		return
	}
	if len(c.Nulls) != 0 {
		c.Nulls[i] = false
	}
	switch c.Layout {
	case NodeIDs:
		c.Nodes[i] = NodeID(v.ID())
	case EdgeIDs:
		c.Edges[i] = EdgeID(v.ID())
	case Ints:
		c.Ints[i] = v.Int()
	case Floats:
		c.Floats[i] = v.Float()
	case Bools:
		c.Bools[i] = v.Bool()
	case Strings:
		c.Strings[i] = v.Str()
	case Mixed:
		c.Values[i] = v
	}
}

// Unbox gives a Mixed column a faster layout, if its values are all of one kind or null.
func (c *Column) Unbox() {
	if c.Layout != Mixed {
		return
	}
	values, kind := c.Values, value.KindNull
	for _, v := range values {
		switch {
		case v.Kind() == kind || v.IsNull():
		case kind == value.KindNull:
			kind = v.Kind()
		default:
			return
		}
	}
	if LayoutOf(kind) == Mixed {
		return
	}
	c.Reset(LayoutOf(kind), len(values))
	for i, v := range values {
		c.Set(i, v)
	}
}
