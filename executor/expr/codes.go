package expr

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// mostCodedProperties bounds the properties whose codes are combined.
const mostCodedProperties = 3

// Coder finds the rows on which some expressions must agree, from the dictionary codes of the properties
// that they read. The expressions then need computing only for the first row of each combination of codes.
type Coder struct {
	// Heads has those rows, and Numbers each row's position in Heads.
	Heads, Numbers []int32
	// Free narrows the frame to the heads.
	Free run.Passthrough

	properties  []property
	codes, more []uint32
	numberOf    []int32
	pause       int
}

// NewCoder returns nil unless the expressions depend on nothing of a row but a few properties of its variables.
func NewCoder(b run.Builder, exprs ...*logical.Expr) *Coder {
	free := b.FreeVars(exprs...)
	c := &Coder{Free: b.PassthroughOf(free)}
	otherUses := 0
	for _, e := range exprs {
		if b.Worker.Walker.Has(e, func(part *logical.Expr) bool {
			if subject, _, isProperty := part.AsProperty(); isProperty && slices.Contains(free, subject) {
				otherUses--
				if !slices.ContainsFunc(c.properties, func(p property) bool { return logical.IsSameProperty(p.source, part) }) {
					c.properties = append(c.properties, property{w: b.Worker, source: part})
				}
			}
			otherUses += batch.Bit(part.Op == logical.Ref)
			return part.Subquery != nil || part.Function != nil && part.Function.Volatile || len(c.properties) > mostCodedProperties
		}) {
			return nil
		}
	}
	if otherUses > 0 || len(c.properties) == 0 {
		return nil
	}
	return c
}

// Find reports whether the n rows in the frame have few combinations, and if so fills Heads and Numbers. c may be nil.
func (c *Coder) Find(n int) bool {
	if c == nil || n < minDistinctBatch || c.Free.Worker.Flat == nil {
		return false
	}
	if c.pause > 0 {
		c.pause--
		return false
	}
	combinations := c.combine(n)
	if combinations == 0 {
		c.pause = distinctPause
		return false
	}
	c.numberOf, c.Numbers = batch.Zeroed(c.numberOf, combinations), batch.Resize(c.Numbers, n)
	heads, numberOf, numbers := c.Heads[:0], c.numberOf, c.Numbers[:len(c.codes)]
	for row, code := range c.codes {
		if numberOf[code] == 0 {
			heads = append(heads, int32(row))
			numberOf[code] = int32(len(heads))
		}
		numbers[row] = numberOf[code] - 1
	}
	c.Heads = heads
	return true
}

// combine fills codes, and returns how many there can be, or 0 if that is too many.
func (c *Coder) combine(n int) int {
	c.codes, c.more = batch.Resize(c.codes, n), batch.Resize(c.more, n)
	combinations := c.properties[0].readCodes(c.codes, n/2)
	for i := 1; i < len(c.properties) && combinations > 0; i++ {
		count := c.properties[i].readCodes(c.more, n/2/combinations)
		for row, code := range c.more {
			c.codes[row] += code * uint32(combinations)
		}
		combinations *= count
	}
	return combinations
}

// readCodes is flat.Reader's, for a property of a variable.
func (p *property) readCodes(codes []uint32, limit int) int {
	ids, areEdges := elementIDs(p.w.Frame[p.source.Args[0].Var], len(codes))
	if ids == nil || !p.resolve() {
		return 0
	}
	count, err := p.w.Flat.ReadCodes(areEdges, p.key, ids, codes, limit)
	run.Check(err)
	return count
}

// elementIDs returns the first n rows of a column of nodes or of edges, and nil for any other.
func elementIDs(c *batch.Column, n int) (ids []uint32, areEdges bool) {
	switch c.Layout {
	case storage.NodeIDs:
		return simd.Recast[uint32](c.Nodes[:n]), false
	case storage.EdgeIDs:
		return simd.Recast[uint32](c.Edges[:n]), true
	default:
		return nil, false
	}
}

// codedTest is a condition that is tested once for each combination of codes.
type codedTest struct {
	Evaluator
	source         *logical.Expr
	coder          *Coder
	truths, byRows []bool
}

// withCodes returns a faster selector than general if there can be one, and otherwise general.
func withCodes(b run.Builder, e *logical.Expr, general Evaluator) Evaluator {
	if and, ok := general.(*conjunction); ok {
		for i := range and.parts {
			and.parts[i].Evaluator = withCodes(b, e.Args[i], and.parts[i].Evaluator)
		}
	}
	if _, selects := general.(selector); !selects {
		if coder := NewCoder(b, e); coder != nil {
			return &codedTest{Evaluator: general, source: e, coder: coder}
		}
	}
	return general
}

func (t *codedTest) selectRows(n int, rows []int32) ([]int32, bool) {
	c := t.coder
	if !c.Find(n) {
		return rows, false
	}
	c.Free.Capture()
	c.Free.EmitColumns(c.Heads)
	t.byRows = batch.Pick(t.byRows, IsTrue(t.Eval(len(c.Heads)), &t.truths, t.source), c.Numbers)
	c.Free.Restore()
	return batch.Select(rows, t.byRows), true
}
