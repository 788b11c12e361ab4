package aggregate

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// keyPart gives a code to the values of some of a Group's keys. If they are
// computed from one node, it remembers each node's code, and computes them once.
type keyPart struct {
	// items says which of the keys.
	items  []int
	values expr.Operands
	keys   batch.Keys
	codes  []int32

	coder       *expr.Coder
	determinant *run.Passthrough
	// heads narrows the frame to the first row of each run of that node.
	heads run.Passthrough
	// codeOf has each node's code, plus 1.
	codeOf  batch.Weights
	known   []int64
	space   []storage.NodeID
	fresh   []int32
	coded   []int32
	columns []*batch.Column

	// representatives is nil in a grouper's only part, whose codes are the groups.
	representatives *representatives
}

func (p *keyPart) insert(columns []*batch.Column, codes []int32) {
	if p.keys.Insert(columns, codes); p.representatives != nil {
		p.representatives.notice(columns, codes, &p.keys.Rows)
	}
}

// code sets codes for the n rows in the frame.
func (p *keyPart) code(w *run.Worker, n int) {
	p.codes = batch.Resize(p.codes, n)
	if p.coder.Find(n) {
		p.codeRows(&p.coder.Free, p.coder.Heads)
		p.codes = batch.Pick(p.codes, p.coded, p.coder.Numbers)
		return
	}
	if p.determinant == nil {
		p.insert(p.values.Eval(n), p.codes)
		return
	}
	nodes := w.Nodes(p.determinant.Vars[0], &p.space)
	if p.recall(nodes); len(p.fresh) == 0 {
		return
	}
	p.codeRows(p.determinant, p.fresh)
	for i, row := range p.fresh {
		p.codeOf.Add(nodes[row], int64(p.coded[i]))
	}
	p.recall(nodes)
}

// codeRows sets coded for some rows. The keys use only the variables of free.
func (p *keyPart) codeRows(free *run.Passthrough, rows []int32) {
	free.Capture()
	p.coded = batch.Resize(p.coded, len(rows))
	p.insert(p.values.Eval(free.Emit(rows)), p.coded)
	free.Restore()
}

// recall sets codes from codeOf, and lists in fresh the first row of each node
// that had none. Those get a weight of 1 at once, to which their code is then added.
func (p *keyPart) recall(nodes []storage.NodeID) {
	// With no branch on the codes, the reads of them overlap.
	p.known = batch.Resize(p.known, len(nodes))
	p.codeOf.Lookup(nodes, p.known)
	codes, unknown := p.codes[:len(nodes)], 0
	p.fresh = batch.Resize(p.fresh, len(nodes))
	for row, known := range p.known {
		codes[row], p.fresh[unknown] = int32(known-1), int32(row)
		unknown += batch.Bit(known == 0)
	}
	fresh := p.fresh[:0]
	for _, row := range p.fresh[:unknown] {
		if codes[row] = int32(p.codeOf.Of(nodes[row]) - 1); codes[row] < 0 {
			p.codeOf.Add(nodes[row], 1)
			fresh = append(fresh, row)
		}
	}
	p.fresh = fresh
}

// grouper numbers the groups of a Group's rows: by its one part's codes, or by those of several together.
type grouper struct {
	w     *run.Worker
	items []logical.Item
	parts []keyPart

	together batch.Keys
	codes    []batch.Column
	refs     []*batch.Column
	ids      []int32
	out      []batch.Column
	shown    []*batch.Column
	scratch  batch.KeyScratch
}

func newGrouper(b run.Builder, step *physical.Group) grouper {
	g := grouper{w: b.Worker, together: batch.NewKeys(b.Worker.Poller), items: step.Keys, out: make([]batch.Column, len(step.Keys)), shown: make([]*batch.Column, len(step.Keys))}
	var sources []logical.Var
	for i, key := range step.Keys {
		var source logical.Var
		if step.Determinants != nil {
			source = step.Determinants[i]
		}
		if !slices.Contains(sources, source) {
			sources, g.parts = append(sources, source), append(g.parts, keyPart{keys: batch.NewKeys(b.Worker.Poller), values: expr.CompileAll(b, nil)})
			if source != 0 {
				part, vars := &g.parts[len(g.parts)-1], []logical.Var{source}
				part.determinant, part.heads = new(b.PassthroughOf(vars)), b.PassthroughOf(vars)
			}
		}
		part := &g.parts[slices.Index(sources, source)]
		part.items, part.columns = append(part.items, i), append(part.columns, nil)
		part.values.Add(expr.Compile(b, key.Expr))
	}
	for i := range g.parts {
		part := &g.parts[i]
		if len(g.parts) > 1 {
			part.representatives = &representatives{}
		}
		if part.determinant == nil {
			part.coder = expr.NewCoder(b, collect.Map(part.items, func(item int) *logical.Expr { return step.Keys[item].Expr })...)
		}
	}
	g.codes = make([]batch.Column, len(g.parts))
	g.refs = (&batch.Table{Columns: g.codes}).Refs(nil)
	return g
}

