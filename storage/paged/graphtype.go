package paged

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
	"github.com/plaitdb/plait/value"
)

// A graph's type is checked as constraints are: a write records its element, and the end of the statement checks those.

// storedType is a graph type, whose text is parsed when it is first needed.
type storedType struct {
	name, text string
	opened     lazy
	parsed     *catalog.GraphType
}

func newStoredType(t *catalog.GraphType) *storedType {
	stored := &storedType{name: t.Name, text: t.Text, parsed: t}
	stored.opened.done.Store(true)
	return stored
}

func (t *storedType) appendTo(w *wire.Writer) {
	w.Text(t.name)
	w.Text(t.text)
}

func readStoredType(r *wire.Reader) *storedType { return &storedType{name: r.Text(), text: r.Text()} }

// open returns nil if t is nil.
func (t *storedType) open(s *Store) *catalog.GraphType {
	if t == nil {
		return nil
	}
	if !t.opened.done.Load() {
		t.opened.do(func() { t.parsed = must(s.options.ParseType(t.name, t.text)) })
	}
	return t.parsed
}

// GraphType implements catalog.Typed.
func (g *graph) GraphType() (_ *catalog.GraphType, err error) {
	defer catch(&err)
	return g.graphType.open(g.store), nil
}

// MayBreakType reports whether this is a view from within a statement, which may break the type on its way to meeting it.
func (g *graph) MayBreakType() bool { return g.midStatement }

// SetType gives the graph a type, or none if t is nil. It fails with status G2000 if the data does not fit.
func (tx *Tx) SetType(ctx context.Context, t *catalog.GraphType) (err error) {
	defer tx.guard(&err, tx.backlog.writes)
	tx.requireOpen()
	tx.redefine(tx.objects)
	if tx.graphType = nil; t != nil {
		tx.graphType = newStoredType(t)
		tx.checkTypeFrom(ctx, [entityTypes]uint32{})
	}
	return nil
}

// noteForType has an element checked at the end of the statement.
func (tx *Tx) noteForType(entity entityType, id uint32) {
	if tx.unchecked[entity] == nil {
		tx.unchecked[entity] = roaring.New()
	}
	tx.unchecked[entity].Add(id)
}

// noteEdgesForType is for a node whose labels have changed.
func (tx *Tx) noteEdgesForType(node storage.NodeID) {
	for _, t := range tx.adjacency.All() {
		for _, edge := range tx.list((*t).open(tx.pager).slot(uint32(node)>>tx.shift), node, true).Edges {
			tx.noteForType(onEdges, uint32(edge))
		}
	}
}

// checkTypeFrom checks the nodes and the edges from some ids on.
func (g *graph) checkTypeFrom(ctx context.Context, first [entityTypes]uint32) {
	var ids [entityTypes]*roaring.Bitmap
	for entity := range entityTypes {
		ids[entity] = roaring.New()
		ids[entity].AddRange(uint64(first[entity]), uint64(g.next[entity]))
	}
	g.checkType(ctx, ids)
}

// checkType checks those of some nodes and edges that exist.
func (g *graph) checkType(ctx context.Context, ids [entityTypes]*roaring.Bitmap) {
	if g.graphType == nil || ids == [entityTypes]*roaring.Bitmap{} {
		return
	}
	t, rules := g.graphType.open(g.store), map[elementShape]*typeRule{}
	for entity := range entityTypes {
		if ids[entity] == nil {
			continue
		}
		for id := range roaring.Values(ids[entity]) {
			if id%1024 == 0 {
				raise(ctx.Err())
			}
			e, exists := g.element(entity, id)
			if !exists {
				continue
			}
			shape := g.shapeOf(e)
			if rules[shape] == nil {
				rules[shape] = g.ruleFor(t, e, shape)
			}
			g.checkElement(e, rules[shape])
		}
	}
}

// elementShape is what decides an element's type. Only an edge has ends.
type elementShape struct {
	group    uint32
	from, to page.LabelSet
}

func (g *graph) shapeOf(e element) elementShape {
	if e.entity == onNodes {
		return elementShape{group: e.group}
	}
	record := g.edgeRecord(storage.EdgeID(e.id))
	return elementShape{e.group, g.labelSet(record.From), g.labelSet(record.To)}
}

// typeRule has the keys that elements of one shape have or must have, and their declarations, which are nil where there is none.
type typeRule struct {
	keys     []storage.KeyID
	declared []*catalog.DeclaredProperty
}

func (g *graph) ruleFor(t *catalog.GraphType, e element, shape elementShape) *typeRule {
	var found *catalog.ElementType
	if e.entity == onNodes {
		if found = t.NodeType(g.labelNames(page.LabelSet(e.group))); found == nil {
			g.breakType(e, "no node type has just those labels")
		}
	} else if found = t.EdgeType(g.labelNames(shape.from), g.schema.TypeNames()[e.group], g.labelNames(shape.to)); found == nil {
		g.breakType(e, "no such edge type connects those nodes")
	}
	rule := &typeRule{keys: g.appendKeys(nil, e)}
	for _, property := range found.Properties {
		if key, known := g.schema.Key(property.Key); (!known || !slices.Contains(rule.keys, key)) && !property.Allows(value.Null()) {
			g.breakType(e, "it must have the property %s", property.Key)
		}
	}
	for _, key := range rule.keys {
		rule.declared = append(rule.declared, found.Property(g.schema.KeyNames()[key]))
	}
	return rule
}

func (g *graph) checkElement(e element, rule *typeRule) {
	for i, key := range rule.keys {
		switch v, declared := g.property(e, key), rule.declared[i]; {
		case declared == nil && !v.IsNull():
			g.breakType(e, "its type has no property %s", g.schema.KeyNames()[key])
		case declared == nil || declared.Allows(v):
		case v.IsNull():
			g.breakType(e, "it must have the property %s", declared.Key)
		default:
			g.breakType(e, "its property %s must be %s, and this %s is not", declared.Key, declared.Type, v.Kind())
		}
	}
}

func (g *graph) labelNames(set page.LabelSet) []string {
	return slices.Sorted(slices.Values(pick(g.schema.LabelNames(), simd.Recast[uint32](g.schema.labelsOf(set)))))
}

func (g *graph) breakType(e element, format string, args ...any) {
	raise(status.New(status.GraphTypeBroken, "%s %d, %s, does not fit the graph's type: %s", e.entity, e.id, g.describe(e), fmt.Sprintf(format, args...)))
}

// describe returns an element as a pattern, with its first few properties.
func (g *graph) describe(e element) string {
	const mostProperties, longestValue = 4, 40
	var properties []string
	for _, key := range g.appendKeys(nil, e) {
		if v := g.property(e, key); !v.IsNull() && len(properties) < mostProperties {
			text := v.String()
			if len(text) > longestValue {
				text = strings.ToValidUTF8(text[:longestValue], "") + "..."
			}
			properties = append(properties, g.schema.KeyNames()[key]+": "+text)
		}
	}
	filler := func(names []string, properties ...string) string {
		text := strings.Join(slices.Concat([]string{""}, names), ":")
		if len(properties) > 0 {
			text += " {" + strings.Join(properties, ", ") + "}"
		}
		return strings.TrimSpace(text)
	}
	if e.entity == onNodes {
		return "(" + filler(g.labelNames(page.LabelSet(e.group)), properties...) + ")"
	}
	shape := g.shapeOf(e)
	return fmt.Sprintf("(%s)-[%s]->(%s)", filler(g.labelNames(shape.from)), filler(g.schema.TypeNames()[e.group:e.group+1], properties...), filler(g.labelNames(shape.to)))
}