// number returns the group of each of the n rows in the frame.
func (g *grouper) number(n int) []int32 {
	for i := range g.parts {
		g.parts[i].code(g.w, n)
	}
	return g.combine(n, func(part *keyPart) []*batch.Column {
		if part.determinant != nil || part.coder != nil {
			return part.values.Eval(n)
		}
		return part.values.Columns
	})
}

// evaluate returns the keys of the n rows in the frame, valid until the next call of it or of keys.
func (g *grouper) evaluate(n int) []*batch.Column {
	for i := range g.parts {
		for at, c := range g.parts[i].values.Eval(n) {
			g.shown[g.parts[i].items[at]] = c
		}
	}
	return g.shown
}

// take gives the part its own of n rows of keys, and room for their codes.
func (p *keyPart) take(keys []*batch.Column, n int) {
	for at, item := range p.items {
		p.columns[at] = keys[item]
	}
	p.codes = batch.Resize(p.codes, n)
}

// find is numberKeys, except that it gives batch.Absent rather than start a group.
func (g *grouper) find(keys []*batch.Column, n int) []int32 {
	for i := range g.parts {
		part := &g.parts[i]
		part.take(keys, n)
		part.keys.Find(part.columns, part.codes, &g.scratch)
	}
	if len(g.parts) == 1 {
		return g.parts[0].codes
	}
	codes := g.codeColumns(n)
	g.together.Find(codes, g.ids, &g.scratch)
	return g.ids
}

// codeColumns returns the parts' codes for n rows, and makes room for their groups.
func (g *grouper) codeColumns(n int) []*batch.Column {
	for i := range g.parts {
		// As handles, two codes pack into one word.
		g.codes[i].Layout, g.codes[i].Edges = storage.EdgeIDs, simd.Recast[storage.EdgeID](g.parts[i].codes)
	}
	g.ids = batch.Resize(g.ids, n)
	return g.refs
}

// numberKeys returns the group of each of n rows of keys.
func (g *grouper) numberKeys(keys []*batch.Column, n int) []int32 {
	for i := range g.parts {
		part := &g.parts[i]
		part.take(keys, n)
		part.insert(part.columns, part.codes)
	}
	return g.combine(n, func(part *keyPart) []*batch.Column { return part.columns })
}

// combine returns the groups of n rows that the parts have coded. keysOf returns a part's keys for those rows.
func (g *grouper) combine(n int, keysOf func(*keyPart) []*batch.Column) []int32 {
	if len(g.parts) == 1 {
		return g.parts[0].codes
	}
	codes := g.codeColumns(n)
	fresh := g.together.Insert(codes, g.ids)
	for i := range g.parts {
		if part := &g.parts[i]; part.representatives.differ && len(fresh) > 0 {
			earlier := simd.Recast[int32](g.together.Rows.Columns[i].Edges[part.representatives.byGroup.Len() : g.groups()-len(fresh)])
			part.representatives.add(part.keys.Rows.Refs(nil), earlier)
			part.representatives.add(keysOf(part), fresh)
		}
	}
	return g.ids
}

// groups returns their number; with no keys there is always one.
func (g *grouper) groups() int {
	switch len(g.parts) {
	case 0:
		return 1
	case 1:
		return g.parts[0].keys.Len()
	}
	return g.together.Len()
}

// keys returns the keys of some groups, valid until the next call.
func (g *grouper) keys(from, to int) []*batch.Column {
	for i := range g.parts {
		for at, item := range g.parts[i].items {
			stored := &g.parts[i].keys.Rows.Columns[at]
			g.shown[item] = &g.out[item]
			switch own := g.parts[i].representatives; {
			case own == nil:
				batch.Window(&g.out[item], stored, from, to)
			case own.byGroup.Len() > 0:
				batch.Window(&g.out[item], &own.byGroup.Columns[at], from, to)
			default:
				batch.Gather(&g.out[item], stored, simd.Recast[int32](g.together.Rows.Columns[i].Edges[from:to]))
			}
		}
	}
	return g.shown
}

// show puts the keys of some groups in the frame.
func (g *grouper) show(keys []*batch.Column) {
	for i, c := range keys {
		g.w.Frame[g.items[i].Var] = c
	}
	g.w.Bulk = nil
}

func (g *grouper) bytes() int64 {
	total := g.together.Bytes()
	for i := range g.parts {
		total += g.parts[i].keys.Bytes() + g.parts[i].codeOf.Bytes()
		if own := g.parts[i].representatives; own != nil {
			total += own.byGroup.Bytes()
		}
	}
	return total
}

// free is Reset, except that it keeps no memory for the next groups.
func (g *grouper) free() {
	g.Reset()
	g.together = batch.NewKeys(g.w.Poller)
	for i := range g.parts {
		g.parts[i].keys = batch.NewKeys(g.w.Poller)
	}
	clear(g.out)
}

func (g *grouper) Reset() {
	g.together.Reset()
	for i := range g.parts {
		g.parts[i].keys.Reset()
		g.parts[i].codeOf.Reset()
		if own := g.parts[i].representatives; own != nil {
			*own = representatives{}
		}
	}
}
